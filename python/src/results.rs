//! The files that the keywords of `align` ask for.

use std::path::PathBuf;

use pyo3::prelude::*;
use softmatch::internals::{self, MergedOutput, Output, Outputs};
use softmatch::{Alignment, Error, Graph, Settings, VertexMatch};

use crate::messages::exception;
use crate::options::Keywords;

/// Their places, all checked before the solve.
pub struct Results {
    candidates: Option<Output>,
    vertices: Option<Output>,
    merged: Option<MergedOutput>,
}

impl Results {
    pub fn claim(
        given: &Keywords<'_, '_>,
        inputs: &[PathBuf],
        graphs: [&Graph; 2],
        settings: &Settings,
    ) -> PyResult<Self> {
        let mut outputs = Outputs::new(inputs);
        let path = |name| given.get::<PathBuf>(name);
        let candidates = path("candidates")?.map(|path| outputs.claim(&path));
        let vertices = path("vertices")?.map(|path| outputs.claim(&path));
        let merged = path("merged")?.map(|path| MergedOutput::claim(&mut outputs, &path));
        let merged =
            merged.map(|file| file.and_then(|file| file.check(graphs, settings).map(|()| file)));
        Ok(Self {
            candidates: candidates.transpose().map_err(exception)?,
            vertices: vertices.transpose().map_err(exception)?,
            merged: merged.transpose().map_err(exception)?,
        })
    }

    /// Writes them, with up to `top` candidates for each vertex.
    pub fn write(
        &self,
        graphs @ [a, b]: [&Graph; 2],
        found: &Alignment,
        [of_a, of_b]: &[Vec<VertexMatch>; 2],
        (settings, top): (&Settings, usize),
    ) -> Result<(), Error> {
        if let Some(file) = &self.candidates {
            file.table(|table| internals::write_candidates(table, graphs, &found.candidates, top))?;
        }
        if let Some(file) = &self.vertices {
            file.table(|table| internals::write_vertices(table, graphs, [of_a, of_b]))?;
        }
        self.merged
            .iter()
            .try_for_each(|file| file.write(&found.merged_at(a, b, settings.positions.as_ref())?))
    }
}
