//! One solve from end to end: the exact shortcuts, the ladder, the confidence and the objective.

use super::attempt::Attempt;
use super::ladder::{Climb, Rung};
use super::named::{self, Run};
use super::pursuit::pursue;
use super::rivalry::challenge;
use super::rungs::{Footing, anchors};
use super::solution::Solution;
use super::{exact, plan, settle};
use crate::alignment::Soft;
use crate::confidence::rivals::Rivals;
use crate::confidence::symmetries::Symmetries;
use crate::confidence::{self, luck};
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;
use crate::improve::complete::complete;
use crate::improve::exhaust::exhaust;

use crate::improve::merge::merge;
use crate::model::looks::Scenery;
use crate::model::{self, Model};
use crate::problem::job::Job;
use crate::settings::{EdgeWeights, Mode, Objective, Refine, Relax, Settings};

/// A sparse solve of graphs up to this size gives every vertex a partner, as a dense one does.
const SMALL: usize = 1500;
/// Up to this many rows, rivals are sought even for a matching that seems no more than chance.
const CONTESTABLE: usize = 1500;
/// The graphs are related if this share of the rows is expected to have its true partner.
const RELATED: f32 = 0.1;
/// How much harder a pattern is sought once the ladder has failed.
const PATTERN_EFFORT: f64 = 30.0;

/// Solves `job` densely or sparsely.
pub fn solve(context: &mut Context<'_>, job: &Job, mode: Mode) -> Result<Solution> {
    let (problem, seeds, settings) = (&job.problem, &job.seeds[..], context.settings);
    if let Some(solution) = exact::isomorphic(context, job) {
        return Ok(solution);
    }
    let occurrence = exact::occurrence(context, job, 1.0);
    if let Some(solution) =
        occurrence.as_ref().and_then(|found| exact::pattern(context, job, found))
    {
        return Ok(solution);
    }
    context.journal.enter("model", "");
    let triangles = model::triangles(problem, context.control);
    let is_weighed = !settings.fit_similarity_weight || settings.similarity_weight != 1.0;
    let mut model = Model::new(problem, &triangles, seeds, is_weighed, context.control);
    let scenery = Scenery::new(problem, &triangles, &mut context.rng);
    drop(triangles);
    anchors::name_alike(context, &mut model, seeds);
    crate::trace!("model ready");
    let room = plan::room(problem, mode, settings);
    let ground = Footing { model: &model, scenery: &scenery, seeds, trusted: seeds, room };

    let is_ours = matches!(settings.refine, Refine::Auto | Refine::Propagate);
    if mode == Mode::Dense && !is_ours {
        let found = named::solve(context, job, &model)?;
        let mut attempt = Attempt::new(context, model.clone(), seeds, found.partner.clone().into());
        let mut solution = weigh(context, ground, &mut attempt, Rung::Anchors)?;
        (solution.partner, solution.soft) = (found.partner, found.soft.map(Soft::Dense));
        solution.objective = if settings.refine == Refine::Anneal {
            Objective::Likelihood
        } else {
            Objective::Overlap
        };
        return Ok(solution.completed(problem, seeds));
    }

    let is_named = !matches!(settings.objective, Objective::Auto | Objective::Likelihood);
    context.control.save_half(is_named && settings.refine == Refine::Auto);
    let mut climb = Climb::new(ground, seeds);
    if let Some(occurrence) = &occurrence {
        climb.consider(context, Rung::Anchors, occurrence.partner.clone().into())?;
    }
    if occurrence.is_none() || !climb.best.verdict.is_significant() {
        search(context, job, &mut climb)?;
    }
    if !climb.best.verdict.is_convincing(&scenery) && exact::may_be_pattern(problem) {
        let occurrence = exact::occurrence(context, job, PATTERN_EFFORT);
        if let Some(solution) = occurrence.and_then(|found| exact::pattern(context, job, &found)) {
            return Ok(solution);
        }
    }
    let Climb { mut best, offers, winner, .. } = climb;
    let mut solution = weigh(context, ground, &mut best, winner)?;
    solution.partner = settle::decide(context, &best, &solution.marginals);
    crate::trace!("decided");
    solution.objective = match settings.objective {
        Objective::Auto if solution.is_related => Objective::Likelihood,
        Objective::Auto => Objective::Overlap,
        named => named,
    };
    let completed = |partner: &Vec<u32>| {
        let mut partner = partner.clone();
        complete(&problem.rules, &mut partner, problem.b.size(), seeds);
        partner
    };
    let is_pursued = solution.objective != Objective::Likelihood;
    // Nothing says that the vertices which a stopped solve had yet to reach have no partner.
    if mode == Mode::Dense
        || problem.b.size() <= SMALL
        || is_pursued
        || context.control.should_stop()
    {
        solution = solution.completed(problem, seeds);
    }
    context.control.save_half(false);
    if is_pursued && settings.refine == Refine::Auto {
        let footing =
            if solution.is_related { Footing { model: &best.model, ..ground } } else { ground };
        let (aim, offers) =
            ((solution.objective, solution.is_related), job.init.iter().chain(&offers));
        pursue(context, footing, aim, &mut solution.partner, offers)?;
    } else if let Some(exact) = exhaust(&best.model.score, seeds).filter(|_| !is_pursued) {
        solution.partner = exact;
    }
    if let Some(mut exact) = occurrence
        .map(|found| found.partner)
        .filter(|_| !is_pursued && problem.traits.is_none() && problem.bonus.entry_count() == 0)
    {
        merge(
            &problem.weighted(
                crate::problem::score::Worth::Least,
                crate::problem::score::Worth::Least,
                problem.units.map(|unit| (unit / problem.units[0]) as f32),
            ),
            &mut exact,
            &solution.partner,
        );
        solution.partner = exact;
        context.journal.notes.push(exact::OCCURS.into());
    }
    if let (Some(init), Objective::Auto | Objective::Overlap) = (&job.init, settings.objective) {
        let (overlap, init) = (problem.overlap(), completed(init));
        if overlap.value(&init) > overlap.value(&solution.partner) {
            merge(&overlap, &mut solution.partner, &init);
        }
    }
    Ok(solution)
}

/// Makes the offers that the settings ask for, and then climbs the ladder.
fn search(context: &mut Context<'_>, job: &Job, climb: &mut Climb<'_, '_>) -> Result<()> {
    let (settings, ground) = (context.settings, climb.ground);
    let is_dense = ground.room >= job.problem.a.size() * job.problem.b.size();
    if let Some(init) = &job.init {
        climb.try_rung(context, Rung::Anchors, Some(init))?;
        // A poor start must not leave the result worse off than none.
        climb.doubt();
    }
    if settings.refine == Refine::Propagate {
        climb.try_rung(context, Rung::Cycles, None)?;
        if !climb.best.verdict.is_convincing(climb.ground.scenery) {
            climb.try_rung(context, Rung::Propagation, None)?;
        }
    } else {
        if is_dense && asks_for_relaxation(settings) {
            let found = named::run(context, job, ground.model, Run::First)?;
            climb.is_annealed = true;
            climb.consider(context, Rung::Core(usize::MAX), found.partner.into())?;
        }
        climb.climb(context)?;
    }
    for _ in (1..settings.restarts).take_while(|_| !context.control.should_stop()) {
        if is_dense {
            let found = named::run(context, job, climb.footing().model, Run::Restart)?;
            climb.consider(context, Rung::Core(usize::MAX), found.partner.into())?;
        } else {
            climb.try_rung(context, climb.winner, None)?;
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

/// The chances of the pairs, from the rivals, the marginals and the symmetries of `best`.
fn weigh(
    context: &mut Context<'_>,
    ground: Footing<'_, '_>,
    best: &mut Attempt<'_>,
    winner: Rung,
) -> Result<Solution> {
    let (problem, seeds) = (ground.model.problem, ground.seeds);
    let is_open = best.partner.iter().zip(seeds).any(|(j, seed)| j != seed);
    let rivals = if (best.verdict.is_significant() || seeds.len() <= CONTESTABLE)
        && is_open
        && crate::knob("RIVALS", 1.0) > 0.0
    {
        challenge(context, ground, best, winner)?
    } else {
        Rivals::default()
    };
    crate::trace!("rivals done");
    let marginals: Csr = settle::marginals(context, best);
    crate::trace!("marginals done");
    context.journal.enter("confidence", "");
    let weights_tell = best.model.noise.first().is_some_and(|noise| noise.correlation > 0.1);
    let symmetries = Symmetries::new(problem, &best.partner, seeds, weights_tell, context.control);
    let earnest = luck::earnest(&best.verdict, &rivals, best.model.lost());
    let chances = confidence::chances(&marginals, &best.partner, &symmetries, &rivals, earnest);
    crate::trace!("chances done");
    let likeliest = |i: usize| chances.row(i).map(|entry| entry.1).fold(0.0, f32::max);
    let expected: f32 = (0..seeds.len()).map(likeliest).sum();
    let is_related = (best.verdict.is_significant() && !rivals.are_many)
        || expected > RELATED * seeds.len() as f32 + 2.0;
    Ok(Solution {
        partner: best.partner.clone(),
        marginals,
        chances,
        soft: None,
        objective: Objective::Likelihood,
        is_related,
        rivals,
    })
}
