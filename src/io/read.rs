//! Reads one graph, or the two of a pair.

use std::path::Path;

use super::draft::Draft;
use super::formats;
use super::options::{Format, ReadOptions};
use super::source::Source;
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::options::flag;

/// A graph, with how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphFile {
    /// The graph. Its vertices are numbered in order of first appearance.
    pub graph: Graph,
    /// The format that the file was read in.
    pub format: Format,
    /// The rules that were applied to its oddities, in sentences for people.
    pub notes: Vec<String>,
    /// Whether the file calls any edge undirected.
    pub(super) has_undirected_edges: bool,
    /// Whether it lists only edges, and so may lack the vertices that have none.
    pub(crate) is_list: bool,
}

/// Reads the graph at `path`, or on standard input for `-`. The file may be compressed, or lie in
/// an archive.
///
/// # Errors
/// If the file is missing, malformed, ambiguous or too large.
pub fn read_graph(path: impl AsRef<Path>, options: &ReadOptions) -> Result<GraphFile> {
    parse_graph(Source::open(path.as_ref(), options)?, options)
}

/// Reads two graphs that are to be matched. They are directed only if both files say so, unless
/// [`ReadOptions::directed`] decides.
///
/// # Errors
/// As for [`read_graph`].
pub fn read_pair(
    a: impl AsRef<Path>,
    b: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<(GraphFile, GraphFile)> {
    Ok(read_pair_for(Purpose::Graph, [a.as_ref(), b.as_ref()], options)?.into())
}

/// What a file of edges is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Graph,
    /// A further layer, which may be empty.
    Layer,
    /// Arcs from the vertices of one graph to those of another. There may be none.
    Between,
}

pub fn read_pair_for(
    purpose: Purpose,
    paths: [&Path; 2],
    options: &ReadOptions,
) -> Result<[GraphFile; 2]> {
    if paths == [Path::new("-"); 2] {
        return Err(Error::input("only one graph can come from standard input"));
    }
    let open = |side: usize| {
        let source = Source::open(paths[side], options)?;
        Parsed::new(purpose, source, &options.for_side(side))
    };
    // A fault in A must not wait for the end of a pipe that brings B.
    let [a, b] =
        if paths[1].is_file() { options.for_both([0, 1], open) } else { [Ok(open(0)?), open(1)] };
    let (a, b) = (a?, b?);
    let both = a.draft.directed && b.draft.directed;
    let [a, b] = options.for_both([a, b], |parsed| parsed.finish(both, options));
    Ok([a?, b?])
}

/// Reads a graph that is already in memory.
pub fn parse_graph(source: Source, options: &ReadOptions) -> Result<GraphFile> {
    parse_for(Purpose::Graph, source, options)
}

pub fn parse_for(purpose: Purpose, source: Source, options: &ReadOptions) -> Result<GraphFile> {
    let parsed = Parsed::new(purpose, source, options)?;
    let directed = parsed.draft.directed;
    parsed.finish(directed, options)
}

/// A file that has been parsed, and waits for the decision on direction.
struct Parsed {
    purpose: Purpose,
    name: String,
    format: Format,
    draft: Draft,
    /// Whether only its weights show that it is directed.
    has_flows: bool,
}

impl Parsed {
    fn new(purpose: Purpose, source: Source, options: &ReadOptions) -> Result<Self> {
        let mut draft = Draft::new(options);
        draft.purpose = purpose;
        draft.bipartite &= !draft.joins_graphs();
        let format = formats::parse(&source, options, &mut draft);
        let format = format.map_err(|error| error.within(&source.name))?;
        if draft.names.is_empty() {
            let empty = "the file holds no vertices: it is empty, or all comments";
            if purpose == Purpose::Graph {
                return Err(Error::input(empty).within(&source.name));
            }
            draft.notes.push(empty.into());
        }
        let has_flows = draft.has_flows();
        draft.directed |= has_flows;
        Ok(Self { purpose, format, name: source.name, draft, has_flows })
    }

    fn finish(mut self, all_directed: bool, options: &ReadOptions) -> Result<GraphFile> {
        let joins = self.purpose == Purpose::Between;
        let directed = joins || options.directed.unwrap_or(all_directed);
        let choice = match (self.draft.directed, directed, options.directed) {
            _ if joins => None,
            (true, true, None) => Some(format!(
                "read as directed, as {} ({} overrides)",
                if self.has_flows { "edges have another weight each way" } else { "the file says" },
                flag("--undirected")
            )),
            (true, false, None) => Some(format!(
                "this graph is directed but the other is not, so both are read as undirected ({} \
                 overrides)",
                flag("--directed")
            )),
            (true, false, Some(_)) => {
                Some("the file is directed, but is read as undirected, as asked".into())
            }
            (false, true, _) if self.purpose == Purpose::Graph => {
                Some("read as directed, as asked".into())
            }
            _ => None,
        };
        self.draft.notes.extend(choice);
        let has_undirected_edges = self.draft.has_undirected_edges();
        let is_list = self.draft.is_list;
        let built = self.draft.finish(directed);
        let (graph, notes) = built.map_err(|error| error.within(&self.name))?;
        let notes = notes.iter().map(|note| format!("{}: {note}", self.name)).collect();
        Ok(GraphFile { graph, format: self.format, notes, has_undirected_edges, is_list })
    }
}
