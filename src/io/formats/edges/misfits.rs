//! Refuses the tables that would pass for edge lists, but are something else.

use super::start::is_value;
use crate::error::{Error, Result};
use crate::io::text::{Row, Separator, Table};
use crate::options::flag;

/// Refuses rows such as `a->b` and `(a, b)`, each of which would be one isolated vertex.
pub fn refuse_unsplit(table: &Table) -> Result<()> {
    let is_edge = |name: &str| {
        ["->", "--", "→"].iter().any(|mark| name.contains(mark)) || name.starts_with('(')
    };
    match table.sample.first() {
        Some(row)
            if table.sample.len() > 1
                && table.sample.iter().all(|row| row.cells.len() == 1 && is_edge(row.cell(0))) =>
        {
            let fault =
                format!("nothing separates two names in {}; write each edge as `a b`", row.shown());
            Err(Error::input(fault).at_line(row.line))
        }
        _ => Ok(()),
    }
}

/// Refuses `ends` that are as often zero or empty as the entries of a matrix are.
pub fn refuse_matrix(body: &[Row], ends: [usize; 2]) -> Result<()> {
    let is_zero = |row: &Row, column: usize| {
        row.cell(column).is_empty() || row.cell(column).parse() == Ok(0.0)
    };
    let zeros = ends.map(|column| {
        body.iter().filter(|row| row.cells.len() > 1 && is_zero(row, column)).count()
    });
    if body.len() < 3 || zeros.iter().any(|&count| 3 * count <= body.len()) {
        return Ok(());
    }
    Err(Error::input(format!(
        "the table looks like a matrix, but is not one of numbers with labels above and to the \
         left; remove any other columns, or name the ends of edges with {}",
        flag("--columns")
    )))
}

/// Refuses rows that are lists of neighbours, or whose names were cut at their spaces. Lists
/// are taken as edges if that format `is_forced`.
pub fn refuse_ragged(table: &Table, body: &[Row], weight: usize, is_forced: bool) -> Result<()> {
    let edges = || body.iter().filter(|row| row.cells.len() > 1);
    let mut widths: Vec<_> = edges().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.dedup();
    let wordy = edges().find(|row| row.cells.len() > weight && !is_value(row.cell(weight)));
    let blanks = table.rows.separator == Separator::Blanks;
    let split_names = blanks && widths.len() > 1 && wordy.is_some();
    if !split_names && (widths.len() <= 2 || is_forced) {
        return Ok(());
    }
    let usual = table.usual_width();
    let odd = wordy.or(edges().find(|row| row.cells.len() != usual));
    Err(Error::input(format!(
        "the rows differ in length. Put names with spaces in quotes, or pass {} for lists of \
             neighbours, or {} to ignore the other columns",
        flag("--format adjlist"),
        flag("--columns 1,2")
    ))
    .at_line(odd.map_or(1, |row| row.line)))
}
