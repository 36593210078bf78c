//! The library's three operations, with their results as dictionaries.

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::{self, Outcome, RANKS_GRADED};
use softmatch::{Class, SoftMatrix, Status, VertexStatus};

use crate::files::Known;
use crate::inputs::{Arrays, Graph, arrays};
use crate::messages::exception;
use crate::options::{Keywords, known};
use crate::results::Results;
use crate::waiting::interruptibly;

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type VertexArrays<'py> = (Array<'py, f64>, Array<'py, u32>, Array<'py, u32>, Array<'py, bool>);

#[derive(IntoPyObject)]
pub struct Solved<'py> {
    pairs: Vec<(usize, usize)>,
    confidence: Vec<f64>,
    /// A vertex of A, a candidate and its chance, in order of vertex and rank.
    candidates: Arrays<'py>,
    deciders: Vec<usize>,
    /// For A and for B: each vertex's chance to be absent, its kept edges, its lost ones, and whether
    /// its partner has its name.
    vertices: [VertexArrays<'py>; 2],
    soft: Option<Bound<'py, PyAny>>,
    /// The command's JSON report.
    record: String,
}

#[pyfunction]
pub fn align<'py>(a: &Graph, b: &Graph, options: &Bound<'py, PyDict>) -> PyResult<Solved<'py>> {
    let (py, given) = (options.py(), Keywords(options));
    let Known { mut settings, truth, sources, paths } = known(options)?;
    let (graphs, top) = ([&a.0, &b.0], settings.top);
    if truth.is_some() {
        settings.top = top.max(RANKS_GRADED);
    }
    let notes = given.get("notes")?.unwrap_or_default();
    let warnings = given.get("warnings")?.unwrap_or_default();
    let files = Results::claim(&given, &paths, graphs, &settings)?;

    let (found, vertices, record) = interruptibly(py, |observer| {
        let found = softmatch::align_with(&a.0, &b.0, &settings, observer)?;
        let vertices: [_; 2] = found.vertices(&a.0, &b.0)?.into();
        if found.status != Status::Cancelled {
            files.write(graphs, &found, &vertices, (&settings, top))?;
        }
        let (settings, truth, seconds) =
            (&settings, truth.as_deref(), internals::run(&found).seconds);
        let outcome = Outcome {
            graphs,
            settings,
            sources,
            notes,
            warnings,
            truth,
            alignment: &found,
            seconds,
        };
        let record = internals::record(&outcome)?.to_string();
        Ok((found, vertices, record))
    })?;
    let pairs = found.pairs();
    let listed = found.candidates.iter().enumerate();
    Ok(Solved {
        confidence: pairs.iter().map(|&(i, _)| found.confidence[i]).collect(),
        pairs,
        candidates: arrays(
            py,
            listed.flat_map(|(i, all)| all.iter().take(top).map(move |&(j, p)| (i, j, p))),
        ),
        soft: found.soft.as_ref().map(|soft| soft_matrix(py, soft)).transpose()?,
        deciders: found.deciders,
        vertices: vertices.map(|all| {
            (
                PyArray1::from_iter(py, all.iter().map(|vertex| vertex.absent)),
                PyArray1::from_iter(py, all.iter().map(|vertex| vertex.kept as u32)),
                PyArray1::from_iter(py, all.iter().map(|vertex| vertex.lost as u32)),
                PyArray1::from_iter(
                    py,
                    all.iter().map(|vertex| vertex.status == VertexStatus::Same),
                ),
            )
        }),
        record,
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
    let settings = known(options)?.settings;
    let found = interruptibly(options.py(), |observer| {
        softmatch::classes_with(&a.0, b.map(|b| &b.0), &settings, observer)
    })?;
    let listed = |classes: Vec<Class>| classes.iter().map(|c| (c.id, c.confirmed)).collect();
    Ok(Classified {
        graphs: [found.a, found.b].map(listed),
        cut_short: found.status != Status::Finished,
        warnings: found.warnings,
    })
}

/// The JSON that `softmatch score` prints, for the matching that was read as `init`.
#[pyfunction]
pub fn score(a: &Graph, b: &Graph, options: &Bound<'_, PyDict>) -> PyResult<String> {
    let Known { mut settings, truth, .. } = known(options)?;
    let pairs = std::mem::take(&mut settings.init);
    let measure = || internals::measures([&a.0, &b.0], &settings, &pairs, truth.as_deref());
    Ok(options.py().detach(measure).map_err(exception)?.to_string())
}
