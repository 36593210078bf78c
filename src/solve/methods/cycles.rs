//! For graphs whose degrees are all alike: the same methods, with short cycles as weights.

use super::core::Core;
use super::{Basis, propagation};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Side, weighted_by_cycles};
use crate::model::{self, Model};
use crate::problem::Problem;
use crate::solve::constants::{EVEN_DEGREES, MOST_PATHS};
use crate::solve::dense::Start;
use crate::solve::replica::Offer;

/// `None` if the degrees or the weights tell vertices apart, or the graphs have no short cycles.
pub fn offer(context: &mut Context<'_>, basis: Basis<'_, '_>) -> Result<Option<Offer>> {
    let problem = basis.model.problem;
    let sides = [&problem.a, &problem.b];
    let paths = |side: &Side| (0..side.size()).map(|v| side.degree(v).pow(2)).sum::<usize>();
    if !sides.into_iter().any(is_even)
        || sides.into_iter().all(varies_in_weight)
        || sides.into_iter().any(|side| paths(side) > MOST_PATHS)
    {
        return Ok(None);
    }
    context.journal.enter("cycles", "");
    let [a, b] = sides.map(|side| weighted_by_cycles(side, context.control));
    if !varies_in_weight(&a) || !varies_in_weight(&b) {
        return Ok(None);
    }
    let weighted = Problem { a, b, ..problem.clone() };
    let triangles = model::triangles(context, &weighted)?;
    let is_weighed = basis.model.is_weighed();
    let model = Model::new(&weighted, &triangles, basis.seeds, is_weighed, context.control);
    let basis = Basis { model: &model, trusted: basis.seeds, ..basis };
    if let Some(offer) = propagation::whole(context, basis)? {
        // A cycle counts at each of its edges, so the beliefs are too sure.
        return Ok(Some(offer.partner.into()));
    }
    let Some(core) = Core::new(basis, usize::MAX, &[]) else { return Ok(None) };
    let partner = core.solve(context, basis, Start::Flat)?;
    core.offer(context, basis, partner)
}

fn is_even(side: &Side) -> bool {
    let degrees: Vec<f32> = (0..side.size()).map(|v| side.degree(v) as f32).collect();
    let (mean, variance) = model::moments(&degrees);
    let density = side.out.entry_count() as f32 / (side.size() as f32).powi(2);
    variance < EVEN_DEGREES * mean * (1.0 - density)
}

fn varies_in_weight(side: &Side) -> bool {
    side.out.values.iter().any(|&weight| weight != side.out.values[0])
}
