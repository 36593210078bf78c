//! The flags that govern reading, and parsers for the values of flags.

use std::path::Path;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::console;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::io::{self, Format, GraphFile, ReadOptions, Repeats};

/// The flags of every command that reads graphs. They hold for all of its graphs.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The format of the graphs [default: told by content and extension]
    #[arg(long, value_name = "NAME", value_parser = format_name())]
    format: Option<Format>,
    /// Read edges as arcs [default: only if every file says so]
    #[arg(long, conflicts_with = "undirected")]
    directed: bool,
    /// Ignore the direction of edges
    #[arg(long)]
    undirected: bool,
    /// Ignore the weights
    #[arg(long, conflicts_with = "weighted")]
    unweighted: bool,
    /// Take a third column as weights even if it looks like timestamps
    #[arg(long)]
    weighted: bool,
    /// Whether a repeated edge keeps its largest weight or their sum [default: max, but sum for
    /// connectome tables and sparse matrices]
    #[arg(long, value_name = "RULE", value_parser = one_of::<Repeats>(Repeats::NAMES))]
    repeats: Option<Repeats>,
    /// The first row of an edge list names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row of an edge list is an edge
    #[arg(long)]
    no_header: bool,
    /// The columns of an edge list, by name or by number from 1
    #[arg(long, value_name = "SOURCE,TARGET[,WEIGHT]", value_delimiter = ',')]
    columns: Vec<String>,
    /// The columns of A's files alone
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', conflicts_with = "columns")]
    columns_a: Vec<String>,
    /// The columns of B's files alone
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    columns_b: Vec<String>,
    /// The column of each edge's relation, by name or by number from 1 [default: the one headed
    /// relation or predicate]
    #[arg(long, value_name = "NAME")]
    relation_column: Option<String>,
    /// Ignore the relations that a file has
    #[arg(long)]
    no_relations: bool,
    /// The arcs of a matrix run from its columns to its rows
    #[arg(long)]
    transpose: bool,
    /// A workbook's sheet, a .mat file's variable or an archive's member; FILE#NAME picks one for
    /// that file alone
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// An edge's two ends are of different kinds, even where their names coincide
    #[arg(long)]
    bipartite: bool,
    /// The graphs are tables of coordinates, with or without names, and have no edges
    #[arg(long, conflicts_with_all = ["bipartite", "format"])]
    points: bool,
    /// The most memory to use, such as 500M or 8G [default: what is free]
    #[arg(long, value_name = "SIZE", value_parser = crate::memory::parse_size)]
    pub max_memory: Option<u64>,
}

impl ReadFlags {
    /// The rules of reading. From here on, any limit of memory is that of the whole process.
    pub fn options(&self) -> ReadOptions {
        self.max_memory.into_iter().for_each(crate::memory::limit_process);
        let either = |yes: bool, no: bool| (yes || no).then_some(yes);
        ReadOptions {
            format: self.format,
            directed: either(self.directed, self.undirected),
            weighted: either(self.weighted, self.unweighted),
            repeats: self.repeats,
            header: either(self.header, self.no_header),
            columns: [&self.columns[..], &self.columns_a].concat(),
            columns_b: (self.columns_a.len() + self.columns_b.len() > 0)
                .then(|| self.columns_b.clone()),
            relation_column: self.relation_column.clone(),
            no_relations: self.no_relations,
            transpose: self.transpose,
            sheet: self.sheet.clone(),
            bipartite: self.bipartite,
            points: self.points,
            max_memory: self.max_memory,
        }
    }

    /// Reads one graph, and prints its notes.
    pub fn graph(&self, path: &Path) -> Result<Graph> {
        let file = io::read_graph(path, &self.options())?;
        console::notes(&file.notes);
        Ok(file.graph)
    }

    /// Reads the two graphs of a pair, and prints their notes.
    pub fn files(&self, a: &Path, b: &Path) -> Result<[GraphFile; 2]> {
        let (a, b) = io::read_pair(a, b, &self.options())?;
        console::notes(&a.notes);
        if b.notes != a.notes {
            console::notes(&b.notes);
        }
        Ok([a, b])
    }
}

/// Parses an enum of `named_options!` from its `NAMES`, which the help then lists.
pub fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

/// Parses a format by its name, or by an extension that stands for it.
fn format_name() -> impl TypedValueParser<Value = Format> {
    let aliases = |name| match name {
        "edgelist" => &["edges", "csv", "tsv"][..],
        "feather" => &["arrow"],
        "nt" => &["ntriples", "nq"],
        "ttl" => &["turtle", "trig"],
        "rdfxml" => &["rdf", "owl"],
        "pajek" => &["net"],
        "leda" => &["gw"],
        "dot" => &["gv"],
        "json" => &["cyjs", "node-link", "cytoscape", "cx", "cx2", "jsonl"],
        "graph6" => &["g6", "sparse6", "digraph6"],
        _ => &[],
    };
    let values = Format::NAMES
        .iter()
        .map(move |&name| clap::builder::PossibleValue::new(name).aliases(aliases(name)));
    PossibleValuesParser::new(values).try_map(move |given| {
        let meant = Format::NAMES.iter().find(|name| aliases(name).contains(&&*given));
        meant.map_or(&*given, |name| name).parse::<Format>()
    })
}
