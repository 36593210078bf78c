//! The search for rivals: forbid the pairs that were found, and solve again.
//!
//! A rival is both a move of the search and a measure of doubt. It is sought on a core, and grown
//! only if it promises well there, so that a pair without one pays next to nothing.

use super::attempt::{Attempt, Offer};
use super::ladder::Rung;
use super::mend::{Effort, mend};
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
/// The sizes of core to try for a convincing matching: the first that has edges enough serves.
const CORES: [usize; 2] = [220, 1100];
/// A rival is followed up if its arcs are worth this share of those of the best matching.
const PROMISE: f32 = 0.8;
/// Two matchings are tied if neither has more than these odds, as a logarithm.
const TIED: f32 = 0.5;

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
        barred = barred.without(&rival, seeds);
        let mut contest = Contest::new(&best.model.score, seeds, &best.partner, &rival);
        is_serious = !contest.disputed(seeds.len()).is_empty();
        if is_serious {
            contest.break_ties(TIED, &best.model.problem.overlap(), [&best.partner, &rival]);
        }
        let won = contest.settle(&mut best.partner, &mut rival);
        crate::trace!("  rival won {won} disputed {}", contest.disputed(seeds.len()).len());
        if won > seeds.len() / 50 {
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
        Rung::Core(size) if !best.verdict.is_convincing() => [size; 2],
        _ => CORES,
    };
    let offer = match sizes.into_iter().find_map(|size| Core::new(footing, size, &best.partner)) {
        Some(core) => {
            let rival = core.solve(context, footing, winner.start())?;
            let place = invert(&core.columns, footing.model.score.shape.columns);
            let inward = |&i: &u32| *place.get(best.partner[i as usize] as usize).unwrap_or(&NONE);
            let found: Vec<u32> = core.rows.iter().map(inward).collect();
            let worths =
                [&rival, &found].map(|partner| kept(&core.score, partner).iter().sum::<f32>());
            crate::trace!("  rival core {} ratio {:.2}", core.rows.len(), worths[0] / worths[1]);
            if !core.is_whole && worths[0] < crate::knob("PROMISE", PROMISE) * worths[1] {
                return Ok(None);
            }
            core.offer(context, footing, rival)?
        }
        None => lookalikes::grow(context, footing, false)?,
    };
    let Some(Offer { partner: mut rival, .. }) = offer else { return Ok(None) };
    // Some vertices are their own mirror image, so the ban is lifted before the comparison.
    let score = &*best.model.score;
    score.rules.enforce(&mut rival);
    fill(score, &mut rival);
    let how = Polish { fixed: best.seeds, ..Polish::default() };
    polish(context, score, &mut rival, how);
    let apart = |one: &[u32], other: &[u32]| -> f32 {
        let rows = kept(score, one).into_iter().enumerate();
        rows.filter(|&(i, _)| one[i] != other[i]).map(|(_, worth)| worth).sum()
    };
    let (theirs, ours) = (apart(&rival, &best.partner), apart(&best.partner, &rival));
    let all: f32 = kept(score, &best.partner).iter().sum();
    crate::trace!("  rival apart {:.2} ratio {:.2}", ours / all, theirs / ours);
    if ours > all / 2.0 && theirs > PROMISE * PROMISE * ours {
        let footing = Footing { model: &best.model, ..footing };
        let effort =
            Effort { patience: 2, rows: usize::MAX / 4, ..Effort::for_verdict(&best.verdict) };
        mend(context, footing, (score, false), &mut rival, effort)?;
    }
    polish(context, score, &mut rival, Polish { is_partial: true, ..how });
    Ok(Some(rival))
}

/// The worth of the arcs that each row conserves.
fn kept(score: &Score, partner: &[u32]) -> Vec<f32> {
    Swaps::new(score, partner.to_vec()).kept
}
