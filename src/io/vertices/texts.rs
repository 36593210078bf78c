//! The labels of the vertices: any number of texts for each, in any number of rows.

use super::layout::Layout;
use crate::error::{Error, Result};
use crate::graph::{Graph, NONE};
use crate::io::formats::with_attributes;
use crate::io::held::Held;
use crate::io::labels::places;
use crate::io::limits::Budget;
use crate::io::names::Names;
use crate::io::options::ReadOptions;
use crate::io::origin::Origin;
use crate::io::source::{Content, Source, Use};
use crate::io::text::{Separator, Table, counted, is_gap, names_vertices, shown};
use crate::knowledge::Column;

/// A text as it is held, beside its letters.
const TEXT_BYTES: u64 = 64;

/// A vertex, and one of its texts.
type Texts = Vec<(u32, String)>;

/// Gives the vertices of `graph` the labels in `origin`. One that has none there keeps its own.
pub fn read_labels(
    origin: &Origin,
    graph: &mut Graph,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    let (names, budget) = (Names::of(&graph.names), Budget(options.max_memory));
    let source = Source::open(origin, options)?;
    let texts = source.attribute(notes, |notes| {
        let text = match source.content(Use::Side, budget, notes)? {
            Content::Held(held) => return of_columns(held, &names, notes),
            Content::Array(..) => return Err(Held::misfit("a table of names and texts")),
            Content::Text(text) => text,
            Content::Table(text, ..) => text.into(),
        };
        if let Some(format) = with_attributes(&text) {
            return Err(Error::input(format!(
                "the file's format is {format}, but a table is needed; the labels in a graph's own \
                 file count without this option"
            )));
        }
        let table = Table::of_names(&text, |name| names.find_loosely(name).is_some());
        of_table(&table, &names, budget, notes)
    })?;
    let mut labels = vec![Vec::new(); names.count()];
    for (vertex, text) in texts {
        let own: &mut Vec<String> = &mut labels[vertex as usize];
        own.extend((!own.contains(&text)).then_some(text));
    }
    if labels.iter().all(Vec::is_empty) {
        let fault = "no vertex has a text beside its name; write rows of a name and a label";
        return Err(Error::input(fault).within(origin));
    }
    let kept = labels.iter_mut().zip(std::mem::take(&mut graph.labels));
    kept.filter(|(given, _)| given.is_empty()).for_each(|(given, own)| *given = own);
    graph.labels = labels;
    Ok(())
}

fn of_table(
    table: &Table,
    names: &Names,
    budget: Budget,
    notes: &mut Vec<String>,
) -> Result<Texts> {
    let mut layout = Layout::find(table, names, notes);
    // A vertex that has synonyms recurs, as one that is called like a heading would.
    let is_vertex = |name: &str| names.find(name).is_some() && !names_vertices(name);
    if layout.skipped > 0
        && layout.header.as_ref().is_some_and(|row| is_vertex(row.cell(layout.key)))
    {
        (layout.skipped, layout.header) = (layout.skipped - 1, None);
    }
    let columns = Vec::from_iter(layout.value_columns());
    let (mut texts, mut bytes, mut strangers, mut first) = (Vec::new(), 0, 0, None);
    table.body(layout.skipped, 0)?.for_each(|row| {
        let name = row.cell(layout.key);
        if layout.repeats_header(table, row) {
            return Ok(());
        }
        let Some(vertex) = names.find(name).or_else(|| names.find_in_any_case(name)) else {
            first.get_or_insert_with(|| format!("{} on line {}", shown(name), row.line));
            strangers += 1;
            return Ok(());
        };
        let cells =
            columns.iter().copied().chain(layout.width.max(layout.key + 1)..row.cells.len());
        let mut cells = Vec::from_iter(cells.map(|at| row.cell(at).to_owned()));
        cells.retain(|cell| !is_gap(cell));
        // Between blanks, the words of one label cannot be told from synonyms.
        if table.rows.separator == Separator::Blanks && cells.len() > 1 {
            cells = vec![cells.join(" ")];
        }
        bytes += cells.iter().map(|text| TEXT_BYTES + text.len() as u64).sum::<u64>();
        texts.extend(cells.into_iter().map(|text| (vertex, text)));
        if row.line % 4096 == 0 { budget.check(bytes, || "the labels".into()) } else { Ok(()) }
    })?;
    match first {
        Some(first) if texts.is_empty() => Err(Error::input(format!(
            "no row names a vertex of its graph, not even {first}; start each row with a name, and \
             give the files in the order of the graphs"
        ))),
        _ => {
            let skipped = |first| {
                format!(
                    "skipped {} for unknown vertices, such as {first}",
                    counted(strangers, "row")
                )
            };
            notes.extend(first.map(skipped));
            Ok(texts)
        }
    }
}

fn of_columns(held: &Held, names: &Names, notes: &mut Vec<String>) -> Result<Texts> {
    let Held::Columns { rows, names: keys, columns, .. } = held else {
        return Err(Held::misfit("a table"));
    };
    let vertices = places(names, "its graph", ("rows", *rows), keys, notes)?;
    let mut texts = Vec::new();
    for column in columns.iter().flat_map(|column| &column.1) {
        let Column::Categories(all) = column else { continue };
        let known = vertices.iter().zip(all).filter(|(vertex, _)| **vertex != NONE);
        texts.extend(known.filter_map(|(&vertex, text)| Some((vertex, text.clone()?))));
    }
    Ok(texts)
}
