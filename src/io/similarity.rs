//! Vertex similarities, as rows of `a b score` or as a matrix.

use std::path::Path;

use super::formats::grid::Grid;
use super::formats::{by_signature, market, numpy};
use super::limits::Budget;
use super::matrix::{Matrix, Role, checked_score, is_numbering};
use super::options::{Format, ReadOptions};
use super::pairs::{SIDES, Sides};
use super::source::Source;
use super::text::{Row, Table, decode, is_number, shown};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::knowledge::Similarity;

type Scores = Vec<(usize, usize, f64)>;

/// Reads the scores of pairs of vertices. Of `options`, only the memory limit counts.
pub fn read_similarity(
    path: &Path,
    a: &Graph,
    b: &Graph,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    let budget = Budget(options.max_memory);
    parse_similarity(&Source::open(path, budget)?, a, b, budget, notes)
}

/// Reads scores that are already in memory.
pub fn parse_similarity(
    source: &Source,
    a: &Graph,
    b: &Graph,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    source.attribute(notes, |notes| {
        let scores = scores(source, Sides::new(a, b), budget, notes)?;
        if scores.is_empty() {
            notes.push("the file holds no scores".into());
        }
        Similarity::new(a.vertex_count(), b.vertex_count(), scores)
    })
}

fn scores(
    source: &Source,
    sides: Sides,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Scores> {
    let matrix = match by_signature(source) {
        Some(Format::Npy) => numpy::parse_npy(&source.bytes, Role::Scores, budget)?,
        Some(_) => numpy::parse_npz(&source.bytes, Role::Scores, budget)?,
        None => match &*decode(&source.bytes, notes)? {
            text if market::has_banner(text) => market::parse(text, Role::Scores, budget, notes)?,
            text => {
                let table = Table::new(text);
                let grid = Grid::of(&table, Some(sides.shape()))?;
                if !is_matrix(&table, &grid, &sides)? {
                    return listed(&table, sides, budget, notes);
                }
                grid.read(Role::Scores, budget, notes)?
            }
        },
    };
    placed(matrix, &sides, notes)
}

/// Whether a table is a matrix, rather than rows of `a b score`.
fn is_matrix(table: &Table, grid: &Grid, sides: &Sides) -> Result<bool> {
    let known = |side, name: &str| sides.vertex(side, name).is_some();
    let is_listing = |row: &Row| known(0, row.cell(0)) && known(1, row.cell(1));
    let listing =
        table.sample.iter().filter(|row| is_listing(row) && is_number(row.cell(2))).count();
    let listed = 2 * listing > table.sample.len() || table.sample.last().is_some_and(is_listing);
    let mut labels = grid.column_labels().peekable();
    let labelled = labels.peek().is_some() && labels.all(|label| known(1, label));
    let fits = (grid.rows, grid.columns) == sides.shape();
    let (width, numeric) =
        (table.usual_width(), table.sample.last().is_some_and(Grid::holds_numbers));
    if fits && width == 3 && !grid.is_labelled() && table.sample.iter().all(is_listing) {
        return Err(Error::input(
            "the table may be a matrix or rows of `a b score`, which is ambiguous; give it the \
             header `a b score`, or label its rows and columns",
        ));
    }
    Ok(numeric && (labelled || (fits && !(listed && width == 3)) || (width > 3 && !listed)))
}

fn listed(
    table: &Table,
    mut sides: Sides,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Scores> {
    let (skipped, columns) = sides.find_start(table, notes);
    let mut rows = table.rows.clone();
    rows.skip_rows(skipped)?;
    let mut scores = Vec::new();
    rows.for_each(|row| {
        let Some([i, j]) = sides.look_up(row, columns) else { return Ok(()) };
        if row.cell(columns[2]).is_empty() {
            return Err(Error::input("the score is missing; a row is `a b score`"));
        }
        scores.push((i as usize, j as usize, checked_score(table.number(row.cell(columns[2]))?)?));
        budget.check_growth(0, scores.len())
    })?;
    sides.finish()?;
    Ok(scores)
}

/// Gives each row to a vertex of A and each column to one of B: by label, or else in order.
fn placed(matrix: Matrix, sides: &Sides, notes: &mut Vec<String>) -> Result<Scores> {
    let mut place = |side: usize, axis: &str, size: usize, labels: &[String]| {
        let (graph, vertices) = (SIDES[side], sides.names[side].count());
        let unknown = labels.iter().find(|label| sides.vertex(side, label).is_none());
        match unknown {
            None if !labels.is_empty() => {
                Ok(labels.iter().filter_map(|label| sides.vertex(side, label)).collect())
            }
            Some(label) if !is_numbering(labels) => Err(Error::input(format!(
                "the label {} of the {axis} is no vertex of {graph}",
                shown(label)
            ))),
            _ if size == vertices => {
                notes.push(format!(
                    "the {axis} are {graph}'s vertices in order of first appearance"
                ));
                Ok((0..size as u32).collect::<Vec<_>>())
            }
            _ => Err(Error::input(format!(
                "the matrix has {size} {axis}, but {graph} has {vertices} vertices; rows are for A \
                 and columns for B"
            ))),
        }
    };
    let rows = place(0, "rows", matrix.rows, &matrix.row_labels)?;
    let columns = place(1, "columns", matrix.columns, &matrix.column_labels)?;
    let moved = |(i, j, score)| (rows[i as usize] as usize, columns[j as usize] as usize, score);
    Ok(matrix.entries.into_iter().map(moved).collect())
}
