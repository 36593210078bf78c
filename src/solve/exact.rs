//! The pairs that need no model: one graph is the other, or lies in it.

use super::objective::goal;
use super::posterior::Posterior;
use super::solution::Solution;
use crate::context::Context;
use crate::graph::NONE;
use crate::graph::symmetry::isomorphism;
use crate::improve::merge::merge;
use crate::improve::pattern::{Occurrence, find, measured};
use crate::model::likeness::Scores;
use crate::model::order::is_clear_lean;
use crate::problem::Problem;
use crate::problem::job::Job;
use crate::problem::score::Reward;
use crate::settings::{Objective, Refine, Relax, Settings};

/// The most vertices of a graph that is sought as a pattern.
const MOST_PATTERN: usize = 300;

pub const OCCURS: &str =
    "the smaller graph occurs exactly in the larger, and the matching is one such place";

/// An isomorphism, if one is found that keeps any relations of equal names, and any names or labels that
/// pair all vertices off. The named methods do without.
pub fn isomorphic(context: &mut Context<'_>, job: &Job) -> Option<Solution> {
    let problem = &job.problem;
    let is_alike = problem.a.size() == problem.b.size()
        && problem.a.out.entry_count() == problem.b.out.entry_count();
    if context.settings.refine != Refine::Auto || problem.bonus.entry_count() > 0 || !is_alike {
        return None;
    }
    let (partner, view, remark) = match problem.relations {
        Some(_) => [true, false].into_iter().find_map(|ways| {
            let view = job.with(problem.with_relations_as_weights(ways)?);
            Some((kept_by(context, &view)?, Some(view), ""))
        })?,
        None => in_order(context, job, kept_by(context, job)?),
    };
    // Under `min`, a negative weight is better left unmet.
    let objective = context.settings.objective;
    if objective == Objective::Min && !is_at_ceiling(problem, Objective::Min, &partner) {
        return None;
    }
    context
        .journal
        .notes
        .push(format!("the graphs are isomorphic, and the matching is exact{remark}"));
    context.journal.enter("confidence", "");
    let weights = Scores::presumed(problem, &job.seeds, false).weights(&partner);
    let posterior =
        Posterior::of_isomorphism(view.as_ref().unwrap_or(job), &partner, context.control);
    Some(Solution { weights, ..solution(partner, posterior, objective) })
}

/// An isomorphism that keeps the seeds, and the start too if one can.
fn kept_by(context: &Context<'_>, job: &Job) -> Option<Vec<u32>> {
    let problem = Some(&job.problem).filter(|problem| problem.is_plain())?;
    let keeping = |fixed: &Vec<u32>| isomorphism(&problem.a, &problem.b, fixed, context.control);
    let mut named = problem.trusted_texts().map(|texts| &texts.hits.partner);
    let Some(hits) = named.next() else {
        return job.init.iter().chain([&job.seeds]).find_map(keeping);
    };
    let agrees = |other: &Vec<u32>| other.iter().zip(hits).all(|(&x, &y)| x == NONE || x == y);
    (!hits.contains(&NONE) && named.chain([&job.seeds]).all(agrees)).then(|| keeping(hits))?
}

/// In place of the isomorphism `partner`, one that keeps or reverses the order of all ends if there is
/// one. With it come the job whose symmetries count, and the end of the note.
fn in_order(
    context: &Context<'_>,
    job: &Job,
    partner: Vec<u32>,
) -> (Vec<u32>, Option<Job>, &'static str) {
    let problem = &job.problem;
    let ways = [(false, ""), (true, ", but B lists every edge the other way round")];
    let keeping = |(reversed, remark)| {
        let view =
            job.with(problem.may_keep_order(reversed).then(|| problem.as_listed(reversed))??);
        let is_clear = is_clear_lean(1.0, view.problem.a.out.entry_count() as f32);
        Some((kept_by(context, &view)?, is_clear.then_some(view), remark))
    };
    let remark =
        if problem.order.is_some() { " apart from the order of the edges' ends" } else { "" };
    ways.into_iter().find_map(keeping).unwrap_or((partner, None, remark))
}

/// A place where A occurs in B, on edges of the same relations, if `effort` times the usual search finds one.
pub fn occurrence(context: &mut Context<'_>, job: &Job, effort: f64) -> Option<Occurrence> {
    let Settings { relax, refine, .. } = *context.settings;
    if refine != Refine::Auto || !matches!(relax, Relax::Auto | Relax::None) {
        return None;
    }
    context.journal.enter("pattern", "");
    let labelled = job.problem.with_relations_as_layer();
    find(
        labelled.as_ref().unwrap_or(&job.problem),
        &job.seeds,
        effort,
        &mut context.rng,
        context.control,
    )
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
