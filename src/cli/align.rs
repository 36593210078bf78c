//! `softmatch align`: the best matching of two graphs.

mod args;
mod page;
mod record;
mod results;
mod summary;

use std::time::Instant;

pub use args::{Args, seconds};

use self::results::Results;
use super::{console, flags, watch};
use crate::alignment::Alignment;
use crate::error::Result;
use crate::graph::{Graph, accuracy};
use crate::io::read_similarity;
use crate::settings::Settings;
use crate::solve::align_with;

/// All that the summary and the results tell of a run.
struct Outcome<'a> {
    args: &'a Args,
    settings: &'a Settings,
    a: &'a Graph,
    b: &'a Graph,
    truth: Option<&'a [(usize, usize)]>,
    alignment: &'a Alignment,
    /// From the start of the command to the end of the solve.
    seconds: f64,
}

impl Outcome<'_> {
    fn accuracy(&self) -> Option<f64> {
        self.truth.map(|truth| accuracy(&self.alignment.pairs(), truth))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let start = Instant::now();
    watch::catch_interrupts();
    let mut settings = args.settings()?;
    let results = Results::claim(args)?;
    settings.keep_soft = results.need_soft();

    let (a, b) = args.reading.pair(&args.a, &args.b)?;
    results.check_size(&a, &b, settings.mode)?;
    read_knowledge(args, &a, &b, &mut settings)?;
    let truth = args.results.truth.as_ref().map(|path| flags::truth(path, &a, &b)).transpose()?;

    let time_limit = settings.time_limit;
    settings.time_limit = time_limit.map(|limit| limit.saturating_sub(start.elapsed()));
    let alignment = watch::watched(|watcher| align_with(&a, &b, &settings, watcher))?;
    settings.time_limit = time_limit;

    let seconds = start.elapsed().as_secs_f64();
    let outcome = Outcome {
        args,
        settings: &settings,
        a: &a,
        b: &b,
        truth: truth.as_deref(),
        alignment: &alignment,
        seconds,
    };
    let written = results.write(&outcome);
    summary::print(&outcome);
    written
}

/// Reads the seeds, the start and the similarity into `settings`.
fn read_knowledge(args: &Args, a: &Graph, b: &Graph, settings: &mut Settings) -> Result<()> {
    if let Some(path) = &args.known.seeds {
        settings.seeds = flags::pairs(path, a, b)?;
    }
    if let Some(path) = &args.known.init {
        settings.init = flags::pairs(path, a, b)?;
    }
    if let Some(path) = &args.known.similarity {
        let mut notes = Vec::new();
        let similarity = read_similarity(path, a, b, &args.reading.options(), &mut notes);
        console::notes(&notes);
        settings.similarity = Some(similarity?);
    }
    Ok(())
}
