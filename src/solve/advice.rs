//! The notes and warnings that say how far to trust a matching, and what would improve it.

use super::solution::Solution;
use crate::graph::{Graph, NONE};
use crate::journal::Journal;
use crate::problem::job::Job;
use crate::settings::Settings;

/// The vertices that a warning names.
pub const DECIDERS: usize = 3;

/// Adds them to the journal, and returns the vertices of A that would settle a rival.
pub fn advise(
    journal: &mut Journal,
    solution: &Solution,
    job: &Job,
    a: &Graph,
    settings: &Settings,
) -> Vec<usize> {
    if let Some(lean) = solution.lean {
        let way = if lean > 0.0 { "in the same order" } else { "the other way round" };
        journal.notes.push(format!(
            "the order of the ends counts as evidence: B lists {:.0}% of the conserved edges {way}",
            50.0 + 50.0 * lean.abs()
        ));
    }
    let unmatched = solution.partner.iter().filter(|&&j| j == NONE).count();
    if unmatched > 0 && !job.problem.rules.is_free() {
        let vertices = if unmatched == 1 { "vertex stays" } else { "vertices stay" };
        journal.notes.push(format!(
            "{unmatched} {vertices} unmatched: the types or the allowed pairs leave no partner, or none that fits"
        ));
    }
    if !solution.posterior.is_related {
        journal.warnings.push(format!(
            "this matching is no better than unrelated graphs of these degrees and this clustering would give{}",
            remedy(settings)
        ));
        return Vec::new();
    }
    if !solution.contradicted.is_empty() {
        let name =
            |&i: &usize| format!("{:?}", a.names[job.original_pair(i, job.seeds[i] as usize).0]);
        let names: Vec<String> = solution.contradicted.iter().take(DECIDERS).map(name).collect();
        journal.warnings.push(format!(
            "the edges contradict {} of the seeds, most plainly at {}; they are kept, so check them, and run again without any that are wrong",
            solution.contradicted.len(),
            names.join(", ")
        ));
    }
    let Some(dispute) = &solution.posterior.dispute else { return Vec::new() };
    let pairs =
        dispute.deciders.iter().map(|&i| (i, solution.partner[i])).filter(|pair| pair.1 != NONE);
    let deciders: Vec<usize> = pairs.map(|(i, j)| job.original_pair(i, j as usize).0).collect();
    if !deciders.is_empty() {
        let names: Vec<String> = deciders.iter().map(|&u| format!("{:?}", a.names[u])).collect();
        let (what, outcome) = if dispute.are_many {
            (
                "many other matchings fit nearly as well, as when like parts can be exchanged, turned or shifted, and one differs",
                "narrow it down",
            )
        } else {
            (
                "a rival matching fits nearly as well, as a mirror image would, and differs",
                "settle it",
            )
        };
        journal.warnings.push(format!(
            "{what} at {} vertices; knowing the true partner of one of {} would {outcome}",
            dispute.rows,
            names.join(", ")
        ));
    }
    deciders
}

/// What the caller has yet to try.
fn remedy(settings: &Settings) -> String {
    let untried = [
        (settings.seeds.is_empty(), "seeds"),
        (settings.similarity.is_none(), "a similarity"),
        (settings.features.is_none(), "features"),
    ];
    let untried: Vec<&str> = untried.into_iter().filter(|way| way.0).map(|way| way.1).collect();
    match untried.split_last() {
        None => String::new(),
        Some((last, [])) => format!("; {last} may help"),
        Some((last, others)) => format!("; {} or {last} may help", others.join(", ")),
    }
}
