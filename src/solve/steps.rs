//! The steps of one solve, in their order.

use super::constants::PATTERN_EFFORT;
use super::decide::decide;
use super::methods::{Basis, Method, anchors};
use super::pool::Pool;
use super::posterior::Posterior;
use super::profile::Profile;
use super::replica::Replica;
use super::search::Search;
use super::solution::Solution;
use super::{exact, named, plan};
use crate::alignment::Soft;
use crate::backend::cpu::Cpu;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::model::{self, Model};
use crate::problem::job::Job;
use crate::settings::{Mode, Objective, Refine};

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
    let Some((model, profile)) = measured else {
        let start = job.init.as_ref().unwrap_or(&job.seeds).clone();
        let posterior = Posterior::unknown(context.journal, problem);
        return Ok(Solution::new(start, posterior).completed(problem, seeds));
    };
    let room = plan::room(problem, mode, settings);
    let basis = Basis { model: &model, profile: &profile, seeds, trusted: seeds, room };
    if mode == Mode::Dense && !matches!(settings.refine, Refine::Auto | Refine::Propagate) {
        return by_name(context, job, basis);
    }

    let is_named = !matches!(settings.objective, Objective::Auto | Objective::Likelihood);
    context.control.save_half(is_named && settings.refine == Refine::Auto);
    let blind = model.blind(seeds);
    let mut search = Search::new(basis, seeds);
    // An occurrence is any one of many, and a model fitted to it would take the hints for useless.
    let is_hinted = problem.has_hints();
    if is_hinted {
        search.run(context, job)?;
    }
    if let Some(occurrence) = &occurrence {
        search.consider(context, Method::Anchors, occurrence.partner.clone().into())?;
    }
    if !is_hinted && !search.incumbent.assessment.is_significant() {
        search.run(context, job)?;
    }
    // Features that have led nowhere may have led astray.
    if let Some(blind) = blind.as_ref().filter(|_| !search.incumbent.assessment.is_significant()) {
        let mut again = Search::new(Basis { model: blind, ..basis }, seeds);
        again.run(context, job)?;
        if again.incumbent.assessment.is_significant() {
            search = again;
        }
    }
    if !search.is_convinced() && exact::may_be_pattern(problem) {
        let occurrence = exact::occurrence(context, job, PATTERN_EFFORT);
        if let Some(solution) = occurrence.and_then(|at| exact::pattern(context, job, &at)) {
            return Ok(solution);
        }
    }
    let spare = search.rerun(context, job)?;
    let Search { basis, mut incumbent, offers, winner, .. } = search;
    // The result will be an occurrence, so the chances are those of the matchings near one.
    if occurrence.as_ref().is_some_and(|found| exact::keep(problem, found, &mut incumbent.partner))
    {
        incumbent.model.fit(&incumbent.partner, seeds);
        incumbent.calm.clear();
    }
    let pool = Pool::fill(context, basis, incumbent, winner)?;
    let posterior = Posterior::of(context, &pool);
    decide(context, (job, mode), basis, (&pool.incumbent, posterior), (occurrence, offers, spare))
}

/// The presumed model and the profile, unless the solve is stopped meanwhile.
fn measure<'p>(
    context: &mut Context<'_>,
    job: &'p Job,
    triangles: [Csr; 2],
) -> Option<(Model<'p>, Profile)> {
    let (problem, settings) = (&job.problem, context.settings);
    let in_time = |context: &Context<'_>| (!problem.is_too_late(context.control)).then_some(());
    in_time(context)?;
    let is_weighed = settings.similarity_weight.is_some();
    let mut model = Model::new(problem, &triangles, &job.seeds, is_weighed, context.control);
    in_time(context)?;
    let profile = Profile::new(problem, &triangles, &mut context.rng);
    if anchors::name_alike(context, &mut model, &job.seeds) {
        model.fit(&job.seeds, &job.seeds);
    }
    Some((model, profile))
}

/// The result of a dense method that the settings name, as it is, with its confidences.
fn by_name(context: &mut Context<'_>, job: &Job, basis: Basis<'_, '_>) -> Result<Solution> {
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
    let found = named::solve(context, job, basis.model)?;
    // A rival's core is too small to repay a GPU, which has done what it was named for.
    let Context { control, settings, .. } = *context;
    let (device, rng) = (&Cpu, context.rng.clone());
    let context = &mut Context { device, control, settings, rng, journal: context.journal };
    let replica =
        Replica::new(context, basis.model.clone(), &job.seeds, found.partner.clone().into());
    let pool = Pool::fill(context, basis, replica, Method::Anchors)?;
    let solution = Solution {
        soft: found.soft.map(Soft::Dense),
        objective: if is_annealed { Objective::Likelihood } else { Objective::Overlap },
        ..Solution::new(found.partner, Posterior::of(context, &pool))
    };
    Ok(solution.completed(problem, &job.seeds))
}
