//! Inputs for the library's readers: files, and the arrays that Python holds.

use std::path::PathBuf;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softmatch::Column;
use softmatch::internals::{self, Held};

use crate::inputs::{Entries, copied, listed};
use crate::options::reading;

/// An input that is yet to be read. Messages call one in memory by its `name`.
#[pyclass(frozen, from_py_object, module = "softmatch._native")]
#[derive(Clone)]
pub struct Origin(pub internals::Origin);

fn held(name: String, content: Held) -> Origin {
    Origin(internals::Origin::Memory(name, content.into()))
}

#[pymethods]
impl Origin {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(internals::Origin::File(path))
    }

    #[staticmethod]
    fn content(name: String, bytes: &[u8]) -> Self {
        held(name, Held::Bytes(bytes.into()))
    }

    #[staticmethod]
    fn table(name: String, text: String, options: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        Ok(held(name, Held::Table(text, options.map(reading).transpose()?)))
    }

    #[staticmethod]
    fn matrix(
        name: String,
        shape: [usize; 2],
        entries: Entries<'_>,
        labels: [Vec<String>; 2],
        captions: [String; 2],
        precision: f64,
    ) -> Self {
        let entries = listed(&entries).map(|(i, k, value)| (i as u32, k as u32, value)).collect();
        held(name, Held::Matrix { shape, entries, labels, captions, precision })
    }

    #[staticmethod]
    fn edges(
        name: String,
        names: Vec<String>,
        edges: Entries<'_>,
        relations: Vec<String>,
        directed: bool,
    ) -> Self {
        held(name, Held::Edges { names, edges: copied(&edges), relations, directed })
    }

    #[staticmethod]
    fn columns(
        name: String,
        rows: usize,
        names: Vec<String>,
        columns: Vec<(String, Vec<Values<'_>>)>,
        headed: bool,
    ) -> Self {
        let parts = |(heading, parts): (_, Vec<_>)| {
            (heading, parts.into_iter().map(Column::from).collect())
        };
        held(
            name,
            Held::Columns {
                rows,
                names,
                columns: columns.into_iter().map(parts).collect(),
                headed,
            },
        )
    }
}

/// A column of a table of vertices.
#[derive(FromPyObject)]
enum Values<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Categories(Vec<Option<String>>),
}

impl From<Values<'_>> for Column {
    fn from(values: Values<'_>) -> Self {
        match values {
            Values::Numbers(all) => Self::Numbers(all.as_array().to_vec()),
            Values::Categories(all) => Self::Categories(all),
        }
    }
}

/// Whether a matrix under this `heading` holds costs, so that its zeros count.
#[pyfunction]
pub fn is_cost(heading: &str) -> bool {
    internals::is_cost(heading)
}

/// Whether a column of numbers under this `heading` names vertices.
#[pyfunction]
pub fn names_vertices(heading: &str) -> bool {
    internals::names_vertices(heading)
}
