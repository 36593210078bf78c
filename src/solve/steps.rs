//! The steps of one solve, in their order.

use super::decide::decide;
use super::engine::search;
use super::pool::{Find, Pool};
use super::posterior::Posterior;
use super::replicas::Replicas;
use super::solution::Solution;
use super::starts::{Ground, name_alike};
use super::{exact, named, plan};
use crate::alignment::Soft;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::infer::register::register;
use crate::model::looks::Surroundings;
use crate::model::{self, Model};
use crate::problem::job::Job;
use crate::settings::{Mode, Objective, Refine};

/// How much harder an exact occurrence is sought once the search has found nothing convincing.
const PATTERN_EFFORT: f64 = 30.0;
/// A frame is in doubt if it loses this share of the arcs.
const BELIED: f32 = 0.8;

/// Solves `job` densely or sparsely.
pub fn solve(context: &mut Context<'_>, job: &Job, mode: Mode) -> Result<Solution> {
    let (problem, seeds, settings) = (&job.problem, &job.seeds[..], context.settings);
    if let Some(solution) = exact::isomorphic(context, job) {
        return Ok(solution);
    }
    let occurrence = exact::occurrence(context, job, 1.0);
    if let Some(solution) = occurrence.as_ref().and_then(|at| exact::pattern(context, job, at)) {
        return Ok(solution);
    }
    if let Some(solution) = exact::remeasured(context, job) {
        return Ok(solution);
    }
    context.journal.enter("model", "");
    let triangles =
        (!problem.is_too_late(context.control)).then(|| model::triangles(context, problem));
    let measured = triangles.transpose()?.and_then(|triangles| measure(context, job, triangles));
    let Some((model, surroundings)) = measured else {
        let start = job.init.as_ref().unwrap_or(&job.seeds).clone();
        let posterior = Posterior::unknown(context.journal, problem);
        return Ok(Solution::new(start, posterior).completed(problem, seeds));
    };
    let room = plan::room(problem, mode, settings);
    let mut replicas = Replicas::new(context, &model, &surroundings, seeds)?;
    let mut pool = Pool::new(model, seeds);
    if mode == Mode::Dense && !matches!(settings.refine, Refine::Auto | Refine::Propagate) {
        return by_name(context, job, &mut replicas, pool);
    }

    let is_named = !matches!(settings.objective, Objective::Auto | Objective::Likelihood);
    context.control.save_half(is_named && settings.refine == Refine::Auto);
    let frames = &register(problem, (&pool.presumed.score, seeds), context.control);
    search(context, Ground { job, room, frames }, &mut replicas, &mut pool)?;
    // Features that have led nowhere may have led astray, and so may a frame that conserves few arcs.
    let Find { model, assessment, .. } = &pool.incumbent;
    let blind = (!assessment.is_significant()).then(|| pool.presumed.blind(seeds)).flatten();
    let is_belied = model.is_placed() && model.lost() > BELIED;
    if let Some(presumed) = blind.or_else(|| is_belied.then(|| pool.presumed.clone())) {
        let mut again = Pool::new(presumed, seeds);
        search(context, Ground { job, room, frames: &[] }, &mut replicas, &mut again)?;
        pool = if again.incumbent.assessment.is_significant() { again } else { pool };
    }
    if !pool.incumbent.assessment.is_convincing() && exact::may_be_pattern(problem) {
        let occurrence = exact::occurrence(context, job, PATTERN_EFFORT);
        if let Some(solution) = occurrence.and_then(|at| exact::pattern(context, job, &at)) {
            return Ok(solution);
        }
    }
    if pool.incumbent.assessment.is_significant() && !context.control.should_stop() {
        pool.incumbent.add_equals(context, seeds);
    }
    // The result will be an occurrence, so the chances are those of the matchings near one.
    if occurrence
        .as_ref()
        .is_some_and(|found| exact::keep(problem, found, &mut pool.incumbent.partner))
    {
        pool.incumbent.review(context, seeds);
        pool.incumbent.replicas.clear();
    }
    let posterior = Posterior::of(context, &mut replicas, &pool)?;
    decide(context, (job, mode, room), (&mut replicas, &pool), posterior, occurrence)
}

/// The presumed model and the signatures, unless the solve is stopped meanwhile.
fn measure<'p>(
    context: &mut Context<'_>,
    job: &'p Job,
    triangles: [Csr; 2],
) -> Option<(Model<'p>, Surroundings)> {
    let (problem, settings) = (&job.problem, context.settings);
    let in_time = |context: &Context<'_>| (!problem.is_too_late(context.control)).then_some(());
    in_time(context)?;
    let is_weighed = settings.similarity_weight.is_some();
    let mut model = Model::new(problem, &triangles, &job.seeds, is_weighed, context.control);
    in_time(context)?;
    let surroundings = Surroundings::new(problem, &triangles, &mut context.rng);
    if name_alike(context, &mut model, &job.seeds) {
        model.fit(&job.seeds, &job.seeds);
    }
    Some((model, surroundings))
}

/// The result of a dense method that the settings name, as it is, with its confidences.
fn by_name(
    context: &mut Context<'_>,
    job: &Job,
    replicas: &mut Replicas<'_>,
    mut pool: Pool<'_>,
) -> Result<Solution> {
    let is_annealed = context.settings.refine == Refine::Anneal;
    let problem = &job.problem;
    if !is_annealed
        && (problem.traits.is_some()
            || problem.places.is_some()
            || problem.layers.len() + problem.between.len() > 0)
    {
        let note = "the paper's methods match the first layer and the similarity alone; the other inputs count only for the confidences";
        context.journal.notes.push(note.into());
    }
    let found = named::solve(context, job, &pool.presumed)?;
    pool.incumbent =
        Find::new(context, pool.presumed.clone(), vec![found.partner.clone()], &job.seeds);
    let solution = Solution {
        soft: found.soft.map(Soft::Dense),
        weights: pool.incumbent.model.scores.weights(&found.partner),
        objective: if is_annealed { Objective::Likelihood } else { Objective::Overlap },
        ..Solution::new(found.partner, Posterior::of(context, replicas, &pool)?)
    };
    Ok(solution.completed(problem, &job.seeds))
}
