//! The flags that name input files beside the graphs, made from the table of inputs.

use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use serde_json::{Map, Value};

use super::console;
use super::flags::ReadFlags;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::inputs::{Given, INPUTS, Input, Reading, Role};
use crate::io::{add_edgeless, bipartite_types, read_layers};
use crate::settings::Settings;

/// The arguments of a command that takes some of the inputs.
pub trait TakesInputs {
    /// The roles of those that it takes.
    const ROLES: &[Role];
    /// Whether it may be given one graph, so that a flag for A's file and B's may name one.
    const ONE_GRAPH: bool = false;
}

/// The inputs that were given to the command with the arguments `A`.
pub struct InputFlags<A>(Vec<Given>, PhantomData<fn() -> A>);

/// The graphs, and the true pairs if they were given.
pub struct Read {
    pub a: Graph,
    pub b: Graph,
    pub truth: Option<Vec<(usize, usize)>>,
}

impl<A> InputFlags<A> {
    /// Whether the flag of this name was given.
    pub fn has(&self, name: &str) -> bool {
        find(&self.0, name).is_some()
    }

    /// Every file that the flags name.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter().flat_map(|given| &given.paths)
    }

    /// The graphs' files and these, by their options, for the reports.
    pub fn sources(&self, graphs: [&Path; 2]) -> Value {
        let name = |path: &Path| Value::from(path.to_string_lossy());
        let files = |given: &Given| {
            let mut uses = given.pairs().into_iter().map(|pair| Value::from_iter(pair.map(name)));
            match given.input {
                Input { repeats: true, .. } => uses.collect(),
                _ => uses.next().unwrap_or_else(|| name(&given.paths[0])),
            }
        };
        let others = self.0.iter().map(|given| (given.input.name, files(given)));
        let all = ["a", "b"].into_iter().zip(graphs.map(name)).chain(others);
        all.map(|(option, files)| (option.to_owned(), files)).collect::<Map<_, _>>().into()
    }

    /// Reads the graphs at `a` and `b`, puts all else in `settings`, and prints the notes.
    pub fn pair(
        &self,
        reading: &ReadFlags,
        [a, b]: [&Path; 2],
        settings: &mut Settings,
    ) -> Result<Read> {
        if let Some(short) = self.0.iter().find(|g| g.paths.len() % g.input.files.len() != 0) {
            let name = short.input.name;
            return Err(Error::input(format!(
                "with two graphs, --{name} takes two files, A's first"
            )));
        }
        let mut files = reading.files(a, b)?;
        if let Some(features) = find(&self.0, "features") {
            let (paths, options) = (features.pairs()[0], &reading.options());
            console::noting(|notes| add_edgeless(paths, &mut files, options, notes));
        }
        read(&self.0, files.map(|file| file.graph), reading, settings)
    }

    /// Reads one graph, for which each flag names one file. `settings` pairs it with itself.
    pub fn graph(&self, reading: &ReadFlags, a: &Path, settings: &mut Settings) -> Result<Graph> {
        if self.has("between") {
            return Err(Error::input("--between joins two graphs; give both"));
        } else if self.0.iter().any(|given| !given.input.repeats && given.paths.len() > 1) {
            return Err(Error::input("with one graph, --features and --types take one file"));
        }
        let doubled = |given: &Given| {
            let paths = given.paths.iter().flat_map(|path| [path, path]).cloned().collect();
            Given { paths, ..given.clone() }
        };
        let (given, graph): (Vec<_>, _) = (self.0.iter().map(doubled).collect(), reading.graph(a)?);
        Ok(read(&given, [graph.clone(), graph], reading, settings)?.a)
    }
}

fn find<'a>(given: &'a [Given], name: &str) -> Option<&'a Given> {
    given.iter().find(|given| given.input.name == name)
}

fn read(
    given: &[Given],
    graphs: [Graph; 2],
    reading: &ReadFlags,
    settings: &mut Settings,
) -> Result<Read> {
    let options = &reading.options();
    let [layers, between] =
        ["layer", "between"].map(|name| find(given, name).map(Given::pairs).unwrap_or_default());
    console::noting(|notes| {
        let all = read_layers(graphs, &layers, &between, options, notes)?;
        (settings.layers, settings.between) = (all.layers, all.between);
        let (a, b, mut truth) = (all.a, all.b, None);
        Reading { graphs: [&a, &b], options, settings, truth: &mut truth, notes }.read(given)?;
        if options.bipartite {
            settings.types = Some(bipartite_types(&a, &b, settings.types.take()));
        }
        Ok(Read { a, b, truth })
    })
}

fn taken<A: TakesInputs>() -> impl Iterator<Item = &'static Input> {
    INPUTS.iter().filter(|input| A::ROLES.contains(&input.role))
}

/// The flag of `input`, and the one that chooses its columns.
fn flags(input: &'static Input, one_graph: bool) -> impl Iterator<Item = Arg> {
    let heading = match input.role {
        Role::Describes => "More about the graphs",
        Role::Guides => "What you know",
        Role::Grades => "Results",
    };
    let flag = move |name, help| Arg::new(name).long(name).help(help).help_heading(heading);
    let most = input.files.len();
    let files = flag(input.name, input.help)
        .value_names(input.files)
        .num_args(if one_graph { 1 } else { most }..=most)
        .value_parser(value_parser!(PathBuf))
        .action(if input.repeats { ArgAction::Append } else { ArgAction::Set });
    let columns = input.columns.as_ref().map(|columns| {
        let flag = flag(columns.name, columns.help).value_name(columns.value).requires(input.name);
        match columns.value.contains(',') {
            true => flag.value_delimiter(',').action(ArgAction::Append),
            false => flag,
        }
    });
    [files].into_iter().chain(columns)
}

impl<A: TakesInputs> clap::Args for InputFlags<A> {
    fn augment_args(command: Command) -> Command {
        command.args(taken::<A>().flat_map(|input| flags(input, A::ONE_GRAPH)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<A: TakesInputs> clap::FromArgMatches for InputFlags<A> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let given = |input: &'static Input| {
            let paths = matches.get_many(input.name)?.cloned().collect();
            let columns = input.columns.iter().filter_map(|columns| matches.get_many(columns.name));
            Some(Given { input, paths, columns: columns.flatten().cloned().collect() })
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
