//! The table of the options that name input files beside the two graphs.
//!
//! The command makes its flags from it, Python reads its paths through it, and the reports list
//! what it lists. A new input needs a row here and a reader.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::io::{self, Budget, ReadOptions, Source};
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
    /// `None` for files that may add vertices, and so are read with the graphs.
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
        help: "A further pair of graphs on the same vertices; repeatable",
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
    pub paths: Vec<PathBuf>,
    /// The value of `Input::columns`.
    pub columns: Vec<String>,
}

impl Given {
    /// A's file and B's, for each use.
    pub fn pairs(&self) -> Vec<[&Path; 2]> {
        self.paths.as_chunks().0.iter().map(|[a, b]| [&**a, &**b]).collect()
    }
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

impl Reading<'_> {
    /// Reads all that is `given`, but for the files that may add vertices.
    ///
    /// # Errors
    /// If a file is missing, malformed or too large, or contradicts another.
    pub fn read(&mut self, given: &[Given]) -> Result<()> {
        for input in INPUTS {
            let own = given.iter().find(|given| given.input.name == input.name);
            if let Some((read, own)) = input.read.zip(own) {
                read(own, self)?;
            }
        }
        Ok(())
    }
}

fn seeds(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    to.settings.seeds =
        io::read_seeds(&given.paths[0], to.graphs, &given.columns, to.options, to.notes)?;
    Ok(())
}

fn allowed(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    to.settings.allowed = io::read_allowed(&given.paths[0], to.graphs, to.options, to.notes)?;
    Ok(())
}

fn forbid(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let budget = Budget(to.options.max_memory);
    let (source, seeds) = (Source::open(&given.paths[0], to.options)?, &to.settings.seeds);
    to.settings.forbid = io::parse_forbid(&source, to.graphs, seeds, budget, to.notes)?;
    Ok(())
}

fn init(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    to.settings.init = io::read_pairs(&given.paths[0], to.graphs, to.options, to.notes)?;
    Ok(())
}

fn positions(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let mut all = io::read_positions(&given.paths, &to.graphs, to.options, to.notes)?.into_iter();
    to.settings.positions = all.next().zip(all.next());
    Ok(())
}

fn similarity(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let options = ReadOptions { similarity_columns: given.columns.clone(), ..to.options.clone() };
    let [a, b] = to.graphs;
    to.settings.similarity = Some(io::read_similarity(&given.paths[0], a, b, &options, to.notes)?);
    Ok(())
}

fn features(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let (paths, chosen) = (given.pairs()[0], &given.columns);
    to.settings.features = Some(io::read_features(paths, to.graphs, chosen, to.options, to.notes)?);
    Ok(())
}

fn types(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let chosen = given.columns.first().map(String::as_str);
    let mut read = |side: usize| {
        io::read_types(&given.paths[side], to.graphs[side], chosen, to.options, to.notes)
    };
    let (mut a, mut b) = (read(0)?, read(1)?);
    to.notes.extend(io::same_case(&mut a, &mut b).map(|note| format!("among the types, {note}")));
    to.settings.types = Some((a, b));
    Ok(())
}

fn truth(given: &Given, to: &mut Reading<'_>) -> Result<()> {
    let path = &given.paths[0];
    let truth = io::read_pairs(path, to.graphs, to.options, to.notes)?;
    if truth.is_empty() {
        return Err(Error::input("an accuracy needs at least one true pair").within(path.display()));
    }
    *to.truth = Some(truth);
    Ok(())
}
