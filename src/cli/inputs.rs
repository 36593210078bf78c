//! The flags that name input files beside the graphs, made from the table of inputs.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use serde_json::Value;

use super::console;
use super::flags::ReadFlags;
use crate::error::{Error, Result};
use crate::graph::Graph;
pub use crate::inputs::Read;
use crate::inputs::{Given, INPUTS, Input, OF_A_JOIN, Role, named, read_inputs, sources};
use crate::io::{Origin, read_graph};
use crate::settings::Settings;

const EACH: &str = "More about the graphs, with one file for each";

/// The arguments of a command that takes some of the inputs.
pub trait TakesInputs {
    /// The roles of those that it takes.
    const ROLES: &[Role];
    /// Whether it may be given one graph, so that a flag for A's file and B's may name one.
    const ONE_GRAPH: bool = false;
    /// Whether it is a join, so that such a flag names a file for each of its graphs.
    const JOINS: bool = false;
}

/// The inputs that were given to the command with the arguments `A`.
pub struct InputFlags<A>(Vec<Given>, PhantomData<fn() -> A>);

impl<A> InputFlags<A> {
    /// Whether the flag of this name was given.
    pub fn has(&self, name: &str) -> bool {
        !named(&self.0, name).0.is_empty()
    }

    pub fn given(&self) -> &[Given] {
        &self.0
    }

    /// Every file that the flags name.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().flat_map(|given| &given.origins).filter_map(Origin::path)
    }

    /// The graphs' files and these, by their options, for the reports.
    pub fn sources(&self, graphs: [&Path; 2]) -> Value {
        sources(&graphs.map(Origin::from), &self.0)
    }

    /// Reads the graphs at `a` and `b`, puts all else in `settings`, and prints the notes.
    pub fn pair(
        &self,
        reading: &ReadFlags,
        [a, b]: [&Path; 2],
        settings: &mut Settings,
    ) -> Result<Read> {
        if let Some(short) = self.0.iter().find(|g| g.origins.len() % g.input.files.len() != 0) {
            let name = short.input.name;
            return Err(Error::input(format!(
                "with two graphs, --{name} takes two files, A's first"
            )));
        }
        let files = reading.files(a, b)?;
        console::noting(|notes| read_inputs(files, &self.0, &reading.options(), settings, notes))
    }

    /// Reads one graph, for which each flag names one file. `settings` pairs it with itself.
    pub fn graph(&self, reading: &ReadFlags, a: &Path, settings: &mut Settings) -> Result<Graph> {
        if self.has("between") {
            return Err(Error::input("--between joins two graphs; give both"));
        } else if self.0.iter().any(|given| !given.input.repeats && given.origins.len() > 1) {
            return Err(Error::input("with one graph, --features and --types take one file"));
        }
        let doubled = |given: &Given| {
            let origins = given.origins.iter().flat_map(|one| [one, one]).cloned().collect();
            Given { origins, ..given.clone() }
        };
        let (given, options): (Vec<_>, _) =
            (self.0.iter().map(doubled).collect(), reading.options());
        let file = read_graph(a, &options)?;
        console::notes(&file.notes);
        let files = [file.clone(), file];
        Ok(console::noting(|notes| read_inputs(files, &given, &options, settings, notes))?.a)
    }
}

fn taken<A: TakesInputs>() -> impl Iterator<Item = &'static Input> {
    let is_taken = |input: &&Input| !A::JOINS || OF_A_JOIN.contains(&input.name);
    INPUTS.iter().filter(|input| A::ROLES.contains(&input.role)).filter(is_taken)
}

/// The flag of `input`, and the one that chooses its columns.
fn flags<A: TakesInputs>(input: &'static Input) -> impl Iterator<Item = Arg> {
    let heading = match input.role {
        Role::Describes => "More about the graphs",
        Role::Guides => "What you know",
        Role::Grades => "Results",
    };
    let flag = move |name, help| Arg::new(name).long(name).help(help).help_heading(heading);
    let most = input.files.len();
    let files = flag(input.name, input.help)
        .value_names(input.files)
        .num_args(if A::ONE_GRAPH { 1 } else { most }..=most)
        .value_parser(value_parser!(PathBuf))
        .action(if input.repeats { ArgAction::Append } else { ArgAction::Set });
    let files = match (A::JOINS, most) {
        (true, 2) => {
            files.value_name("FILE").num_args(1..).action(ArgAction::Append).help_heading(EACH)
        }
        _ => files,
    };
    let heading = files.get_help_heading().map(|own| if own == EACH { EACH } else { heading });
    let columns = input.columns.as_ref().map(|columns| {
        let flag = flag(columns.name, columns.help)
            .value_name(columns.value)
            .requires(input.name)
            .help_heading(heading);
        match columns.value.contains(',') {
            true => flag.value_delimiter(',').action(ArgAction::Append),
            false => flag,
        }
    });
    [files].into_iter().chain(columns)
}

impl<A: TakesInputs> clap::Args for InputFlags<A> {
    fn augment_args(command: Command) -> Command {
        command.args(taken::<A>().flat_map(flags::<A>))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<A: TakesInputs> clap::FromArgMatches for InputFlags<A> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = |input: &'static Input| {
            let origins = matches.get_many::<PathBuf>(input.name)?.map(Origin::from).collect();
            let columns = input.columns.iter().filter_map(|columns| matches.get_many(columns.name));
            Some(Given { input, origins, columns: columns.flatten().cloned().collect() })
        };
        Ok(Self(taken::<A>().filter_map(given).collect(), PhantomData))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
