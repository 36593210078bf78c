//! `softmatch align`: the best matching of two graphs.

mod args;
mod results;

use std::time::Instant;

pub use args::{Args, seconds};

use self::results::Results;
use super::{console, flags, watch};
use crate::error::Result;
use crate::graph::Graph;
use crate::io::{ReadOptions, read_allowed, read_seeds, read_similarity};
use crate::report::{self, Outcome};
use crate::settings::Settings;
use crate::solve::align_with;

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let mut settings = args.settings()?;
    let results = Results::claim(args)?;
    settings.keep_soft = results.need_soft();
    settings.top = results.need_candidates(args.results.truth.is_some());

    let (a, b) = args.described.pair(&args.reading, [&args.a, &args.b], &mut settings)?;
    results.check_size(&a, &b, settings.mode)?;
    read_knowledge(args, &a, &b, &mut settings)?;
    let truth = args.results.truth.as_ref().map(|path| flags::truth(path, &a, &b)).transpose()?;

    let time_limit = settings.time_limit;
    settings.time_limit = time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let alignment = watch::watched(|watcher| align_with(&a, &b, &settings, watcher))?;
    settings.time_limit = time_limit;

    let outcome = Outcome {
        graphs: [&a, &b],
        settings: &settings,
        sources: args.sources(),
        truth: truth.as_deref(),
        alignment: &alignment,
        seconds: start.elapsed().as_secs_f64(),
    };
    let record = report::record(&outcome)?;
    let written = results.write(&outcome, &record);
    summarise(&record);
    written
}

/// Prints the notes, the figures, and last what must not be missed.
fn summarise(record: &serde_json::Value) {
    console::notes(&report::sentences(&record["notes"]));
    for (label, value) in report::figures(record) {
        console::say(format_args!("{label:16}  {value}"));
    }
    for warning in report::sentences(&record["warnings"]) {
        console::say(format_args!("warning: {warning}"));
    }
}

/// Reads the seeds, the allowed pairs, the start and the similarity into `settings`.
fn read_knowledge(args: &Args, a: &Graph, b: &Graph, settings: &mut Settings) -> Result<()> {
    if let Some(path) = &args.known.seeds {
        let columns = &args.known.seed_columns;
        settings.seeds = console::noting(|notes| read_seeds(path, [a, b], columns, notes))?;
    }
    if let Some(path) = &args.known.allowed {
        settings.allowed = console::noting(|notes| read_allowed(path, a, b, notes))?;
    }
    if let Some(path) = &args.known.init {
        settings.init = flags::pairs(path, a, b)?;
    }
    if let Some(path) = &args.known.similarity {
        let similarity_columns = args.known.similarity_columns.clone();
        let options = ReadOptions { similarity_columns, ..args.reading.options() };
        let similarity = console::noting(|notes| read_similarity(path, a, b, &options, notes));
        settings.similarity = Some(similarity?);
    }
    Ok(())
}
