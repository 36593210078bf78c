//! Belief propagation as a rung: on all the open vertices if there is room for their messages, and
//! else on the most doubtful region of a matching, or on the vertices of highest degree.

use std::sync::Arc;

use ndarray::Array2;

use super::Footing;
use super::core::Core;
use crate::assign;
use crate::backend::Capacity;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE, invert, open_vertices};
use crate::improve::region::{Damage, columns_for};
use crate::infer::propagate::{bytes, messages, propagate};
use crate::model::Model;
use crate::problem::score::{Score, Worth};
use crate::settings::Refine;
use crate::solve::attempt::Offer;
use crate::solve::plan;

/// The most messages on the CPU, unless propagation is asked for by name. A step takes a fraction of
/// a second.
const MOST_MESSAGES: f64 = 2.6e8;
/// The same for a part of a larger problem, which has less to gain.
const MOST_IN_PART: f64 = 6e7;
/// A part that does not fit gives way to one of this share of its rows.
const SHRINK: f64 = 0.8;
/// The survival that is presumed of graphs on which the cheaper methods have failed. More makes
/// the beliefs freeze by chance before a faint signal has grown.
const SURVIVAL: f32 = 0.65;
/// A chance below this is left out of the beliefs.
const LEAST_BELIEF: f32 = 0.005;

/// `None` if there is no room for it, or nothing grows from a core.
pub fn offer(context: &mut Context<'_>, footing: Footing<'_, '_>) -> Result<Option<Offer>> {
    if let Some(offer) = whole(context, footing)? {
        Ok(Some(offer))
    } else if footing.trusted != footing.seeds {
        region(context, footing)
    } else {
        core(context, footing)
    }
}

/// Propagation on all the vertices that the seeds leave open. `None` if there is no room for it.
pub fn whole(context: &mut Context<'_>, footing: Footing<'_, '_>) -> Result<Option<Offer>> {
    let is_asked = context.settings.refine == Refine::Propagate;
    let most = if is_asked { f64::INFINITY } else { MOST_MESSAGES };
    let Some(core) = Core::new(footing, usize::MAX, &[])
        .filter(|core| fits(context, footing, &core.score, most))
    else {
        return Ok(None);
    };
    let is_fitted = footing.trusted != footing.seeds;
    let start = (is_fitted && crate::knob("PSTART", 0.0) > 0.0)
        .then(|| within(&core, footing.trusted, footing.model));
    let soft = run(context, footing, &core.score, start.as_deref())?;
    let partner = core.widened(&harden(context, &soft), footing.seeds);
    let beliefs = Some(beliefs(&core, &soft, footing.seeds));
    Ok(Some(Offer { partner, beliefs, ..Offer::default() }))
}

/// Propagation on as many rows as fit, where the trusted pairs conserve least. The others stay.
fn region(context: &mut Context<'_>, footing: Footing<'_, '_>) -> Result<Option<Offer>> {
    let (score, trusted) = (&*footing.model.score, footing.trusted);
    let damage = Damage::new(score, trusted);
    for count in sizes(footing) {
        let mut rows = damage.worst(count, footing.seeds, &mut context.rng);
        rows.sort_unstable();
        let mut kept = trusted.to_vec();
        rows.iter().for_each(|&i| kept[i as usize] = NONE);
        let columns = columns_for(score, trusted, &rows, rows.len() / 4);
        let core =
            Core { score: score.part(&rows, &columns, &kept), rows, columns, is_whole: false };
        if context.control.should_stop() || core.rows.is_empty() {
            break;
        } else if fits(context, footing, &core.score, MOST_IN_PART) {
            let soft = run(context, footing, &core.score, None)?;
            return Ok(Some(core.widened(&harden(context, &soft), &kept).into()));
        }
    }
    Ok(None)
}

/// Propagation on as many vertices of highest degree as fit, and growth from there.
fn core(context: &mut Context<'_>, footing: Footing<'_, '_>) -> Result<Option<Offer>> {
    let cores = sizes(footing).take_while(|_| !context.control.should_stop());
    let mut cores = cores.filter_map(|size| Core::new(footing, size, &[]));
    let Some(core) = cores.find(|core| fits(context, footing, &core.score, MOST_IN_PART)) else {
        return Ok(None);
    };
    let soft = run(context, footing, &core.score, None)?;
    let partner = harden(context, &soft);
    core.offer(context, footing, partner)
}

/// The rows of the parts to try, from the most that the plan has room for.
fn sizes(footing: Footing<'_, '_>) -> impl Iterator<Item = usize> {
    let open = open_vertices(footing.seeds, footing.model.score.shape.columns).0.len();
    let most = open.min((footing.room as f64 * SHRINK).sqrt() as usize);
    std::iter::successors(Some(most), |&size| Some((size as f64 * SHRINK) as usize))
        .take_while(|&size| size > 1)
}

/// Whether `part` has at most `most` messages, as the CPU would pass them, and memory holds them.
fn fits(context: &Context<'_>, footing: Footing<'_, '_>, part: &Score, most: f64) -> bool {
    let capacity = context.device.capacity();
    let count = messages(part);
    if count == 0 || count as f64 > most * capacity.speed {
        return false;
    }
    // A GPU keeps 32 bits where the CPU keeps 16, and the terms of the scores beside them.
    let is_gpu = capacity != Capacity::HOST || context.device.adapter().is_some();
    let need = bytes(part).saturating_mul(if is_gpu { 3 } else { 1 });
    need <= capacity
        .memory
        .unwrap_or_else(|| plan::spare_bytes(footing.model.problem, context.settings))
}

/// The marginals of a `part` of the footing's score, under heavy noise unless the model is fitted.
fn run(
    context: &mut Context<'_>,
    footing: Footing<'_, '_>,
    part: &Score,
    start: Option<&[u32]>,
) -> Result<Array2<f32>> {
    let mut part = part.clone();
    if footing.trusted == footing.seeds || crate::knob("PALWAYS", 0.0) > 0.0 {
        let presumed = footing
            .model
            .noise
            .first()
            .map_or(SURVIVAL, |noise| noise.survival[0].max(noise.survival[1]));
        let odds = |survival: f32| (survival / (1.0 - survival).powi(2)).ln();
        let excess =
            (odds(presumed) - odds(crate::knob("PSURV", SURVIVAL))).max(crate::knob("PMIN", 0.0));
        for channel in &mut part.channels {
            if let Worth::Kinds(kinds) = &mut channel.worth {
                Arc::make_mut(kinds).gain[0].iter_mut().for_each(|gain| *gain -= excess);
            }
        }
    }
    crate::trace!(
        "  propagate {:?} messages {} worth {:.2}",
        part.shape,
        messages(&part),
        crate::model::edge_worth(&part)
    );
    propagate(context, &part, start, context.settings.refine_iters)
}

fn harden(context: &mut Context<'_>, soft: &Array2<f32>) -> Vec<u32> {
    context.journal.enter("harden", "");
    assign::dense(soft.view(), context.control)
}

/// The pairs of `partner` that lie in `core`, in its numbering.
fn within(core: &Core, partner: &[u32], model: &Model<'_>) -> Vec<u32> {
    let place = invert(&core.columns, model.score.shape.columns);
    core.rows.iter().map(|&i| *place.get(partner[i as usize] as usize).unwrap_or(&NONE)).collect()
}

/// The larger chances of `soft`, and the `seeds`, in the numbering of the whole.
fn beliefs(core: &Core, soft: &Array2<f32>, seeds: &[u32]) -> Csr {
    let likely = soft.indexed_iter().filter(|(_, chance)| **chance >= LEAST_BELIEF);
    let open = likely.map(|((i, j), &chance)| (core.rows[i], core.columns[j], chance));
    let known = (0..).zip(seeds).filter(|(_, j)| **j != NONE).map(|(i, &j)| (i, j, 1.0));
    let entries: Vec<_> = open.chain(known).collect();
    Csr::from_entries(seeds.len(), entries.into_iter(), f32::max)
}
