//! The matching that the caller gets: by the objective, and with the promises of the settings.

use super::constants::{PAIR_NATS, SMALL};
use super::methods::Basis;
use super::objective::{goal, maximise};
use super::posterior::Posterior;
use super::replica::Replica;
use super::seeds::contradicted;
use super::solution::Solution;
use super::{exact, quadratic};
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::overlay;
use crate::improve::best::Best;
use crate::improve::complete::complete;
use crate::improve::exhaust::exhaust;
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::pattern::Occurrence;
use crate::improve::polish::{Polish, polish};
use crate::problem::job::Job;
use crate::problem::objectives::added;
use crate::problem::score::Score;
use crate::settings::{Mode, Objective, Refine};

/// `occurrence` is a place where A occurs in B, `offers` are the matchings that the methods found,
/// and `reruns` those of the further runs that the settings ask for.
pub fn decide(
    context: &mut Context<'_>,
    (job, mode): (&Job, Mode),
    basis: Basis<'_, '_>,
    (incumbent, posterior): (&Replica<'_>, Posterior),
    (occurrence, offers, reruns): (Option<Occurrence>, Vec<Vec<u32>>, Vec<Vec<u32>>),
) -> Result<Solution> {
    let (problem, seeds, settings) = (&job.problem, &job.seeds, context.settings);
    let is_related = posterior.is_related && !quadratic::is_assignment(incumbent);
    let mut solution = Solution::new(harden(context, incumbent, &posterior), posterior);
    if is_related && !context.control.should_stop() {
        solution.contradicted = contradicted(
            &incumbent.model.score,
            &solution.partner,
            seeds,
            incumbent.assessment.dispersion,
        );
    }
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
        if let Some(exact) = exhaust(&incumbent.model.score, seeds) {
            solution.partner = exact;
        }
        if occurrence.is_some_and(|found| exact::keep(problem, &found, &mut solution.partner)) {
            context.journal.notes.push(exact::OCCURS.into());
        }
    } else if settings.refine == Refine::Auto {
        let model = if is_related { &incumbent.model } else { basis.model };
        let (basis, aim) = (Basis { model, ..basis }, (solution.objective, is_related));
        maximise(context, basis, aim, &mut solution.partner, job.init.iter().chain(&offers))?;
        for mut rerun in reruns {
            complete(&problem.rules, &mut rerun, problem.b.size(), seeds);
            maximise(context, basis, aim, &mut rerun, [].iter())?;
            Best::new(&goal(problem, solution.objective), &mut solution.partner, seeds)
                .consider(&rerun);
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

/// The matching with the most true pairs to expect in the incumbent's mode, so never a mixture of
/// mirror images. Every row that can conserve an arc has a partner.
fn harden(context: &mut Context<'_>, incumbent: &Replica<'_>, posterior: &Posterior) -> Vec<u32> {
    let Some(calm) = &posterior.calm else { return incumbent.partner.clone() };
    context.journal.enter("harden", "");
    let (score, seeds, marginals) =
        (&*incumbent.model.score, incumbent.seeds, &posterior.marginals);
    let columns = score.shape.columns;
    let expected = marginals.entries().map(|(i, j, chance)| (i, j, PAIR_NATS * chance));
    let score = Score { bonus: added(&score.bonus, expected), ..score.clone() };
    let mut partner = overlay(&assign::sparse(marginals, columns, context.control), seeds, columns);
    merge(&score, &mut partner, &incumbent.partner);
    polish(context, &score, &mut partner, Polish { fixed: seeds, calm, is_partial: false });
    fill(&score, &mut partner);
    partner
}
