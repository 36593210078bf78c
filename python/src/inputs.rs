//! The library's inputs as Python objects, from arrays and back.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::{self, Budget};

use crate::messages::exception;
use crate::options::reading;

/// The rows, columns and values of a matrix's entries.
pub type Entries<'py> =
    (PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, usize>, PyReadonlyArray1<'py, f64>);

/// The same on their way out, in less memory.
pub type Arrays<'py> =
    (Bound<'py, PyArray1<u32>>, Bound<'py, PyArray1<u32>>, Bound<'py, PyArray1<f64>>);

pub fn listed((rows, columns, values): &Entries<'_>) -> impl Iterator<Item = (usize, usize, f64)> {
    let places = rows.as_array().into_iter().zip(columns.as_array());
    places.zip(values.as_array()).map(|((&i, &j), &value)| (i, j, value))
}

/// A copy that other Python threads cannot change once the GIL is released.
pub fn copied(entries: &Entries<'_>) -> Vec<(usize, usize, f64)> {
    listed(entries).collect()
}

pub fn arrays(py: Python<'_>, entries: impl Iterator<Item = (usize, usize, f64)>) -> Arrays<'_> {
    let (rows, columns, values) =
        entries.map(|(i, j, value)| (i as u32, j as u32, value)).collect();
    (PyArray1::from_vec(py, rows), PyArray1::from_vec(py, columns), PyArray1::from_vec(py, values))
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
    #[pyo3(signature = (vertices, edges, directed, names, labels=None))]
    fn new(
        py: Python<'_>,
        vertices: usize,
        edges: Entries<'_>,
        directed: bool,
        names: Option<Vec<String>>,
        labels: Option<Vec<String>>,
    ) -> PyResult<Self> {
        let edges = copied(&edges);
        let build =
            if directed { softmatch::Graph::directed } else { softmatch::Graph::undirected };
        let graph = py.detach(|| match names {
            Some(names) => build(vertices, edges)?.with_names(names),
            None => build(vertices, edges),
        });
        let graph = match labels.filter(|labels| !labels.is_empty()) {
            Some(labels) => graph.and_then(|own| own.with_labels(labels.into_iter().map(Some))),
            None => graph,
        };
        graph.map(Self).map_err(exception)
    }

    /// The names of the vertices, without the first few.
    fn names(&self, skipped: usize) -> &[String] {
        &self.0.names()[skipped..]
    }

    /// The preferred label of each vertex, if any has one.
    fn labels(&self) -> Vec<Option<&String>> {
        self.0.labels().iter().map(|own| own.first()).collect()
    }

    fn is_directed(&self) -> bool {
        self.0.is_directed()
    }

    /// Each edge once, and the self-loops.
    fn edges<'py>(&self, py: Python<'py>) -> Arrays<'py> {
        arrays(py, internals::edges_and_loops(&self.0))
    }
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
}

#[pyclass(frozen, module = "softmatch._native")]
pub struct Between(pub softmatch::Between);

#[pymethods]
impl Between {
    #[new]
    fn new(rows: usize, columns: usize, ab: Entries<'_>, ba: Entries<'_>) -> PyResult<Self> {
        softmatch::Between::new(rows, columns, copied(&ab), copied(&ba))
            .map(Self)
            .map_err(exception)
    }

    /// The arcs from A to B, and those from B to A.
    fn arcs<'py>(&self, py: Python<'py>) -> [Arrays<'py>; 2] {
        internals::arcs(&self.0).map(|arcs| arrays(py, arcs.entries()))
    }
}
