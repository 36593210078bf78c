//! The table of a collection's edges, and that of its vertices.

use rustc_hash::FxHashMap;

use super::{CollectionOptions, LABEL, Listed};
use crate::error::{Error, Result};
use crate::io::source::Source;
use crate::io::text::{Row, Table, counted, end_columns, place_of, plain, shown};
use crate::options::flag;

/// The column of a `header` that has one of these `names`, whatever its case and punctuation.
fn column(header: &Row, names: &[&str]) -> Option<usize> {
    header.cells.iter().position(|cell| names.contains(&&*plain(cell)))
}

pub fn graph_column(header: &Row) -> Option<usize> {
    column(header, &["graph", "graphid", "graphname"])
}

/// The column of the labels. Only one that the user has `named` must be there.
fn label_column(header: Option<&Row>, named: Option<&str>) -> Result<Option<usize>> {
    match named {
        Some("") => Ok(None),
        Some(name) => Table::chosen_column(header, name).map(Some),
        None => Ok(header.and_then(|header| place_of(LABEL, &header.cells))),
    }
}

fn filled<'a>(row: &'a Row, column: usize, what: &str) -> Result<&'a str> {
    let cell = Some(row.cell(column)).filter(|cell| !cell.is_empty());
    cell.ok_or_else(|| {
        Error::input(format!("the row has no {what}; fill it in, or remove the row"))
    })
}

pub fn edges(
    source: &Source,
    options: &CollectionOptions,
    listed: &mut Listed,
    notes: &mut Vec<String>,
) -> Result<()> {
    let text = source.text(listed.budget, notes)?;
    let table = Table::new(&text);
    let Some(header) = table.sample.first() else { return Ok(()) };
    let Some((graph, (tail, head))) = graph_column(header).zip(end_columns(header)) else {
        return Err(Error::input(format!(
            "a collection starts with a header that has the columns graph, source, target and perhaps \
             label, but this is {}; add one, or give a folder with a file for each graph",
            header.shown()
        ))
        .at_line(header.line));
    };
    let label = label_column(Some(header), options.edge_label.as_deref())?;
    if label.is_none() && options.edge_label.is_none() && header.cells.len() > 3 {
        notes.push(format!(
            "no column is headed label; {} names the edges' labels",
            flag("--edge-label")
        ));
    }
    table.body(1, header.line)?.for_each(|row| {
        let graph = listed.graph(filled(row, graph, "graph")?);
        let tail = listed.vertex(graph, filled(row, tail, "source")?);
        if row.cell(head).is_empty() {
            return Ok(());
        }
        let head = listed.vertex(graph, row.cell(head));
        listed.edge(graph, [tail, head], label.map_or("", |label| row.cell(label)), Some(row.line))
    })
}

/// Gives every vertex its label, and adds those that have no edges.
pub fn vertices(
    source: &Source,
    options: &CollectionOptions,
    listed: &mut Listed,
    notes: &mut Vec<String>,
) -> Result<()> {
    let text = source.text(listed.budget, notes)?;
    let table = Table::new(&text);
    let header = table.sample.first().filter(|row| graph_column(row).is_some());
    let graph = header.and_then(graph_column).unwrap_or(0);
    let vertex = header.and_then(|row| column(row, &["vertex", "vertexid", "node", "nodeid"]));
    let vertex = vertex.unwrap_or(usize::from(graph == 0));
    let named = options.vertex_label.as_deref();
    let third = (0..3).find(|column| ![graph, vertex].contains(column));
    let label = label_column(header, named)?.or(third.filter(|_| named.is_none()));

    let (known, mut lines) = (listed.graphs.len(), FxHashMap::default());
    let (skipped, header_line) = header.map_or((0, 0), |header| (1, header.line));
    table.body(skipped, header_line)?.for_each(|row| {
        let (name, label) = (filled(row, vertex, "vertex")?, label.map_or("", |label| row.cell(label)));
        let own = listed.graph(filled(row, graph, "graph")?);
        let (vertex, word) = (listed.vertex(own, name), listed.collection.word(label));
        let &mut (earlier, line) = lines.entry((own, vertex)).or_insert((word, row.line));
        if earlier != word {
            let (name, graph) = (shown(name), shown(row.cell(graph)));
            return Err(Error::input(format!(
                "the vertex {name} of the graph {graph} has another label on line {line}; give it one"
            )));
        }
        listed.label(own, vertex, label);
        listed.budget.check_growth(listed.places.len(), listed.edges)
    })?;

    let lacking = listed
        .places
        .iter()
        .filter(|&(&(graph, _), &vertex)| !lines.contains_key(&(graph, vertex)));
    if let Some((&(graph, word), _)) = lacking.min() {
        let (name, graph) =
            (&listed.collection.words[word as usize], &listed.names.list()[graph as usize]);
        return Err(Error::input(format!(
            "no row has the vertex {} of the graph {}; give a row of graph, vertex and label for every vertex",
            shown(name),
            shown(graph)
        )));
    }
    notes.extend(listed.names.list().get(known).map(|first| {
        let count = counted(listed.graphs.len() - known, "graph");
        format!("it adds {count} without edges, such as {}", shown(first))
    }));
    Ok(())
}
