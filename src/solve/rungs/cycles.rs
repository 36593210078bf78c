//! For graphs whose degrees are all alike: the same methods, with short cycles as weights.

use super::core::Core;
use super::{Footing, propagation};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Side, weighted_by_cycles};
use crate::model::{self, Model};
use crate::problem::Problem;
use crate::solve::attempt::Offer;
use crate::solve::dense::Start;

/// Degrees say little if their variance is below this share of a random graph's.
const EVEN: f32 = 0.3;
/// The most paths of two edges that are counted.
const MOST_PATHS: usize = 1 << 30;

/// `None` if the degrees or the weights tell vertices apart, or the graphs have no short cycles.
pub fn offer(context: &mut Context<'_>, footing: Footing<'_, '_>) -> Result<Option<Offer>> {
    let problem = footing.model.problem;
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
    let is_weighed = footing.model.is_weighed();
    let model = Model::new(&weighted, &triangles, footing.seeds, is_weighed, context.control);
    let footing = Footing { model: &model, trusted: footing.seeds, ..footing };
    if let Some(offer) = propagation::whole(context, footing)? {
        // A cycle counts at each of its edges, so the beliefs are too sure.
        return Ok(Some(offer.partner.into()));
    }
    let Some(core) = Core::new(footing, usize::MAX, &[]) else { return Ok(None) };
    let partner = core.solve(context, footing, Start::Flat)?;
    core.offer(context, footing, partner)
}

fn is_even(side: &Side) -> bool {
    let degrees: Vec<f32> = (0..side.size()).map(|v| side.degree(v) as f32).collect();
    let (mean, variance) = model::moments(&degrees);
    let density = side.out.entry_count() as f32 / (side.size() as f32).powi(2);
    variance < EVEN * mean * (1.0 - density)
}

fn varies_in_weight(side: &Side) -> bool {
    side.out.values.iter().any(|&weight| weight != side.out.values[0])
}
