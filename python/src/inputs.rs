//! Graphs, similarities and lists of pairs, from arrays or from files.

use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::{self, Budget};

use crate::options::reading;
use crate::waiting::interruptibly;
use crate::wording::{exception, sentences};

/// The rows, columns and values of a matrix's entries.
type Entries<'py> =
    (PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, f64>);

/// What was read, and the notes on how.
type Noted<T> = (T, Vec<String>);

/// A copy that other Python threads cannot change once the GIL is released.
fn copied((rows, columns, values): &Entries<'_>) -> Vec<(usize, usize, f64)> {
    let places = rows.as_array().into_iter().zip(columns.as_array());
    places.zip(values.as_array()).map(|((&i, &j), &value)| (i, j, value)).collect()
}

/// Raises `MemoryError` unless a graph of this size fits.
#[pyfunction]
pub fn check_size(vertices: usize, edges: usize, options: &Bound<'_, PyDict>) -> PyResult<()> {
    Budget(reading(options)?.max_memory).check_graph(vertices, edges).map_err(exception)
}

#[pyclass(frozen, module = "softmatch._native")]
pub struct Graph(pub softmatch::Graph);

#[pymethods]
impl Graph {
    #[new]
    fn new(
        py: Python<'_>,
        vertices: usize,
        edges: Entries<'_>,
        directed: bool,
        names: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let edges = copied(&edges);
        let build =
            if directed { softmatch::Graph::directed } else { softmatch::Graph::undirected };
        let graph = py.detach(|| match names {
            Some(names) => build(vertices, edges)?.with_names(names),
            None => build(vertices, edges),
        });
        graph.map(Self).map_err(exception)
    }

    fn names(&self) -> &[String] {
        self.0.names()
    }

    fn is_directed(&self) -> bool {
        self.0.is_directed()
    }
}

/// Reads one graph, or the two of a pair.
#[pyfunction]
pub fn read_graphs(
    a: PathBuf,
    b: Option<PathBuf>,
    options: &Bound<'_, PyDict>,
) -> PyResult<Vec<Noted<Graph>>> {
    let (py, options) = (options.py(), reading(options)?);
    let files = interruptibly(py, |_| match b {
        Some(b) => softmatch::read_pair(a, b, &options).map(|(a, b)| vec![a, b]),
        None => softmatch::read_graph(a, &options).map(|a| vec![a]),
    })?;
    Ok(files.into_iter().map(|file| (Graph(file.graph), sentences(&file.notes))).collect())
}

#[pyfunction]
pub fn read_pairs(
    py: Python<'_>,
    path: PathBuf,
    a: &Graph,
    b: &Graph,
) -> PyResult<Noted<Vec<(usize, usize)>>> {
    let mut notes = Vec::new();
    let pairs = interruptibly(py, |_| internals::read_pairs(&path, &a.0, &b.0, &mut notes))?;
    Ok((pairs, sentences(&notes)))
}

#[pyclass(frozen, module = "softmatch._native")]
pub struct Similarity(pub softmatch::Similarity);

#[pymethods]
impl Similarity {
    #[new]
    fn new(py: Python<'_>, rows: usize, columns: usize, scores: Entries<'_>) -> PyResult<Self> {
        let scores = copied(&scores);
        py.detach(|| softmatch::Similarity::new(rows, columns, scores)).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn read(
        path: PathBuf,
        a: &Graph,
        b: &Graph,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<Noted<Self>> {
        let (py, options) = (options.py(), reading(options)?);
        let mut notes = Vec::new();
        let scores = interruptibly(py, |_| {
            internals::read_similarity(&path, &a.0, &b.0, &options, &mut notes)
        })?;
        Ok((Self(scores), sentences(&notes)))
    }
}
