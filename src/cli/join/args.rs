//! The arguments of `softmatch join`.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use crate::cli::align::seconds;
use crate::cli::flags::{ReadFlags, one_of};
use crate::cli::tuning::{self, MachineFlags, TuningFlags};
use crate::error::{Error, Result};
use crate::settings::{Mode, Settings};

const EXAMPLES: &str = "\
Examples:
  softmatch join worm1.txt worm2.txt worm3.txt -o groups.tsv --template consensus.tsv
  softmatch join a.txt b.txt c.txt --features a.csv b.csv c.csv --report report.html";

const RESULTS: &str = "Results";
const DESCRIBING: &str = "More about the graphs, with one file for each";

#[derive(clap::Args)]
#[command(before_help = EXAMPLES, allow_negative_numbers = true)]
// These name the two sides of a pair.
#[command(mut_arg("columns_a", |flag| flag.hide(true)), mut_arg("columns_b", |flag| flag.hide(true)))]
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
    /// The true groups, in the form of the seeds; adds the accuracy. The solver never sees them
    #[arg(long, help_heading = RESULTS, value_name = "FILE")]
    pub truth: Option<PathBuf>,
    /// Write one offline page (.html), or the figures and settings (.json); give it twice for both
    #[arg(long, help_heading = RESULTS, value_name = "FILE")]
    pub report: Vec<PathBuf>,
    /// Known groups, with a column for each graph and a row for each group; cells may be empty
    #[arg(long, help_heading = "What you know", value_name = "FILE")]
    pub seeds: Option<PathBuf>,
    /// Tables with a name and any numbers or categories in each row; their worth is fitted
    #[arg(long, help_heading = DESCRIBING, num_args = 1.., value_name = "FILE")]
    pub features: Vec<PathBuf>,
    /// The columns to take as features, by name or by number from 1 [default: all]
    #[arg(long, help_heading = DESCRIBING, value_name = "NAME,...", value_delimiter = ',', requires = "features")]
    pub feature_columns: Vec<String>,
    /// Tables with a name and a type in each row; a group holds only like types
    #[arg(long, help_heading = DESCRIBING, num_args = 1.., value_name = "FILE")]
    pub types: Vec<PathBuf>,
    /// The column that holds the types, where there are several
    #[arg(long, help_heading = DESCRIBING, value_name = "NAME", requires = "types")]
    pub type_column: Option<String>,
    /// Tables with a name and two or three coordinates in each row; each graph has its own frame
    #[arg(long, help_heading = DESCRIBING, num_args = 1.., value_name = "FILE")]
    pub positions: Vec<PathBuf>,
    /// Further graphs on the same vertices; repeatable
    #[arg(long, help_heading = DESCRIBING, num_args = 1.., value_name = "FILE")]
    pub layer: Vec<PathBuf>,
    /// The number of different runs in each alignment
    #[arg(long, help_heading = "Method", value_name = "N", default_value_t = 1)]
    restarts: usize,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub machine: MachineFlags,
    /// Hold the whole soft matrix, or a few candidates for each vertex; auto goes by size and memory
    #[arg(long, help_heading = "Resources", value_name = "NAME", default_value = "auto", value_parser = one_of::<Mode>(Mode::NAMES))]
    mode: Mode,
    /// Stop this long after the start, and write the best groups so far
    #[arg(long, help_heading = "Resources", value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    pub reading: ReadFlags,
}

impl Args {
    /// The flags that take a file for each graph.
    fn describing(&self) -> [(&'static str, &[PathBuf]); 4] {
        [
            ("features", &self.features),
            ("types", &self.types),
            ("positions", &self.positions),
            ("layer", &self.layer),
        ]
    }

    /// Every file that the run reads.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let describing = self.describing().into_iter().flat_map(|flag| flag.1);
        self.graphs.iter().chain(&self.seeds).chain(&self.truth).chain(describing)
    }

    /// The same files by their options, for the reports.
    pub fn sources(&self) -> Value {
        let name = |path: &PathBuf| Value::from(path.to_string_lossy());
        let names = |paths: &[PathBuf]| paths.iter().map(name).collect::<Value>();
        let mut sources = json!({
            "graphs": names(&self.graphs),
            "seeds": self.seeds.as_ref().map(name),
            "truth": self.truth.as_ref().map(name),
        });
        for (flag, paths) in self.describing() {
            sources[flag] = (!paths.is_empty()).then(|| names(paths)).into();
        }
        sources
    }

    /// The settings, once the numbers of files are found to fit.
    pub fn settings(&self) -> Result<Settings> {
        let count = self.graphs.len();
        if count < 2 {
            return Err(Error::input("join needs at least two graphs, but only one was given"));
        } else if self.inputs().filter(|path| path.as_os_str() == "-").count() > 1 {
            return Err(Error::input("only one file can come from standard input"));
        } else if self.reading.options().columns_b.is_some() {
            return Err(Error::input("--columns-a and --columns-b are for a pair; use --columns"));
        }
        for (flag, paths) in self.describing() {
            if !paths.len().is_multiple_of(count) || (paths.len() > count && flag != "layer") {
                return Err(Error::input(format!(
                    "--{flag} takes one file for each of the {count} graphs, in their order, but \
                     got {}",
                    paths.len()
                )));
            }
        }
        let own = Settings {
            restarts: self.restarts,
            mode: self.mode,
            time_limit: self.time_limit,
            max_memory: self.reading.max_memory,
            min_confidence: self.min_confidence,
            ..Settings::default()
        };
        tuning::settings(own, &self.tuning, &self.machine)
    }
}
