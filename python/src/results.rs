//! The files that the keywords of `align` ask for.

use std::path::PathBuf;

use pyo3::prelude::*;
use softmatch::internals::{self, MergedOutput, Output, Outputs, TableWriter};
use softmatch::{Alignment, Error, Graph, VertexMatch};

use crate::messages::exception;
use crate::options::Keywords;

/// Their places, all checked before the solve.
pub struct Results {
    candidates: Option<Output>,
    vertices: Option<Output>,
    merged: Option<MergedOutput>,
}

impl Results {
    pub fn claim(given: &Keywords<'_, '_>) -> PyResult<Self> {
        let mut outputs = Outputs::new(given.get::<Vec<PathBuf>>("inputs")?.unwrap_or_default());
        let path = |name| given.get::<PathBuf>(name);
        let candidates = path("candidates")?.map(|path| outputs.claim(&path));
        let vertices = path("vertices")?.map(|path| outputs.claim(&path));
        let merged = path("merged")?.map(|path| MergedOutput::claim(&mut outputs, &path));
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
        top: usize,
    ) -> Result<(), Error> {
        if let Some(file) = &self.candidates {
            file.write(|sink| {
                let mut table = TableWriter::new(sink, file);
                internals::write_candidates(&mut table, graphs, &found.candidates, top)
            })?;
        }
        if let Some(file) = &self.vertices {
            file.write(|sink| {
                internals::write_vertices(&mut TableWriter::new(sink, file), graphs, [of_a, of_b])
            })?;
        }
        self.merged.iter().try_for_each(|file| file.write(&found.merged(a, b)?))
    }
}
