//! The search for rivals: forbid the pairs that were found, and solve again.
//!
//! A rival is both a move of the search and a measure of doubt. It is sought on a core, and grown
//! only if it promises well there, so that a pair without one pays next to nothing.

use super::attempt::{Attempt, Offer};
use super::ladder::Rung;
use super::mend::{Effort, alternatives, mend};
use super::rungs::core::Core;
use super::rungs::{self, Footing};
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
/// The sizes of core to try, unless a core made the matching: the first that has edges enough serves.
const CORES: [usize; 2] = [300, 1100];
/// The [`promise`] from which a rival is grown from its core, and from which it is mended.
const TO_GROW: f32 = 0.25;
const TO_MEND: f32 = 0.45;
/// A row that earns this share does nearly as well.
const NEARLY: f32 = 0.7;
/// With more lost arcs and weak pairs than these shares, small groups of rows may have rivals of
/// their own, which one large piece would hide.
const NOISY: f32 = 0.07;
const WEAK: f64 = 0.01;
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
            let [ours, theirs] =
                [&best.partner, &rival].map(|partner| overlaps(context, best, partner));
            contest.break_ties(TIED, |i| theirs[i] - ours[i]);
        }
        let won = contest.settle(&mut best.partner, &mut rival);
        crate::trace!("  rival won {won} disputed {}", contest.disputed(seeds.len()).len());
        if won > seeds.len() / 50 {
            best.review(context);
        }
        rivals.push(rival);
    }
    let mut weighed = Rivals::new(&best.model.score, seeds, &best.partner, &rivals, is_serious);
    if !is_serious && best.model.lost() > NOISY && best.verdict.weak > WEAK {
        let footing = Footing { model: &best.model, ..ground };
        for other in alternatives(context, footing, &best.partner)? {
            weighed.add(&best.model.score, seeds, &best.partner, &other);
        }
    }
    Ok(weighed)
}

/// A matching without the pairs that the footing's model bans, if a promising one is found.
fn seek(
    context: &mut Context<'_>,
    footing: Footing<'_, '_>,
    best: &Attempt<'_>,
    winner: Rung,
) -> Result<Option<Vec<u32>>> {
    let sizes = match winner {
        Rung::Core(size) | Rung::Descent(size, _) => [size, size.max(CORES[1])],
        _ => CORES,
    };
    let offer = match sizes.into_iter().find_map(|size| Core::new(footing, size, &best.partner)) {
        Some(core) => {
            let rival = core.solve(context, footing, winner.start())?;
            let place = invert(&core.columns, footing.model.score.shape.columns);
            let inward = |&i: &u32| *place.get(best.partner[i as usize] as usize).unwrap_or(&NONE);
            let found: Vec<u32> = core.rows.iter().map(inward).collect();
            if !core.is_whole && promise(&core.score, &found, &rival) < TO_GROW {
                return Ok(None);
            }
            core.offer(context, footing, rival)?
        }
        None => rungs::lookalikes::grow(context, footing, false)?,
    };
    let Some(Offer { partner: mut rival, .. }) = offer else { return Ok(None) };
    // Some vertices are their own mirror image, so the ban is lifted before the comparison.
    let score = &*best.model.score;
    score.rules.enforce(&mut rival);
    fill(score, &mut rival);
    let how = Polish { fixed: best.seeds, ..Polish::default() };
    polish(context, score, &mut rival, how);
    let is_level = best.verdict.may_be_patchwork(footing.scenery) && !footing.scenery.has_hubs;
    if is_level || promise(score, &best.partner, &rival) > TO_MEND {
        let footing = Footing { model: &best.model, ..footing };
        let effort =
            Effort { rows: rival.len(), ..Effort::for_verdict(&best.verdict, footing.scenery) };
        mend(context, footing, (score, false), &mut rival, effort)?;
    }
    polish(context, score, &mut rival, Polish { is_partial: true, ..how });
    Ok(Some(rival))
}

/// The share of what the rows earn in `found` that is earned by rows which do nearly as well in
/// `rival`, with partners that would not fit among the pairs of `found`. Twins thus do not count.
fn promise(score: &Score, found: &[u32], rival: &[u32]) -> f32 {
    let [found, rival] = [found, rival].map(|partner| Swaps::new(score, partner.to_vec()));
    // By the arcs alone, since the score may ban the pairs of `found`.
    let earned = |swaps: &Swaps<'_>, i: usize| (swaps.earned(i) - swaps.own[i]).max(0.0);
    let is_rivalled = |&i: &usize| {
        earned(&rival, i) > NEARLY * earned(&found, i)
            && found.keeping(i, rival.partner[i]) < NEARLY * rival.kept[i]
    };
    let rows = 0..found.partner.len();
    let share = rows.clone().filter(is_rivalled).map(|i| earned(&found, i)).sum::<f32>()
        / rows.map(|i| earned(&found, i)).sum::<f32>().max(1e-6);
    crate::trace!("  promise {share:.2} of {}", found.partner.len());
    share
}

/// What each row adds to the tempered overlap, once `partner` has been polished for it.
fn overlaps(context: &mut Context<'_>, best: &Attempt<'_>, partner: &[u32]) -> Vec<f32> {
    let (score, mut partner) = (best.model.problem.tempered_overlap(), partner.to_vec());
    fill(&score, &mut partner);
    polish(context, &score, &mut partner, Polish { fixed: best.seeds, ..Polish::default() });
    crate::trace!("  overlap {}", score.value(&partner));
    Swaps::new(&score, partner).kept
}
