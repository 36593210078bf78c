//! The arguments of `softmatch align`.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::flags::{ReadFlags, one_of};
use crate::cli::tuning::{self, MachineFlags, TuningFlags};
use crate::error::{Error, Result};
use crate::settings::{Mode, Refine, Relax, Settings};

const EXAMPLES: &str = "\
Examples:
  softmatch align yeast.txt human.txt -o matching.tsv
  softmatch align a.gml b.csv --seeds known.tsv --report report.html
  softmatch align a.txt b.txt --relax nwda --refine fw     (the paper's method)";

#[derive(clap::Args)]
#[command(before_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    /// The first graph, or - for standard input
    pub a: PathBuf,
    /// The second graph
    pub b: PathBuf,
    #[command(flatten)]
    pub results: ResultFlags,
    #[command(flatten)]
    pub known: KnowledgeFlags,
    /// The first stage; auto is a short NWDA run, and a named method takes the paper's settings
    #[arg(long, help_heading = "Method", value_name = "NAME", default_value = "auto", value_parser = one_of::<Relax>(Relax::NAMES))]
    relax: Relax,
    /// The second stage; auto is the best that there is, and fw takes 2 Frank-Wolfe steps
    #[arg(long, help_heading = "Method", value_name = "NAME", default_value = "auto", value_parser = one_of::<Refine>(Refine::NAMES))]
    refine: Refine,
    /// The number of different runs, of which the best is kept
    #[arg(long, help_heading = "Method", value_name = "N", default_value_t = 1)]
    restarts: usize,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub machine: MachineFlags,
    /// Hold the whole soft matrix, or a few candidates for each vertex; auto goes by size and memory
    #[arg(long, help_heading = "Resources", value_name = "NAME", default_value = "auto", value_parser = one_of::<Mode>(Mode::NAMES))]
    mode: Mode,
    /// Stop this long after the start, and write the best matching so far
    #[arg(long, help_heading = "Resources", value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    pub reading: ReadFlags,
}

/// What to write.
#[derive(clap::Args)]
#[command(next_help_heading = "Results")]
pub struct ResultFlags {
    /// Where to write the matching: TSV, or CSV for a .csv name [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Leave a vertex unmatched if its match has a lower confidence
    #[arg(long, value_name = "P", default_value_t = 0.0)]
    min_confidence: f64,
    /// The true pairs; adds the accuracy. The solver never sees them
    #[arg(long, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    /// Save the soft matrix as .npy (dense) or .npz (sparse), with its names in a file beside it
    #[arg(long, value_name = "FILE")]
    pub soft: Option<PathBuf>,
    /// Draw the soft matrix, ordered so that classes show as blocks
    #[arg(long, value_name = "FILE.png")]
    pub heatmap: Option<PathBuf>,
    /// Write one offline page (.html), or the figures and settings (.json); give it twice for both
    #[arg(long, value_name = "FILE")]
    pub report: Vec<PathBuf>,
}

/// What the user knows of the answer.
#[derive(clap::Args)]
#[command(next_help_heading = "What you know")]
pub struct KnowledgeFlags {
    /// Known pairs, as two columns of names; they are always kept
    #[arg(long, value_name = "FILE")]
    pub seeds: Option<PathBuf>,
    /// How alike vertices are, as rows of `a b score` or as a matrix
    #[arg(long, value_name = "FILE")]
    pub similarity: Option<PathBuf>,
    /// What the largest similarity is worth, in conserved edges
    #[arg(long, value_name = "W", default_value_t = 1.0, requires = "similarity")]
    similarity_weight: f64,
    /// A matching to start from, whole or in part; the result is never worse
    #[arg(long, value_name = "FILE")]
    pub init: Option<PathBuf>,
}

impl Args {
    /// Every file that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let known = &self.known;
        let optional = [&known.seeds, &known.similarity, &known.init, &self.results.truth];
        [&self.a, &self.b].into_iter().chain(optional.into_iter().flatten())
    }

    /// The settings, but for what files hold.
    pub fn settings(&self) -> Result<Settings> {
        let own = Settings {
            relax: self.relax,
            refine: self.refine,
            restarts: self.restarts,
            mode: self.mode,
            time_limit: self.time_limit,
            max_memory: self.reading.max_memory,
            min_confidence: self.results.min_confidence,
            similarity_weight: self.known.similarity_weight,
            ..Settings::default()
        };
        tuning::settings(own, &self.tuning, &self.machine)
    }
}

pub fn seconds(text: &str) -> Result<Duration> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or_else(|| Error::input("give a number of seconds, such as 30 or 0.5"))
}
