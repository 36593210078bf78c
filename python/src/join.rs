//! Many graphs at once: the join, its tables of groups, and its page.

use std::path::{Path, PathBuf};

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::joined::{self, JoinOutcome, JoinPage};
use softmatch::internals::{self, OutputKind, Outputs};
use softmatch::{Network, Positions, Status};

use crate::inputs::{Arrays, Graph, arrays};
use crate::messages::exception;
use crate::options::{Keywords, reading, settings};
use crate::reports::parsed;
use crate::waiting::interruptibly;

type Groups = Vec<Vec<Option<usize>>>;

#[derive(IntoPyObject)]
pub struct Grouped<'py> {
    groups: Vec<Bound<'py, PyArray1<usize>>>,
    confidence: Vec<Bound<'py, PyArray1<f64>>>,
    template: Arrays<'py>,
    /// For each graph, if there are any: the dimensions, and the coordinates in a row.
    positions: Vec<(usize, Bound<'py, PyArray1<f64>>)>,
    /// The command's JSON report.
    record: String,
}

/// A graph with the options that describe it, which pair it with itself.
fn network((graph, options): (Bound<'_, Graph>, Bound<'_, PyDict>)) -> PyResult<Network> {
    let (own, mut network) = (settings(&options)?, Network::from(graph.get().0.clone()));
    network.layers = own.layers.into_iter().map(|pair| pair.0).collect();
    network.features = own.features.map(|pair| pair.0);
    network.types = own.types.map(|pair| pair.0);
    network.positions = own.positions.map(|pair| pair.0);
    Ok(network)
}

#[pyfunction]
pub fn join<'py>(
    described: Vec<(Bound<'py, Graph>, Bound<'py, PyDict>)>,
    seeds: Groups,
    truth: Option<Groups>,
    options: &Bound<'py, PyDict>,
) -> PyResult<Grouped<'py>> {
    let (py, given, settings) = (options.py(), Keywords(options), &settings(options)?);
    let mut networks = described.into_iter().map(network).collect::<PyResult<Vec<_>>>()?;
    let sources = parsed(&given.get::<String>("sources")?.unwrap_or_else(|| "{}".into()))?;
    let mut outputs = Outputs::new(given.get::<Vec<PathBuf>>("inputs")?.unwrap_or_default());
    let file = given
        .get::<PathBuf>("template")?
        .map(|path| outputs.claim_as(&OutputKind::TEMPLATE, &path));
    let file = file.transpose().map_err(exception)?;

    let (found, record) = interruptibly(py, |observer| {
        let start = std::time::Instant::now();
        internals::line_up_features(&mut networks);
        let graphs: Vec<_> = networks.iter().map(|network| &network.graph).collect();
        let merged = |rows: &Groups, what: &str| {
            internals::merged_groups(&graphs, rows, |at| format!("row {} of {what}", at + 1))
        };
        let seeds = &merged(&seeds, "seeds")?;
        let truth = truth.map(|rows| merged(&rows, "truth")).transpose()?;
        let found = softmatch::join_with(&networks, seeds, settings, observer)?;
        if let Some(file) = file.filter(|_| found.status != Status::Cancelled) {
            file.table(|table| internals::write_template(table, &found.template))?;
        }
        let (networks, truth, seconds) =
            (&networks, truth.as_deref(), start.elapsed().as_secs_f64());
        let outcome =
            JoinOutcome { networks, settings, sources, seeds, truth, joined: &found, seconds };
        let record = joined::record(&outcome).to_string();
        Ok((found, record))
    })?;
    let positions = networks.iter().filter_map(|network| network.positions.as_ref());
    Ok(Grouped {
        template: arrays(py, internals::edges_and_loops(&found.template)),
        groups: found.groups.into_iter().map(|all| PyArray1::from_vec(py, all)).collect(),
        confidence: found.confidence.into_iter().map(|all| PyArray1::from_vec(py, all)).collect(),
        positions: (positions.map(internals::coordinates))
            .map(|(dimensions, all)| (dimensions, PyArray1::from_slice(py, all)))
            .collect(),
        record,
    })
}

/// `files` has the path of each graph, or is empty.
#[pyfunction]
pub fn read_groups(
    path: PathBuf,
    graphs: Vec<Bound<'_, Graph>>,
    files: Vec<PathBuf>,
    options: &Bound<'_, PyDict>,
) -> PyResult<(Groups, Vec<String>)> {
    let (reading, mut notes) = (reading(options)?, Vec::new());
    let graphs: Vec<_> = graphs.iter().map(|graph| &graph.get().0).collect();
    let files: Vec<&Path> = files.iter().map(PathBuf::as_path).collect();
    let groups = interruptibly(options.py(), |_| {
        internals::read_groups(&path, &graphs, &files, &reading, &mut notes)
    })?;
    Ok((groups, notes))
}

/// The lines of the command's summary.
#[pyfunction]
pub fn join_figures(record: &str) -> PyResult<Vec<(String, String)>> {
    Ok(joined::figures(&parsed(record)?))
}

/// Writes the `record` itself to a `.json` file, and else the page.
#[pyfunction]
pub fn save_join(path: PathBuf, record: &str, result: &Bound<'_, PyDict>) -> PyResult<()> {
    let (fields, given) = (parsed(record)?, Keywords(result));
    let names: Vec<Vec<String>> = given.get("names")?.unwrap_or_default();
    let groups: Vec<Vec<usize>> = given.get("groups")?.unwrap_or_default();
    let confidence: Vec<Vec<f64>> = given.get("confidence")?.unwrap_or_default();
    let inputs: Vec<PathBuf> = given.get("inputs")?.unwrap_or_default();
    let positions: Vec<(usize, PyReadonlyArray1<f64>)> =
        given.get("positions")?.unwrap_or_default();
    let positions = positions
        .iter()
        .map(|(dimensions, all)| Positions::new(*dimensions, all.as_array().to_vec()));
    let positions = positions.collect::<Result<Vec<_>, _>>().map_err(exception)?;
    let written = result.py().detach(|| {
        let (names, positions) =
            (names.iter().map(Vec::as_slice).collect(), positions.iter().collect());
        let page = JoinPage {
            record: &fields,
            names,
            positions,
            groups: &groups,
            confidence: &confidence,
        };
        let output = Outputs::new(&inputs).claim_as(&OutputKind::REPORT, &path)?;
        output.write(|sink| match &*output.extension() {
            "json" => writeln!(sink, "{fields:#}"),
            _ => page.write(sink),
        })
    });
    written.map_err(exception)
}
