//! Belief propagation on all the vertices that the seeds leave open, for graphs that differ much.

use std::sync::Arc;

use super::core::Core;
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::infer::propagate::{Beliefs, bytes, messages, propagate};
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::score::{Reward, Score};
use crate::settings::Refine;
use crate::solve::plan;

/// The most messages on the CPU.
const MOST_MESSAGES: f64 = 2.6e8;
/// With more than this share of all pairs joined, or of edges on triangles, a message meets its echo.
const ECHO: f32 = 0.3;
/// The survival that propagation presumes. More freezes the beliefs by chance before a faint signal
/// has grown, so the second is only for graphs so thin that the first leaves them timid.
const SURVIVALS: [f32; 2] = [0.65, 0.9];

/// The likeliest matching, and the beliefs if they may serve as chances. `None` if there is no room for
/// the messages, or they would meet their echoes.
pub fn run(
    context: &mut Context<'_>,
    model: &Model<'_>,
    seeds: &[u32],
    room: usize,
    effort: f64,
) -> Result<Option<(Vec<u32>, Option<Csr>)>> {
    let arcs = [&model.problem.a, &model.problem.b].map(|side| side.out.entry_count() as f64);
    let is_sound = model.closure() <= ECHO
        && arcs[0] * arcs[1] < effort * MOST_MESSAGES * context.device.capacity().speed;
    // Asked for by name, it runs on as large a core as memory holds.
    let is_asked = context.settings.refine == Refine::Propagate;
    let parts = (1..if is_asked { 6 } else { 0 }).map(|halvings| seeds.len() >> halvings);
    let sizes = (is_sound || is_asked).then_some(usize::MAX).into_iter().chain(parts);
    let mut cores = sizes.filter_map(|size| Core::new(model, seeds, (size, room), &[]));
    let Some(core) = cores.find(|core| fits(context, model.problem, &core.score, effort)) else {
        return Ok(None);
    };
    let mut found = presuming(context, model, &core.score, SURVIVALS[0].min(1.0 - model.lost()))?;
    let is_sound = is_sound && core.is_whole && found.have_settled;
    if is_sound && sureness(&found) < 0.5 {
        let bolder = presuming(context, model, &core.score, SURVIVALS[1])?;
        found = if bolder.have_settled { bolder } else { found };
    }
    let beliefs = (is_sound && sureness(&found) >= 0.1).then(|| sparse(&core, &found, seeds));
    context.journal.enter("harden", "");
    let partner = core.widened(&assign::dense(found.chances.view(), context.control), seeds);
    Ok(Some((partner, beliefs)))
}

/// Whether `part` has few enough messages, and memory holds them.
fn fits(context: &Context<'_>, problem: &Problem, part: &Score, effort: f64) -> bool {
    // The messages between two hubs are worked out together, in as much room as 64 others take.
    let hub = |arcs: &Csr| (0..arcs.rows()).map(|v| arcs.degree(v)).max().unwrap_or(0) as f64;
    let hubs = part.channels.iter().map(|channel| 64.0 * hub(&channel.a) * hub(&channel.b));
    let (count, capacity) = (messages(part) as f64, context.device.capacity());
    let is_asked = context.settings.refine == Refine::Propagate;
    if count == 0.0
        || (!is_asked && count + hubs.sum::<f64>() > MOST_MESSAGES * effort * capacity.speed)
    {
        return false;
    }
    // A GPU keeps 32 bits where the CPU keeps 16, and the terms of the scores beside them.
    let is_gpu = capacity != crate::backend::Capacity::HOST || context.device.adapter().is_some();
    let need = bytes(part).saturating_mul(if is_gpu { 3 } else { 1 });
    need <= capacity.memory.unwrap_or_else(|| plan::spare_bytes(problem, context.settings))
}

/// Propagation on a `part` of the model's score, with each conserved arc worth as much as under this
/// `survival`.
fn presuming(
    context: &mut Context<'_>,
    model: &Model<'_>,
    part: &Score,
    survival: f32,
) -> Result<Beliefs> {
    let reward = |survival: f32| (survival / (1.0 - survival).powi(2)).ln();
    let (mut part, shift) = (part.clone(), reward(survival) - reward(1.0 - model.lost()));
    for channel in &mut part.channels {
        if let Reward::Kinds(kinds) = &mut channel.reward {
            Arc::make_mut(kinds).gain[0].iter_mut().for_each(|gain| *gain += shift);
        }
    }
    propagate(context, &part, context.settings.refine_iters)
}

/// The mean chance of a row's likeliest pair.
fn sureness(found: &Beliefs) -> f32 {
    let likeliest = found.chances.outer_iter().map(|row| row.fold(0.0, |top, x| x.max(top)));
    likeliest.sum::<f32>() / found.chances.nrows() as f32
}

/// The larger chances, and the `seeds`, in the numbering of the whole.
fn sparse(core: &Core, found: &Beliefs, seeds: &[u32]) -> Csr {
    let likely = found.chances.indexed_iter().filter(|(_, chance)| **chance >= 0.005);
    let open = likely.map(|((i, j), &chance)| (core.rows[i], core.columns[j], chance));
    let known = (0..).zip(seeds).filter(|(_, j)| **j != NONE).map(|(i, &j)| (i, j, 1.0));
    let entries: Vec<_> = open.chain(known).collect();
    Csr::from_entries(seeds.len(), entries.into_iter(), f32::max)
}
