//! The arguments of `softmatch join`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::cli::flags::ReadFlags;
use crate::cli::inputs::{InputFlags, TakesInputs};
use crate::cli::tuning::SearchFlags;
use crate::error::{Error, Result};
use crate::inputs::{Role, check_counts, named};
use crate::io::Origin;
use crate::report::joined;
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  softmatch join worm1.txt worm2.txt worm3.txt -o groups.tsv --template consensus.tsv
  softmatch join a.txt b.txt c.txt --features a.csv b.csv c.csv --report report.html";

const RESULTS: &str = "Results";

#[derive(clap::Args)]
#[command(before_help = EXAMPLES, allow_negative_numbers = true)]
// These name the two sides of a pair.
#[command(mut_arg("columns_a", |flag| flag.hide(true)), mut_arg("columns_b", |flag| flag.hide(true)))]
#[command(mut_arg("seed-columns", |flag| flag.hide(true)))]
#[command(mut_arg("seeds", |flag| flag.help("Known groups, with a column for each graph and a row for each group; cells may be empty")))]
#[command(mut_arg("truth", |flag| flag.help("The true groups, in the form of the seeds; adds the accuracy. The solver never sees them")))]
pub struct Args {
    /// Two or more graphs, in any order; they count from 1
    #[arg(required = true, value_name = "GRAPH")]
    pub graphs: Vec<PathBuf>,
    /// Where to write the groups: TSV, or CSV for a .csv name [default: standard output]
    #[arg(short, long, help_heading = RESULTS, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write the graph of the groups; an edge's weight is the share of the graphs that have it
    #[arg(long, help_heading = RESULTS, value_name = "FILE")]
    pub template: Option<PathBuf>,
    /// Give a vertex a group of its own if its confidence is lower
    #[arg(long, help_heading = RESULTS, value_name = "P", default_value_t = 0.0)]
    min_confidence: f64,
    /// Write one offline page (.html), or the figures and settings (.json); give it twice for both
    #[arg(long, help_heading = RESULTS, value_name = "FILE")]
    pub report: Vec<PathBuf>,
    #[command(flatten)]
    pub inputs: InputFlags<Self>,
    #[command(flatten)]
    pub search: SearchFlags,
    #[command(flatten)]
    pub reading: ReadFlags,
}

impl TakesInputs for Args {
    const ROLES: &[Role] = &[Role::Describes, Role::Guides, Role::Grades];
    const JOINS: bool = true;
}

impl Args {
    /// Every file that the run reads.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.graphs.iter().map(PathBuf::as_path).chain(self.inputs.paths())
    }

    pub fn origins(&self) -> Vec<Origin> {
        self.graphs.iter().map(Origin::from).collect()
    }

    /// The same files by their options, for the reports.
    pub fn sources(&self) -> Value {
        joined::sources(&self.origins(), self.inputs.given())
    }

    /// The settings, once the numbers of files are found to fit.
    pub fn settings(&self) -> Result<Settings> {
        let given = self.inputs.given();
        if self.graphs.len() < 2 {
            return Err(Error::input("join needs at least two graphs, but only one was given"));
        } else if self.paths().filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err(Error::input("only one file can come from standard input"));
        } else if self.reading.options().columns_b.is_some() {
            return Err(Error::input("--columns-a and --columns-b are for a pair; use --columns"));
        } else if !named(given, "seeds").1.is_empty() {
            return Err(Error::input(
                "--seed-columns is for a pair; head the columns with the graphs' file names",
            ));
        }
        check_counts(given, self.graphs.len())?;
        let (max_memory, min_confidence) = (self.reading.max_memory, self.min_confidence);
        self.search.settings(Settings { max_memory, min_confidence, ..Settings::default() })
    }
}
