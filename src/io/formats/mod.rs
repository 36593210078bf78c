//! One parser for each format, and the choice among them.

mod detect;
mod dimacs;
mod dot;
mod edges;
mod foreign;
mod geojson;
mod gexf;
mod gml;
mod graph6;
mod graphml;
pub mod grid;
mod json;
mod leda;
pub mod market;
mod metis;
mod neighbours;
mod pajek;
mod points;
mod rdf;
mod records;

pub use detect::with_attributes;

use super::draft::Draft;
use super::options::{Format, ReadOptions};
use super::read::Purpose;
use super::source::array::Stored;
use super::source::{Content, Source, UNCOMPUTED, Use};
use super::text::Table;
use crate::error::{Error, Result};
use crate::options::flag;

/// Parses `source` into `draft`, and tells in which format.
pub fn parse(source: &Source, options: &ReadOptions, draft: &mut Draft) -> Result<Format> {
    if options.points && draft.purpose == Purpose::Graph {
        return points::parse(source, options, draft);
    }
    let format = match source.content(Use::Graph(options), draft.budget, &mut draft.notes)? {
        Content::Array(stored, format) => {
            parse_array(&stored, format, options, draft).map(|()| format)
        }
        Content::Held(held) => held.graph(draft).map(|()| Format::Matrix),
        Content::Table(text, format, spoilt) => {
            let parsed = parse_table(&text, format, options, draft);
            let is_used = |text: &String| match &parsed {
                Ok(_) => draft.names.iter().any(|name| name.ends_with(&**text)),
                Err(_) => text == UNCOMPUTED,
            };
            spoilt.into_iter().find(|cell| is_used(&cell.0)).map_or(parsed, |cell| Err(cell.1))
        }
        Content::Text(text) => {
            let told = || detect::by_text(&text, &source.extension(), options, draft);
            let format = options.format.map(Ok).unwrap_or_else(told)?;
            let has_columns = [Format::EdgeList, Format::Matrix, Format::MatrixMarket];
            if draft.bipartite && !has_columns.contains(&format) {
                return Err(Error::input(format!(
                    "{} needs an edge list or a matrix, but the file's format is {format}; give \
                     the two kinds with {} instead",
                    flag("--bipartite"),
                    flag("--types")
                )));
            }
            parse_text(&text, format, options, draft).map(|()| format)
        }
    }?;
    if options.transpose && !draft.is_matrix {
        draft
            .notes
            .push(format!("the file is no matrix, so {} leaves it as it is", flag("--transpose")));
    }
    Ok(format)
}

/// Parses the cells of a file in `format`.
fn parse_table(
    text: &str,
    format: Format,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<Format> {
    let asked = options.format.filter(|asked| *asked != format);
    let shape = asked.map_or_else(|| detect::by_shape(text, options, draft), Ok)?;
    // These formats always name their columns.
    let is_headed = [Format::Parquet, Format::Feather].contains(&format);
    let header = options.header.or(is_headed.then_some(true));
    parse_text(text, shape, &ReadOptions { header, ..options.clone() }, draft)?;
    Ok(asked.unwrap_or(format))
}

/// Parses an array as a matrix, unless its shape or the user says that it lists edges.
fn parse_array(
    stored: &Stored,
    format: Format,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<()> {
    let (shape, dense) = (stored.shape(), stored.dense());
    let is_index = dense.is_some_and(|array| array.pair_axis().is_some()) && !draft.joins_graphs();
    let is_oblong = matches!(shape, [rows, columns] if rows != columns) && !draft.joins_graphs();
    let is_list = match options.format {
        Some(Format::EdgeList) => true,
        Some(Format::Matrix) => false,
        _ => is_index || (dense.is_some() && is_oblong && options.describes_a_list()),
    };
    if !is_list {
        return stored.matrix(draft.role(), draft.budget)?.into_graph(format.first_number(), draft);
    } else if options.format.is_none() {
        draft.notes.push(format!("the array of shape {shape:?} is read as a list of edges"));
    }
    let options =
        ReadOptions { header: Some(false), format: Some(Format::EdgeList), ..options.clone() };
    parse_text(&stored.rows(draft.budget)?, Format::EdgeList, &options, draft)
}

/// Parses `text`, which is in `format` or was decoded from it, into `draft`.
pub fn parse_text(
    text: &str,
    format: Format,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<()> {
    let (role, budget) = (draft.role(), draft.budget);
    draft.is_list = [Format::EdgeList, Format::Sif, Format::NTriples].contains(&format);
    match format {
        Format::EdgeList => edges::parse(Table::new(text), options, draft),
        Format::AdjacencyList => neighbours::parse_adjacency(text, draft),
        Format::Sif => neighbours::parse_sif(text, draft),
        Format::Lgl => neighbours::parse_lgl(text, draft),
        Format::Gml => gml::parse(text, draft),
        Format::GraphMl => graphml::parse(text, draft),
        Format::Gexf => gexf::parse(text, draft),
        Format::Dot => dot::parse(text, draft),
        Format::Json => json::parse(text, draft),
        Format::Pajek => pajek::parse(text, draft),
        Format::Leda => leda::parse(text, draft),
        Format::Dimacs => dimacs::parse(text, draft),
        Format::Metis => metis::parse(text, draft),
        Format::Graph6 => graph6::parse(text, draft),
        Format::Matrix => {
            let table = Table::new(text);
            grid::Grid::of(&table, None)?.read(role, budget, &mut draft.notes)?.into_graph(0, draft)
        }
        Format::MatrixMarket => {
            market::parse(text, role, budget, &mut draft.notes)?.into_graph(1, draft)
        }
        Format::NTriples | Format::Turtle | Format::RdfXml => rdf::parse(text, format, draft),
        Format::GeoJson => geojson::parse(text, draft),
        Format::Xlsx
        | Format::Npy
        | Format::Npz
        | Format::Mat
        | Format::Parquet
        | Format::Feather => {
            parse_text(text, detect::by_shape(text, options, draft)?, options, draft)
        }
    }
}
