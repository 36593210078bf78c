//! The price of placing a small graph in a dense part of a large one.
//!
//! The overlap alone pulls A into the densest region of B. In the likelihood, each edge of B between
//! two matched vertices also costs `-ln(1 - s)`, where `s` is the chance that A has such an edge.
//! For graphs of one size the sum of these costs is the same for every matching.

use crate::graph::{NONE, invert};
use crate::problem::Problem;

/// The price in nats before anything is known of `s`, and the most that it is ever taken to be.
pub const PRESUMED: f32 = 2.0;

/// The price that the matching `partner` implies.
pub fn price(problem: &Problem, partner: &[u32]) -> f32 {
    if !problem.shape().has_slack() {
        return 0.0;
    }
    let owner = invert(partner, problem.b.size());
    let (mut induced, mut lacking) = (1.0, 1.0);
    for (j, l, _) in
        problem.b.out.entries().filter(|&(j, l, _)| owner[j] != NONE && owner[l] != NONE)
    {
        induced += 1.0;
        lacking += f64::from(problem.a.out.get(owner[j] as usize, owner[l] as usize).is_none());
    }
    ((induced / lacking).ln() as f32).min(PRESUMED)
}

/// The edges between `j` and the vertices of B that have an owner.
pub fn matched_degree(problem: &Problem, owner: &[u32], j: u32) -> f32 {
    problem.b.neighbours(j as usize).filter(|&l| owner[l] != NONE).count() as f32
}
