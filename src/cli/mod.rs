//! The command line: one file for each command, and what they share.

mod console;
mod flags;
mod info;
mod perturb;
mod score;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{ErrorKind, Result};

/// Finds which vertex of one network is which vertex of another, and how sure that is.
#[derive(Parser)]
#[command(name = "softmatch", version, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Grade any tool's matching
    Score(score::Args),
    /// Write a noisy, renamed copy of a graph, and the true matching
    Perturb(perturb::Args),
    /// Say how a file is read: format, vertices, edges, weights, direction
    Info(info::Args),
}

impl Command {
    fn run(self) -> Result<ExitCode> {
        match self {
            Self::Score(args) => score::run(&args)?,
            Self::Perturb(args) => perturb::run(&args)?,
            Self::Info(args) => info::run(&args)?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).init();
    Cli::parse().command.run().unwrap_or_else(|error| {
        console::say(format_args!("error: {error}"));
        match error.kind() {
            ErrorKind::Input | ErrorKind::TooLarge => ExitCode::from(2),
            _ => ExitCode::FAILURE,
        }
    })
}
