//! The command line: one file for each command, and what they share.

mod align;
mod bench;
mod classes;
mod console;
mod devices;
mod distance;
mod experiment;
mod flags;
mod info;
mod inputs;
mod join;
mod manual;
mod perturb;
mod score;
mod tuning;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{ErrorKind, Result};

const EXAMPLE: &str = "Example:\n  softmatch align a.txt b.txt -o matching.tsv";
const EXIT_CODES: &str = "Exit codes: 0 for a result, also after --time-limit; 2 for bad usage, or \
    input that is bad, ambiguous or too large; 1 for any other failure; 130 after Ctrl-C.";

/// Finds which vertex of one network is which vertex of another, and how sure that is.
#[derive(Parser)]
#[command(name = "softmatch", version, max_term_width = 100)]
#[command(before_help = EXAMPLE, after_help = EXIT_CODES)]
#[command(mut_subcommand("align", with_short_help))]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn with_short_help(align: clap::Command) -> clap::Command {
    align.mut_args(|arg| {
        let is_common = align::COMMON.contains(&arg.get_id().as_str());
        arg.hide_short_help(!is_common)
    })
}

#[derive(Subcommand)]
enum Command {
    /// Find the best matching of two graphs, with a confidence for each pair
    Align(Box<align::Args>),
    /// Find which vertices of many graphs are the same
    Join(Box<join::Args>),
    /// Find the edit distances between many small graphs, or the nearest to each
    Distance(Box<distance::Args>),
    /// Find the vertices that cannot be told apart
    Classes(Box<classes::Args>),
    /// Grade any tool's matching
    Score(score::Args),
    /// Write a noisy, renamed copy of a graph, and the true matching
    Perturb(perturb::Args),
    /// Compare methods on noisy copies of graphs, as the paper does
    Experiment(Box<experiment::Args>),
    /// Say how a file is read: format, vertices, edges, weights, direction
    Info(info::Args),
    /// List the GPU adapters, their limits and the largest dense job of each
    Devices(devices::Args),
    /// Time this machine's GPU beside its CPU
    Bench(bench::Args),
    /// Print the script that completes commands and flags in a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

impl Command {
    fn may_load_drivers(&self) -> bool {
        match self {
            Self::Align(args) => args.search.machine.may_load_drivers(),
            Self::Join(args) => args.search.machine.may_load_drivers(),
            Self::Distance(args) => args.machine.may_load_drivers(),
            Self::Classes(args) => args.machine.may_load_drivers(),
            Self::Experiment(args) => args.machine.may_load_drivers(),
            _ => matches!(self, Self::Devices(_) | Self::Bench(_)),
        }
    }

    fn run(self) -> Result<u8> {
        if self.may_load_drivers() {
            devices::quieten_drivers();
        }
        match self {
            Self::Align(args) => align::run(&args)?,
            Self::Join(args) => join::run(&args)?,
            Self::Distance(args) => distance::run(&args)?,
            Self::Classes(args) => classes::run(&args)?,
            Self::Score(args) => score::run(&args)?,
            Self::Perturb(args) => perturb::run(&args)?,
            Self::Experiment(args) => experiment::run(&args)?,
            Self::Info(args) => info::run(&args)?,
            Self::Devices(args) => devices::run(&args)?,
            Self::Bench(args) => bench::run(&args)?,
            Self::Completions { shell } => manual::completions(Cli::command(), shell)?,
            Self::Man => manual::man(Cli::command())?,
        }
        Ok(if watch::interrupted() { watch::INTERRUPTED } else { 0 })
    }
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    run(std::env::args_os()).into()
}

/// Runs the command in `arguments`, of which the first names the program, and gives its exit code.
/// It takes over the process: its signals, its logger, and after bad usage its exit.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).init();
    crate::options::spell_flags_with(str::to_owned);
    Cli::parse_from(arguments).command.run().unwrap_or_else(|error| {
        console::say(format_args!("error: {error}"));
        match error.kind() {
            ErrorKind::Input | ErrorKind::TooLarge => 2,
            _ => 1,
        }
    })
}
