use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;

use super::{Occurrence, find};
use crate::control::Control;
use crate::graph::{Csr, NONE, Side};
use crate::improve::complete::tests::{largest_matchings, random_rules, random_seeds};
use crate::problem::Problem;
use crate::problem::examples::{adjacency, plain, random_side, side};
use crate::random::stream;

fn graph(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Side {
    let mut arcs = Array2::zeros((size, size));
    edges.into_iter().for_each(|(u, v)| (arcs[[u, v]], arcs[[v, u]]) = (1.0, 1.0));
    side(arcs, false)
}

fn search(problem: &Problem) -> Option<Occurrence> {
    find(
        problem,
        &vec![NONE; problem.a.size()],
        1.0,
        &mut stream(1, "search"),
        &Control::unlimited(),
    )
}

fn is_occurrence(problem: &Problem, partner: &[u32]) -> bool {
    let is_within = |[a, b]: [&Side; 2]| {
        let (a, b) = (adjacency(a, a.size()), adjacency(b, b.size()));
        let there = |i: usize, k: usize| b[[partner[i] as usize, partner[k] as usize]];
        a.indexed_iter().all(|((i, k), &here)| here == 0.0 || here == there(i, k))
    };
    !partner.contains(&NONE) && problem.all_layers().all(is_within)
}

#[test]
fn tiny_patterns_are_found_if_and_only_if_they_occur() {
    let (rng, mut found_count) = (&mut stream(1, "tiny"), 0);
    for case in 0..600 {
        let (rows, columns) = (rng.random_range(2..=4), rng.random_range(4..=6));
        let (heaviest, directed) = (1 + case % 2, case % 4 < 2);
        let mut layer = || {
            [(rows, 0.3), (columns, 0.75)].map(|(n, p)| random_side(n, p, heaviest, directed, rng))
        };
        let ([a, b], layers) = (layer(), (0..case % 3 / 2).map(|_| layer()).collect());
        let rules = Arc::new(random_rules(rows, columns, rng));
        let seeds = random_seeds(&rules, rows, columns, rng);
        let problem = Problem { layers, rules, ..plain(a, b) };
        if problem.a.out.entry_count() == 0 {
            continue;
        }
        let mut all = largest_matchings(&problem.rules, columns, &seeds);
        all.retain(|partner| is_occurrence(&problem, partner));
        let found = find(&problem, &seeds, 1.0, rng, &Control::unlimited());
        assert_eq!(found.is_some(), !all.is_empty(), "case {case}");
        let Some(Occurrence { partner, chances }) = found else { continue };
        found_count += 1;
        assert!(all.contains(&partner), "case {case}");
        for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
            let share = all.iter().filter(|p| p[i] == j as u32).count() as f32 / all.len() as f32;
            let chance = chances.get(i, j).unwrap_or(0.0);
            assert_eq!(chance > 0.0, share > 0.0, "case {case}");
            assert!((-1e-5..0.50001).contains(&(chance - share / 2.0)), "case {case}");
        }
    }
    assert!(found_count > 100, "{found_count}");
}

#[test]
fn an_induced_occurrence_is_preferred_unless_a_similarity_says_otherwise() {
    let path = graph(3, [(0, 1), (0, 2)]);
    let mut problem = plain(path, graph(6, [(0, 1), (1, 2), (2, 0), (3, 4), (3, 5)]));
    assert_eq!(search(&problem).unwrap().partner[0], 3);
    problem.bonus = Csr::from_entries(3, [(0, 1, 2.0)].into_iter(), f32::max);
    assert_eq!(search(&problem).unwrap().partner[0], 1);
}

#[test]
fn weights_are_compared_as_they_were_given() {
    let edge = |weight: f64| side(ndarray::array![[0.0, weight], [weight, 0.0]], false);
    assert!(search(&Problem { units: [6.0, 2.0], ..plain(edge(1.0), edge(3.0)) }).is_some());
    assert!(search(&Problem { units: [6.0, 2.0], ..plain(edge(1.0), edge(1.0)) }).is_none());
    assert!(search(&plain(edge(-1.0), edge(1.0))).is_none());
}

#[test]
fn among_countless_occurrences_only_the_pairs_that_all_share_are_sure() {
    // A hub with 20 leaves and a tail, in a hub with 30 leaves and that tail.
    let broom = |size: usize| graph(size, (3..size).map(|v| (0, v)).chain([(0, 1), (1, 2)]));
    let Occurrence { partner, chances } = search(&plain(broom(23), broom(33))).unwrap();
    let chance = |i: usize| chances.get(i, partner[i] as usize).unwrap();
    assert!((0..3).all(|i| partner[i] == i as u32 && chance(i) > 0.999));
    assert!((3..23).all(|i| chance(i) < 0.15));
}
