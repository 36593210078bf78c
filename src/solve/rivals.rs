//! The search for rivals: forbid the pairs that were found, and solve again.
//!
//! A rival is both a move of the search and a measure of doubt. It is sought on a core, and grown
//! only if it promises well there, so that a pair without one pays next to nothing.

use super::constants::{CORES, MANY_RIVALS, MOST_RIVALS, NEARLY, PROMISES, TIED, TINY};
use std::sync::Arc;

use super::methods::core::Core;
use super::methods::{self, Basis, Method};
use super::modes::{Contest, Rival};
use super::neighbourhoods::{Effort, repair};
use super::replica::{Offer, Replica};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, invert, overlay};
use crate::improve::fill::fill;
use crate::improve::polish::{Polish, polish};
use crate::improve::swaps::Swaps;
use crate::problem::score::Score;

const TO_GRAFT: f32 = PROMISES[0];
const TO_POLISH: f32 = PROMISES[1];
const TO_GROW: f32 = PROMISES[2];
const TO_RETRY: f32 = PROMISES[3];
const TO_MEND: f32 = PROMISES[4];

/// Rivals of `best` that each avoid the pairs of all before them, by the method that found it. It
/// takes over their pieces where they are the likelier.
pub fn seek_all(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    best: &mut Replica<'_>,
    winner: Method,
) -> Result<Vec<Rival>> {
    context.journal.enter("rivals", "");
    let (seeds, mut rivals, mut serious) = (best.seeds, Vec::new(), 0);
    // In a dense graph, a search would only shuffle each module unless the ban takes it in.
    let is_wide = best.model.is_dense() && seeds.len() <= TINY;
    let mut barred = best.model.without(&best.partner, seeds, is_wide);
    for _ in (0..MOST_RIVALS).take_while(|_| !context.control.should_stop()) {
        let basis = Basis { model: &barred, trusted: seeds, ..basis };
        let sought = context.as_one_stage(|context| seek(context, basis, best, winner))?;
        let Some(mut rival) = sought else { break };
        let (rows, promise) = rivalled(&best.model.score, &best.partner, &rival.partner);
        let is_serious = confront(context, best, &mut rival);
        if !is_serious && promise > TO_GRAFT {
            let mut part = graft(context, best, &rival.partner, &rows).into();
            confront(context, best, &mut part);
            rivals.push(part);
        }
        // Where the graph repeats itself from place to place, a search often ends in a patchwork
        // although a serious rival exists. Among like modules it may fall back to the incumbent.
        let least = if basis.profile.has_hubs { TO_MEND } else { TO_RETRY };
        let is_repetitive = promise > if basis.profile.is_uniform { TO_POLISH } else { least };
        serious += usize::from(is_serious);
        let goes_on =
            serious < MANY_RIVALS && (is_serious || is_repetitive || (is_wide && serious > 0));
        if goes_on {
            barred = barred.without(&rival.partner, seeds, is_wide);
        }
        rivals.push(rival);
        if !goes_on {
            break;
        }
    }
    Ok(rivals)
}

/// The score of the incumbent's model, once it is fitted to `partner`.
fn fitted(best: &Replica<'_>, partner: &[u32]) -> Arc<Score> {
    let mut model = best.model.clone();
    model.fit(partner, best.seeds);
    model.score
}

/// Exchanges the pieces in which `rival` is the likelier. Returns whether the two are close.
fn confront(context: &mut Context<'_>, best: &mut Replica<'_>, rival: &mut Rival) -> bool {
    let rows = best.seeds.len();
    let mut contest = Contest::new(&best.model.score, best.seeds, &best.partner, rival, 0.0);
    let is_serious = !contest.disputed().is_empty();
    if is_serious {
        let [ours, theirs] =
            [&best.partner, &rival.partner].map(|partner| overlaps(context, best, partner));
        contest.break_ties(TIED, |i| theirs[i] - ours[i]);
    }
    if contest.settle(&mut best.partner, &mut rival.partner) > rows / 50 {
        best.model.fit(&best.partner, best.seeds);
        best.review(context);
        rival.score = rival.score.take().map(|_| fitted(best, &rival.partner));
    }
    is_serious
}

/// The best matching, but with the pairs of `rival` at `rows`. A part of a graph may have a mirror
/// image where the whole has none.
fn graft(context: &mut Context<'_>, best: &Replica<'_>, rival: &[u32], rows: &[usize]) -> Vec<u32> {
    let score = &*best.model.score;
    let mut scion = best.seeds.to_vec();
    rows.iter().for_each(|&i| scion[i] = rival[i]);
    let mut grafted = overlay(&best.partner, &scion, score.shape.columns);
    for fixed in [&scion, best.seeds] {
        fill(score, &mut grafted);
        polish(context, score, &mut grafted, Polish { fixed, calm: &[], is_partial: true });
    }
    grafted
}

/// A matching without the pairs that the basis's model bans, if a promising one is found.
fn seek(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    best: &Replica<'_>,
    winner: Method,
) -> Result<Option<Rival>> {
    let sizes = match winner {
        // Hubs that lead to a convincing matching would lead to its rival too, on a core.
        _ if basis.profile.has_hubs && winner == methods::WHOLE => [CORES[1], CORES[2]],
        Method::Core(size) | Method::Descent(size, _) => [size, size.max(CORES[2])],
        _ => [CORES[1], CORES[2]],
    };
    let core = sizes.into_iter().find_map(|size| Core::new(basis, size, &best.partner));
    // Where lookalikes have sufficed for the matching, they suffice for one that is as good.
    let is_plain = winner == Method::Lookalikes && basis.profile.is_convinced_by(&best.assessment);
    let offer = match core.filter(|core| !(core.is_whole && is_plain)) {
        Some(core) => {
            let mut rival = core.anneal(context, basis, winner.start())?;
            let place = invert(&core.columns, basis.model.score.shape.columns);
            let inward = |&i: &u32| *place.get(best.partner[i as usize] as usize).unwrap_or(&NONE);
            let found: Vec<u32> = core.rows.iter().map(inward).collect();
            let is_below = |least: f32, rival: &[u32]| {
                !core.is_whole && rivalled(&core.score, &found, rival).1 < least
            };
            if is_below(TO_POLISH, &rival) {
                return Ok(None);
            }
            polish(context, &core.score, &mut rival, Polish::default());
            if is_below(TO_GROW, &rival) {
                return Ok(None);
            }
            core.offer(context, basis, rival)?
        }
        None => methods::lookalikes::grow(context, basis, false)?,
    };
    let Some(Offer { partner: mut rival, .. }) = offer else { return Ok(None) };
    // Some vertices are their own mirror image, so the ban is lifted before the comparison. A
    // rival that promises well gets a model of its own, lest it be bent to suit the other's.
    let mut model = best.model.clone();
    model.score.rules.enforce(&mut rival);
    fill(&model.score, &mut rival);
    let promise = |rival: &[u32]| rivalled(&best.model.score, &best.partner, rival).1;
    let is_fitted = promise(&rival) > TO_RETRY;
    if is_fitted {
        model.fit(&rival, best.seeds);
    }
    let how = Polish { fixed: best.seeds, ..Polish::default() };
    polish(context, &model.score, &mut rival, how);
    let is_level = best.assessment.may_be_patchwork(false) && !basis.profile.has_hubs;
    if !model.is_dense() && (is_level || promise(&rival) > TO_MEND) {
        let effort =
            Effort { rows: rival.len(), ..Effort::for_assessment(&best.assessment, basis.profile) };
        repair(
            context,
            Basis { model: &model, ..basis },
            (&model.score, false),
            &mut rival,
            effort,
        )?;
    }
    let score = if is_fitted && model.is_dense() { &model.score } else { &best.model.score };
    polish(context, score, &mut rival, Polish { is_partial: true, ..how });
    Ok(Some(Rival {
        score: (promise(&rival) > TO_MEND).then(|| fitted(best, &rival)),
        partner: rival,
    }))
}

/// The rows that do nearly as well in `rival` as in `found`, with partners that would not fit among
/// the pairs of `found`, so that twins do not count; and the rival's *promise*, the share of all
/// earnings that is theirs.
fn rivalled(score: &Score, found: &[u32], rival: &[u32]) -> (Vec<usize>, f32) {
    let [found, rival] = [found, rival].map(|partner| Swaps::new(score, partner.to_vec()));
    // By the arcs alone, since the score may ban the pairs of `found`.
    let earned = |swaps: &Swaps<'_>, i: usize| (swaps.earned(i) - swaps.own[i]).max(0.0);
    let is_rivalled = |&i: &usize| {
        earned(&rival, i) > NEARLY * earned(&found, i)
            && found.keeping(i, rival.partner[i]) < NEARLY * rival.kept[i]
    };
    let rows: Vec<usize> = (0..found.partner.len()).filter(is_rivalled).collect();
    let all: f32 = (0..found.partner.len()).map(|i| earned(&found, i)).sum();
    let promise = rows.iter().map(|&i| earned(&found, i)).sum::<f32>() / all.max(1e-6);
    (rows, promise)
}

/// What each row adds to the tempered overlap, once `partner` has been polished for it.
fn overlaps(context: &mut Context<'_>, best: &Replica<'_>, partner: &[u32]) -> Vec<f32> {
    let (score, mut partner) = (best.model.problem.tempered_overlap(), partner.to_vec());
    fill(&score, &mut partner);
    polish(context, &score, &mut partner, Polish { fixed: best.seeds, ..Polish::default() });
    Swaps::new(&score, partner).kept
}
