//! The summary, the reports and the heatmap of a result that Python has kept.

use std::path::PathBuf;

use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::Value;
use softmatch::SoftMatrix;
use softmatch::internals::{self, Matches, OutputKind, Outputs, Page};

use crate::files::Known;
use crate::inputs::{Entries, Graph, copied};
use crate::messages::exception;
use crate::options::{Keywords, known};

pub fn parsed(json: &str) -> PyResult<Value> {
    serde_json::from_str(json).map_err(|cause| PyValueError::new_err(cause.to_string()))
}

/// The lines of the command's summary.
#[pyfunction]
pub fn figures(record: &str) -> PyResult<Vec<(String, String)>> {
    Ok(internals::figures(&parsed(record)?))
}

#[derive(FromPyObject)]
pub enum Soft<'py> {
    Dense(PyReadonlyArray2<'py, f32>),
    Sparse(Entries<'py>),
}

impl Soft<'_> {
    fn matrix(&self, shape: (usize, usize)) -> Result<SoftMatrix, softmatch::Error> {
        match self {
            Self::Dense(matrix) => {
                internals::dense_soft(shape, matrix.as_array().iter().copied().collect())
            }
            Self::Sparse(entries) => internals::sparse_soft(shape, copied(entries)),
        }
    }
}

/// Writes the `record` itself (`kind` is `json`), the page (`html`) or the heatmap (`png`).
#[pyfunction]
pub fn save(
    path: PathBuf,
    kind: &str,
    record: &str,
    graphs: [PyRef<'_, Graph>; 2],
    soft: Option<Soft<'_>>,
    result: &Bound<'_, PyDict>,
) -> PyResult<()> {
    let (fields, given) = (parsed(record)?, Keywords(result));
    let Known { settings: known, truth, paths: inputs, .. } = known(result)?;
    let graphs @ [a, b] = [&graphs[0].0, &graphs[1].0];
    let (partners, confidence): (Option<Vec<_>>, Option<Vec<_>>) =
        (given.get("partners")?, given.get("confidence")?);
    let candidates: Vec<_> = given.get("listed")?.unwrap_or_default();
    let (partners, confidence) = (&partners.unwrap_or_default(), &confidence.unwrap_or_default());
    let absent: [Vec<f64>; 2] = given.get("absent")?.unwrap_or_default();
    let soft = soft.map(|soft| soft.matrix((a.vertex_count(), b.vertex_count())));
    let written = result.py().detach(|| {
        let (output, soft) = (
            Outputs::new(&inputs).claim_as(&OutputKind::named(&["json", "html", "png"]), &path)?,
            soft.transpose()?,
        );
        output.write(|sink| {
            if kind == "json" {
                return writeln!(sink, "{record}");
            }
            let png = soft.map(|soft| internals::heatmap(&soft, graphs, partners)).transpose()?;
            if kind == "png" {
                return sink.write_all(&png.unwrap_or_default());
            }
            let (known, truth, candidates) = (&known, truth.as_deref(), &candidates);
            let absent = [&absent[0][..], &absent[1]];
            let matches =
                Matches { graphs, known, partners, confidence, absent, candidates, truth };
            Page { record: &fields, matches, heatmap: png.as_deref() }.write(sink)
        })
    });
    written.map_err(exception)
}
