//! The library's readers. A data frame comes as text, so that the rules for files hold for it.

use std::path::PathBuf;

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::{self, Budget, Given, INPUTS, Reading, Source};
use softmatch::{Error, GraphFile, Positions, ReadOptions, Settings};

use crate::inputs::{Between, Features, Graph, Similarity};
use crate::options::reading;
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

/// A file, or what messages call one in memory and its content.
#[derive(FromPyObject)]
pub enum Input {
    Text(String, String),
    Bytes(String, Vec<u8>),
    File(PathBuf),
}

impl Input {
    fn open(self, options: &ReadOptions) -> Result<Source, Error> {
        let budget = Budget(options.max_memory);
        match self {
            Self::Text(name, text) => Source::new(&name, text.into_bytes(), budget),
            Self::Bytes(name, bytes) => Source::new(&name, bytes, budget),
            Self::File(path) => Source::open(&path, options),
        }
    }
}

/// A graph, and whether its file lists only edges.
type Listed = (Graph, bool);

fn listed(file: GraphFile) -> (Listed, Vec<String>) {
    let is_list = internals::is_list(&file);
    ((Graph(file.graph), is_list), file.notes)
}

#[pyfunction]
pub fn read_graph(input: Input, options: &Bound<'_, PyDict>) -> Noted<Listed> {
    let (py, options) = (options.py(), reading(options)?);
    let file = interruptibly(py, |_| internals::parse_graph(input.open(&options)?, &options))?;
    Ok(listed(file))
}

#[pyfunction]
pub fn read_pair(a: PathBuf, b: PathBuf, options: &Bound<'_, PyDict>) -> Noted<[Listed; 2]> {
    let (py, options) = (options.py(), reading(options)?);
    let (a, b) = interruptibly(py, |_| softmatch::read_pair(a, b, &options))?;
    let [(a, here), (b, there)] = [a, b].map(listed);
    Ok(([a, b], [here, there].concat()))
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

/// The name of each option that takes files, the depth of the lists that hold them, and the option
/// that chooses their columns.
pub fn inputs() -> Vec<(&'static str, usize, Option<String>)> {
    let rows = INPUTS.iter().map(|input| {
        let columns = input.columns.as_ref().map(|columns| columns.name.replace('-', "_"));
        (input.name, input.files.len() - 1 + usize::from(input.repeats), columns)
    });
    rows.collect()
}

/// What files held, under the keywords by which a solve takes it.
#[derive(IntoPyObject)]
pub struct Inputs<'py> {
    seeds: Vec<(usize, usize)>,
    allowed: Vec<(usize, usize)>,
    forbid: Vec<(Option<usize>, Option<usize>)>,
    init: Vec<(usize, usize)>,
    positions: Option<[Bound<'py, PyArray2<f64>>; 2]>,
    similarity: Option<Similarity>,
    features: Option<[Features; 2]>,
    truth: Option<Vec<(usize, usize)>>,
}

/// Reads the `files` of each option, given as its name, its paths and its chosen columns.
/// Forbidden pairs are checked against the `seeds`, unless a file gives others.
#[pyfunction]
pub fn read_inputs<'py>(
    files: Vec<(String, Vec<PathBuf>, Vec<String>)>,
    a: &Graph,
    b: &Graph,
    seeds: Vec<(usize, usize)>,
    options: &Bound<'py, PyDict>,
) -> Noted<Inputs<'py>> {
    let given = files.into_iter().map(|(name, paths, columns)| {
        let input = INPUTS.iter().find(|row| row.name == name && row.files.len() == paths.len());
        let input = input.ok_or_else(|| PyValueError::new_err(format!("{name} takes other files")));
        Ok(Given { input: input?, paths, columns })
    });
    let (given, mut read, mut truth) =
        (given.collect::<PyResult<Vec<_>>>()?, Settings::default(), None);
    read.seeds = seeds;
    let (py, options) = (options.py(), &reading(options)?);
    let ((), notes) = noted(py, |notes| {
        let (graphs, settings, truth) = ([&a.0, &b.0], &mut read, &mut truth);
        Reading { graphs, options, settings, truth, notes }.read(&given)
    })?;
    let array = |positions: &Positions| {
        let (dimensions, all) = internals::coordinates(positions);
        PyArray1::from_slice(py, all).reshape((all.len() / dimensions, dimensions))
    };
    let positions = read.positions.map(|(a, b)| PyResult::Ok([array(&a)?, array(&b)?]));
    let inputs = Inputs {
        seeds: read.seeds,
        allowed: read.allowed,
        forbid: read.forbid,
        init: read.init,
        positions: positions.transpose()?,
        similarity: read.similarity.map(Similarity),
        features: read.features.map(|(a, b)| [a, b].map(|table| Features(Some(table)))),
        truth,
    };
    Ok((inputs, notes))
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
            internals::parse_similarity(&text.open(&options)?, &a.0, &b.0, budget, notes)
        }
    })?;
    Ok((Similarity(scores), notes))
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
