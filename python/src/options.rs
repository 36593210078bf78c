//! From a dictionary of keywords to the library's settings. An absent keyword keeps its default.

use std::str::FromStr;
use std::time::Duration;

use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::parse_size;
use softmatch::{Error, Positions, ReadOptions, Settings};

use crate::files::Known;
use crate::inputs::{Between, Graph, Similarity};
use crate::messages::exception;

pub struct Keywords<'a, 'py>(pub &'a Bound<'py, PyDict>);

impl<'py> Keywords<'_, 'py> {
    pub fn get<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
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

    fn size(&self, name: &str) -> PyResult<Option<u64>> {
        let Some(value) = self.0.get_item(name)? else { return Ok(None) };
        let parsed = parse_size(&value.to_string()).map(Some);
        parsed.map_err(|cause| PyValueError::new_err(format!("{name}={value:?}: {cause}")))
    }

    fn seconds(&self, name: &str) -> PyResult<Option<Duration>> {
        let parsed = self.get(name)?.map(Duration::try_from_secs_f64).transpose();
        parsed.map_err(|_| PyValueError::new_err(format!("{name} must be a number of seconds")))
    }
}

/// What the keyword `known` holds, or else the inputs under their own keywords, with all settings.
pub fn known(keywords: &Bound<'_, PyDict>) -> PyResult<Known> {
    let given = Keywords(keywords);
    let mut known = match given.get::<Bound<Known>>("known")? {
        Some(read) => std::mem::take(&mut *read.borrow_mut()),
        None => ready_made(&given)?,
    };
    let settings = &mut known.settings;
    settings.relax = given.choice("relax")?.unwrap_or(settings.relax);
    settings.refine = given.choice("refine")?.unwrap_or(settings.refine);
    settings.iters = given.get("iters")?;
    settings.refine_iters = given.get("refine_iters")?;
    settings.step = given.get("step")?;
    settings.batch = given.get("batch")?;
    settings.edge_weights = given.choice("edge_weights")?.unwrap_or(settings.edge_weights);
    settings.frame = given.choice("frame")?.unwrap_or(settings.frame);
    settings.mode = given.choice("mode")?.unwrap_or(settings.mode);
    settings.backend = given.choice("backend")?.unwrap_or(settings.backend);
    settings.adapter = given.get("adapter")?;
    settings.threads = given.get("threads")?;
    settings.seed = given.get("seed")?.unwrap_or(settings.seed);
    settings.time_limit = given.seconds("time_limit")?;
    settings.max_memory = given.size("max_memory")?;
    settings.restarts = given.get("restarts")?.unwrap_or(settings.restarts);
    settings.min_confidence = given.get("min_confidence")?.unwrap_or(settings.min_confidence);
    settings.similarity_weight = given.get("similarity_weight")?;
    settings.objective = given.choice("objective")?.unwrap_or(settings.objective);
    settings.top = given.get("top")?.unwrap_or(settings.top);
    settings.ignore_names = given.get("ignore_names")?.unwrap_or(settings.ignore_names);
    settings.keep_soft = given.get("soft")?.unwrap_or(settings.keep_soft);
    Ok(known)
}

/// The inputs that need no reader: those of a stand-in, or of a result that was kept.
fn ready_made(given: &Keywords<'_, '_>) -> PyResult<Known> {
    let mut settings = Settings::default();
    settings.seeds = given.get("seeds")?.unwrap_or_default();
    settings.init = given.get("init")?.unwrap_or_default();
    let similarity: Option<Bound<Similarity>> = given.get("similarity")?;
    settings.similarity = similarity.map(|scores| scores.get().0.clone());
    if let Some(arrays) = given.get::<[PyReadonlyArray2<f64>; 2]>("positions")? {
        let [a, b] = arrays.each_ref().map(|array| {
            let array = array.as_array();
            Positions::new(array.ncols(), array.iter().copied()).map_err(exception)
        });
        settings.positions = Some((a?, b?));
    }
    let layers: Vec<[Bound<Graph>; 2]> = given.get("layers")?.unwrap_or_default();
    settings.layers = layers.iter().map(|[a, b]| (a.get().0.clone(), b.get().0.clone())).collect();
    let between: Vec<Bound<Between>> = given.get("between")?.unwrap_or_default();
    settings.between = between.iter().map(|arcs| arcs.get().0.clone()).collect();
    let (truth, paths) = (given.get("truth")?, given.get("inputs")?.unwrap_or_default());
    Ok(Known { settings, truth, paths, ..Known::default() })
}

pub fn reading(keywords: &Bound<'_, PyDict>) -> PyResult<ReadOptions> {
    let given = Keywords(keywords);
    let mut options = ReadOptions::default();
    options.format = given.choice("format")?;
    options.directed = given.get("directed")?;
    options.weighted = given.get("weighted")?;
    options.repeats = given.choice("repeats")?;
    options.header = given.get("header")?;
    options.columns = given.get("columns")?.unwrap_or_default();
    options.columns_b = given.get("columns_b")?;
    options.relation_column = given.get("relation_column")?;
    options.transpose = given.get("transpose")?.unwrap_or_default();
    options.sheet = given.get("sheet")?;
    options.bipartite = given.get("bipartite")?.unwrap_or_default();
    options.points = given.get("points")?.unwrap_or_default();
    options.no_relations = given.get("no_relations")?.unwrap_or_default();
    options.max_memory = given.size("max_memory")?;
    Ok(options)
}
