//! One parser for each format, and the choice among them.

mod columns;
mod detect;
mod edge_list;
mod gml;
mod graphml;
pub mod grid;
mod leda;
pub mod market;
mod neighbours;
pub mod numpy;
mod pajek;
mod records;

pub use detect::by_signature;

use super::draft::Draft;
use super::options::{Format, ReadOptions};
use super::source::Source;
use super::text::{Table, decode};
use crate::error::Result;

/// Parses `source` into `draft`, and tells in which format.
pub fn parse(source: &Source, options: &ReadOptions, draft: &mut Draft) -> Result<Format> {
    let (role, budget) = (draft.role(), draft.budget);
    let known = options.format.or_else(|| by_signature(source));
    let text = match known {
        Some(Format::Npy | Format::Npz) => "".into(),
        _ => decode(&source.bytes, &mut draft.notes)?,
    };
    let format = match known {
        Some(format) => format,
        None => detect::by_text(&text, &source.extension, options, &mut draft.notes)?,
    };
    match format {
        Format::EdgeList => edge_list::parse(&Table::new(&text), options, draft),
        Format::AdjacencyList => neighbours::parse_adjacency(&text, draft),
        Format::Sif => neighbours::parse_sif(&text, draft),
        Format::Gml => gml::parse(&text, draft),
        Format::GraphMl => graphml::parse(&text, draft),
        Format::Pajek => pajek::parse(&text, draft),
        Format::Leda => leda::parse(&text, draft),
        Format::Matrix => {
            let table = Table::new(&text);
            grid::Grid::of(&table, None)?.read(role, budget, &mut draft.notes)?.into_graph(0, draft)
        }
        Format::MatrixMarket => {
            market::parse(&text, role, budget, &mut draft.notes)?.into_graph(1, draft)
        }
        Format::Npy => numpy::parse_npy(&source.bytes, role, budget)?.into_graph(0, draft),
        Format::Npz => numpy::parse_npz(&source.bytes, role, budget)?.into_graph(0, draft),
    }?;
    Ok(format)
}
