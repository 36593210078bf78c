//! On tiny graphs of every kind, `overlap` finds what brute force finds.

use rand::RngExt;
use softmatch::{Graph, Objective, Settings, score};

use crate::draws::rng;
use crate::solve;

/// The largest overlap of any way to extend `pairs`.
fn best_overlap(a: &Graph, b: &Graph, pairs: &mut Vec<(usize, usize)>) -> f64 {
    if pairs.len() == a.vertex_count() {
        return score(a, b, pairs).unwrap().overlap;
    }
    let mut best: f64 = 0.0;
    for j in 0..b.vertex_count() {
        if pairs.iter().all(|pair| pair.1 != j) {
            pairs.push((pairs.len(), j));
            best = best.max(best_overlap(a, b, pairs));
            pairs.pop();
        }
    }
    best
}

#[test]
fn the_overlap_is_the_largest_there_is() {
    let by_overlap = |settings: &mut Settings| settings.objective = Objective::Overlap;
    let mut rng = rng(1);
    for case in 0..200 {
        let (rows, heaviest) = (rng.random_range(1..=6), [1, 9][case / 2 % 2]);
        let [a, b] = [rows, rng.random_range(rows..=7)].map(|size| {
            let count = rng.random_range(0..=size * size);
            let edge = |_| {
                (
                    rng.random_range(0..size),
                    rng.random_range(0..size),
                    f64::from(rng.random_range(1..=heaviest)),
                )
            };
            let edges: Vec<_> = (0..count).map(edge).collect();
            if case % 2 == 0 {
                Graph::directed(size, edges)
            } else {
                Graph::undirected(size, edges)
            }
            .unwrap()
        });
        let best = best_overlap(&a, &b, &mut Vec::new());
        for found in [solve(&a, &b, by_overlap), solve(&b, &a, by_overlap)] {
            assert_eq!((found.metrics.overlap, found.metrics.matched), (best, rows), "case {case}");
            assert!(found.confidence.iter().all(|c| (0.0..=1.0).contains(c)), "case {case}");
        }
    }
}
