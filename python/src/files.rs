//! The library's readers. A data frame comes as text, so that the rules for files hold for it.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::Error;
use softmatch::internals::{self, Budget, Source};

use crate::inputs::{Between, Features, Graph, Similarity};
use crate::options::{Keywords, reading};
use crate::waiting::interruptibly;

/// What was read, and the notes on how.
type Noted<T> = PyResult<(T, Vec<String>)>;

fn noted<T: Send>(
    py: Python<'_>,
    read: impl FnOnce(&mut Vec<String>) -> Result<T, Error> + Send,
) -> Noted<T> {
    let mut notes = Vec::new();
    Ok((interruptibly(py, |_| read(&mut notes))?, notes))
}

/// A file, or a text and what messages call it.
#[derive(FromPyObject)]
pub enum Input {
    Text(String, String),
    File(PathBuf),
}

impl Input {
    fn open(self, budget: Budget) -> Result<Source, Error> {
        match self {
            Self::Text(name, text) => Source::new(&name, text.into_bytes(), budget),
            Self::File(path) => Source::open(&path, budget),
        }
    }
}

#[pyfunction]
pub fn read_graph(input: Input, options: &Bound<'_, PyDict>) -> Noted<Graph> {
    let (py, options) = (options.py(), reading(options)?);
    let file = interruptibly(py, |_| {
        internals::parse_graph(input.open(Budget(options.max_memory))?, &options)
    })?;
    Ok((Graph(file.graph), file.notes))
}

#[pyfunction]
pub fn read_pair(a: PathBuf, b: PathBuf, options: &Bound<'_, PyDict>) -> Noted<[Graph; 2]> {
    let (py, options) = (options.py(), reading(options)?);
    let (a, b) = interruptibly(py, |_| softmatch::read_pair(a, b, &options))?;
    Ok(([Graph(a.graph), Graph(b.graph)], [a.notes, b.notes].concat()))
}

/// A and B with any new vertices, their layers, and the arcs between them.
type Layered = ([Graph; 2], Vec<[Graph; 2]>, Vec<Between>);

#[pyfunction]
pub fn read_layers(
    layers: Vec<[PathBuf; 2]>,
    between: Vec<[PathBuf; 2]>,
    a: &Graph,
    b: &Graph,
    options: &Bound<'_, PyDict>,
) -> Noted<Layered> {
    let (py, options) = (options.py(), reading(options)?);
    noted(py, |notes| {
        let [layers, between] = [&layers, &between]
            .map(|pairs| pairs.iter().map(|[a, b]| [&**a, &**b]).collect::<Vec<_>>());
        let graphs = [a.0.clone(), b.0.clone()];
        let all = internals::read_layers(graphs, &layers, &between, &options, notes)?;
        let layers = all.layers.into_iter().map(|(a, b)| [a, b].map(Graph)).collect();
        Ok(([all.a, all.b].map(Graph), layers, all.between.into_iter().map(Between).collect()))
    })
}

/// The rules depend on `what` the pairs are for.
#[pyfunction]
pub fn read_pairs(
    path: PathBuf,
    what: &str,
    a: &Graph,
    b: &Graph,
    options: &Bound<'_, PyDict>,
) -> Noted<Vec<(usize, usize)>> {
    let columns: Vec<String> = Keywords(options).get("seed_columns")?.unwrap_or_default();
    noted(options.py(), |notes| match what {
        "seeds" => internals::read_seeds(&path, [&a.0, &b.0], &columns, notes),
        "allowed" => internals::read_allowed(&path, &a.0, &b.0, notes),
        _ => internals::read_pairs(&path, &a.0, &b.0, notes),
    })
}

#[pyfunction]
pub fn read_similarity(
    input: Input,
    a: &Graph,
    b: &Graph,
    options: &Bound<'_, PyDict>,
) -> Noted<Similarity> {
    let (py, options) = (options.py(), reading(options)?);
    let (scores, notes) = noted(py, |notes| match input {
        Input::File(path) => internals::read_similarity(&path, &a.0, &b.0, &options, notes),
        text => {
            let budget = Budget(options.max_memory);
            internals::parse_similarity(&text.open(budget)?, &a.0, &b.0, budget, notes)
        }
    })?;
    Ok((Similarity(scores), notes))
}

#[pyfunction]
pub fn read_features(
    paths: [PathBuf; 2],
    chosen: Vec<String>,
    a: &Graph,
    b: &Graph,
    options: &Bound<'_, PyDict>,
) -> Noted<[Features; 2]> {
    let (py, options) = (options.py(), reading(options)?);
    noted(py, |notes| {
        let (paths, graphs) = ([&*paths[0], &*paths[1]], [&a.0, &b.0]);
        let (a, b) = internals::read_features(paths, graphs, &chosen, &options, notes)?;
        Ok([a, b].map(|table| Features(Some(table))))
    })
}

#[pyfunction]
pub fn read_types(
    path: PathBuf,
    chosen: Option<&str>,
    graph: &Graph,
    options: &Bound<'_, PyDict>,
) -> Noted<Vec<Option<String>>> {
    let (py, options) = (options.py(), reading(options)?);
    noted(py, |notes| internals::read_types(&path, &graph.0, chosen, &options, notes))
}
