//! The matching that the caller gets: by the objective, and with the promises of the settings.

use super::ladder::Climb;
use super::pursuit::{goal, pursue};
use super::rungs::Footing;
use super::solution::Solution;
use super::{exact, rugged, settle};
use crate::context::Context;
use crate::error::Result;
use crate::improve::best::Best;
use crate::improve::complete::complete;
use crate::improve::exhaust::exhaust;
use crate::improve::merge::merge;
use crate::improve::pattern::Occurrence;
use crate::problem::job::Job;
use crate::settings::{Mode, Objective, Refine};

/// A sparse solve of graphs up to this size gives every vertex a partner, as a dense one does.
const SMALL: usize = 1500;

/// Gives the weighed `solution` of a `climb` its matching. `occurrence` is a place where A occurs in
/// B, and `restarts` are the matchings of further runs.
pub fn conclude(
    context: &mut Context<'_>,
    job: &Job,
    mode: Mode,
    mut solution: Solution,
    climb: &Climb<'_, '_>,
    (occurrence, restarts): (Option<Occurrence>, Vec<Vec<u32>>),
) -> Result<Solution> {
    let (problem, seeds, settings) = (&job.problem, &job.seeds, context.settings);
    if solution.marginals.entry_count() > 0 && settings.left_out != Some("marginals") {
        solution.partner = settle::decide(context, &climb.best, &solution.marginals);
    }
    let is_related = solution.is_related && !rugged::is_assignment(&climb.best);
    solution.objective = match settings.objective {
        Objective::Auto if is_related => Objective::Likelihood,
        Objective::Auto => Objective::Overlap,
        named => named,
    };
    let is_likelihood = solution.objective == Objective::Likelihood;
    // Nothing says that the vertices which a stopped solve had yet to reach have no partner.
    let may_be_partial = is_likelihood && mode == Mode::Sparse && problem.b.size() > SMALL;
    if !may_be_partial || context.control.should_stop() {
        solution = solution.completed(problem, seeds);
    }
    context.control.save_half(false);
    if is_likelihood {
        if let Some(exact) = exhaust(&climb.best.model.score, seeds) {
            solution.partner = exact;
        }
        if occurrence.is_some_and(|found| exact::keep(problem, &found, &mut solution.partner)) {
            context.journal.notes.push(exact::OCCURS.into());
        }
    } else if settings.refine == Refine::Auto {
        let model = if is_related { &climb.best.model } else { climb.ground.model };
        let (footing, aim) = (Footing { model, ..climb.ground }, (solution.objective, is_related));
        pursue(context, footing, aim, &mut solution.partner, job.init.iter().chain(&climb.offers))?;
        for mut restart in restarts {
            complete(&problem.rules, &mut restart, problem.b.size(), seeds);
            pursue(context, footing, aim, &mut restart, [].iter())?;
            Best::new(&goal(problem, solution.objective), &mut solution.partner, seeds)
                .consider(&restart);
        }
    }
    if let (Some(init), Objective::Auto | Objective::Overlap) = (&job.init, settings.objective) {
        let (overlap, mut init) = (problem.overlap(), init.clone());
        complete(&problem.rules, &mut init, problem.b.size(), seeds);
        if overlap.value(&init) > overlap.value(&solution.partner) {
            merge(&overlap, &mut solution.partner, &init);
        }
    }
    Ok(solution)
}
