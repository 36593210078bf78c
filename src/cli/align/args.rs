//! The arguments of `softmatch align`.

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::flags::{ReadFlags, one_of};
use crate::cli::inputs::{InputFlags, TakesInputs};
use crate::cli::tuning::{PAPER, SearchFlags};
use crate::error::{Error, Result};
use crate::inputs::Role;
use crate::settings::{Objective, Refine, Relax, Settings};

const EXAMPLES: &str = "\
Examples:
  softmatch align yeast.txt human.txt -o matching.tsv
  softmatch align a.gml b.csv --seeds known.tsv --report report.html
  softmatch align old.txt new.txt --vertices changes.tsv --merged both.graphml
  softmatch align a.txt b.txt --relax nwda --refine fw     (the paper's method)";
const MORE: &str = "--help lists every flag.";

/// The arguments that most people need, which `-h` shows.
pub const COMMON: &[&str] = &[
    "a",
    "b",
    "output",
    "min_confidence",
    "vertices",
    "report",
    "truth",
    "seeds",
    "labels",
    "ignore_names",
    "similarity",
    "features",
    "positions",
    "time_limit",
];

#[derive(clap::Args)]
#[command(before_help = EXAMPLES, after_help = MORE, after_long_help = "")]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// The first graph, or - for standard input
    pub a: PathBuf,
    /// The second graph
    pub b: PathBuf,
    #[command(flatten)]
    pub results: ResultFlags,
    #[command(flatten)]
    pub inputs: InputFlags<Self>,
    /// What the largest similarity is worth, in conserved edges [default: fitted for the likelihood, else 1]
    #[arg(long, help_heading = "What you know", value_name = "W", requires = "similarity")]
    similarity_weight: Option<f64>,
    /// What to maximise; auto is likelihood where the graphs turn out to be related, else overlap
    #[arg(long, help_heading = "Method", value_name = "NAME", default_value = "auto", value_parser = one_of::<Objective>(Objective::NAMES))]
    objective: Objective,
    /// The relaxation to begin with; auto has none, unless --mode dense asks for a short NWDA run
    #[arg(long, help_heading = PAPER, value_name = "NAME", default_value = "auto", value_parser = one_of::<Relax>(Relax::NAMES))]
    relax: Relax,
    /// What follows the relaxation; auto tries cheap starts first, and fw takes 2 Frank-Wolfe steps
    #[arg(long, help_heading = PAPER, value_name = "NAME", default_value = "auto", value_parser = one_of::<Refine>(Refine::NAMES))]
    refine: Refine,
    #[command(flatten)]
    pub search: SearchFlags,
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
    /// Write the likeliest partners of each vertex, with their ranks and confidences
    #[arg(long, value_name = "FILE")]
    pub candidates: Option<PathBuf>,
    /// The number of candidates for each vertex [default: 5]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub top: Option<u16>,
    /// Write a row for each vertex of both graphs: its partner, the chance that it has none, and its edges kept and lost
    #[arg(long, value_name = "FILE")]
    pub vertices: Option<PathBuf>,
    /// Write both graphs as one, each edge marked as in both, a or b: .graphml, .gexf, .geojson, .tsv or .csv
    #[arg(long, value_name = "FILE")]
    pub merged: Option<PathBuf>,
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

impl TakesInputs for Args {
    const ROLES: &[Role] = &[Role::Describes, Role::Guides, Role::Grades];
}

impl Args {
    /// The settings, but for what files hold.
    pub fn settings(&self) -> Result<Settings> {
        let own = Settings {
            objective: self.objective,
            relax: self.relax,
            refine: self.refine,
            max_memory: self.reading.max_memory,
            min_confidence: self.results.min_confidence,
            similarity_weight: self.similarity_weight,
            ..Settings::default()
        };
        self.search.settings(own)
    }
}

pub fn seconds(text: &str) -> Result<Duration> {
    let limit = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    limit.ok_or_else(|| Error::input("give a number of seconds, such as 30 or 0.5"))
}
