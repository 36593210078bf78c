//! The readers' rules, for what Python holds in memory.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::bipartite_types;
use softmatch::internals::{self, Captions};

use crate::inputs::{Features, Graph, Values};
use crate::messages::exception;
use crate::options::reading;

type Types = Vec<Option<String>>;

/// Whether the names of a matrix's axes surely say that it is to be turned round, and a note.
#[pyfunction]
pub fn orientation(rows: String, columns: String) -> Option<(bool, String)> {
    Captions { corner: rows, above: columns, ..Captions::default() }.verdict()
}

#[pyfunction]
pub fn is_cost(heading: &str) -> bool {
    internals::is_cost(heading)
}

#[pyfunction]
pub fn row_names(
    path: PathBuf,
    graph: &Graph,
    options: &Bound<'_, PyDict>,
) -> PyResult<Vec<String>> {
    let (py, options) = (options.py(), reading(options)?);
    Ok(py.detach(|| internals::row_names(&path, graph.0.names(), &options)))
}

#[pyfunction]
pub fn edgeless(a: &Graph, b: &Graph, rows: [Vec<String>; 2]) -> [Vec<String>; 2] {
    internals::edgeless([a.0.names(), b.0.names()], [&rows[0], &rows[1]])
}

/// The two tables from `(heading, A's column, B's column)`, and the notes.
#[pyfunction]
pub fn features(
    sizes: [usize; 2],
    columns: Vec<(String, Values<'_>, Values<'_>)>,
) -> PyResult<([Features; 2], Vec<String>)> {
    let (mut here, mut there, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for (heading, a, b) in columns {
        let (mut a, mut b) = (a.into(), b.into());
        let note = internals::harmonise(&heading, &mut a, &mut b);
        notes.extend(note.map(|note| format!("features: {note}")));
        here.push((heading.clone(), a));
        there.push((heading, b));
    }
    let table = |size, columns| {
        softmatch::Features::new(size, columns)
            .map(|table| Features(Some(table)))
            .map_err(exception)
    };
    Ok(([table(sizes[0], here)?, table(sizes[1], there)?], notes))
}

/// The types, spelt in one letter case, and the notes.
#[pyfunction]
pub fn same_case(mut a: Types, mut b: Types) -> ((Types, Types), Vec<String>) {
    let note = internals::same_case(&mut a, &mut b).map(|note| format!("among the types, {note}"));
    ((a, b), note.into_iter().collect())
}

#[pyfunction]
pub fn with_kinds(a: &Graph, b: &Graph, types: Option<(Types, Types)>) -> (Types, Types) {
    bipartite_types(&a.0, &b.0, types)
}
