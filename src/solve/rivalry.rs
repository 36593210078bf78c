//! The search for rivals: forbid the pairs that were found, and solve again.
//!
//! A rival is both a move of the search and a measure of doubt. It is sought on a core, and grown
//! only if it promises well there, so that a pair without one pays next to nothing.

use std::sync::Arc;

use super::attempt::{Attempt, Offer};
use super::ladder::Rung;
use super::mend::{Effort, alternatives, mend};
use super::rungs::core::Core;
use super::rungs::{self, Footing};
use crate::confidence::rivals::{Contest, Rival, Rivals};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, invert, overlay};
use crate::improve::fill::fill;
use crate::improve::polish::{Polish, polish};
use crate::improve::swaps::Swaps;
use crate::problem::score::Score;

/// The most rivals that are sought, and the serious ones that suggest many more.
const MOST: usize = 5;
const MANY: usize = 4;
/// The sizes of core to try, unless a core made the matching: the first that has edges enough serves.
const CORES: [usize; 2] = [300, 1100];
/// The promise (see [`rivalled`]) from which a rival's best rows are tried alone, its core is polished,
/// it is grown from there, another is sought, and it is mended.
const TO_GRAFT: f32 = 0.05;
const TO_POLISH: f32 = 0.1;
const TO_GROW: f32 = 0.25;
const TO_RETRY: f32 = 0.35;
const TO_MEND: f32 = 0.45;
/// A row that earns this share does nearly as well.
const NEARLY: f32 = 0.7;
/// With more lost arcs and weak pairs than these shares, small groups of rows may have rivals of
/// their own, which one large piece would hide.
const NOISY: f32 = 0.07;
const WEAK: f64 = 0.01;
/// The most columns for which communities are shuffled, how often, and the share by which the
/// evidence must grow for the rivals so far to be outdated.
const SHUFFLED: usize = 600;
const SHUFFLES: usize = 8;
const BETTER: f64 = 0.05;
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
    let (mut rivals, mut serious) = gather(context, ground, best, winner)?;
    let may_shuffle = !ground.scenery.has_hubs && ground.model.score.shape.columns <= SHUFFLED;
    if serious == MANY && may_shuffle && shuffle(context, ground, best)? {
        (rivals, serious) = gather(context, ground, best, winner)?;
    }
    let (are_many, is_ordered) =
        (serious == MANY, ground.scenery.is_extended || best.model.is_dense());
    let mut weighed =
        Rivals::new(&best.model.score, seeds, &best.partner, &rivals, are_many, is_ordered);
    weighed.is_uniform = ground.scenery.is_uniform;
    if !are_many && best.model.lost() > NOISY && best.verdict.weak > WEAK {
        let footing = Footing { model: &best.model, ..ground };
        for other in alternatives(context, footing, &best.partner)? {
            weighed.add(&best.model.score, seeds, &best.partner, &other.into());
        }
    }
    Ok(weighed)
}

/// Rivals that each avoid the pairs of all before them, and the number of serious ones.
fn gather(
    context: &mut Context<'_>,
    ground: Footing<'_, '_>,
    best: &mut Attempt<'_>,
    winner: Rung,
) -> Result<(Vec<Rival>, usize)> {
    let (seeds, mut rivals, mut serious) = (best.seeds, Vec::new(), 0);
    let (mut barred, mut is_wide) = (best.model.without(&best.partner, seeds, false), false);
    for _ in (0..MOST).take_while(|_| !context.control.should_stop()) {
        let footing = Footing { model: &barred, trusted: seeds, ..ground };
        let sought = context.as_one_stage(|context| seek(context, footing, best, winner))?;
        let Some(mut rival) = sought else { break };
        let (rows, promise) = rivalled(&best.model.score, &best.partner, &rival.partner);
        let is_serious = confront(context, best, &mut rival);
        if !is_serious && promise > TO_GRAFT {
            let mut part = graft(context, best, &rival.partner, &rows).into();
            confront(context, best, &mut part);
            rivals.push(part);
        }
        barred = barred.without(&rival.partner, seeds, is_wide);
        rivals.push(rival);
        serious += usize::from(is_serious);
        // Where the graph repeats itself from place to place, a search often ends in a patchwork
        // although a serious rival exists. In a dense one, it may only have shuffled each module.
        let is_repetitive = promise > if ground.scenery.has_hubs { TO_MEND } else { TO_RETRY };
        if !is_serious && !is_wide && best.model.is_dense() && seeds.len() <= SHUFFLED {
            (barred, is_wide) = (barred.without(&best.partner, seeds, true), true);
        } else if serious == MANY || !(is_serious || is_repetitive) {
            break;
        }
    }
    Ok((rivals, serious))
}

/// Annealing pairs like communities by their density, before their members can tell it better. So
/// they are paired in other ways too. Returns whether that gave a better matching.
fn shuffle(
    context: &mut Context<'_>,
    ground: Footing<'_, '_>,
    best: &mut Attempt<'_>,
) -> Result<bool> {
    let (seeds, before) = (best.seeds, best.verdict.clone());
    let mut barred = best.model.without(&best.partner, seeds, true);
    for turn in
        (1..=SHUFFLES).take_while(|_| before.is_significant() && !context.control.should_stop())
    {
        let footing = Footing { model: &barred, trusted: seeds, ..ground };
        let sought =
            context.as_one_stage(|context| seek(context, footing, best, Rung::Core(SHUFFLED)))?;
        let Some(Rival { partner, .. }) = sought else { break };
        // Once few pairings are left, it begins again.
        let base = if turn % MANY == 0 { &best.model } else { &barred };
        barred = base.without(&partner, seeds, true);
        context.as_one_stage(|context| {
            let other = Attempt::new(context, best.model.clone(), seeds, partner.into());
            best.absorb(context, other);
        });
    }
    context.as_one_stage(|context| best.mend(context, ground))?;
    Ok(best.verdict.lead(&before) > BETTER)
}

/// The score of the best attempt's model, once it is fitted to `partner`.
fn fitted(best: &Attempt<'_>, partner: &[u32]) -> Arc<Score> {
    let mut model = best.model.clone();
    model.fit(partner, best.seeds);
    model.score
}

/// Exchanges the pieces in which `rival` is the likelier. Returns whether the two are close.
fn confront(context: &mut Context<'_>, best: &mut Attempt<'_>, rival: &mut Rival) -> bool {
    let rows = best.seeds.len();
    let mut contest = Contest::new(&best.model.score, best.seeds, &best.partner, rival);
    let is_serious = !contest.disputed(rows).is_empty();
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
fn graft(context: &mut Context<'_>, best: &Attempt<'_>, rival: &[u32], rows: &[usize]) -> Vec<u32> {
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

/// A matching without the pairs that the footing's model bans, if a promising one is found.
fn seek(
    context: &mut Context<'_>,
    footing: Footing<'_, '_>,
    best: &Attempt<'_>,
    winner: Rung,
) -> Result<Option<Rival>> {
    let sizes = match winner {
        Rung::Core(size) | Rung::Descent(size, _) => [size, size.max(CORES[1])],
        _ => CORES,
    };
    let core = sizes.into_iter().find_map(|size| Core::new(footing, size, &best.partner));
    // Where lookalikes have sufficed for the matching, they suffice for one that is as good.
    let is_plain = winner == Rung::Lookalikes && best.verdict.is_convincing(footing.scenery);
    let offer = match core.filter(|core| !(core.is_whole && is_plain)) {
        Some(core) => {
            let mut rival = core.anneal(context, footing, winner.start())?;
            let place = invert(&core.columns, footing.model.score.shape.columns);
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
            core.offer(context, footing, rival)?
        }
        None => rungs::lookalikes::grow(context, footing, false)?,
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
    let is_level = best.verdict.may_be_patchwork(footing.scenery) && !footing.scenery.has_hubs;
    if is_level || promise(&rival) > TO_MEND {
        let effort =
            Effort { rows: rival.len(), ..Effort::for_verdict(&best.verdict, footing.scenery) };
        mend(
            context,
            Footing { model: &model, ..footing },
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
fn overlaps(context: &mut Context<'_>, best: &Attempt<'_>, partner: &[u32]) -> Vec<f32> {
    let (score, mut partner) = (best.model.problem.tempered_overlap(), partner.to_vec());
    fill(&score, &mut partner);
    polish(context, &score, &mut partner, Polish { fixed: best.seeds, ..Polish::default() });
    Swaps::new(&score, partner).kept
}
