//! A list of pairs of graphs.

use crate::error::{Error, Result};
use crate::graph::Collection;
use crate::io::limits::Budget;
use crate::io::names::Names;
use crate::io::options::ReadOptions;
use crate::io::origin::Origin;
use crate::io::source::Source;
use crate::io::text::{Row, Table, shown};

/// Reads the first two columns as names of graphs in the two `collections`, with or without a header.
pub fn read_graph_pairs(
    origin: &Origin,
    collections: [&Collection; 2],
    notes: &mut Vec<String>,
) -> Result<Vec<(usize, usize)>> {
    let (source, budget) = (Source::open(origin, &ReadOptions::default())?, Budget(None));
    let names = collections.map(|collection| Names::of(collection.names()));
    let find = |row: &Row, side: usize| {
        let name = row.cell(side);
        names[side].find(name).map(|graph| graph as usize).ok_or_else(|| {
            let other = names[1 - side].find(name).map(|_| ", but the other has; swap the columns");
            Error::input(match name {
                "" => "the row has no second graph; give two names in each".to_owned(),
                _ => format!(
                    "the {}collection has no graph {}{}{}",
                    if std::ptr::eq(collections[0], collections[1]) {
                        ""
                    } else {
                        ["first ", "second "][side]
                    },
                    shown(name),
                    names[side].case_hint(name),
                    other.unwrap_or("; correct the name, or remove the row")
                ),
            })
        })
    };
    // A heading may end in the number of its column, but a name that ends in another is no heading.
    let is_heading = |cell: &str| {
        let word = cell.strip_suffix(['0', '1', '2']).unwrap_or(cell);
        !word.ends_with(|last: char| last.is_ascii_digit())
            && names.iter().all(|names| names.find(cell).is_none())
    };
    source.attribute(notes, |notes| {
        let text = source.text(budget, notes)?;
        let table =
            Table::of_names(&text, |cell| names.iter().any(|names| names.find(cell).is_some()));
        let header = table.sample.first().filter(|row| {
            table.sample.len() > 1 && is_heading(row.cell(0)) && is_heading(row.cell(1))
        });
        if let Some(header) = header.filter(|row| [row.cell(0), row.cell(1)] != ["a", "b"]) {
            notes.push(format!("line {} is taken for a header: {}", header.line, header.shown()));
        }
        let mut pairs = Vec::new();
        table.body(header.iter().len(), header.map_or(0, |row| row.line))?.for_each(|row| {
            pairs.push((find(row, 0)?, find(row, 1)?));
            budget.check_growth(0, pairs.len())
        })?;
        if pairs.is_empty() {
            return Err(Error::input("it holds no pairs; give two names of graphs in each row"));
        }
        Ok(pairs)
    })
}
