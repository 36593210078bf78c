//! The pieces of the local search, against the objective worked out in full.

use rand::RngExt;

use super::merge::merge;
use super::swaps::Swaps;
use crate::control::Control;
use crate::graph::{NONE, open_vertices};
use crate::paper::edge_weights::weigh;
use crate::problem::Problem;
use crate::problem::examples::{adjacency, full, plain, random_problem, side};
use crate::random::{Rng, permutation, stream};
use crate::settings::EdgeWeights;

/// Calls `check` with problems of every kind, and a matching of each with a few vertices left out.
fn for_problems(mut check: impl FnMut(&Problem, Vec<u32>, &mut Rng)) {
    let rng = &mut stream(0, "problems");
    for case in 0..100 {
        let problem = random_problem(9, 9 + case % 3, case % 2 == 0, rng);
        let mut partner = permutation(problem.b.size(), rng)[..9].to_vec();
        partner[..case % 4].fill(NONE);
        check(&problem, partner, rng);
    }
}

#[track_caller]
fn assert_close(left: f64, right: f64) {
    assert!((left - right).abs() < 1e-3, "{left} against {right}");
}

#[test]
fn the_objective_is_the_overlap_plus_the_bonus_and_stays_under_the_ceiling() {
    for_problems(|problem, partner, _| {
        let size = problem.b.size();
        let (a, b) = (adjacency(&problem.a, size), adjacency(&problem.b, size));
        let p = crate::solve::spread(&partner, size).mapv(f64::from);
        let mut padded = ndarray::Array2::zeros((size, size));
        for i in (0..9).filter(|&i| partner[i] != NONE) {
            padded.row_mut(i).assign(&p.row(i));
        }
        let gradient = a.dot(&padded).dot(&b.t()) + full(&problem.bonus, (size, size));
        assert_close(problem.objective(&partner), (gradient * padded).sum());
        assert!(problem.objective(&partner) <= problem.ceiling());
    });
}

#[test]
fn a_part_differs_from_the_whole_by_the_fixed_pairs_alone() {
    for_problems(|problem, fixed, rng| {
        let (rows, columns) = open_vertices(&fixed, problem.b.size());
        let inner = &permutation(columns.len(), rng)[..rows.len()];
        let mut whole = fixed.clone();
        rows.iter().zip(inner).for_each(|(&i, &j)| whole[i as usize] = columns[j as usize]);
        let part = problem.part(&rows, &columns, &fixed);
        assert_close(part.objective(inner) + problem.objective(&fixed), problem.objective(&whole));
    });
}

#[test]
fn an_exchange_changes_the_objective_as_foretold() {
    for_problems(|problem, partner, rng| {
        let mut swaps = Swaps::new(problem, partner, |a, b| problem.multiplicity() * a * b, 1.0);
        for _ in 0..20 {
            let (i, j) = (rng.random_range(0..9), rng.random_range(0..problem.b.size() as u32));
            if swaps.partner[i] != j {
                let before = problem.objective(&swaps.partner);
                let change = swaps.change(i, j, swaps.earning(i, j));
                swaps.make(i, j);
                assert_close(problem.objective(&swaps.partner) - before, change.into());
            }
        }
    });
}

#[test]
fn a_merge_is_one_to_one_and_at_least_as_good_as_both() {
    let mut better_than_both = 0;
    for_problems(|problem, mut best, rng| {
        let mut offer = best.clone();
        (0..3).for_each(|_| offer.swap(rng.random_range(0..9), rng.random_range(0..9)));
        let (before, offered) = (problem.objective(&best), problem.objective(&offer));
        let gain = merge(problem, &mut best, &offer);
        let after = problem.objective(&best);
        assert!(after >= before + gain - 1e-3 && after >= offered - 1e-3 && gain >= 0.0);
        let (rows, columns) = open_vertices(&best, problem.b.size());
        assert_eq!(9 - rows.len(), problem.b.size() - columns.len());
        better_than_both += usize::from(after > before.max(offered) + 1e-3);
    });
    assert!(better_than_both > 0);
}

#[test]
fn edge_weights_follow_the_papers_formulas() {
    // A triangle 0, 1, 2 with the tail 2, 3; and a path, which has no triangle.
    let tailed =
        ndarray::arr2(&[[0., 1., 1., 0.], [1., 0., 1., 0.], [1., 1., 0., 1.], [0., 0., 1., 0.]]);
    let mut path = tailed.clone();
    (path[[0, 2]], path[[2, 0]]) = (0.0, 0.0);
    let weights = |other: &ndarray::Array2<f64>, scheme| {
        let problem = plain(side(tailed.clone(), false), side(other.clone(), false));
        let [weighed, _] = weigh(&problem, scheme, &Control::unlimited());
        [(0, 1), (0, 2), (2, 3)].map(|(i, k)| weighed.out.get(i, k).unwrap())
    };
    let (jaccard, rdd) = ([1.0, 0.75, 0.5], [1.0, 1.0 / 1.4, 0.5]);
    assert_eq!(weights(&path, EdgeWeights::Jaccard), jaccard);
    assert_eq!(weights(&tailed, EdgeWeights::Rdd), rdd);
    assert_eq!(weights(&tailed, EdgeWeights::Auto), jaccard);
    assert_eq!(weights(&path, EdgeWeights::Auto), rdd);
    assert_eq!(weights(&(2.0 * &tailed), EdgeWeights::Auto), [1.0; 3]);
}
