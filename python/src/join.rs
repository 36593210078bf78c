//! Many graphs at once: the join and its page.

use std::ffi::OsString;
use std::path::PathBuf;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::internals::joined::{self, JoinOutcome, JoinPage};
use softmatch::internals::{self, Networks, OutputKind, Outputs};
use softmatch::{Positions, Status};

use crate::files::{self, Graphs, Inputs};
use crate::inputs::{Arrays, arrays};
use crate::messages::exception;
use crate::options::{Keywords, known, reading};
use crate::reports::parsed;
use crate::waiting::interruptibly;

#[derive(IntoPyObject)]
pub struct Grouped<'py> {
    groups: Vec<Bound<'py, PyArray1<usize>>>,
    confidence: Vec<Bound<'py, PyArray1<f64>>>,
    template: Arrays<'py>,
    /// For each graph, if there are any: the dimensions, and the coordinates in a row.
    positions: Vec<(usize, Bound<'py, PyArray1<f64>>)>,
    /// The command's JSON report.
    record: String,
    /// The names of the vertices that each graph has gained from the other inputs.
    added: Vec<Vec<String>>,
    /// The readers' notes.
    notes: Vec<String>,
    inputs: Vec<OsString>,
}

#[pyfunction]
pub fn join<'py>(
    graphs: &mut Graphs,
    inputs: Inputs,
    options: &Bound<'py, PyDict>,
) -> PyResult<Grouped<'py>> {
    let (py, given, settings) = (options.py(), Keywords(options), &known(options)?.settings);
    let (inputs, rules, mut notes) = (files::given(inputs)?, reading(options)?, Vec::new());
    let (sources, paths) = (joined::sources(&graphs.origins, &inputs), graphs.paths(&inputs));
    let mut outputs = Outputs::new(&paths);
    let file = given
        .get::<PathBuf>("template")?
        .map(|path| outputs.claim_as(&OutputKind::TEMPLATE, &path));
    let file = file.transpose().map_err(exception)?;

    let sizes: Vec<_> = graphs.files.iter().map(|file| file.graph.vertex_count()).collect();
    let files = (std::mem::take(&mut graphs.files), &*graphs.origins);
    let Networks { networks, seeds, truth } =
        interruptibly(py, |_| internals::read_networks(files, &inputs, &rules, &mut notes))?;
    let (found, record) = interruptibly(py, |observer| {
        let (start, seeds) = (std::time::Instant::now(), &seeds);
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
        added: networks
            .iter()
            .zip(sizes)
            .map(|(own, size)| own.graph.names()[size..].into())
            .collect(),
        notes,
        inputs: paths.into_iter().map(Into::into).collect(),
    })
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
