//! Belief propagation as a method: on all the open vertices if there is room for their messages, and
//! else on the most doubtful region of a matching, or on the vertices of highest degree.

use crate::solve::constants::{
    ECHO, FAINT_BELIEFS, HEAVY_NOISE, MOST_MESSAGES, PRESUMED_SURVIVALS,
};
use std::sync::Arc;

use ndarray::Array2;

use super::Basis;
use super::core::Core;
use crate::assign;
use crate::backend::Capacity;
use crate::context::Context;
use crate::control::Control;
use crate::error::Result;
use crate::graph::{Csr, NONE, open_vertices, shared_neighbours};
use crate::improve::region::{Damage, columns_for};
use crate::infer::propagate::{Beliefs, bytes, messages, propagate};
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::score::{Score, Worth};
use crate::settings::Refine;
use crate::solve::plan;
use crate::solve::replica::{Offer, Replica};

/// `None` if there is no room for it, or nothing grows from a core.
pub fn offer(context: &mut Context<'_>, basis: Basis<'_, '_>) -> Result<Option<Offer>> {
    if let Some(offer) = whole(context, basis)? {
        Ok(Some(offer))
    } else if basis.profile.has_hubs && context.settings.refine != Refine::Propagate {
        // The hubs and what lies round them are full of short cycles, and annealing has had them.
        Ok(None)
    } else if basis.trusted != basis.seeds {
        region(context, basis)
    } else {
        core(context, basis)
    }
}

/// Propagation on all the vertices that the seeds leave open. `None` if there is no room for it.
pub fn whole(context: &mut Context<'_>, basis: Basis<'_, '_>) -> Result<Option<Offer>> {
    let is_asked = context.settings.refine == Refine::Propagate;
    let most = if is_asked { f64::INFINITY } else { MOST_MESSAGES[0] };
    let Some(core) =
        Core::new(basis, usize::MAX, &[]).filter(|core| fits(context, basis, &core.score, most))
    else {
        return Ok(None);
    };
    let mut found = wary(context, basis.model, &core.score)?;
    let is_sound = found.have_settled && has_long_cycles(basis.model.problem, context.control);
    if is_sound && sureness(&found) < FAINT_BELIEFS[0] {
        let bolder = presuming(context, basis.model, &core.score, PRESUMED_SURVIVALS[1])?;
        found = if bolder.have_settled { bolder } else { found };
    }
    let says_much = is_sound && sureness(&found) >= FAINT_BELIEFS[1];
    let beliefs = says_much.then(|| sparse(&core, &found.chances, basis.seeds));
    let partner = core.widened(&harden(context, &found), basis.seeds);
    Ok(Some(Offer { partner, beliefs, ..Offer::default() }))
}

/// Whether beliefs would tell more true pairs than a walk near `best` does, though the search has
/// ended: the noise is heavy, the messages are few, and the cycles are long.
pub fn would_tell(context: &Context<'_>, best: &Replica<'_>) -> bool {
    let problem = best.model.problem;
    let [a, b] = [&problem.a, &problem.b].map(|side| side.out.entry_count() as f64);
    let kept = best.assessment.conserved as f64 * f64::from(problem.multiplicity()) / a.min(b);
    kept < 1.0 - HEAVY_NOISE
        && a * b <= MOST_MESSAGES[1]
        && has_long_cycles(problem, context.control)
}

/// Whether the cycles are long enough for beliefs to serve as chances.
fn has_long_cycles(problem: &Problem, control: &Control<'_>) -> bool {
    [&problem.a, &problem.b].into_iter().all(|side| {
        let triangles = shared_neighbours(side, control).values;
        let closed = triangles.iter().filter(|&&count| count > 0.0).count();
        closed as f64 <= ECHO[1] * triangles.len() as f64
    })
}

/// Propagation on as many rows as fit, where the trusted pairs conserve least. The others stay.
fn region(context: &mut Context<'_>, basis: Basis<'_, '_>) -> Result<Option<Offer>> {
    let (score, trusted) = (&*basis.model.score, basis.trusted);
    let damage = Damage::new(score, trusted);
    for count in sizes(basis) {
        let mut rows = damage.worst(count, basis.seeds, &mut context.rng);
        rows.sort_unstable();
        let mut kept = trusted.to_vec();
        rows.iter().for_each(|&i| kept[i as usize] = NONE);
        let columns = columns_for(score, trusted, &rows, rows.len() / 4);
        let core =
            Core { score: score.part(&rows, &columns, &kept), rows, columns, is_whole: false };
        if context.control.should_stop() || core.rows.is_empty() {
            break;
        } else if fits(context, basis, &core.score, MOST_MESSAGES[1]) {
            let found = wary(context, basis.model, &core.score)?;
            return Ok(Some(core.widened(&harden(context, &found), &kept).into()));
        }
    }
    Ok(None)
}

/// Propagation on as many vertices of highest degree as fit, and growth from there.
fn core(context: &mut Context<'_>, basis: Basis<'_, '_>) -> Result<Option<Offer>> {
    let cores = sizes(basis).take_while(|_| !context.control.should_stop());
    let mut cores = cores.filter_map(|size| Core::new(basis, size, &[]));
    let Some(core) = cores.find(|core| fits(context, basis, &core.score, MOST_MESSAGES[1])) else {
        return Ok(None);
    };
    let found = wary(context, basis.model, &core.score)?;
    let partner = harden(context, &found);
    core.offer(context, basis, partner)
}

/// The rows of the parts to try, from the most that the plan has room for.
fn sizes(basis: Basis<'_, '_>) -> impl Iterator<Item = usize> {
    let open = open_vertices(basis.seeds, basis.model.score.shape.columns).0.len();
    let most = open.min((basis.room as f64 * 0.8).sqrt() as usize);
    std::iter::successors(Some(most), |&size| Some((size as f64 * 0.8) as usize))
        .take_while(|&size| size > 1)
}

/// Whether `part` has at most `most` messages, as the CPU would pass them, and memory holds them.
fn fits(context: &Context<'_>, basis: Basis<'_, '_>, part: &Score, most: f64) -> bool {
    let (count, entries) = (messages(part) as f64, (part.shape.rows * part.shape.columns) as f64);
    let is_dense = count > (ECHO[0] * entries).powi(2);
    if count == 0.0 || (is_dense && context.settings.refine != Refine::Propagate) {
        return false;
    }
    // The messages between two hubs are worked out together, in as much room as 64 others take.
    let hub = |arcs: &Csr| (0..arcs.rows()).map(|v| arcs.degree(v)).max().unwrap_or(0) as f64;
    let hubs = part.channels.iter().map(|channel| 64.0 * hub(&channel.a) * hub(&channel.b));
    let (count, capacity) = (count + hubs.sum::<f64>(), context.device.capacity());
    if count > most * capacity.speed {
        return false;
    }
    // A GPU keeps 32 bits where the CPU keeps 16, and the terms of the scores beside them.
    let is_gpu = capacity != Capacity::HOST || context.device.adapter().is_some();
    let need = bytes(part).saturating_mul(if is_gpu { 3 } else { 1 });
    need <= capacity
        .memory
        .unwrap_or_else(|| plan::spare_bytes(basis.model.problem, context.settings))
}

/// Propagation on a `part` of the model's score, as if few of the arcs survived.
fn wary(context: &mut Context<'_>, model: &Model<'_>, part: &Score) -> Result<Beliefs> {
    presuming(context, model, part, PRESUMED_SURVIVALS[0].min(1.0 - model.lost()))
}

/// The same with each conserved arc worth as much as under this `survival`.
fn presuming(
    context: &mut Context<'_>,
    model: &Model<'_>,
    part: &Score,
    survival: f32,
) -> Result<Beliefs> {
    let worth = |survival: f32| (survival / (1.0 - survival).powi(2)).ln();
    let (mut part, shift) = (part.clone(), worth(survival) - worth(1.0 - model.lost()));
    for channel in &mut part.channels {
        if let Worth::Kinds(kinds) = &mut channel.worth {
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

fn harden(context: &mut Context<'_>, found: &Beliefs) -> Vec<u32> {
    context.journal.enter("harden", "");
    assign::dense(found.chances.view(), context.control)
}

/// The larger chances of `soft`, and the `seeds`, in the numbering of the whole.
fn sparse(core: &Core, soft: &Array2<f32>, seeds: &[u32]) -> Csr {
    let likely = soft.indexed_iter().filter(|(_, chance)| **chance >= 0.005);
    let open = likely.map(|((i, j), &chance)| (core.rows[i], core.columns[j], chance));
    let known = (0..).zip(seeds).filter(|(_, j)| **j != NONE).map(|(i, &j)| (i, j, 1.0));
    let entries: Vec<_> = open.chain(known).collect();
    Csr::from_entries(seeds.len(), entries.into_iter(), f32::max)
}
