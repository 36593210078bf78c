//! The seeds that the edges contradict.

use super::replicas::{Replicas, count};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, invert};
use crate::model::Model;

/// The edges contradict a seed if another partner gains this many times the nats that name it: among the
/// seeds' partners if it is one of those, as in a table that has slipped by a row, and else among all.
const CONTRADICTION: f32 = 3.0;
/// Fewer seeds count as so many.
const FEW_SEEDS: usize = 10;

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
    // Wrong seeds lose their edges in bunches, which must not excuse them.
    let open = partner.iter().zip(seeds).map(|(&j, &seed)| if seed == NONE { j } else { NONE });
    let factor = CONTRADICTION * model.dispersion(&Vec::from_iter(open)).max(1.0);
    let (owner, columns) = (invert(seeds, score.shape.columns), score.shape.columns);
    let known = count(seeds).max(FEW_SEEDS).min(columns);
    let least = |j: usize| factor * (if owner[j] == NONE { columns } else { known } as f32).ln();
    let gain = |i: usize| {
        let own = earnings.get(i, seeds[i] as usize)?;
        let gain = earnings.row(i).map(|entry| entry.1 - own - least(entry.0)).fold(0.0, f32::max);
        (own < score.pair(i, seeds[i] as usize) && gain > 0.0).then_some((i, gain))
    };
    let mut found: Vec<(usize, f32)> = (0..seeds.len()).filter_map(gain).collect();
    found.sort_by(|x, y| y.1.total_cmp(&x.1));
    Ok(found.into_iter().map(|entry| entry.0).collect())
}
