//! The table of the options that name input files beside the two graphs.
//!
//! The command makes its flags from it, Python reads its arguments through it, and the reports list
//! what it lists. A new input needs a row here and a reader.

mod networks;

use std::path::Path;

use serde_json::{Map, Value};

pub use self::networks::{Networks, OF_A_JOIN, check_counts, read_networks};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::io::{self, GraphFile, Origin, ReadOptions};
use crate::settings::Settings;

/// An option that names files.
pub struct Input {
    /// As a flag without its dashes, and as a key of the JSON report.
    pub name: &'static str,
    /// What the files are for.
    pub role: Role,
    /// What the help calls the files of one use: one file, or A's and B's.
    pub files: &'static [&'static str],
    /// Whether it may be given several times.
    pub repeats: bool,
    /// Its line in the help.
    pub help: &'static str,
    /// The option that chooses the columns of its files.
    pub columns: Option<Columns>,
    /// `None` for files that change the graphs, and so are read with them.
    read: Option<fn(&Given, &mut Reading<'_>) -> Result<()>>,
}

/// What an input is for, and thus which commands take it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It is part of the graphs.
    Describes,
    /// It guides the search for a matching.
    Guides,
    /// It grades a matching.
    Grades,
}

/// An option that chooses columns.
pub struct Columns {
    /// As a flag without its dashes.
    pub name: &'static str,
    /// What the help calls its value. A comma shows that it is a list.
    pub value: &'static str,
    /// Its line in the help.
    pub help: &'static str,
}

const ONE: Input = Input {
    name: "",
    role: Role::Guides,
    files: &["FILE"],
    repeats: false,
    help: "",
    columns: None,
    read: None,
};
const TABLES: Input = Input { role: Role::Describes, files: &["A.csv", "B.csv"], ..ONE };

/// Every input, in the order of reading.
pub static INPUTS: &[Input] = &[
    Input {
        name: "seeds",
        help: "Known pairs, as two columns of names; they are always kept",
        columns: Some(Columns {
            name: "seed-columns",
            value: "A,B",
            help: "The columns of A's and B's names in the seeds, by name or by number from 1",
        }),
        read: Some(seeds),
        ..ONE
    },
    Input {
        name: "allowed",
        help: "Pairs of names; a vertex of A that is listed may take only its listed partners",
        read: Some(allowed),
        ..ONE
    },
    Input {
        name: "forbid",
        help: "Pairs that may not be matched; * for either name says that the other has no partner",
        read: Some(forbid),
        ..ONE
    },
    Input {
        name: "init",
        help: "A matching to start from, whole or in part; the result is never worse",
        read: Some(init),
        ..ONE
    },
    Input {
        name: "labels",
        role: Role::Guides,
        help: "Tables with a name and then texts in each row; further columns or rows hold synonyms",
        ..TABLES
    },
    Input {
        name: "positions",
        role: Role::Guides,
        help: "Tables with a name and two or three coordinates in each row; each graph has its \
               own frame",
        read: Some(positions),
        ..TABLES
    },
    Input {
        name: "similarity",
        help: "How alike vertices are, as rows of `a b score` or as a matrix",
        columns: Some(Columns {
            name: "similarity-columns",
            value: "A,B[,SCORE]",
            help: "The columns of the similarity, by name or by number from 1",
        }),
        read: Some(similarity),
        ..ONE
    },
    Input {
        name: "features",
        help: "Tables with a name and any numbers or categories in each row; their worth is fitted",
        columns: Some(Columns {
            name: "feature-columns",
            value: "NAME,...",
            help: "The columns to take as features, by name or by number from 1 [default: all]",
        }),
        read: Some(features),
        ..TABLES
    },
    Input {
        name: "types",
        help: "Tables with a name and a type in each row; only like types are matched",
        columns: Some(Columns {
            name: "type-column",
            value: "NAME",
            help: "The column that holds the types, where there are several",
        }),
        read: Some(types),
        ..TABLES
    },
    Input {
        name: "layer",
        files: &["A2", "B2"],
        repeats: true,
        help: "Further graphs on the same vertices; repeatable",
        ..TABLES
    },
    Input {
        name: "between",
        files: &["AB", "BA"],
        repeats: true,
        help: "Arcs from A's vertices to B's, and back, where both are halves of one graph; \
               repeatable",
        ..TABLES
    },
    Input {
        name: "truth",
        role: Role::Grades,
        help: "The true pairs, by which the matching is graded; no solver sees them",
        read: Some(truth),
        ..ONE
    },
];

/// The files that a caller has named for one input.
#[derive(Clone)]
pub struct Given {
    /// Its row of [`INPUTS`].
    pub input: &'static Input,
    /// As many as `Input::files` has, for each use.
    pub origins: Vec<Origin>,
    /// The value of `Input::columns`.
    pub columns: Vec<String>,
}

impl Given {
    /// A's file and B's, for each use.
    pub fn pairs(&self) -> Vec<[&Origin; 2]> {
        self.origins.as_chunks().0.iter().map(|[a, b]| [a, b]).collect()
    }
}

/// The files of the input called `name`, and its chosen columns. Either may be none.
pub fn named<'g>(given: &'g [Given], name: &str) -> (&'g [Origin], &'g [String]) {
    let own = given.iter().find(|given| given.input.name == name);
    own.map_or((&[], &[]), |given| (&given.origins, &given.columns))
}

/// The files of the `graphs` of a pair and of all else that is `given`, by their options.
pub fn sources(graphs: &[Origin], given: &[Given]) -> Value {
    let name = |origin: &Origin| Value::from(origin.path().map(Path::to_string_lossy));
    let files = |given: &Given| {
        let mut uses = given.pairs().into_iter().map(|pair| Value::from_iter(pair.map(name)));
        match given.input {
            _ if given.origins.iter().all(|origin| origin.path().is_none()) => "in memory".into(),
            Input { repeats: true, .. } => uses.collect(),
            _ => uses.next().unwrap_or_else(|| name(&given.origins[0])),
        }
    };
    let others = given.iter().map(|given| (given.input.name, files(given)));
    let all = ["a", "b"].into_iter().zip(graphs.iter().map(name)).chain(others);
    all.map(|(option, files)| (option.to_owned(), files)).collect::<Map<_, _>>().into()
}

/// The graphs of a pair, and the true pairs if they were given.
pub struct Read {
    /// The first graph, with any vertices that only the other inputs name at its end.
    pub a: Graph,
    /// The second graph, likewise.
    pub b: Graph,
    /// The true pairs.
    pub truth: Option<Vec<(usize, usize)>>,
}

/// Reads what is `given` beside the graphs of two `files`. All that the solver may see goes to
/// `settings`. The `notes` grow even if a reader fails.
///
/// # Errors
/// If a file is missing, malformed or too large, or contradicts another.
pub fn read_inputs(
    mut files: [GraphFile; 2],
    given: &[Given],
    options: &ReadOptions,
    settings: &mut Settings,
    notes: &mut Vec<String>,
) -> Result<Read> {
    let find = |name| given.iter().find(|given| given.input.name == name);
    let [features, labels, layers, between] = ["features", "labels", "layer", "between"]
        .map(|name| find(name).map(Given::pairs).unwrap_or_default());
    if let Some(&tables) = features.first() {
        io::add_edgeless(tables, files.each_mut(), options, notes);
    }
    let all = io::read_layers(files.map(|file| file.graph), &layers, &between, options, notes)?;
    (settings.layers, settings.between) = (all.layers, all.between);
    let (mut a, mut b, mut truth) = (all.a, all.b, None);
    for (origin, graph) in labels.as_flattened().iter().zip([&mut a, &mut b]) {
        io::read_labels(origin, graph, options, notes)?;
    }
    let to = &mut Reading { graphs: [&a, &b], options, settings, truth: &mut truth, notes };
    for (read, own) in INPUTS.iter().filter_map(|input| input.read.zip(find(input.name))) {
        read(own, to)?;
    }
    if options.bipartite {
        settings.types = Some(io::bipartite_types(&a, &b, settings.types.take()));
    }
    Ok(Read { a, b, truth })
}

/// What files are read against, and where their content goes.
pub struct Reading<'a> {
    /// A and B.
    pub graphs: [&'a Graph; 2],
    /// The rules of reading.
    pub options: &'a ReadOptions,
    /// Receives all that the solver may see.
    pub settings: &'a mut Settings,
    /// Receives the true pairs.
    pub truth: &'a mut Option<Vec<(usize, usize)>>,
    /// Receives the readers' notes, also if one of them fails.
    pub notes: &'a mut Vec<String>,
}

fn seeds(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    to.settings.seeds =
        io::read_seeds(&given.origins[0], to.graphs, &given.columns, to.options, to.notes)?;
    Ok(())
}

fn allowed(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    to.settings.allowed = io::read_allowed(&given.origins[0], to.graphs, to.options, to.notes)?;
    Ok(())
}

fn forbid(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let (origin, seeds) = (&given.origins[0], &to.settings.seeds);
    to.settings.forbid = io::read_forbid(origin, to.graphs, seeds, to.options, to.notes)?;
    Ok(())
}

fn init(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    to.settings.init = io::read_pairs(&given.origins[0], to.graphs, to.options, to.notes)?;
    Ok(())
}

fn positions(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let mut all = io::read_positions(&given.origins, &to.graphs, to.options, to.notes)?.into_iter();
    to.settings.positions = all.next().zip(all.next());
    Ok(())
}

fn similarity(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let (origin, chosen) = (&given.origins[0], &given.columns);
    to.settings.similarity =
        Some(io::read_similarity(origin, to.graphs, chosen, to.options, to.notes)?);
    Ok(())
}

fn features(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let (origins, chosen) = (given.pairs()[0], &given.columns);
    to.settings.features =
        Some(io::read_features(origins, to.graphs, chosen, to.options, to.notes)?);
    Ok(())
}

fn types(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let all = io::read_types(&given.origins, &to.graphs, &given.columns, to.options, to.notes)?;
    to.settings.types = <[_; 2]>::try_from(all).ok().map(Into::into);
    Ok(())
}

fn truth(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let origin = &given.origins[0];
    let truth = io::read_allowed(origin, to.graphs, to.options, to.notes)?;
    if truth.is_empty() {
        return Err(Error::input("an accuracy needs at least one true pair").within(origin));
    }
    *to.truth = Some(truth);
    Ok(())
}
