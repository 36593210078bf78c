//! One parser for each format, and the choice among them.

mod detect;
mod dimacs;
mod dot;
mod edges;
mod foreign;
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
pub mod numpy;
mod pajek;
mod records;

pub use detect::{by_signature, with_attributes};

use super::draft::Draft;
use super::options::{Format, ReadOptions};
use super::source::Source;
use super::text::Table;
use crate::error::Result;

/// Parses `source` into `draft`, and tells in which format.
pub fn parse(source: &Source, options: &ReadOptions, draft: &mut Draft) -> Result<Format> {
    let (role, budget) = (draft.role(), draft.budget);
    let format = match options.format.or_else(|| by_signature(source)) {
        Some(Format::Npy) => {
            numpy::parse_npy(&source.bytes, role, budget)?.into_graph(0, draft)?;
            Format::Npy
        }
        Some(Format::Npz) => {
            numpy::parse_npz(&source.bytes, role, budget)?.into_graph(0, draft)?;
            Format::Npz
        }
        known => {
            let text = source.text(budget, &mut draft.notes)?;
            let format = known
                .map_or_else(|| detect::by_text(&text, &source.extension, options, draft), Ok)?;
            parse_text(&text, format, options, draft)?;
            format
        }
    };
    Ok(format)
}

/// Parses `text`, which is in `format` or was decoded from it, into `draft`.
pub fn parse_text(
    text: &str,
    format: Format,
    options: &ReadOptions,
    draft: &mut Draft,
) -> Result<()> {
    let (role, budget) = (draft.role(), draft.budget);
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
        Format::Xlsx | Format::Npy | Format::Npz => {
            parse_text(text, detect::by_shape(text, options, draft)?, options, draft)
        }
    }
}
