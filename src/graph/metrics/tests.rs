use ndarray::Array2;
use rand::RngExt;

use super::{Metrics, accuracy, score};
use crate::graph::Graph;
use crate::problem::examples::{adjacency, random_side};
use crate::random::{permutation, stream};

/// The measures from full matrices of one size, in which `matched` marks the paired vertices.
fn naive(a: &Array2<f64>, b: &Array2<f64>, matched: &[bool], entries_per_edge: usize) -> Metrics {
    let size = matched.len();
    let count = |holds: &dyn Fn(usize, usize) -> bool| {
        a.indexed_iter().filter(|&((i, k), _)| i != k && holds(i, k)).count() / entries_per_edge
    };
    let kept = |i, k| a[[i, k]] * b[[i, k]] > 0.0;
    let induced = |i: usize, k: usize| matched[i] && matched[k] && b[[i, k]] > 0.0;
    let conserved = count(&kept);
    let share = |of: usize| if of == 0 { 0.0 } else { conserved as f64 / of as f64 };

    let step =
        Array2::from_shape_fn(a.dim(), |(i, k)| f64::from(i == k || kept(i, k) || kept(k, i)));
    let walks = (0..size).fold(step.clone(), |walks, _| walks.dot(&step));
    let piece = |v: usize| {
        let vertices = walks.row(v).iter().filter(|&&ways| ways > 0.0).count();
        (count(&|i, k| kept(i, k) && walks[[v, i]] > 0.0), vertices)
    };
    let (lccs_edges, lccs_vertices) =
        (0..size).filter(|&v| matched[v]).map(piece).max().unwrap_or_default();
    Metrics {
        matched: matched.iter().filter(|&&matched| matched).count(),
        conserved_edges: conserved,
        edge_correctness: share(count(&|i, k| a[[i, k]] > 0.0)),
        induced_conserved_structure: share(count(&induced)),
        s3: share(count(&|i, k| a[[i, k]] > 0.0 || induced(i, k))),
        lccs_vertices,
        lccs_edges,
        overlap: (a * b).sum(),
        min_overlap: a.iter().zip(b).filter(|(x, y)| *x * *y != 0.0).map(|(x, y)| x.min(*y)).sum(),
        disagreement: (a - b).pow2().sum(),
    }
}

#[test]
fn every_measure_agrees_with_full_matrices() {
    let rng = &mut stream(1, "metrics");
    for _ in 0..300 {
        let [(a, full_a), (b, full_b)] = [(); 2].map(|()| {
            let (size, directed) = (rng.random_range(1..=9), rng.random_bool(0.3));
            let matrix = adjacency(&random_side(size, rng.random(), 3, directed, rng), 18);
            let arcs = matrix.indexed_iter().filter(|entry| *entry.1 > 0.0);
            let arcs = arcs.map(|((i, k), &weight)| (i, k, weight));
            let graph =
                if directed { Graph::directed(size, arcs) } else { Graph::undirected(size, arcs) };
            (graph.unwrap(), matrix)
        });
        let columns = permutation(b.vertex_count(), rng).into_iter().map(|j| j as usize);
        let mut pairs: Vec<_> = (0..a.vertex_count()).zip(columns).collect();
        pairs.retain(|_| rng.random_bool(0.8));

        // A matched vertex of B takes its partner's place; the others go beyond all of A's.
        let place = |j| pairs.iter().find(|pair| pair.1 == j).map_or(9 + j, |pair| pair.0);
        let mut moved = Array2::zeros((18, 18));
        for ((j, l), &weight) in full_b.indexed_iter().filter(|entry| *entry.1 > 0.0) {
            moved[[place(j), place(l)]] = weight;
        }
        let matched: Vec<bool> = (0..18).map(|i| pairs.iter().any(|pair| pair.0 == i)).collect();
        let entries_per_edge = if a.is_directed() || b.is_directed() { 1 } else { 2 };
        assert_eq!(
            score(&a, &b, &pairs).unwrap(),
            naive(&full_a, &moved, &matched, entries_per_edge)
        );
    }
}

#[test]
fn accuracy_is_a_share_of_the_truth() {
    assert_eq!(accuracy(&[(0, 1), (1, 0), (2, 2)], &[(0, 1), (1, 2), (2, 0), (3, 3)]), 0.25);
    assert_eq!(accuracy(&[(0, 0)], &[]), 0.0);
}
