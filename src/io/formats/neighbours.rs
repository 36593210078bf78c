//! Formats that give a vertex and its neighbours on one line: adjacency lists and SIF.

use crate::error::{Error, Result};
use crate::io::draft::{Direction, Draft};
use crate::io::names::Names;
use crate::io::text::{Separator, Table, end_columns};

/// Reads lines of `vertex neighbour...`.
pub fn parse_adjacency(text: &str, draft: &mut Draft) -> Result<()> {
    parse(&Table::new(text), 1, draft)
}

/// Reads lines of `vertex interaction neighbour...`. Names may hold spaces if tabs separate.
pub fn parse_sif(text: &str, draft: &mut Draft) -> Result<()> {
    let table = Table::new(text);
    let splits = table.sample.iter().all(|row| row.cells.len() != 2);
    parse(&if splits { table } else { Table::with_separator(text, Separator::Blanks) }, 2, draft)
}

/// Reads lines whose neighbours start in the column `first`.
fn parse(table: &Table, first: usize, draft: &mut Draft) -> Result<()> {
    let mut names = Names::default();
    let mut rows = table.rows.clone();
    if let Some(row) = table.sample.first().filter(|row| end_columns(row) == Some((0, 2))) {
        draft.notes.push(format!("line {}, {}, is read as a header", row.line, row.shown()));
        rows.skip_rows(1)?;
    }
    rows.for_each(|row| {
        if row.cell(0).is_empty() {
            return Err(Error::input("the first name is missing"));
        }
        if first == 2 && row.cells.len() == 2 {
            return Err(Error::input(
                "a SIF line is `source interaction target`; pass --format edgelist for two columns",
            ));
        }
        let from = names.insert(row.cell(0));
        draft.budget.check_growth(names.count(), names.count())?;
        let mut neighbours = row.cells.iter().skip(first).filter(|name| !name.is_empty());
        neighbours
            .try_for_each(|name| draft.push(from, names.insert(name), 1.0, Direction::Unstated))
    })?;
    draft.names = names.into_list();
    Ok(())
}
