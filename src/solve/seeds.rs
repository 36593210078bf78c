//! The seeds that the edges contradict.

use super::replicas::Replicas;
use crate::context::Context;
use crate::error::Result;
use crate::graph::NONE;
use crate::model::Model;

/// The edges contradict a seed if another partner gains this many times the nats that name one.
const CONTRADICTION: f32 = 3.0;

/// The seeded rows whose edges speak against their pair in `partner` and plainly for another, the
/// plainest first. A true pair often earns little, so it takes both; and the more, the more the losses come
/// in bunches.
pub fn contradicted(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    (model, partner): (&Model<'_>, &[u32]),
    seeds: &[u32],
) -> Result<Vec<usize>> {
    if seeds.iter().all(|&j| j == NONE) {
        return Ok(Vec::new());
    }
    let (score, earnings) = (&model.score, replicas.survey(context, model, partner, seeds)?);
    let least =
        CONTRADICTION * model.dispersion(partner).max(1.0) * (score.shape.columns as f32).ln();
    let gain = |i: usize| {
        let own = earnings.get(i, seeds[i] as usize)?;
        let gain = earnings.row(i).map(|entry| entry.1 - own).fold(0.0, f32::max);
        (own < score.pair(i, seeds[i] as usize) && gain > least).then_some((i, gain))
    };
    let mut found: Vec<(usize, f32)> = (0..seeds.len()).filter_map(gain).collect();
    found.sort_by(|x, y| y.1.total_cmp(&x.1));
    Ok(found.into_iter().map(|entry| entry.0).collect())
}
