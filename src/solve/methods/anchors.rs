//! Growth from what the caller knows: seeds, a start, a similarity, features or allowed pairs.

use super::{Basis, Spread};
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, open_vertices, overlay};
use crate::infer::alike::alike;
use crate::infer::grow::CAREFUL;
use crate::model::Model;
use crate::solve::constants::ALIKE;
use crate::solve::replica::Offer;

/// Has the searches consider, from the model's next fit on, the pairs whose features agree best
/// among the vertices that `settled` leaves open. Returns whether there are features to go by.
pub fn name_alike(context: &mut Context<'_>, model: &mut Model<'_>, settled: &[u32]) -> bool {
    let Some(likeness) = &model.score.likeness else { return false };
    context.journal.enter("features", "");
    let (rows, columns) = open_vertices(settled, model.score.shape.columns);
    let rules = &model.score.rules;
    let found = alike(likeness, rules, &rows, &columns, ALIKE, &mut context.rng, context.control);
    let likely = found.entries().filter(|&(.., nats)| nats > 0.0);
    model.name(likely.map(|(at, j, _)| (rows[at] as usize, j)));
    true
}

/// `None` if the caller knows nothing.
pub fn grow(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    start: Option<&[u32]>,
) -> Result<Option<Offer>> {
    let has_seeds = basis.seeds.iter().any(|&j| j != NONE);
    if !has_seeds && start.is_none() && basis.model.score.bonus.entry_count() == 0 {
        return Ok(None);
    }
    let mut spread = Spread::new(context, basis)?;
    if let Some(start) = start {
        spread.growth.plant(start)?;
    }
    spread.grow(context, CAREFUL)?;
    spread.ripen(context).map(Some)
}

/// The assignment by the similarity alone, if there is one. The edges have no part in choosing it,
/// so it shows them as they are even where a search would find many false pairs, as in two species.
pub fn best_hits(context: &Context<'_>, basis: Basis<'_, '_>) -> Option<Offer> {
    let (hits, columns) =
        (basis.model.problem.bonus.best_of_rows(ALIKE, 0.0), basis.model.score.shape.columns);
    let partner =
        (hits.entry_count() > 0).then(|| assign::sparse(&hits, columns, context.control))?;
    Some(overlay(&partner, basis.seeds, columns).into())
}
