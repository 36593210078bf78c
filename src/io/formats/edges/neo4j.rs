//! The table that Neo4j's `apoc.export.csv` writes: rows of nodes, then rows of relationships.

use crate::error::Result;
use crate::io::draft::{Direction, Draft};
use crate::io::edge_fields::EdgeValues;
use crate::io::formats::records::Records;
use crate::io::text::Table;

/// The columns of a node's id, and of a relationship's start and end, if `table` is such an export.
pub fn layout(table: &Table) -> Option<[usize; 3]> {
    let header = table.sample.first()?;
    let find = |name: &str| header.cells.iter().position(|cell| cell == name);
    Some([find("_id")?, find("_start")?, find("_end")?])
}

/// Reads the graph. Vertices are named by their property `name`, if each has its own.
pub fn parse(table: &Table, [id, start, end]: [usize; 3], draft: &mut Draft) -> Result<()> {
    let (header, mut records) = (&table.sample[0], Records::default());
    let headings = || header.cells.iter().enumerate();
    table.body(1, 0)?.for_each(|row| {
        if row.cell(start).is_empty() && row.cell(end).is_empty() {
            let vertex = records.vertex(Some(row.cell(id)), draft)?;
            if let Some((column, _)) = headings().take(start).find(|(_, key)| *key == "name") {
                records.label(vertex, row.cell(column).to_owned());
            }
            return Ok(());
        }
        let mut edge = EdgeValues::default();
        for (column, key) in headings().skip(start.max(end) + 1) {
            draft.edge_attribute(&mut edge, key, row.cell(column))?;
        }
        let ends = records.ends([Some(row.cell(start)), Some(row.cell(end))], 0)?;
        draft.push_edge(ends, edge, Direction::OneWay)
    })?;
    // An export of relationships alone has no nodes.
    records.declare_all();
    let labels = records.finish("", draft)?;
    draft.prefer_labels(labels);
    Ok(())
}
