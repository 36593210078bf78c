//! Reads one graph, or several that are to be matched.

use std::path::Path;

use super::draft::Draft;
use super::formats;
use super::options::{Format, ReadOptions};
use super::origin::Origin;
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
    Ok(read_graphs(Purpose::Graph, &[path.as_ref().into()], options)?.remove(0))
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
    let mut both = read_graphs(Purpose::Graph, &[a.as_ref().into(), b.as_ref().into()], options)?;
    Ok((both.remove(0), both.remove(0)))
}

/// What a file of edges is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A graph that is to be matched.
    Graph,
    /// A further layer, which may be empty.
    Layer,
    /// Arcs from the vertices of one graph to those of another. There may be none.
    Between,
}

/// Reads graphs that are directed only if all say so, unless the `options` decide.
pub fn read_graphs(
    purpose: Purpose,
    origins: &[Origin],
    options: &ReadOptions,
) -> Result<Vec<GraphFile>> {
    if origins.iter().filter(|origin| origin.path() == Some(Path::new("-"))).count() > 1 {
        return Err(Error::input("only one graph can come from standard input"));
    }
    let parse =
        |side: usize| Parsed::new(purpose, &origins[side], &origins[side].options(side, options));
    // A fault in A must not wait for the end of a pipe that brings B.
    let parsed: Vec<_> = match origins {
        [_, b] if !b.is_stream() => {
            options.for_both([0, 1], parse).into_iter().collect::<Result<_>>()?
        }
        _ => (0..origins.len()).map(parse).collect::<Result<_>>()?,
    };
    let all_directed = parsed.iter().all(|parsed| parsed.draft.directed);
    let finish = |parsed: Parsed| parsed.finish((all_directed, origins.len()), options);
    match <[_; 2]>::try_from(parsed) {
        Ok(both) => options.for_both(both, finish).into_iter().collect(),
        Err(all) => all.into_iter().map(finish).collect(),
    }
}

/// A file that has been parsed, and waits for the decision on direction.
struct Parsed {
    purpose: Purpose,
    name: String,
    format: Format,
    draft: Draft,
    /// Whether only its weights show that it is directed.
    has_flows: bool,
    is_held: bool,
}

impl Parsed {
    fn new(purpose: Purpose, origin: &Origin, options: &ReadOptions) -> Result<Self> {
        let (source, is_held) = (Source::open(origin, options)?, origin.held().is_some());
        let mut draft = Draft::new(options);
        draft.purpose = purpose;
        draft.bipartite &= !draft.joins_graphs();
        let format = formats::parse(&source, options, &mut draft);
        let format = format.map_err(|error| error.within(&source.name))?;
        if draft.names.is_empty() {
            let empty = match is_held {
                true => "it is empty, but a graph has at least one vertex",
                false => "the file holds no vertices: it is empty, or all comments",
            };
            if purpose == Purpose::Graph {
                return Err(Error::input(empty).within(&source.name));
            }
            draft.notes.extend((!is_held).then(|| empty.into()));
        }
        let has_flows = draft.has_flows();
        draft.directed |= has_flows;
        Ok(Self { purpose, format, name: source.name, draft, has_flows, is_held })
    }

    fn finish(
        mut self,
        (all_directed, count): (bool, usize),
        options: &ReadOptions,
    ) -> Result<GraphFile> {
        let joins = self.purpose == Purpose::Between;
        let directed = joins || options.directed.unwrap_or(all_directed);
        let choice = match (self.draft.directed, directed, options.directed) {
            _ if joins => None,
            (true, true, None) if self.is_held && !self.has_flows => None,
            (true, true, None) => Some(format!(
                "read as directed, as {} ({} overrides)",
                if self.has_flows { "edges have another weight each way" } else { "the file says" },
                flag("--undirected")
            )),
            (true, false, None) => Some(format!(
                "this graph is directed but {} are read as undirected ({} overrides)",
                if count > 2 { "another is not, so all" } else { "the other is not, so both" },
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
