//! Tells the format of a file: by content where that is telling, and else by extension.

use super::edge_list::Declaration;
use super::grid::Grid;
use super::{gml, market};
use crate::error::{Error, Result};
use crate::io::draft::Direction;
use crate::io::options::{Format, ReadOptions};
use crate::io::source::Source;
use crate::io::text::{Row, Table, end_columns, is_comment, is_number};

/// A format announces itself within this many bytes.
const HEAD: usize = 1 << 16;
/// A table of numbers that is this wide is no edge list, unless the user says so.
const WIDE: usize = 6;
/// The kinds of interaction that Cytoscape's manual lists.
const INTERACTIONS: &[&str] = &["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"];

/// The binary format of `source`, if it has one.
pub fn by_signature(source: &Source) -> Option<Format> {
    let zipped = source.bytes.starts_with(b"PK\x03\x04");
    let head = &source.bytes[..source.bytes.len().min(256)];
    match &*source.extension {
        _ if source.bytes.starts_with(b"\x93NUMPY") => Some(Format::Npy),
        _ if zipped && memchr::memmem::find(head, b".npy").is_some() => Some(Format::Npz),
        "npy" => Some(Format::Npy),
        "npz" => Some(Format::Npz),
        _ => None,
    }
}

/// The format of `text`.
pub fn by_text(
    text: &str,
    extension: &str,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Format> {
    if let Some(format) = announced(text)? {
        return Ok(format);
    }
    match extension {
        "gml" => Ok(Format::Gml),
        "graphml" => Ok(Format::GraphMl),
        "mtx" => Ok(Format::MatrixMarket),
        "sif" => Ok(Format::Sif),
        "adjlist" => Ok(Format::AdjacencyList),
        _ if options.header.is_some() || !options.columns.is_empty() => Ok(Format::EdgeList),
        _ => by_shape(&Table::new(text), notes),
    }
}

/// The format that `text` names at its start.
fn announced(text: &str) -> Result<Option<Format>> {
    let end = (0..=HEAD).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(0);
    let head = text[..end].to_ascii_lowercase();
    let lines = head.split(['\n', '\r']).map(str::trim);
    let lines = lines.filter(|line| !line.is_empty() && !is_comment(line));
    let first = lines.clone().next().unwrap_or("");
    let starts = |words: &[&str]| words.iter().any(|word| first.starts_with(word));
    let foreign = match () {
        () if market::has_banner(text) => return Ok(Some(Format::MatrixMarket)),
        () if starts(&["<"]) && head.contains("graphml") => return Ok(Some(Format::GraphMl)),
        () if starts(&["leda.graph"]) => return Ok(Some(Format::Leda)),
        () if lines.take(10).any(|line| line.starts_with("*vertices")) => {
            return Ok(Some(Format::Pajek));
        }
        () if gml::opens_graph(&head) => return Ok(Some(Format::Gml)),
        () if starts(&["<!doctype html", "<html"]) => "a web page; download the raw file",
        () if starts(&["<?xml", "<gexf"]) => "XML but not GraphML; export it as GraphML",
        () if starts(&["{\"", "[{", "[["]) || ["{", "["].contains(&first) => {
            "JSON; export it as GraphML or an edge list"
        }
        () if starts(&["graph ", "digraph", "strict "]) && first.contains('{') => {
            "Graphviz DOT; export it as GraphML or an edge list"
        }
        () => return Ok(None),
    };
    Err(Error::input(format!("the file is {foreign}, or pass --format if this is wrong")))
}

/// Tells an edge list from a matrix, and stops where a table could be either.
fn by_shape(table: &Table, notes: &mut Vec<String>) -> Result<Format> {
    let is_interaction = |row: &Row| row.cells.len() > 2 && INTERACTIONS.contains(&row.cell(1));
    let mut linked = table.sample.iter().filter(|row| row.cells.len() > 1);
    if linked.clone().any(|row| !is_number(row.cell(2))) && linked.all(is_interaction) {
        return Ok(Format::Sif);
    }
    if (0..table.top().len()).any(|at| labels_both_sides(table, at)) {
        return Ok(Format::Matrix);
    }
    let numeric = table.sample.iter().filter(|row| Grid::holds_numbers(row)).count();
    let declared = Declaration::of(table).direction != Direction::Unstated;
    if numeric == 0
        || 2 * numeric < table.sample.len()
        || (declared && table.usual_width() < WIDE)
        || table.top().iter().any(|row| end_columns(row).is_some() && row.cells.len() < WIDE)
    {
        return Ok(Format::EdgeList);
    }
    let grid = Grid::of(table, None)?;
    let (size, square) = (grid.columns, grid.is_square());
    let either = |what: String| {
        Error::input(format!(
            "{what}, which is ambiguous; pass --format matrix or --format edgelist"
        ))
    };
    match size {
        _ if square && grid.has_matching_labels() => Ok(Format::Matrix),
        2 if square && !grid.is_labelled() => {
            notes.push("the 2 x 2 table is read as two edges (--format matrix overrides)".into());
            Ok(Format::EdgeList)
        }
        0..=2 => Ok(Format::EdgeList),
        _ if square && (size >= WIDE || (size > 3 && grid.resembles_adjacency())) => {
            Ok(Format::Matrix)
        }
        _ if square => Err(either(format!(
            "the {size} x {size} table may be an adjacency matrix or {size} weighted edges"
        ))),
        _ if grid.is_even() && (size >= WIDE || grid.is_binary()) && !grid.has_column_names() => {
            Err(Error::input(format!(
                "the table has {size} columns of numbers, like a matrix, but is not square; \
                 complete it, or pass --format edgelist if its rows are edges"
            )))
        }
        _ => Ok(Format::EdgeList),
    }
}

/// Whether the names in row `at` also start most of the rows of numbers below it. Such a table is
/// meant as a matrix, so a fault in it must be reported and not read as edges.
fn labels_both_sides(table: &Table, at: usize) -> bool {
    let (header, below) = (&table.sample[at], &table.sample[at + 1..]);
    let is_labelled = |row: &&Row| {
        let starts_or_ends = [0, row.cells.len() - 1].map(|end| row.cell(end));
        (1..3).all(|column| row.cell(column).is_empty() || is_number(row.cell(column)))
            && starts_or_ends
                .iter()
                .any(|end| !end.is_empty() && header.cells.contains(&(*end).into()))
    };
    header.cells.len() > 3
        && !header.cells.iter().any(|cell| is_number(cell))
        && below.len() > 2
        && 2 * below.iter().filter(is_labelled).count() > below.len()
}
