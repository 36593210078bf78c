//! Vertices that have features but no edges, and so are in no edge list.

use super::layout::Layout;
use super::stored;
use crate::error::Result;
use crate::io::formats::with_attributes;
use crate::io::held::Held;
use crate::io::labels::is_sum;
use crate::io::limits::Budget;
use crate::io::names::Names;
use crate::io::options::ReadOptions;
use crate::io::origin::Origin;
use crate::io::read::GraphFile;
use crate::io::source::{Content, Source, Use};
use crate::io::text::{Table, is_gap, shown};

/// Adds to the graphs of `files` the vertices that only their `tables` of features name.
pub fn add_edgeless(
    tables: [impl Into<Origin>; 2],
    files: [&mut GraphFile; 2],
    options: &ReadOptions,
    notes: &mut Vec<String>,
) {
    let tables = tables.map(Into::into);
    // One table for both graphs does not say whose a vertex is.
    if tables[0] == tables[1] {
        return;
    }
    // A fault is left to the reader of the features.
    let rows = [0, 1].map(|side| match files[side].is_list && !tables[side].is_stream() {
        true => row_names(&tables[side], &files[side].graph.names, options).unwrap_or_default(),
        false => Vec::new(),
    });
    let new = edgeless(files.each_ref().map(|file| &*file.graph.names), [&rows[0], &rows[1]]);
    for ((file, new), table) in files.into_iter().zip(new).zip(tables) {
        if let Some(first) = new.first() {
            let (count, first) = (new.len(), shown(first));
            notes.push(format!(
                "{table}: added to its graph the vertices that have features but no edges \
                 ({count}), such as {first}"
            ));
            file.graph.add_isolated(new);
        }
    }
}

/// Of the names of the `rows` of each graph's table, those that are to become its vertices.
///
/// A table that lacks some vertex may misspell it, and one that is mostly strangers describes more
/// than this graph. Neither adds any. Nor are any added that could have no partner.
fn edgeless(vertices: [&[String]; 2], rows: [&[String]; 2]) -> [Vec<String>; 2] {
    let known = vertices.map(Names::of);
    let are_apart = !vertices[0].iter().any(|name| known[1].get(name).is_some());
    let mut new = [0, 1].map(|side| {
        let (mut has_row, mut new) = (vec![false; vertices[side].len()], Names::default());
        for name in rows[side] {
            match known[side].find_loosely(name) {
                Some(vertex) => has_row[vertex as usize] = true,
                None if is_gap(name) || is_sum(name) => {}
                None if are_apart && known[1 - side].find(name).is_some() => {}
                None => drop(new.insert(name)),
            }
        }
        let is_this_graphs = !has_row.contains(&false) && new.count() <= has_row.len();
        if is_this_graphs { new.into_list() } else { Vec::new() }
    });
    for side in 0..2 {
        if new[1 - side].is_empty() && vertices[side].len() >= vertices[1 - side].len() {
            new[side].clear();
        }
    }
    new
}

/// The name in each row of a `table` that describes `vertices`.
fn row_names(table: &Origin, vertices: &[String], options: &ReadOptions) -> Result<Vec<String>> {
    let (source, names) = (Source::open(table, options)?, Names::of(vertices));
    let (notes, mut found) = (&mut Vec::new(), Vec::new());
    let text = match source.content(Use::Side, Budget(options.max_memory), notes)? {
        Content::Array(array, format) => {
            let rows = array.shape().first().copied().filter(|&rows| rows <= 2 * names.count());
            let (rows, first) = (rows.unwrap_or(0), format.first_number());
            let are_numbers = stored::numbered_rows(&names, first, rows).is_some();
            return Ok((first..first + rows)
                .filter(|_| are_numbers)
                .map(|n| n.to_string())
                .collect());
        }
        Content::Held(Held::Columns { names, .. }) => return Ok(names.clone()),
        Content::Held(_) => return Ok(found),
        Content::Text(text) if with_attributes(&text).is_some() => return Ok(found),
        Content::Text(text) => text,
        Content::Table(text, ..) => text.into(),
    };
    let table = Table::of_names(&text, |name| names.find_loosely(name).is_some())
        .without_empty_columns(&[]);
    let layout = Layout::find(&table, &names, notes);
    table.body(layout.skipped, 0)?.for_each(|row| {
        if row.cells.len() > 1 && !layout.repeats_header(&table, row) {
            found.push(row.cell(layout.key).to_owned());
        }
        Ok(())
    })?;
    Ok(found)
}
