//! The matching that the caller gets: by the objective, and with the promises of the settings.

use super::objective::maximise;
use super::pool::Pool;
use super::posterior::Posterior;
use super::replicas::Replicas;
use super::seeds::contradicted;
use super::solution::Solution;
use super::{exact, quadratic};
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::overlay;
use crate::improve::complete::complete;
use crate::improve::exhaust::exhaust;
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::pattern::Occurrence;
use crate::problem::job::Job;
use crate::problem::objectives::added;
use crate::problem::score::Score;
use crate::settings::{Mode, Objective, Refine};

/// The nats that one more expected true pair outweighs. The likelihood thus decides only where the
/// sampled chances are too close to tell.
const PAIR_NATS: f32 = 100.0;

/// `occurrence` is a place where A occurs in B.
pub fn decide(
    context: &mut Context<'_>,
    (job, mode, room): (&Job, Mode, usize),
    (replicas, pool): (&mut Replicas<'_>, &Pool<'_>),
    posterior: Posterior,
    occurrence: Option<Occurrence>,
) -> Result<Solution> {
    let (problem, seeds, settings, incumbent) =
        (&job.problem, &job.seeds, context.settings, &pool.incumbent);
    let is_related = posterior.is_related && !quadratic::is_assignment(incumbent);
    let mut solution = Solution::new(harden(context, pool, &posterior), posterior);
    if is_related && !context.control.should_stop() {
        let found = (&incumbent.model, &solution.partner[..]);
        solution.contradicted = contradicted(context, replicas, found, seeds)?;
    }
    solution.objective = match settings.objective {
        Objective::Auto if is_related => Objective::Likelihood,
        Objective::Auto => Objective::Overlap,
        named => named,
    };
    let is_likelihood = solution.objective == Objective::Likelihood;
    // Nothing says that the vertices which a stopped solve had yet to reach have no partner.
    let may_be_partial = is_likelihood && mode == Mode::Sparse && problem.b.size() > 1500;
    if !may_be_partial || context.control.should_stop() {
        solution = solution.completed(problem, seeds);
    }
    context.control.save_half(false);
    if is_likelihood {
        if let Some(exact) = exhaust(&incumbent.model.score, seeds) {
            solution.partner = exact;
        }
        if !context.control.should_stop() {
            solution.part_absent(seeds, settings.objective);
        }
        if occurrence.is_some_and(|found| exact::keep(problem, &found, &mut solution.partner)) {
            context.journal.notes.push(exact::OCCURS.into());
        }
    } else if settings.refine == Refine::Auto {
        // Two species are related by their names or scores, but their edges leave the search as free as ever.
        let is_held = is_related && !incumbent.assessment.is_borne_out;
        let (basis, aim) = ((&incumbent.model, &seeds[..], room), (solution.objective, is_held));
        maximise(context, basis, aim, &mut solution.partner, job.init.iter().chain(&pool.offers))?;
    }
    if let (Some(init), Objective::Auto | Objective::Overlap) = (&job.init, settings.objective) {
        let (overlap, mut init) = (problem.overlap(), init.clone());
        complete(&problem.rules, &mut init, problem.b.size(), seeds);
        if overlap.value(&init) > overlap.value(&solution.partner) {
            merge(&overlap, &mut solution.partner, &init);
        }
    }
    solution.weights = incumbent.model.scores.weights(&solution.partner);
    solution.lean = incumbent.model.lean;
    Ok(solution)
}

/// The matching with the most true pairs to expect in the incumbent's mode, so never a mixture of
/// mirror images. Every row that can conserve an arc has a partner.
fn harden(context: &mut Context<'_>, pool: &Pool<'_>, posterior: &Posterior) -> Vec<u32> {
    context.journal.enter("harden", "");
    let (incumbent, marginals) = (&pool.incumbent, &posterior.marginals);
    let (score, seeds) = (&*incumbent.model.score, pool.seeds);
    let columns = score.shape.columns;
    let expected = marginals.entries().map(|(i, j, chance)| (i, j, PAIR_NATS * chance));
    let score = Score { bonus: added(&score.bonus, expected), ..score.clone() };
    let mut partner = overlay(&assign::sparse(marginals, columns, context.control), seeds, columns);
    merge(&score, &mut partner, &incumbent.partner);
    fill(&score, &mut partner);
    partner
}
