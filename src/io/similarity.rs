//! Vertex similarities, as rows of `a b score` or as a matrix.

use std::path::Path;

use super::limits::Budget;
use super::options::ReadOptions;
use super::pairs::Sides;
use super::read::attributed;
use super::source::Source;
use super::text::{Table, decode};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::settings::Similarity;

/// Reads the scores of pairs of vertices. Of `options`, only the memory limit counts.
pub fn read_similarity(
    path: &Path,
    a: &Graph,
    b: &Graph,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Similarity> {
    let source = Source::open(path, Budget(options.max_memory))?;
    let mut found = Vec::new();
    let scores = decode(&source.bytes, &mut found)
        .and_then(|text| listed(&Table::new(&text), Sides::new(a, b), &mut found));
    notes.extend(attributed(&source.name, found));
    let similarity = scores.and_then(|s| Similarity::new(a.vertex_count(), b.vertex_count(), s));
    similarity.map_err(|error| error.within(&source.name))
}

fn listed(
    table: &Table,
    mut sides: Sides,
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, usize, f64)>> {
    let (skipped, first) = sides.find_start(table, notes);
    let mut rows = table.rows.clone();
    rows.skip_rows(skipped)?;
    let mut scores = Vec::new();
    rows.for_each(|row| {
        if let Some([i, j]) = sides.look_up(row, first) {
            if row.cell(first + 2).is_empty() {
                return Err(Error::input("the score is missing; a row is `a b score`"));
            }
            scores.push((i as usize, j as usize, table.number(row.cell(first + 2))?));
        }
        Ok(())
    })?;
    sides.finish()?;
    Ok(scores)
}
