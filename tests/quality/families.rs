//! The planted matching's edge correctness is reached on every kind of graph, with honest confidences.

use softmatch::{Objective, ReadOptions, read_pair};

use crate::draws::*;
use crate::solve;

fn assert_solved_and_calibrated(draws: impl IntoIterator<Item = (&'static str, Draw)>) {
    let mut verdicts = Vec::new();
    for (name, draw) in draws {
        let found = solve(&draw.a, &draw.b, |_| {});
        let (reached, planted) = (found.metrics.edge_correctness, draw.planted());
        assert!(reached >= planted - 0.01, "{name}: {reached} of {planted}");
        assert_eq!(found.warnings, [""; 0], "{name}");
        verdicts.extend(draw.verdicts(&found));
    }
    let (error, sure_and_right) = calibration(&verdicts);
    assert!(error <= 0.05 && sure_and_right >= 0.98, "{error}, {sure_and_right}");
}

#[test]
fn random_families() {
    assert_solved_and_calibrated([
        ("random", Draw::new(random(500, 8.0, 1), 0.05, 0.05, 1)),
        ("dense", Draw::new(random(450, 70.0, 1), 0.17, 0.17, 1)),
        ("small world", Draw::new(small_world(500, 6, 2), 0.05, 0.05, 2)),
        ("small world, removal", Draw::new(small_world(400, 10, 3), 0.05, 0.0, 3)),
        ("small world, dense", Draw::new(small_world(500, 20, 1), 0.1, 0.1, 1)),
        ("geometric", Draw::new(geometric(500, 10.0, 4), 0.05, 0.05, 4)),
        ("blocks", Draw::new(blocks(500, 10, 5), 0.05, 0.05, 5)),
        ("power law", Draw::new(power_law(500, 4, 6), 0.2, 0.2, 6)),
    ]);
}

#[test]
fn two_nearly_equal_graphs() {
    let draw = Draw::new(power_law(300, 2, 1), 0.002, 0.002, 1);
    let found = solve(&draw.a, &draw.b, |_| {});
    assert_eq!(found.metrics.conserved_edges, draw.a.edge_count() - 1);
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn real_graphs() {
    let paths = [
        "graphs/polbooks.gml",
        "pairs/celegans/a.txt",
        "pairs/voles/a.txt",
        "pairs/euroroad/a.txt",
        "pairs/yeast/a.txt",
    ];
    assert_solved_and_calibrated(paths.map(|path| (path, Draw::new(real(path), 0.05, 0.05, 1))));
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn a_part_is_found_in_the_whole() {
    for name in ["celegans", "voles", "arenas"] {
        let draw = Draw::new(real(&format!("pairs/{name}/a.txt")), 0.02, 0.02, 1).keep(0.8, 1);
        let accuracy = draw.accuracy(&solve(&draw.a, &draw.b, |_| {}));
        assert!(accuracy >= 0.75, "{name}: {accuracy}");
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn qaplib_costs_are_near_the_best_known() {
    let mut costs: Vec<f64> =
        qaplib().iter().map(|(_, a, b, cost)| cost(&solve(a, b, |_| {}))).collect();
    costs.sort_by(f64::total_cmp);
    assert!(costs[0] >= 1.0 && costs[costs.len() / 2] <= 1.005, "{costs:?}");
    assert!(costs.iter().sum::<f64>() / costs.len() as f64 <= 1.015, "{costs:?}");
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn the_two_halves_of_a_brain_overlap_more_than_scipy_finds() {
    let [left, right] =
        ["left", "right"].map(|half| data(&format!("graphs/drosophila-{half}.csv")));
    let (left, right) = read_pair(left, right, &ReadOptions::default()).unwrap();
    let overlap =
        solve(&left.graph, &right.graph, |settings| settings.objective = Objective::Overlap)
            .metrics
            .overlap;
    assert!(overlap >= 174_400.0, "{overlap}");
}

#[test]
fn the_soft_matrix_shows_the_repaired_matching_and_does_not_change_it() {
    let draw = Draw::new(small_world(300, 6, 1), 0.05, 0.05, 1);
    let found = solve(&draw.a, &draw.b, |settings| settings.keep_soft = true);
    let soft = found.soft.as_ref().and_then(|soft| soft.as_dense()).unwrap();
    let weight: f32 = found.pairs().iter().map(|(i, j)| soft[300 * i + j]).sum();
    assert!(weight > 0.6 * 300.0, "{weight}");
    assert_eq!(found.partners, solve(&draw.a, &draw.b, |_| {}).partners);
}
