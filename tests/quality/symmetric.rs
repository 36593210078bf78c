//! Symmetry is broken on purpose, and never by the order of the input.

use softmatch::Refine;

use crate::draws::*;
use crate::solve;

#[test]
fn regular_graphs_get_an_exact_isomorphism() {
    let bipartite = by_rule(8, |u, v| u % 2 != v % 2);
    let cycle = simple(101, (0..101).map(|u| (u, (u + 1) % 101)));
    let cube = by_rule(128, |u, v| (u ^ v).count_ones() == 1);
    let paley = by_rule(37, |u, v| (1..37).any(|x| x * x % 37 == v - u));
    for graph in [bipartite, cycle, cube, paley] {
        let draw = Draw::new(graph, 0.0, 0.0, 1);
        let found = solve(&draw.a, &draw.b, |_| {});
        assert_eq!(found.metrics.edge_correctness, 1.0);
        // Every vertex can go anywhere.
        let share = 1.0 / draw.a.vertex_count() as f64;
        assert!(
            found.confidence.iter().all(|c| (c / share - 1.0).abs() < 0.1),
            "{:?}",
            found.confidence
        );
    }
}

#[test]
fn annealing_alone_leaves_the_flat_fixed_point() {
    let graph = by_rule(8, |u, v| u % 2 != v % 2);
    let found = solve(&graph, &graph, |settings| settings.refine = Refine::Anneal);
    assert_eq!(found.metrics.edge_correctness, 1.0);
}

#[test]
fn the_same_order_in_both_files_is_no_hint() {
    let star = simple(200, (1..200).map(|leaf| (0, leaf)));
    let wheel = simple(200, (1..200).map(|leaf| (0, leaf)).chain([(1, 2)]));
    for other in [&star, &wheel] {
        let in_place = solve(&star, other, |_| {}).pairs().iter().filter(|(i, j)| i == j).count();
        assert!((1..10).contains(&in_place), "{in_place}");
    }
}
