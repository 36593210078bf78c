//! One small graph in many forms, and ways to look at what was read.

use softmatch::internals::{Budget, Source, parse_graph};
use softmatch::{Error, Graph, GraphFile, ReadOptions};

pub const NAMES: [&str; 5] = ["Ann", "Bo", "Cécile", "Dee", "Ed"];
pub const EDGES: [(usize, usize, f64); 6] =
    [(0, 1, 2.0), (1, 2, 0.5), (2, 0, 1.0), (2, 3, 4.0), (3, 4, 3.0), (4, 1, 1.5)];
pub const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/samples");

pub fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{SAMPLES}/{name}")).unwrap()
}

pub fn undirected(names: &[&str], edges: &[(usize, usize, f64)]) -> Graph {
    let graph = Graph::undirected(names.len(), edges.iter().copied());
    graph.unwrap().with_names(names.iter().copied()).unwrap()
}

pub fn directed(names: &[&str], arcs: &[(usize, usize, f64)]) -> Graph {
    let graph = Graph::directed(names.len(), arcs.iter().copied());
    graph.unwrap().with_names(names.iter().copied()).unwrap()
}

/// Reads `content` as a file called `name`, with the options that `adjust` leaves.
pub fn try_read(
    name: &str,
    content: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut ReadOptions),
) -> Result<GraphFile, Error> {
    let mut options = ReadOptions::default();
    adjust(&mut options);
    parse_graph(Source::new(name, content.as_ref().to_vec(), Budget(options.max_memory))?, &options)
}

/// Reads `text` with no help from options or an extension.
#[track_caller]
pub fn read(text: &str) -> GraphFile {
    try_read("g", text, |_| {}).unwrap_or_else(|error| panic!("{error}, for:\n{text}"))
}

/// The numbers of vertices and edges in `text`.
#[track_caller]
pub fn counts(text: &str) -> (usize, usize) {
    let graph = read(text).graph;
    (graph.vertex_count(), graph.edge_count())
}

/// Asserts that `content` is refused, with each of `phrases` in the message.
#[track_caller]
pub fn refused(name: &str, content: impl AsRef<[u8]>, phrases: &[&str]) -> Error {
    let shown = String::from_utf8_lossy(content.as_ref()).into_owned();
    let error = try_read(name, content, |_| {}).expect_err(&shown);
    let message = error.to_string();
    assert!(message.starts_with(name) && phrases.iter().all(|p| message.contains(p)), "{message}");
    error
}

/// Asserts that a note of `file` holds `phrase`.
#[track_caller]
pub fn noted(file: &GraphFile, phrase: &str) {
    assert!(file.notes.iter().any(|note| note.contains(phrase)), "{:?}", file.notes);
}
