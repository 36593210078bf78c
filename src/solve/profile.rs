//! The numbers that describe a pair. They are measured once, and the portfolio chooses by them.

use super::constants::{EVEN_DEGREES, HUB_FACTOR, LONG_PATHS, STAR};
use crate::graph::{Csr, Side};
use crate::model::assessment::Assessment;
use crate::model::looks::Surroundings;
use crate::model::{is_dense, moments};
use crate::problem::Problem;
use crate::random::Rng;

pub struct Profile {
    pub surroundings: Surroundings,
    /// The vertices of the smaller graph.
    pub rows: usize,
    /// The arcs of both graphs, each from both its ends.
    pub arcs: usize,
    /// Whether many more than the usual number of edges meet at some vertices.
    pub has_hubs: bool,
    /// Whether nearly all edges end at a few vertices that are joined to nearly all, and so say nothing.
    pub is_star: bool,
    /// Whether most vertices are joined, as in a table of correlations.
    pub is_dense: bool,
    /// Whether paths are long and degrees vary far less than by chance, as on a ring or a grid.
    pub is_uniform: bool,
}

impl Profile {
    pub fn new(problem: &Problem, triangles: &[Csr; 2], rng: &mut Rng) -> Self {
        let b = &problem.b;
        let mut degrees: Vec<f32> = (0..b.size()).map(|j| b.degree(j) as f32).collect();
        let (mean, variance) = moments(&degrees);
        let largest = degrees.iter().copied().fold(0.0, f32::max);
        let spokes: f32 = degrees.iter().filter(|&&degree| degree > STAR * b.size() as f32).sum();
        let is_star = !is_dense(b) && 2.0 * spokes > STAR * mean * b.size() as f32;
        let median = *degrees.select_nth_unstable_by(b.size() / 2, |x, y| y.total_cmp(x)).1;
        let has_hubs = largest > HUB_FACTOR * median;
        let is_uniform = !has_hubs
            && variance < EVEN_DEGREES * mean
            && depth(b) as f32 > LONG_PATHS * (b.size() as f32).ln();
        let surroundings = Surroundings::new(problem, triangles, has_hubs, rng);
        Self {
            surroundings,
            rows: problem.a.size(),
            arcs: problem.channels().map(|(a, b)| a.entry_count() + b.entry_count()).sum(),
            has_hubs,
            is_star,
            is_dense: is_dense(b),
            is_uniform,
        }
    }

    /// Whether a costlier method has little left to find beside a matching of this `assessment`.
    pub fn is_convinced_by(&self, assessment: &Assessment) -> bool {
        assessment.is_convincing(self.has_hubs)
    }
}

/// The most steps from the first vertex to any that it reaches.
fn depth(side: &Side) -> usize {
    let (mut is_seen, mut front) = (vec![false; side.size()], vec![0]);
    is_seen[0] = true;
    let advance = |_: &usize| {
        let near = front.iter().flat_map(|&v| side.neighbours(v));
        front = near.filter(|&k| !std::mem::replace(&mut is_seen[k], true)).collect();
        !front.is_empty()
    };
    (0..).take_while(advance).count()
}
