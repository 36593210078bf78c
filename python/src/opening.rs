//! Opens the GPU while Python reads the graphs.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyTuple;
use softmatch::{Settings, internals};

/// A context within which the GPU that a job will need opens in the background.
#[pyclass]
pub struct Opening(Option<internals::Opening>);

#[pymethods]
impl Opening {
    /// The job itself reports a `backend` or an `adapter` that is wrong.
    #[new]
    fn new(backend: &str, adapter: Option<String>, files: Vec<PathBuf>) -> Self {
        let mut settings = Settings::default();
        (settings.backend, settings.adapter) =
            (backend.parse().unwrap_or(settings.backend), adapter);
        Self(Some(internals::Opening::start(&settings, files)))
    }

    fn __enter__(&self) {}

    #[pyo3(signature = (*raised))]
    fn __exit__(&mut self, raised: &Bound<'_, PyTuple>) {
        raised.py().detach(|| drop(self.0.take()));
    }
}
