//! The library's readers, in two steps: the graphs, and then all that names their vertices.

use std::path::PathBuf;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::Value;
use softmatch::internals::{self, Given, INPUTS, Purpose, Read};
use softmatch::{GraphFile, Positions, Settings};

use crate::inputs::{Between, Graph};
use crate::options::reading;
use crate::origin::Origin;
use crate::waiting::interruptibly;

/// The name of each input, its origins and its chosen columns.
pub type Inputs = Vec<(String, Vec<Origin>, Vec<String>)>;

/// Graphs that have been read, and wait for the other inputs.
#[pyclass(module = "softmatch._native")]
pub struct Graphs {
    pub files: Vec<GraphFile>,
    pub origins: Vec<internals::Origin>,
}

#[pymethods]
impl Graphs {
    #[new]
    fn new(origins: Vec<Origin>, options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let (py, options) = (options.py(), reading(options)?);
        let origins: Vec<_> = origins.into_iter().map(|origin| origin.0).collect();
        let files =
            interruptibly(py, |_| internals::read_graphs(Purpose::Graph, &origins, &options))?;
        Ok(Self { files, origins })
    }

    fn notes(&self) -> Vec<&String> {
        self.files.iter().flat_map(|file| &file.notes).collect()
    }

    /// The names of one graph's vertices, without the first few.
    fn names(&self, side: usize, skipped: usize) -> &[String] {
        &self.files[side].graph.names()[skipped..]
    }

    /// Reads the `inputs` of a pair, or of one graph that is paired with itself. It gives the graphs
    /// away, with what is known of them and the notes.
    fn pair(
        &mut self,
        inputs: Inputs,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<([Graph; 2], Known, Vec<String>)> {
        let (py, options, given) = (options.py(), reading(options)?, given(inputs)?);
        let (mut settings, mut notes) = (Settings::default(), Vec::new());
        let b = self.files.pop().ok_or_else(|| PyValueError::new_err("there are no graphs"))?;
        let files = [self.files.pop().unwrap_or_else(|| b.clone()), b];
        let Read { a, b, truth } = interruptibly(py, |_| {
            internals::read_inputs(files, &given, &options, &mut settings, &mut notes)
        })?;
        // A result keeps only the edges of its graphs, and its report needs their positions too.
        let own = || a.positions().cloned().zip(b.positions().cloned());
        settings.positions = settings.positions.or_else(own);
        let (sources, paths) = (internals::sources(&self.origins, &given), self.paths(&given));
        Ok(([a, b].map(Graph), Known { settings, truth, sources, paths }, notes))
    }
}

impl Graphs {
    /// The files that are read, and so must not be written.
    pub fn paths(&self, given: &[Given]) -> Vec<PathBuf> {
        let all = self.origins.iter().chain(given.iter().flat_map(|given| &given.origins));
        all.filter_map(|origin| std::path::absolute(origin.path()?).ok()).collect()
    }
}

pub fn given(inputs: Inputs) -> PyResult<Vec<Given>> {
    let given = inputs.into_iter().map(|(name, origins, columns)| {
        let input = INPUTS.iter().find(|row| row.name == name);
        let input = input.ok_or_else(|| PyValueError::new_err(format!("no input is {name}")))?;
        Ok(Given { input, origins: origins.into_iter().map(|origin| origin.0).collect(), columns })
    });
    given.collect()
}

/// What the inputs beside the graphs held. It serves one solve, since a copy could be large.
#[pyclass(module = "softmatch._native")]
#[derive(Default)]
pub struct Known {
    pub settings: Settings,
    pub truth: Option<Vec<(usize, usize)>>,
    pub sources: Value,
    pub paths: Vec<PathBuf>,
}

#[pymethods]
impl Known {
    /// What a report shows of it, under the keywords by which `save` takes it.
    fn shown<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (shown, Settings { seeds, layers, between, positions, .. }) =
            (PyDict::new(py), &self.settings);
        let array = |positions: &Positions| {
            let (dimensions, all) = internals::coordinates(positions);
            PyArray1::from_slice(py, all).reshape((all.len() / dimensions, dimensions))
        };
        shown.set_item("seeds", seeds)?;
        shown.set_item(
            "inputs",
            self.paths.iter().map(|path| path.as_os_str()).collect::<Vec<_>>(),
        )?;
        let layers = layers.iter().map(|(a, b)| [a, b].map(|graph| Graph(graph.clone())));
        shown.set_item("layers", layers.collect::<Vec<_>>())?;
        shown.set_item("between", between.iter().cloned().map(Between).collect::<Vec<_>>())?;
        if let Some(truth) = &self.truth {
            shown.set_item("truth", truth)?;
        }
        if let Some((a, b)) = positions {
            shown.set_item("positions", [array(a)?, array(b)?])?;
        }
        Ok(shown)
    }
}
