//! The format of TUDataset: a folder with `NAME_A.txt`, `NAME_graph_indicator.txt` and files of labels.
//!
//! Line `v` of the indicator has the graph of vertex `v`, and each line of `A` has an edge between two
//! such numbers. The files of labels have a line for each of those lines.

use std::path::{Path, PathBuf};

use super::{CollectionOptions, Listed};
use crate::error::{Error, Result};
use crate::io::source::Source;
use crate::io::text::{Row, Rows, Separator};

const INDICATOR: &str = "_graph_indicator.txt";

/// The path of the data set's files without their endings. PyTorch Geometric keeps them in `raw/`.
pub fn prefix(folder: &Path) -> Option<PathBuf> {
    let files = [folder.to_owned(), folder.join("raw")].map(|folder| folder.read_dir());
    let paths = files.into_iter().flatten().flatten().flatten().map(|file| file.path());
    paths.filter_map(|path| Some(path.to_str()?.strip_suffix(INDICATOR)?.into())).min()
}

pub fn read(
    prefix: &Path,
    options: &CollectionOptions,
    listed: &mut Listed,
    notes: &mut Vec<String>,
) -> Result<()> {
    let path = |ending: &str| PathBuf::from(format!("{}{ending}", prefix.display()));
    let budget = listed.budget;
    let mut each_row = |ending: &str, take: &mut dyn FnMut(&Row) -> Result<()>| {
        let source = Source::open(&path(ending), &options.reading)?;
        source.attribute(notes, |notes| {
            Rows::new(&source.text(budget, notes)?, Separator::COMMA).for_each(take)
        })
    };
    let endings =
        [("_node_labels.txt", &options.vertex_label), ("_edge_labels.txt", &options.edge_label)];
    let mut labels = [None, None];
    for ((ending, named), labels) in endings.into_iter().zip(&mut labels) {
        if named.as_deref() != Some("") && path(ending).exists() {
            let labels: &mut Vec<String> = labels.insert(Vec::new());
            each_row(ending, &mut |row| {
                labels.push(row.cells.join(","));
                Ok(())
            })?;
        }
    }
    let label = |of: usize, at: usize| {
        labels[of].as_ref().and_then(|all| all.get(at)).map_or("", |label| label)
    };

    let mut vertices = Vec::new();
    each_row(INDICATOR, &mut |row| {
        let graph = listed.graph(&row.count(0, "the number of a graph")?.to_string());
        let vertex = listed.vertex(graph, &(vertices.len() + 1).to_string());
        listed.label(graph, vertex, label(0, vertices.len()));
        vertices.push((graph, vertex));
        Ok(())
    })?;
    each_row("_A.txt", &mut |row| {
        let [(graph, tail), (other, head)] =
            [row.index(0, vertices.len())?, row.index(1, vertices.len())?].map(|at| vertices[at]);
        if graph != other {
            return Err(Error::input("the edge joins two graphs; correct it, or the indicator"));
        }
        listed.edge(graph, [tail, head], label(1, listed.edges), None)
    })?;
    for (of, (count, what)) in
        [(vertices.len(), "vertices"), (listed.edges, "edges")].into_iter().enumerate()
    {
        if let Some(given) = labels[of].as_ref().map(Vec::len).filter(|&given| given != count) {
            let fault = format!("it has {given} labels for {count} {what}; give a line for each");
            return Err(Error::input(fault).within(path(endings[of].0).display()));
        }
    }
    Ok(())
}
