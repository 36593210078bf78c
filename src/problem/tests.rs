//! The overlap and its parts, against matrices in full.

use super::Problem;
use super::examples::{adjacency, full, random_problem};
use crate::graph::{NONE, open_vertices};
use crate::random::{Rng, permutation, stream};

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
        assert_close(problem.objective(&partner), problem.overlap().value(&partner));
        assert!(problem.objective(&partner) <= super::goal::Goal::overlap(problem).ceiling);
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
