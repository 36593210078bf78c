//! A start for graphs whose degrees are all alike: the short cycles on each edge serve as its weight.

use super::{core, propagation};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Side, weighted_by_cycles};
use crate::model::{self, Model};
use crate::problem::Problem;

/// Degrees say little if their variance is below this share of a random graph's.
const EVEN: f32 = 0.3;

/// The matching of the weighted graphs. `None` if degrees or weights tell the vertices apart, if the
/// graphs have no short cycles, or if there is no `room` for the whole matrix.
pub fn nucleus(
    context: &mut Context<'_>,
    problem: &Problem,
    seeds: &[u32],
    room: usize,
) -> Result<Option<Vec<u32>>> {
    let sides = [&problem.a, &problem.b];
    let has_room = problem.a.size() * problem.b.size() <= room;
    if !has_room || !sides.into_iter().any(is_even) || sides.into_iter().any(says_more) {
        return Ok(None);
    }
    context.journal.enter("cycles", "");
    let [a, b] = sides.map(|side| weighted_by_cycles(side, context.control));
    if !says_more(&a) || !says_more(&b) {
        return Ok(None);
    }
    let weighted = Problem { a, b, ..problem.clone() };
    let triangles = model::triangles(context, &weighted)?;
    let is_weighed = context.settings.similarity_weight.is_some();
    let model = Model::new(&weighted, &triangles, seeds, is_weighed, context.control);
    // A cycle counts at each of its edges, so the beliefs are too sure to serve as chances.
    match propagation::run(context, &model, seeds, room, 1.0)? {
        Some((partner, _)) => Ok(Some(partner)),
        None => core::nucleus(context, &model, (seeds, &[]), (core::LARGE, room)),
    }
}

fn is_even(side: &Side) -> bool {
    let degrees = Vec::from_iter((0..side.size()).map(|v| side.degree(v) as f32));
    let (mean, variance) = model::moments(&degrees);
    variance < EVEN * mean * (1.0 - mean / side.size() as f32)
}

/// Whether the weights vary, or the arcs are too many for their cycles to.
fn says_more(side: &Side) -> bool {
    model::is_dense(side) || side.out.values.iter().any(|&weight| weight != side.out.values[0])
}
