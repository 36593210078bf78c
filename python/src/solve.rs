//! The library's three operations, with their results as dictionaries.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::{Class, Metrics, SoftMatrix, Status, internals};

use crate::inputs::{Graph, Similarity};
use crate::options::settings;
use crate::waiting::interruptibly;
use crate::wording::{exception, sentences};

#[derive(IntoPyObject)]
pub struct Solved<'py> {
    pairs: Vec<(usize, usize)>,
    confidence: Vec<f64>,
    metrics: Measures,
    soft: Option<Bound<'py, PyAny>>,
    cut_short: bool,
    steps: usize,
    adapter: Option<String>,
    threads: usize,
    mode: String,
    notes: Vec<String>,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn align<'py>(
    a: &Graph,
    b: &Graph,
    similarity: Option<&Similarity>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Solved<'py>> {
    let (py, mut settings) = (options.py(), settings(options)?);
    settings.similarity = similarity.map(|similarity| similarity.0.clone());
    let found =
        interruptibly(py, |observer| softmatch::align_with(&a.0, &b.0, &settings, observer))?;
    let (pairs, run) = (found.pairs(), internals::run(&found));
    Ok(Solved {
        confidence: pairs.iter().map(|&(i, _)| found.confidence[i]).collect(),
        pairs,
        metrics: Measures::of(&found.metrics),
        soft: found.soft.as_ref().map(|soft| soft_matrix(py, soft)).transpose()?,
        cut_short: found.status != Status::Finished,
        steps: found.steps,
        adapter: run.adapter.clone(),
        threads: run.threads,
        mode: run.mode.to_string(),
        notes: sentences(&found.notes),
        warnings: sentences(&found.warnings),
    })
}

/// A NumPy array or, after a sparse solve, the `(data, indices, indptr)` of a CSR matrix.
fn soft_matrix<'py>(py: Python<'py>, soft: &SoftMatrix) -> PyResult<Bound<'py, PyAny>> {
    if let Some(entries) = soft.as_dense() {
        return Ok(PyArray1::from_slice(py, entries).reshape(soft.shape())?.into_any());
    }
    let (mut weights, mut columns, mut starts) = (Vec::new(), Vec::new(), vec![0]);
    for row in 0..soft.shape().0 {
        for (column, weight) in soft.row(row) {
            columns.push(column as isize);
            weights.push(weight);
        }
        starts.push(weights.len() as isize);
    }
    let [columns, starts] = [columns, starts].map(|indices| PyArray1::from_vec(py, indices));
    Ok((PyArray1::from_vec(py, weights), columns, starts).into_pyobject(py)?.into_any())
}

#[derive(IntoPyObject)]
pub struct Classified {
    /// `(id, confirmed)` for each vertex of A, and of B.
    graphs: [Vec<(usize, bool)>; 2],
    cut_short: bool,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn classes(a: &Graph, b: Option<&Graph>, options: &Bound<'_, PyDict>) -> PyResult<Classified> {
    let settings = settings(options)?;
    let found = interruptibly(options.py(), |observer| {
        softmatch::classes_with(&a.0, b.map(|b| &b.0), &settings, observer)
    })?;
    let listed = |classes: Vec<Class>| classes.iter().map(|c| (c.id, c.confirmed)).collect();
    Ok(Classified {
        graphs: [found.a, found.b].map(listed),
        cut_short: found.status != Status::Finished,
        warnings: sentences(&found.warnings),
    })
}

#[derive(IntoPyObject)]
pub struct Measures {
    matched: usize,
    conserved_edges: usize,
    edge_correctness: f64,
    induced_conserved_structure: f64,
    s3: f64,
    lccs_vertices: usize,
    lccs_edges: usize,
    overlap: f64,
    disagreement: f64,
}

impl Measures {
    fn of(metrics: &Metrics) -> Self {
        Self {
            matched: metrics.matched,
            conserved_edges: metrics.conserved_edges,
            edge_correctness: metrics.edge_correctness,
            induced_conserved_structure: metrics.induced_conserved_structure,
            s3: metrics.s3,
            lccs_vertices: metrics.lccs_vertices,
            lccs_edges: metrics.lccs_edges,
            overlap: metrics.overlap,
            disagreement: metrics.disagreement,
        }
    }
}

#[pyfunction]
pub fn score(
    py: Python<'_>,
    a: &Graph,
    b: &Graph,
    pairs: Vec<(usize, usize)>,
) -> PyResult<Measures> {
    let metrics = py.detach(|| softmatch::score(&a.0, &b.0, &pairs)).map_err(exception)?;
    Ok(Measures::of(&metrics))
}
