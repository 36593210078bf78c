//! A merged graph as one table of edges, with all that is known of their ends.

use std::io;

use super::{OF_VERTICES, id, of_edges};
use crate::differences::{Merged, MergedEdge, MergedVertex};
use crate::io::write::TableWriter;
use crate::io::write::table::Cell;

/// Writes a row for each edge, and then one without a target for each isolated vertex.
pub fn write(table: &mut TableWriter, merged: &Merged) -> io::Result<()> {
    let of_edges = of_edges(merged);
    let of_ends = ["source", "target"]
        .into_iter()
        .flat_map(|end| OF_VERTICES.iter().map(move |of| format!("{end}_{}", of.name)));
    let own = ["source", "target"].into_iter().chain(of_edges.iter().map(|of| of.name));
    table.row(own.chain(["type"]).map(String::from).chain(of_ends))?;

    let kind = if merged.directed { "Directed" } else { "Undirected" };
    let mut row = |ends: [Option<&MergedVertex>; 2], edge: Option<&MergedEdge>| {
        let ids = ends.map(|end| Cell::Text(end.map(id).unwrap_or_default().into()));
        let own = of_edges.iter().map(|of| of.cell(edge));
        let kind = Cell::Text(edge.map_or("", |_| kind).into());
        let of_ends = ends.iter().flat_map(|&end| OF_VERTICES.iter().map(move |of| of.cell(end)));
        table.cells(ids.into_iter().chain(own).chain([kind]).chain(of_ends))
    };
    let mut isolated: Vec<_> = merged.vertices.iter().map(Some).collect();
    for edge in &merged.edges {
        (isolated[edge.source], isolated[edge.target]) = (None, None);
        row([edge.source, edge.target].map(|end| Some(&merged.vertices[end])), Some(edge))?;
    }
    isolated.into_iter().flatten().try_for_each(|vertex| row([Some(vertex), None], None))
}
