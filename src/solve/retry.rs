//! A second solve, with evidence that the first had reason to leave out.
//!
//! The model weighs the order of the edges' ends once a matching shows that it agrees, and no names that
//! the edges contradict. Where the edges alone lead nowhere, those are all that there is to go by.

use super::solution::Solution;
use super::steps;
use crate::context::Context;
use crate::error::Result;
use crate::problem::Problem;
use crate::problem::job::Job;
use crate::settings::{Mode, Objective, Refine};

const BY_TEXTS: &str =
    "the edges agree hardly more than by chance, so the matching follows the names or labels";
const AS_ARCS: &str = "the edges count as arcs, in the order in which the files list their ends";

/// Solves `job`, and then any other view of it that may do better.
pub fn solve(context: &mut Context<'_>, job: &Job, mode: Mode) -> Result<Solution> {
    let (settings, told) = (context.settings, context.journal.notes.len());
    let plain = steps::solve(context, job, mode)?;
    let may_retry = settings.refine == Refine::Auto
        && matches!(settings.objective, Objective::Auto | Objective::Likelihood)
        && !context.control.should_stop();
    let Some((view, note)) = may_retry.then(|| other_view(&job.problem, &plain)).flatten() else {
        return Ok(plain);
    };
    let plain_notes = context.journal.notes.split_off(told);
    let again = steps::solve(context, &job.with(view), mode)?;
    if again.posterior.is_related && again.expected_pairs() > 1.5 * plain.expected_pairs() + 2.0 {
        context.journal.notes.push(note.into());
        return Ok(again);
    }
    context.journal.notes.splice(told.., plain_notes);
    Ok(plain)
}

/// The view that is worth a solve after the `plain` one, and the note if it prevails.
fn other_view(problem: &Problem, plain: &Solution) -> Option<(Problem, &'static str)> {
    let by_texts = (!plain.posterior.is_related).then(|| problem.believing_texts()).flatten();
    by_texts.map(|view| (view, BY_TEXTS)).or_else(|| {
        let is_open = plain.lean.is_none()
            && problem.looks_directed()
            && 2.0 * plain.expected_pairs() < problem.a.size() as f32;
        Some((is_open.then(|| problem.as_listed(false))??, AS_ARCS))
    })
}
