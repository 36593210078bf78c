//! The pairs that need no model: one graph is the other, or lies in it.

use super::objective::goal;
use super::posterior::Posterior;
use super::solution::Solution;
use crate::context::Context;
use crate::graph::symmetry::isomorphism;
use crate::improve::merge::merge;
use crate::improve::pattern::{Occurrence, find, measured};
use crate::problem::Problem;
use crate::problem::job::Job;
use crate::problem::score::Reward;
use crate::settings::{Objective, Refine, Relax, Settings};

/// The most vertices of a graph that is sought as a pattern.
const MOST_PATTERN: usize = 300;

pub const OCCURS: &str =
    "the smaller graph occurs exactly in the larger, and the matching is one such place";

/// An isomorphism, if one is found. The named methods do without.
pub fn isomorphic(context: &mut Context<'_>, job: &Job) -> Option<Solution> {
    let (problem, settings) = (&job.problem, context.settings);
    if settings.refine != Refine::Auto || problem.bonus.entry_count() > 0 || !problem.is_plain() {
        return None;
    }
    // It keeps the start too, if one can.
    let mut fixed = job.init.iter().chain([&job.seeds]);
    let partner =
        fixed.find_map(|fixed| isomorphism(&problem.a, &problem.b, fixed, context.control))?;
    // Under `min`, a negative weight is better left unmet.
    if settings.objective == Objective::Min && !is_at_ceiling(problem, Objective::Min, &partner) {
        return None;
    }
    context.journal.notes.push("the graphs are isomorphic, and the matching is exact".into());
    context.journal.enter("confidence", "");
    let posterior = Posterior::of_isomorphism(job, &partner, context.control);
    Some(solution(partner, posterior, settings.objective))
}

/// A place where A occurs in B, if `effort` times the usual search finds one.
pub fn occurrence(context: &mut Context<'_>, job: &Job, effort: f64) -> Option<Occurrence> {
    let Settings { relax, refine, .. } = *context.settings;
    if refine != Refine::Auto || !matches!(relax, Relax::Auto | Relax::None) {
        return None;
    }
    context.journal.enter("pattern", "");
    find(&job.problem, &job.seeds, effort, &mut context.rng, context.control)
}

/// The place of one table of distances in another that was measured apart, if that is all there is
/// to go by.
pub fn remeasured(context: &mut Context<'_>, job: &Job) -> Option<Solution> {
    let Settings { relax, refine, objective, .. } = *context.settings;
    let is_default = refine == Refine::Auto && matches!(relax, Relax::Auto | Relax::None);
    let is_likelihood = matches!(objective, Objective::Auto | Objective::Likelihood);
    if !is_default || !is_likelihood || job.init.is_some() || job.problem.has_hints() {
        return None;
    }
    let found = measured::find(&job.problem, &job.seeds, context.control)?;
    let note = "the weights of the smaller graph occur in the larger up to small errors";
    context.journal.notes.push(note.into());
    Some(solution(found.partner, Posterior::given(&job.problem, found.chances), objective))
}

/// Whether A is small enough, and B large enough, to spend more on that search.
pub fn may_be_pattern(problem: &Problem) -> bool {
    problem.a.size() <= MOST_PATTERN.min(problem.b.size() / 2)
}

/// The occurrence as the answer, unless something else that the caller gave may speak for another.
/// A large graph occurs in so many ways that the model does better to choose among them.
pub fn pattern(context: &mut Context<'_>, job: &Job, found: &Occurrence) -> Option<Solution> {
    let (problem, objective) = (&job.problem, context.settings.objective);
    let is_weighted = problem.all_layers().flatten().any(|side| side.is_weighted());
    let is_best = match objective {
        Objective::Auto => job.init.is_none() || !is_weighted,
        Objective::Likelihood => true,
        _ => is_at_ceiling(problem, objective, &found.partner),
    };
    let is_all = !problem.has_hints();
    (is_best && is_all && problem.a.size() <= MOST_PATTERN).then(|| {
        context.journal.notes.push(OCCURS.into());
        solution(found.partner.clone(), Posterior::given(problem, found.chances.clone()), objective)
    })
}

fn is_at_ceiling(problem: &Problem, objective: Objective, partner: &[u32]) -> bool {
    let goal = goal(problem, objective);
    goal.is_reached(goal.value(partner))
}

/// Makes the likeliest matching `partner` an occurrence, by taking the pieces of `found` where it is
/// none. Returns whether it did: features and a similarity may rightly speak against every occurrence.
pub fn keep(problem: &Problem, found: &Occurrence, partner: &mut Vec<u32>) -> bool {
    let is_all = !problem.has_hints();
    if is_all {
        let scale = problem.units.map(|unit| (unit / problem.units[0]) as f32);
        let mut exact = found.partner.clone();
        merge(&problem.weighted(Reward::Least, Reward::Least, scale), &mut exact, partner);
        *partner = exact;
    }
    is_all
}

fn solution(partner: Vec<u32>, posterior: Posterior, asked: Objective) -> Solution {
    let objective = if asked == Objective::Auto { Objective::Likelihood } else { asked };
    Solution { objective, ..Solution::new(partner, posterior) }
}
