//! What `softmatch align` says on standard error once the solve has ended.

use super::Outcome;
use crate::cli::console;
use crate::control::Status;

/// The confidence from which the summary counts a match as sure.
const SURE: f64 = 0.9;

/// Prints the notes, the figures, and last what must not be missed.
pub fn print(outcome: &Outcome<'_>) {
    console::notes(&outcome.alignment.notes);
    for (label, value) in figures(outcome) {
        console::say(format_args!("{label:16}  {value}"));
    }
    warnings(outcome).iter().for_each(|warning| console::say(format_args!("warning: {warning}")));
}

/// The lines of the summary, as `(label, value)`.
pub fn figures(outcome: &Outcome<'_>) -> Vec<(&'static str, String)> {
    let Outcome { a, b, alignment, .. } = outcome;
    let (metrics, run) = (&alignment.metrics, &alignment.run);
    let sure = alignment.confidence.iter().filter(|&&chance| chance >= SURE).count();
    let edges = if a.is_directed() { "arcs" } else { "edges" };
    let matched = format!(
        "{} pairs of {} and {} vertices, {sure} with confidence {SURE} or more",
        metrics.matched,
        a.vertex_count(),
        b.vertex_count()
    );
    let conserved = format!(
        "{:.4} ({} of {} {edges})",
        metrics.edge_correctness,
        metrics.conserved_edges,
        a.edge_count()
    );
    let backend = match (&run.adapter, run.threads) {
        (Some(adapter), _) => format!("gpu, {adapter}"),
        (None, 1) => "cpu, 1 thread".into(),
        (None, threads) => format!("cpu, {threads} threads"),
    };
    let mut figures = vec![("matched", matched), ("edge correctness", conserved)];
    figures.extend(outcome.accuracy().map(|accuracy| ("accuracy", format!("{accuracy:.4}"))));
    figures.extend([
        ("backend", backend),
        ("mode", run.mode.to_string()),
        ("time", console::seconds_text(outcome.seconds)),
    ]);
    figures
}

/// The reasons to distrust the matching, an early end among them.
pub fn warnings(outcome: &Outcome<'_>) -> Vec<String> {
    let cause = match outcome.alignment.status {
        Status::Finished => None,
        Status::TimeLimit => Some("the time limit"),
        Status::Cancelled => Some("Ctrl-C"),
    };
    let cut = cause.map(|cause| format!("cut short by {cause}; this is the best matching so far"));
    outcome.alignment.warnings.iter().cloned().chain(cut).collect()
}
