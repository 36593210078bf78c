//! From a dictionary of keywords to the library's settings. An absent keyword keeps its default.

use std::str::FromStr;
use std::time::Duration;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::{Error, ReadOptions, Settings};

struct Keywords<'a, 'py>(&'a Bound<'py, PyDict>);

impl<'py> Keywords<'_, 'py> {
    fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let Some(value) = self.0.get_item(name)? else { return Ok(None) };
        value.extract::<T>().map(Some).map_err(|cause| {
            let cause: PyErr = cause.into();
            PyValueError::new_err(format!("{name}={value:?}: {}", cause.value(value.py())))
        })
    }

    fn choice<T: FromStr<Err = Error>>(&self, name: &str) -> PyResult<Option<T>> {
        let parsed = self.get::<String>(name)?.map(|text| text.parse()).transpose();
        parsed.map_err(|cause| PyValueError::new_err(format!("{name}: {cause}")))
    }

    fn seconds(&self, name: &str) -> PyResult<Option<Duration>> {
        let parsed = self.get(name)?.map(Duration::try_from_secs_f64).transpose();
        parsed.map_err(|_| PyValueError::new_err(format!("{name} must be a number of seconds")))
    }
}

pub fn settings(keywords: &Bound<'_, PyDict>) -> PyResult<Settings> {
    let given = Keywords(keywords);
    let mut settings = Settings::default();
    settings.relax = given.choice("relax")?.unwrap_or(settings.relax);
    settings.refine = given.choice("refine")?.unwrap_or(settings.refine);
    settings.iters = given.get("iters")?;
    settings.refine_iters = given.get("refine_iters")?;
    settings.step = given.get("step")?;
    settings.batch = given.get("batch")?;
    settings.edge_weights = given.choice("edge_weights")?.unwrap_or(settings.edge_weights);
    settings.mode = given.choice("mode")?.unwrap_or(settings.mode);
    settings.backend = given.choice("backend")?.unwrap_or(settings.backend);
    settings.adapter = given.get("adapter")?;
    settings.threads = given.get("threads")?;
    settings.seed = given.get("seed")?.unwrap_or(settings.seed);
    settings.time_limit = given.seconds("time_limit")?;
    settings.max_memory = given.get("max_memory")?;
    settings.restarts = given.get("restarts")?.unwrap_or(settings.restarts);
    settings.min_confidence = given.get("min_confidence")?.unwrap_or(settings.min_confidence);
    settings.seeds = given.get("seeds")?.unwrap_or_default();
    settings.init = given.get("init")?.unwrap_or_default();
    settings.similarity_weight =
        given.get("similarity_weight")?.unwrap_or(settings.similarity_weight);
    settings.keep_soft = given.get("soft")?.unwrap_or(settings.keep_soft);
    Ok(settings)
}

pub fn reading(keywords: &Bound<'_, PyDict>) -> PyResult<ReadOptions> {
    let given = Keywords(keywords);
    let mut options = ReadOptions::default();
    options.format = given.choice("format")?;
    options.directed = given.get("directed")?;
    options.weighted = given.get("weighted")?;
    options.repeats = given.choice("repeats")?.unwrap_or(options.repeats);
    options.header = given.get("header")?;
    options.columns = given.get("columns")?.unwrap_or_default();
    options.max_memory = given.get("max_memory")?;
    Ok(options)
}
