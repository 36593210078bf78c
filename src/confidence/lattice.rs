//! Two noisy views of a perfect lattice, which can be turned or mirrored onto itself.
//!
//! The noise hides that symmetry from the exact search, and a search for a rival ends in a patchwork
//! too often to rule it out. What gives it away is that the two graphs share no defects.

use crate::graph::{NONE, Side};
use crate::problem::Problem;

/// The most that a pair in such a lattice claims.
pub const MOST_CHANCE: f32 = 0.25;
/// The vertices on the border of a lattice of `n` number up to this many times the root of `n`.
const BORDER: f32 = 5.0;

/// Whether noise and a border explain all the vertices of unusual degree in the pairs of `partner`.
pub fn has_no_defects(problem: &Problem, partner: &[u32]) -> bool {
    let usual = [&problem.a, &problem.b].map(commonest_degree);
    let (mut pairs, mut in_a, mut in_b, mut in_both) = (0.0_f32, 0.0, 0.0, 0.0_f32);
    for (i, &j) in partner.iter().enumerate().filter(|(_, j)| **j != NONE) {
        let here = f32::from(problem.a.degree(i) == usual[0]);
        let there = f32::from(problem.b.degree(j as usize) == usual[1]);
        (pairs, in_a, in_b, in_both) =
            (pairs + 1.0, in_a + here, in_b + there, in_both + here * there);
    }
    // Independent noise spares a regular vertex in both graphs as often as the product of its chances.
    let regular = in_a * in_b / in_both.max(1.0);
    pairs - regular <= (BORDER * pairs.sqrt()).min(pairs / 2.0)
}

fn commonest_degree(side: &Side) -> usize {
    let mut degrees: Vec<usize> = (0..side.size()).map(|v| side.degree(v)).collect();
    degrees.sort_unstable();
    degrees.chunk_by(|x, y| x == y).max_by_key(|run| run.len()).map_or(0, |run| run[0])
}
