//! Heavy noise, trees and regular graphs: what only belief propagation matches.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::internals::{edges, run};
use softmatch::{Alignment, Graph, Objective, Refine, Settings};

use crate::draws::*;
use crate::solve;

fn has_propagated(found: &Alignment) -> bool {
    run(found).stages.iter().any(|stage| stage.name == "propagate")
}

fn by_name(settings: &mut Settings) {
    settings.refine = Refine::Propagate;
}

fn tree(size: usize, seed: u64) -> Graph {
    let mut rng = rng(seed);
    simple(size, (1..size).map(|v| (rng.random_range(v.saturating_sub(20)..v), v)))
}

#[test]
fn a_sparse_graph_is_matched_through_heavy_noise_and_sure_pairs_are_right() {
    let draw = Draw::new(random(250, 4.0, 1), 0.27, 0.27, 1);
    let found = solve(&draw.a, &draw.b, |_| {});
    assert!(draw.accuracy(&found) > 0.8, "{}", draw.accuracy(&found));
    let (error, sure) = calibration(&draw.verdicts(&found));
    assert!(error < 0.12 && sure > 0.97, "{error}, {sure}");
}

#[test]
fn an_easy_pair_never_pays_for_it() {
    let draw = Draw::new(random(200, 8.0, 1), 0.05, 0.05, 1);
    let found = solve(&draw.a, &draw.b, |_| {});
    assert!(draw.accuracy(&found) > 0.98 && !has_propagated(&found));
}

#[test]
fn short_cycles_tell_the_vertices_of_a_regular_graph_apart() {
    let (mut rng, size) = (rng(1), 150);
    let mut ring = || {
        let mut order: Vec<usize> = (0..size).collect();
        order.shuffle(&mut rng);
        (0..size).map(move |at| (order[at], order[(at + 1) % size]))
    };
    let draw = Draw::new(simple(size, (0..4).flat_map(|_| ring())), 0.1, 0.1, 1);
    let found = solve(&draw.a, &draw.b, by_name);
    assert!(draw.accuracy(&found) > 0.98);
    assert!(run(&found).stages.iter().any(|stage| stage.name == "cycles"));
}

#[test]
fn a_noisy_tree_is_told_from_an_unrelated_one() {
    let draw = Draw::new(tree(300, 1), 0.08, 0.08, 1);
    let found = solve(&draw.a, &draw.b, by_name);
    assert!(draw.accuracy(&found) > 0.45, "{}", draw.accuracy(&found));
    assert_eq!(found.objective, Objective::Likelihood);
    let unrelated = solve(&draw.a, &tree(300, 2), by_name);
    assert!(unrelated.confidence.iter().all(|&confidence| confidence < 0.9));
}

#[test]
fn direction_weights_and_seeds_carry_it_through_noise_that_it_cannot_pass_without() {
    let (mut rng, base) = (rng(1), edges(&random(200, 5.0, 1)));
    let plain = Draw::new(simple(200, base.iter().map(|&(u, v, _)| (u, v))), 0.42, 0.42, 1);
    let turned = base.iter().map(|&(u, v, w)| if rng.random() { (u, v, w) } else { (v, u, w) });
    let directed = Graph::directed(200, turned.collect::<Vec<_>>()).unwrap();
    let weighted = base.iter().map(|&(u, v, _)| (u, v, rng.random_range(1.0..9.0)));
    let weighted = Graph::undirected(200, weighted.collect::<Vec<_>>()).unwrap();
    assert!(plain.accuracy(&solve(&plain.a, &plain.b, by_name)) < 0.2);
    let seeded = solve(&plain.a, &plain.b, |settings| {
        by_name(settings);
        settings.seeds = plain.truth[..30].to_vec();
    });
    assert!(plain.accuracy(&seeded) > 0.7, "{}", plain.accuracy(&seeded));
    for graph in [directed, weighted] {
        let draw = Draw::new(graph, 0.42, 0.42, 1);
        let accuracy = draw.accuracy(&solve(&draw.a, &draw.b, by_name));
        assert!(accuracy > 0.7, "{accuracy}");
    }
}

#[test]
fn unequal_sizes_are_matched_alike_on_any_number_of_threads() {
    let draw = Draw::new(random(200, 6.0, 1), 0.1, 0.1, 1).keep(0.85, 1);
    let [one, three] = [1, 3].map(|threads| {
        solve(&draw.a, &draw.b, |settings| {
            by_name(settings);
            settings.threads = Some(threads);
        })
    });
    assert!(draw.accuracy(&one) > 0.9, "{}", draw.accuracy(&one));
    assert_eq!((one.partners, one.confidence), (three.partners, three.confidence));
}

#[test]
fn without_memory_for_all_the_messages_it_runs_on_a_core() {
    // The whole has 23 million messages, of 4 bytes each.
    let draw = Draw::new(power_law(400, 6, 1), 0.05, 0.05, 1);
    let found = solve(&draw.a, &draw.b, |settings| {
        by_name(settings);
        settings.max_memory = Some(12 << 20);
    });
    assert!(draw.accuracy(&found) > 0.95 && has_propagated(&found));
    assert!(run(&found).stages.iter().any(|stage| stage.name == "grow"));
}
