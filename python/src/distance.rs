//! Collections of small graphs, and their edit distances as arrays.

use std::ops::ControlFlow;

use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals;
use softmatch::{CollectionOptions, DistanceSettings};

use crate::messages::exception;
use crate::options::{Keywords, known, reading};
use crate::origin::Origin;
use crate::waiting::interruptibly;

#[pyclass(module = "softmatch._native")]
pub struct Collection(softmatch::Collection);

#[pymethods]
impl Collection {
    #[new]
    fn new(directed: bool) -> Self {
        Self(if directed {
            softmatch::Collection::directed()
        } else {
            softmatch::Collection::undirected()
        })
    }

    fn push(
        &mut self,
        name: String,
        vertices: Vec<(String, String)>,
        edges: Vec<(usize, usize, String)>,
    ) -> PyResult<()> {
        self.0.push(name, vertices, edges).map_err(exception)
    }

    fn names(&self) -> Vec<String> {
        self.0.names().to_vec()
    }

    fn vertex_names(&self, graph: usize) -> Vec<&str> {
        self.0.vertex_names(graph)
    }
}

/// `edges` is a table, or a folder.
#[pyfunction]
pub fn read_collection(
    edges: Origin,
    vertices: Option<Origin>,
    options: &Bound<'_, PyDict>,
) -> PyResult<(Collection, Vec<String>)> {
    let (given, mut wanted) = (Keywords(options), CollectionOptions::default());
    wanted.reading = reading(options)?;
    (wanted.vertex_label, wanted.edge_label) =
        (given.get("vertex_label")?, given.get("edge_label")?);
    let vertices = vertices.as_ref().map(|table| &table.0);
    let file = interruptibly(options.py(), |_| {
        internals::read_collection_from(&edges.0, vertices, &wanted)
    })?;
    Ok((Collection(file.collection), file.notes))
}

type Pairs = Vec<(usize, usize)>;

#[pyfunction]
pub fn read_graph_pairs(
    origin: Origin,
    graphs: &Collection,
    others: &Collection,
) -> PyResult<(Pairs, Vec<String>)> {
    let mut notes = Vec::new();
    let pairs = internals::read_graph_pairs(&origin.0, [&graphs.0, &others.0], &mut notes);
    Ok((pairs.map_err(exception)?, notes))
}

#[derive(IntoPyObject)]
pub struct Measured<'py> {
    /// The places of each pair's graphs.
    graphs: [Bound<'py, PyArray1<isize>>; 2],
    /// The distances, and the bounds.
    costs: [Bound<'py, PyArray1<f64>>; 2],
    /// The two vertices of every matched pair, one after another, and where each matching ends in that.
    vertices: Bound<'py, PyArray1<u16>>,
    ends: Bound<'py, PyArray1<isize>>,
    adapter: Option<String>,
    notes: Vec<String>,
    /// What ended the work early, such as Ctrl-C. The rest has what was done.
    raised: Option<PyErr>,
}

#[pyfunction]
pub fn distance<'py>(
    graphs: &Collection,
    others: Option<&Collection>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Measured<'py>> {
    let (py, given, machine) = (options.py(), Keywords(options), known(options)?.settings);
    let mut settings = DistanceSettings::default();
    settings.costs = given.get::<[f64; 4]>("costs")?.map_or(settings.costs, Into::into);
    (settings.pairs, settings.nearest) = (given.get("pairs")?, given.get("nearest")?);
    settings.matchings = given.get("matchings")?.unwrap_or_default();
    (settings.seed, settings.threads) = (machine.seed, machine.threads);
    (settings.backend, settings.adapter) = (machine.backend, machine.adapter);

    let (mut places, mut costs): ([Vec<_>; 2], [Vec<_>; 2]) = Default::default();
    let (mut vertices, mut ends) = (Vec::new(), Vec::new());
    let run = interruptibly(py, |observer| {
        softmatch::distance_with(
            &graphs.0,
            others.map(|others| &others.0),
            &settings,
            observer,
            |found| {
                places
                    .iter_mut()
                    .zip([found.a, found.b])
                    .for_each(|(all, place)| all.push(place as isize));
                costs
                    .iter_mut()
                    .zip([found.distance, found.bound])
                    .for_each(|(all, cost)| all.push(cost));
                vertices.extend(found.matching.iter().flat_map(|&(i, j)| [i as u16, j as u16]));
                ends.extend(settings.matchings.then_some(vertices.len() as isize));
                ControlFlow::Continue(())
            },
        )
    });
    let (adapter, notes, raised) = match run {
        Ok(run) => (run.adapter, run.notes, None),
        Err(raised) => (None, Vec::new(), Some(raised)),
    };
    Ok(Measured {
        graphs: places.map(|all| PyArray1::from_vec(py, all)),
        costs: costs.map(|all| PyArray1::from_vec(py, all)),
        vertices: PyArray1::from_vec(py, vertices),
        ends: PyArray1::from_vec(py, ends),
        adapter,
        notes,
        raised,
    })
}
