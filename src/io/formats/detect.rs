//! Tells the format of a file: by content where that is telling, and else by extension.

use super::edges::{Declaration, commented, neo4j};
use super::grid::Grid;
use super::neighbours::{INTERACTIONS, is_lgl};
use super::{dimacs, dot, foreign, gml, graph6, market, metis, rdf};
use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::options::{Format, ReadOptions};
use crate::io::text::json::is_map;
use crate::io::text::{
    Row, Table, are_blast_hits, end_columns, is_comment, is_number, weight_column,
};
use crate::options::flag;

/// A format announces itself within this many bytes.
const HEAD: usize = 1 << 16;
/// A table of numbers that is this wide is no edge list, unless the user says so.
const WIDE: usize = 6;

/// The format of `text`.
pub fn by_text(
    text: &str,
    extension: &str,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<Format> {
    let head = head(text);
    let lines = first_lines(&head);
    let is_markup = lines.first().is_some_and(|line| line.starts_with(['<', '_']));
    match (announced(text, &head, &lines), extension) {
        (None | Some(Format::NTriples), "ttl" | "trig" | "n3") => return Ok(Format::Turtle),
        (Some(format), _) => return Ok(format),
        (None, "nt" | "nq") if is_markup => return Ok(Format::NTriples),
        _ => {}
    }
    foreign::refuse(&lines, if foreign::is_trivial_graph(text) { "tgf" } else { extension })?;
    Ok(match extension {
        "gml" => Format::Gml,
        "graphml" => Format::GraphMl,
        "gexf" => Format::Gexf,
        "dot" | "gv" => Format::Dot,
        "json" | "cyjs" | "cx" | "cx2" => Format::Json,
        "geojson" => Format::GeoJson,
        "mtx" => Format::MatrixMarket,
        "sif" => Format::Sif,
        "adjlist" => Format::AdjacencyList,
        "metis" | "chaco" => Format::Metis,
        "g6" | "s6" | "d6" | "graph6" | "sparse6" => Format::Graph6,
        "lgl" if text.trim_start().starts_with('#') => Format::Lgl,
        _ if options.describes_a_list() => Format::EdgeList,
        _ if graph6::is_graph6(text) => Format::Graph6,
        _ if is_lgl(text) => Format::Lgl,
        _ if metis::is_metis(text, extension == "graph", draft) => Format::Metis,
        _ => by_shape(text, options, draft)?,
    })
}

/// The format of `text`, if it is one in which vertices have attributes.
pub fn with_attributes(text: &str) -> Option<Format> {
    use Format::{Dot, GeoJson, Gexf, Gml, GraphMl, Json, Pajek};
    let (head, all) = (head(text), [Gml, GraphMl, Gexf, Json, Dot, Pajek, GeoJson]);
    announced(text, &head, &first_lines(&head)).filter(|format| all.contains(format))
}

/// The start of `text`, in lower case.
fn head(text: &str) -> String {
    let end = (0..=HEAD.min(text.len())).rev().find(|&end| text.is_char_boundary(end)).unwrap_or(0);
    text[..end].to_ascii_lowercase()
}

/// The first lines that are neither blank nor comments.
fn first_lines(head: &str) -> Vec<&str> {
    let lines = head.split(['\n', '\r']).map(str::trim);
    lines.filter(|line| !line.is_empty() && !is_comment(line)).take(50).collect()
}

/// The format that `text` names in its `head`, or in the first `lines` of that.
fn announced(text: &str, head: &str, lines: &[&str]) -> Option<Format> {
    let first = lines.first().unwrap_or(&"");
    let mut marks = lines.iter().flat_map(|line| line.chars()).filter(|c| !c.is_whitespace());
    let opening = (marks.next(), marks.next());
    Some(match () {
        () if market::has_banner(text) => Format::MatrixMarket,
        () if first.starts_with('<') && head.contains("<rdf:rdf") => Format::RdfXml,
        () if ["@prefix", "@base", "base <"].iter().any(|start| first.starts_with(start)) => {
            Format::Turtle
        }
        () if first.starts_with("prefix ") && first.ends_with('>') => Format::Turtle,
        () if is_map(text) => Format::GeoJson,
        () if first.starts_with('<') && head.contains("<gexf") => Format::Gexf,
        () if first.starts_with('<') && head.contains("graphml") => Format::GraphMl,
        () if first.starts_with("leda.graph") => Format::Leda,
        () if lines.iter().take(10).any(|line| line.starts_with("*vertices")) => Format::Pajek,
        () if dot::opens_graph(text) => Format::Dot,
        () if matches!(
            opening,
            (Some('{'), Some('"' | '}' | '\'')) | (Some('['), Some('{' | '[' | ']' | '('))
        ) =>
        {
            Format::Json
        }
        () if gml::opens_graph(head) => Format::Gml,
        () if dimacs::states_problem(text) => Format::Dimacs,
        () if first.starts_with(['<', '_']) => return rdf::of_statements(text),
        () => return None,
    })
}

/// Tells an edge list from a matrix, and stops where a table could be either.
pub fn by_shape(text: &str, options: &ReadOptions, draft: &mut Draft) -> Result<Format> {
    let table = &Table::new(text);
    let is_headed = commented(table, options).is_some() || neo4j::layout(table).is_some();
    if options.describes_a_list() || is_headed || are_blast_hits(&table.sample) {
        return Ok(Format::EdgeList);
    }
    let is_interaction = |row: &Row| row.cells.len() > 2 && INTERACTIONS.contains(&row.cell(1));
    let mut linked = table.sample.iter().filter(|row| row.cells.len() > 1);
    if linked.clone().any(|row| !is_number(row.cell(2))) && linked.all(is_interaction) {
        return Ok(Format::Sif);
    }
    if (0..table.top().len()).any(|at| labels_both_sides(table, at))
        || Grid::framed(table).is_some()
    {
        return Ok(Format::Matrix);
    }
    let numeric = table.sample.iter().filter(|row| Grid::holds_numbers(row)).count();
    let declared = Declaration::of(table).direction != Direction::Unstated;
    if numeric == 0
        || 2 * numeric < table.sample.len()
        || (declared && table.usual_width() < WIDE)
        || table.top().iter().any(|row| {
            end_columns(row).is_some() && (row.cells.len() < WIDE || weight_column(row).is_some())
        })
    {
        return Ok(Format::EdgeList);
    }
    let grid = Grid::of(table, None)?;
    let (size, square) = (grid.columns, grid.is_square());
    let either = |what: String| {
        Error::input(format!(
            "{what}, which is ambiguous; pass {} or {}",
            flag("--format matrix"),
            flag("--format edgelist")
        ))
    };
    match size {
        _ if square && grid.has_matching_labels() => Ok(Format::Matrix),
        _ if grid.is_cross_table() == Some(true) => Ok(Format::Matrix),
        _ if grid.is_cross_table().is_none() => {
            Err(either("the table may be a labelled matrix or a list of edges".into()))
        }
        _ if (draft.joins_graphs() || draft.bipartite)
            && !square
            && grid.is_even()
            && (size >= WIDE || grid.is_binary())
            && !grid.is_labelled() =>
        {
            Ok(Format::Matrix)
        }
        2 if square && !grid.is_labelled() => {
            draft.notes.push(format!(
                "the 2 x 2 table is read as two edges ({} overrides)",
                flag("--format matrix")
            ));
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
                 complete it, or pass {} if its rows and columns are different vertices, or {} if \
                 its rows are edges",
                flag("--bipartite"),
                flag("--format edgelist")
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
