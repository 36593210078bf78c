//! One solve from end to end: the exact shortcuts, the ladder, the confidence and the objective.

use super::attempt::Attempt;
use super::conclude::conclude;
use super::ladder::{Climb, Rung};
use super::named::{self, Run};
use super::rungs::{Footing, anchors, positions};
use super::solution::Solution;
use super::weigh::weigh;
use super::{exact, plan};
use crate::alignment::Soft;
use crate::backend::cpu::Cpu;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::model::looks::Scenery;
use crate::model::{self, Model};
use crate::problem::job::Job;
use crate::settings::{EdgeWeights, Mode, Objective, Refine, Relax, Settings};

/// How much harder a pattern is sought once the ladder has failed.
const PATTERN_EFFORT: f64 = 30.0;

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
    context.journal.enter("model", "");
    let triangles =
        (!problem.is_too_late(context.control)).then(|| model::triangles(context, problem));
    let measured = triangles.transpose()?.and_then(|triangles| measure(context, job, triangles));
    let Some((model, scenery)) = measured else {
        let start = job.init.as_ref().unwrap_or(&job.seeds);
        return Ok(Solution::unweighed(context.journal, start.clone()).completed(problem, seeds));
    };
    let room = plan::room(problem, mode, settings);
    let ground = Footing { model: &model, scenery: &scenery, seeds, trusted: seeds, room };
    if mode == Mode::Dense && !matches!(settings.refine, Refine::Auto | Refine::Propagate) {
        return by_name(context, job, ground);
    }

    let is_named = !matches!(settings.objective, Objective::Auto | Objective::Likelihood);
    context.control.save_half(is_named && settings.refine == Refine::Auto);
    let blind = model.blind(seeds);
    let mut climb = Climb::new(ground, seeds);
    if let Some(occurrence) = &occurrence {
        climb.consider(context, Rung::Anchors, occurrence.partner.clone().into())?;
    }
    if occurrence.is_none() || !climb.best.verdict.is_significant() {
        search(context, job, &mut climb)?;
    }
    // Features that have led nowhere may have led astray.
    if let Some(blind) = blind.as_ref().filter(|_| !climb.best.verdict.is_significant()) {
        let mut again = Climb::new(Footing { model: blind, ..ground }, seeds);
        search(context, job, &mut again)?;
        if again.best.verdict.is_significant() {
            climb = again;
        }
    }
    if !climb.best.verdict.is_convincing(&scenery) && exact::may_be_pattern(problem) {
        let occurrence = exact::occurrence(context, job, PATTERN_EFFORT);
        if let Some(solution) = occurrence.and_then(|at| exact::pattern(context, job, &at)) {
            return Ok(solution);
        }
    }
    let spare = restart(context, job, &mut climb)?;
    // The result will be an occurrence, so the chances are those of the matchings near one.
    let Attempt { model, partner, calm, .. } = &mut climb.best;
    if occurrence.as_ref().is_some_and(|found| exact::keep(problem, found, partner)) {
        model.fit(partner, seeds);
        calm.clear();
    }
    let solution = weigh(context, climb.ground, &mut climb.best, climb.winner)?;
    conclude(context, job, mode, solution, &climb, (occurrence, spare))
}

/// The presumed model and the signatures, unless the solve is stopped meanwhile.
fn measure<'p>(
    context: &mut Context<'_>,
    job: &'p Job,
    triangles: [Csr; 2],
) -> Option<(Model<'p>, Scenery)> {
    let (problem, settings) = (&job.problem, context.settings);
    let in_time = |context: &Context<'_>| (!problem.is_too_late(context.control)).then_some(());
    in_time(context)?;
    let is_weighed = !settings.fit_similarity_weight || settings.similarity_weight != 1.0;
    let mut model = Model::new(problem, &triangles, &job.seeds, is_weighed, context.control);
    in_time(context)?;
    let scenery = Scenery::new(problem, &triangles, &mut context.rng);
    if anchors::name_alike(context, &mut model, &job.seeds) {
        model.fit(&job.seeds, &job.seeds);
    }
    Some((model, scenery))
}

/// The result of a dense method that the settings name, as it is, with its confidences.
fn by_name(context: &mut Context<'_>, job: &Job, ground: Footing<'_, '_>) -> Result<Solution> {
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
    let found = named::solve(context, job, ground.model)?;
    let offer = found.partner.clone().into();
    // A rival's core is too small to repay a GPU, which has done what it was named for.
    let Context { control, settings, .. } = *context;
    let (device, rng) = (&Cpu, context.rng.clone());
    let context = &mut Context { device, control, settings, rng, journal: context.journal };
    let mut attempt = Attempt::new(context, ground.model.clone(), &job.seeds, offer);
    let solution = Solution {
        partner: found.partner,
        soft: found.soft.map(Soft::Dense),
        objective: if is_annealed { Objective::Likelihood } else { Objective::Overlap },
        ..weigh(context, ground, &mut attempt, Rung::Anchors)?
    };
    Ok(solution.completed(problem, &job.seeds))
}

/// Makes the offers that the settings ask for, and then climbs the ladder.
fn search(context: &mut Context<'_>, job: &Job, climb: &mut Climb<'_, '_>) -> Result<()> {
    let (settings, ground) = (context.settings, climb.ground);
    let mut registered = positions::registered(context, ground);
    if registered.is_borne_out {
        for partner in registered.matchings.drain(..) {
            climb.consider(context, Rung::Anchors, partner.into())?;
        }
    }
    if let Some(init) = &job.init {
        climb.try_rung(context, Rung::Anchors, Some(init))?;
        // A poor start must not leave the result worse off than none.
        climb.doubt();
    }
    if settings.refine == Refine::Propagate {
        climb.try_rung(context, Rung::Cycles, None)?;
        if !climb.best.verdict.is_convincing(ground.scenery) {
            climb.try_rung(context, Rung::Propagation, None)?;
        }
        return Ok(());
    }
    if ground.has_room_for_all() && asks_for_relaxation(settings) {
        let found = named::run(context, job, ground.model, Run::First)?;
        climb.is_annealed = true;
        climb.consider(context, Rung::Core(usize::MAX), found.partner.into())?;
        // Hubs that lead to a convincing matching would lead to its rival too, on a core.
        if ground.scenery.has_hubs && climb.best.verdict.is_convincing(ground.scenery) {
            climb.winner = Rung::Anchors;
        }
    }
    climb.climb(context)?;
    if !climb.best.verdict.is_significant() {
        for partner in registered.matchings {
            climb.consider(context, Rung::Anchors, partner.into())?;
        }
    }
    Ok(())
}

/// Whether the settings ask for a first stage on the whole matrix.
fn asks_for_relaxation(settings: &Settings) -> bool {
    settings.mode == Mode::Dense
        || !matches!(settings.relax, Relax::Auto | Relax::None)
        || settings.iters.is_some()
        || settings.step.is_some()
        || settings.batch.is_some()
        || settings.edge_weights != EdgeWeights::Auto
}

/// Makes the further runs that the settings ask for, and returns their matchings. While all are no
/// more than chance, they change nothing here, so that they can only add to a pursuit of the overlap.
fn restart(
    context: &mut Context<'_>,
    job: &Job,
    climb: &mut Climb<'_, '_>,
) -> Result<Vec<Vec<u32>>> {
    let (rng, mut spare) = (context.rng.clone(), Vec::new());
    for _ in (1..context.settings.restarts).take_while(|_| !context.control.should_stop()) {
        let mut further = climb.clone();
        if climb.ground.has_room_for_all() {
            let found = named::run(context, job, climb.footing().model, Run::Restart)?;
            further.consider(context, Rung::Core(usize::MAX), found.partner.into())?;
        } else {
            further.try_rung(context, climb.winner, None)?;
        }
        spare.extend(further.offers.drain(climb.offers.len()..));
        if further.best.verdict.is_significant() {
            *climb = further;
        }
    }
    context.rng = rng;
    Ok(spare)
}
