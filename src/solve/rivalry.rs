//! The search for rivals: forbid the pairs that were found, and solve again.
//!
//! A rival is both a move of the search and a measure of doubt. It is sought on a core, and grown
//! only if it promises well there, so that a pair without one pays next to nothing.

use super::attempt::Attempt;
use super::dense::Start;
use super::ladder::Rung;
use super::mend::mend;
use super::rungs::core::Core;
use super::rungs::{Footing, lookalikes};
use crate::confidence::rivals::{Contest, Rivals};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, invert};
use crate::improve::fill::fill;
use crate::improve::polish::{Polish, polish};
use crate::improve::swaps::Swaps;
use crate::problem::score::Score;

/// The most rivals that are sought.
const MOST: usize = 4;
/// The sizes of core to try: the first that has edges enough serves.
const CORES: [usize; 2] = [300, 1500];
/// A rival is followed up if its arcs are worth this share of those of the best matching.
const PROMISE: f32 = 0.62;

/// Seeks rivals of `best` by the method that found it, and takes over their pieces where they are
/// the likelier.
pub fn challenge(
    context: &mut Context<'_>,
    ground: Footing<'_, '_>,
    best: &mut Attempt<'_>,
    winner: Rung,
) -> Result<Rivals> {
    context.journal.enter("rivals", "");
    let seeds = best.seeds;
    let (mut rivals, mut is_serious) = (Vec::<Vec<u32>>::new(), true);
    let mut barred = best.model.without(&best.partner, seeds);
    while is_serious && rivals.len() < MOST && !context.control.should_stop() {
        let footing = Footing { model: &barred, trusted: seeds, ..ground };
        let Some(mut rival) =
            context.as_one_stage(|context| seek(context, footing, best, winner))?
        else {
            is_serious = false;
            break;
        };
        // Some vertices are their own mirror image, so the ban is lifted before the comparison.
        let score = &best.model.score.clone();
        let how = Polish { fixed: seeds, is_partial: true, ..Polish::default() };
        polish(context, score, &mut rival, how);
        barred = barred.without(&rival, seeds);
        let mut contest = Contest::new(score, seeds, &best.partner, &rival);
        let won = contest.settle(&mut best.partner, &mut rival);
        is_serious = won > seeds.len() / 20 || !contest.disputed(seeds.len()).is_empty();
        crate::trace!("  rival won {won} disputed {}", contest.disputed(seeds.len()).len());
        if won > 0 {
            best.review(context);
        }
        rivals.push(rival);
    }
    Ok(Rivals::new(&best.model.score, seeds, &best.partner, &rivals, is_serious))
}

/// A matching without the pairs that the footing's model bans, if a promising one is found.
fn seek(
    context: &mut Context<'_>,
    footing: Footing<'_, '_>,
    best: &Attempt<'_>,
    winner: Rung,
) -> Result<Option<Vec<u32>>> {
    let sizes = match winner {
        Rung::Descent(size, _) => [size; 2],
        _ => CORES,
    };
    let offer = match sizes.into_iter().find_map(|size| Core::new(footing, size)) {
        Some(core) => {
            let start = if core.is_whole && footing.scenery.is_lattice {
                Start::Descent(64)
            } else {
                winner.start()
            };
            let rival = core.solve(context, footing, start)?;
            let place = invert(&core.columns, footing.model.score.shape.columns);
            let inward = |&i: &u32| *place.get(best.partner[i as usize] as usize).unwrap_or(&NONE);
            let found: Vec<u32> = core.rows.iter().map(inward).collect();
            let ratio = arcs_worth(&core.score, &rival) / arcs_worth(&core.score, &found);
            crate::trace!("  rival core {} ratio {ratio:.2}", core.rows.len());
            if ratio < crate::knob("PROMISE", PROMISE) {
                return Ok(None);
            }
            core.offer(context, footing, rival)?
        }
        None => lookalikes::grow(context, footing, false)?,
    };
    let Some(mut rival) = offer.map(|offer| offer.partner) else { return Ok(None) };
    let score = &best.model.score;
    for (i, j) in rival.iter_mut().enumerate().filter(|(_, j)| **j != NONE) {
        *j = if score.rules.permits(i, *j as usize) { *j } else { NONE };
    }
    fill(score, &mut rival);
    polish(
        context,
        score,
        &mut rival,
        Polish { fixed: best.seeds, is_partial: true, ..Polish::default() },
    );
    let apart = rival.iter().zip(&best.partner).filter(|(x, y)| x != y).count();
    let ratio = arcs_worth(score, &rival) / arcs_worth(score, &best.partner);
    crate::trace!("  rival apart {apart} ratio {ratio:.2}");
    if 2 * apart > rival.len() && ratio > PROMISE {
        mend(context, Footing { model: &best.model, ..footing }, (score, true), &mut rival, 2)?;
    }
    Ok(Some(rival))
}

/// The worth of the arcs that a matching conserves.
fn arcs_worth(score: &Score, partner: &[u32]) -> f32 {
    Swaps::new(score, partner.to_vec()).kept.iter().sum::<f32>() + 1e-6
}
