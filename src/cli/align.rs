//! `softmatch align`: the best matching of two graphs.

mod args;
mod results;

use std::time::Instant;

pub use args::{Args, COMMON, seconds};

use self::results::Results;
use super::console::{self, Told};
use super::inputs::Read;
use super::watch;
use crate::backend::gpu::Opening;
use crate::error::Result;
use crate::report::{self, Outcome};
use crate::solve::align_with;

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let mut settings = args.settings()?;
    let results = Results::claim(args)?;
    settings.keep_soft = results.need_soft();
    settings.top = results.need_candidates(args.inputs.has("truth"));

    let _opening = Opening::start(&settings, [&args.a, &args.b]);
    let paths = [&*args.a, &args.b];
    let Read { a, b, truth } = args.inputs.pair(&args.reading, paths, &mut settings)?;
    results.check(&a, &b, &settings)?;
    settings.sparse_soft = results.only_draw_soft(&a, &b);

    let time_limit = settings.time_limit;
    settings.time_limit = time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let alignment = watch::watched(|watcher| align_with(&a, &b, &settings, watcher))?;
    settings.time_limit = time_limit;

    let Told { notes, warnings } = console::told();
    let outcome = Outcome {
        graphs: [&a, &b],
        settings: &settings,
        sources: args.inputs.sources(paths),
        notes,
        warnings,
        truth: truth.as_deref(),
        alignment: &alignment,
        seconds: start.elapsed().as_secs_f64(),
    };
    let record = report::record(&outcome)?;
    let written = results.write(&outcome, &record);
    summarise(&record, outcome.warnings.len());
    written
}

/// Prints the notes, the figures, and last the warnings, but for the first `told` of them.
fn summarise(record: &serde_json::Value, told: usize) {
    console::notes(&report::sentences(&record["notes"]));
    for (label, value) in report::figures(record) {
        console::say(format_args!("{label:16}  {value}"));
    }
    for warning in report::sentences(&record["warnings"]).iter().skip(told) {
        console::say(format_args!("warning: {warning}"));
    }
}
