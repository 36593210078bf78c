//! One small graph in many forms, and ways to look at what was read.

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use softmatch::internals::{Origin, Purpose, read_graphs, spell_flags_with};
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
    spell_flags_with(str::to_owned);
    let mut options = ReadOptions::default();
    adjust(&mut options);
    Ok(read_graphs(Purpose::Graph, &[Origin::bytes(name, content.as_ref())], &options)?.remove(0))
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

/// Gives `read` files with these `texts`, and gives back its result or its error, and its notes.
pub fn with_files<T, const N: usize>(
    texts: [impl AsRef<[u8]>; N],
    read: impl FnOnce([&Path; N], &mut Vec<String>) -> Result<T, Error>,
) -> (Result<T, String>, String) {
    spell_flags_with(str::to_owned);
    let folder = tempfile::tempdir().unwrap();
    let paths: [PathBuf; N] = std::array::from_fn(|at| folder.path().join(format!("file{at}")));
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    let mut notes = Vec::new();
    let result = read(paths.each_ref().map(PathBuf::as_path), &mut notes);
    (result.map_err(|error| error.to_string()), notes.join("\n"))
}

/// Reads `content` from a file on disk, with the options that `adjust` leaves.
pub fn try_open(
    content: impl AsRef<[u8]>,
    adjust: impl FnOnce(&mut ReadOptions),
) -> Result<GraphFile, String> {
    spell_flags_with(str::to_owned);
    let mut options = ReadOptions::default();
    adjust(&mut options);
    with_files([content], |[path], _| softmatch::read_graph(path, &options)).0
}

/// A zip archive of these members.
pub fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn gzipped(content: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(content).unwrap();
    packer.finish().unwrap()
}

/// A workbook of these sheets, each with its attributes and its rows. Its shared strings are `a`,
/// `b` and `c`.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id='r{id}' Type='{KIND}/{kind}' Target='{target}'/>")
    };
    let (mut listed, mut links, mut members) = (String::new(), String::new(), Vec::new());
    for (id, (attributes, rows)) in sheets.iter().enumerate() {
        let (rows, merges) = rows.split_at(rows.find("<mergeCells>").unwrap_or(rows.len()));
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData>{merges}</worksheet>");
        listed += &format!("<sheet {attributes} r:id='r{id}'/>");
        links += &link(id, "worksheet", &format!("worksheets/{id}.xml"));
        members.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let strings = "<si><t>a</t><rPh><t>ei</t></rPh></si><si><r><t>b</t></r></si><si><t>c</t></si>";
    let root = link(0, "officeDocument", "xl/workbook.xml");
    for (name, content) in [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/sharedStrings.xml", format!("<sst>{strings}</sst>")),
    ] {
        members.push((name.into(), content));
    }
    zipped(&members.iter().map(|(name, text)| (&**name, text.as_bytes())).collect::<Vec<_>>())
}

/// The edges of `graph` by name, in order: `a-b:2` for the weight 2, and `a>b` for an arc.
pub fn edges_of(graph: &Graph) -> String {
    let (names, mark) = (graph.names(), if graph.is_directed() { '>' } else { '-' });
    let edge = |(i, k, weight): (usize, usize, f64)| {
        let mut ends = [&names[i], &names[k]];
        if !graph.is_directed() {
            ends.sort();
        }
        let weight = if weight == 1.0 { String::new() } else { format!(":{weight}") };
        format!("{}{mark}{}{weight}", ends[0], ends[1])
    };
    let mut edges: Vec<_> = softmatch::internals::edges_and_loops(graph).map(edge).collect();
    edges.sort();
    edges.join(" ")
}

/// Asserts that `result` is an error whose message has each of `phrases`.
#[track_caller]
pub fn fails<T, E: ToString>(result: Result<T, E>, phrases: &[&str]) {
    let message = result.err().expect("an error").to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{message}");
}
