//! A folder with a file for each graph, in any of the formats.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::table::graph_column;
use super::{CollectionOptions, LABEL, Listed};
use crate::error::{Error, Result};
use crate::graph::Collection;
use crate::io::attributes::Attributes;
use crate::io::draft::Draft;
use crate::io::formats;
use crate::io::limits::Budget;
use crate::io::names::are_distinct;
use crate::io::options::ReadOptions;
use crate::io::origin::Origin;
use crate::io::source::{Source, extension};
use crate::io::text::{Table, end_columns, shown};
use crate::options::flag;

/// A file that has been parsed, and waits for the decisions that hold for all.
struct Parsed {
    path: PathBuf,
    draft: Draft,
    /// The label of each vertex, if the file has that attribute.
    labels: Option<Vec<String>>,
    has_edge_labels: bool,
}

pub fn read(
    folder: &Path,
    vertices: Option<&Origin>,
    options: &CollectionOptions,
    listed: &mut Listed,
    notes: &mut Vec<String>,
) -> Result<()> {
    let in_folder = |error: Error| error.within(folder.display());
    let files = files(folder, vertices.and_then(Origin::path)).map_err(in_folder)?;
    let mut all: Vec<Parsed> =
        files.values().map(|path| parse(path, options)).collect::<Result<_>>()?;
    for (named, option, is_there) in [
        (
            &options.vertex_label,
            "--vertex-label",
            vertices.is_some() || all.iter().any(|file| file.labels.is_some()),
        ),
        (&options.edge_label, "--edge-label", all.iter().any(|file| file.has_edge_labels)),
    ] {
        if let Some(name) = named.as_ref().filter(|name| !name.is_empty() && !is_there) {
            return Err(in_folder(Error::input(format!(
                "{}: no file has {}",
                flag(option),
                shown(name)
            ))));
        }
    }
    // Programs write a vertex's name as its `label` too.
    let mut labels = all.iter().filter_map(|file| file.labels.as_deref()).peekable();
    if options.vertex_label.is_none() && labels.peek().is_some() && labels.all(are_distinct) {
        all.iter_mut().for_each(|file| file.labels = None);
        notes.push(format!(
            "{}: no two vertices of a graph have the same `label`, so that is taken for a name; {} names \
             the attribute to compare",
            folder.display(),
            flag("--vertex-label")
        ));
    }
    let is_directed =
        options.reading.directed.unwrap_or_else(|| all.iter().all(|file| file.draft.directed));
    if is_directed {
        listed.collection = Collection::directed();
    } else if options.reading.directed.is_none() && all.iter().any(|file| file.draft.directed) {
        notes.push(format!(
            "{}: only some graphs are directed, so all are read as undirected",
            folder.display()
        ));
    }
    for (name, file) in files.keys().zip(all) {
        let path = file.path.clone();
        add(name, file, listed).map_err(|error| error.within(path.display()))?;
    }
    Ok(())
}

/// The files by their graphs' names, which are theirs without extensions. The `table` of vertices is none.
fn files(folder: &Path, table: Option<&Path>) -> Result<BTreeMap<String, PathBuf>> {
    let unreadable = |cause| Error::input(format!("cannot read it: {cause}"));
    let table = table.and_then(|table| table.canonicalize().ok());
    let mut files = BTreeMap::new();
    for entry in folder.read_dir().map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        let is_packed = ["gz", "bz2", "xz", "zst"].contains(&&*extension(&path));
        let unpacked = if is_packed { path.with_extension("") } else { path.clone() };
        let name = unpacked.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let is_aside =
            name.starts_with('.') || ["readme", "license"].contains(&&*name.to_lowercase());
        if !path.is_file() || is_aside || (table.is_some() && path.canonicalize().ok() == table) {
            continue;
        }
        if let Some(other) = files.insert(name, path.clone()) {
            let (one, other) = (path.display(), other.display());
            return Err(Error::input(format!(
                "{one} and {other} would be graphs of one name; rename one"
            )));
        }
    }
    Ok(files)
}

fn parse(path: &Path, options: &CollectionOptions) -> Result<Parsed> {
    let source = Source::open(path, &options.reading)?;
    let attempt = |edge_label: Option<&str>| {
        let reading = ReadOptions {
            weighted: Some(false),
            relation_column: edge_label.map(str::to_owned),
            no_relations: options.edge_label.as_deref() == Some(""),
            ..options.reading.clone()
        };
        let mut draft = Draft::new(&reading);
        draft.attributes = Some(Attributes::default());
        formats::parse(&source, &reading, &mut draft)?;
        draft.fields.finish(false, &mut Vec::new()).map(|()| draft)
    };
    // A graph may lack the edges' labels, as one without edges does.
    let edge_label =
        Some(options.edge_label.as_deref().unwrap_or(LABEL)).filter(|name| !name.is_empty());
    let labelled = edge_label.and_then(|name| attempt(Some(name)).ok());
    let has_edge_labels = labelled.is_some();
    let mut draft = refuse_collection(&source, options)
        .and_then(|()| labelled.map_or_else(|| attempt(None), Ok))
        .map_err(|error| error.within(&source.name))?;

    let (keys, columns) = draft.attributes.take().unwrap_or_default().into_columns();
    let wanted = options.vertex_label.as_deref().unwrap_or(LABEL);
    let labels = keys.iter().zip(columns).find(|(key, _)| key.eq_ignore_ascii_case(wanted));
    let labels = labels.map(|(_, attribute)| {
        let mut labels = vec![attribute.default; draft.names.len()];
        attribute.values.into_iter().for_each(|(vertex, value)| labels[vertex] = value);
        labels
    });
    Ok(Parsed { path: path.to_owned(), draft, labels, has_edge_labels })
}

/// Fails for the table of a whole collection, whose folder is an easy slip.
fn refuse_collection(source: &Source, options: &CollectionOptions) -> Result<()> {
    if !["tsv", "csv"].contains(&&*source.extension()) {
        return Ok(());
    }
    let text = source.text(Budget(options.reading.max_memory), &mut Vec::new())?;
    let table = Table::new(text.lines().next().unwrap_or_default());
    if table.sample.first().is_some_and(|row| graph_column(row).and(end_columns(row)).is_some()) {
        return Err(Error::input(format!(
            "it has a column of graphs, so it is a whole collection; give it in place of its folder, and \
             the vertices' labels with {}",
            flag("--vertex-table")
        )));
    }
    Ok(())
}

fn add(name: &str, file: Parsed, listed: &mut Listed) -> Result<()> {
    let is_directed = listed.collection.is_directed();
    let (graph, _) = file.draft.finish(is_directed)?;
    let own = listed.graph(name);
    for (at, name) in graph.names().iter().enumerate() {
        let vertex = listed.vertex(own, name);
        listed.label(own, vertex, file.labels.as_ref().map_or("", |labels| &labels[at]));
    }
    let ends = |i: u32, k: u32| if is_directed { [i, k] } else { [i.min(k), i.max(k)] };
    let mut labels: BTreeMap<[u32; 2], Vec<&str>> = BTreeMap::new();
    for (i, k, _) in graph.entries() {
        labels.entry(ends(i as u32, k as u32)).or_default();
    }
    if let Some(relations) = graph.relations() {
        for &[i, relation, k] in &relations.triples {
            labels.entry(ends(i, k)).or_default().push(&relations.names[relation as usize]);
        }
    }
    // Parallel edges are one, which has all their labels.
    labels.into_iter().try_for_each(|(ends, mut labels)| {
        labels.sort_unstable();
        labels.dedup();
        listed.edge(own, ends, &labels.join("|"), None)
    })
}
