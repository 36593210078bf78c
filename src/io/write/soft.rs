//! The soft matrix as a NumPy array or a SciPy sparse matrix, with its names in a file beside it.

use std::io::{self, Write};
use std::path::Path;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{Kind, Output, Outputs, TableWriter};
use crate::alignment::SoftMatrix;
use crate::error::Result;
use crate::graph::Graph;
use crate::io::npy::Header;

/// The two files of a soft matrix: `NAME.npy` or `NAME.npz`, and `NAME.names.tsv`.
#[derive(Debug)]
pub struct SoftOutput {
    matrix: Output,
    names: Output,
}

impl SoftOutput {
    /// Checks both files.
    pub fn claim(outputs: &mut Outputs, path: &Path) -> Result<Self> {
        let matrix = outputs.claim_as(&Kind::SOFT, path)?;
        Ok(Self { matrix, names: outputs.claim(&path.with_extension("names.tsv"))? })
    }

    /// Whether the file will hold every entry, however the matrix is stored.
    pub fn is_dense(&self) -> bool {
        self.matrix.extension() == "npy"
    }

    /// Writes `soft`, whose rows are the vertices of `a` and whose columns are those of `b`.
    pub fn write(&self, soft: &SoftMatrix, a: &Graph, b: &Graph) -> Result<()> {
        let write_matrix = if self.is_dense() { write_dense } else { write_sparse };
        let matrix = self.matrix.stage(|sink| write_matrix(sink, soft))?;
        let names = self.names.stage(|sink| {
            let mut table = TableWriter::new(sink, &self.names);
            table.row(["graph", "index", "vertex"])?;
            for (side, graph) in [("a", a), ("b", b)] {
                for (index, name) in graph.names.iter().enumerate() {
                    table.row([side, &index.to_string(), name])?;
                }
            }
            Ok(())
        })?;
        matrix.commit().and_then(|()| names.commit())
    }
}

/// Writes an `.npy` array from the bytes of its elements, without holding it in memory.
fn write_array<const N: usize>(
    sink: &mut dyn Write,
    dtype: &str,
    shape: &[usize],
    mut elements: impl Iterator<Item = [u8; N]>,
) -> io::Result<()> {
    let header = Header { dtype, fortran: false, shape: shape.to_vec() };
    let mut buffered = io::BufWriter::with_capacity(1 << 16, sink);
    buffered.write_all(&header.to_bytes())?;
    elements.try_for_each(|bytes| buffered.write_all(&bytes))?;
    buffered.flush()
}

fn write_dense(sink: &mut dyn Write, soft: &SoftMatrix) -> io::Result<()> {
    let (rows, columns) = soft.shape();
    let filled = (0..rows).flat_map(|i| {
        let mut row = vec![0.0; columns];
        soft.row(i).for_each(|(j, weight)| row[j] = weight);
        row
    });
    write_array(sink, "<f4", &[rows, columns], filled.map(f32::to_le_bytes))
}

/// Writes the members that `scipy.sparse.load_npz` expects of a CSR matrix.
fn write_sparse(sink: &mut dyn Write, soft: &SoftMatrix) -> io::Result<()> {
    let (rows, columns) = soft.shape();
    let row = |i| soft.row(i).filter(|entry| entry.1 != 0.0);
    let mut offsets = vec![0];
    (0..rows).for_each(|i| offsets.push(offsets[i] + row(i).count()));
    let (count, entries) = (offsets[rows], || (0..rows).flat_map(row));
    let wide = |number: usize| (number as i64).to_le_bytes();

    // Fractions hardly compress, so the members are stored as they are.
    let options = SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .large_file(count.max(2 * rows) >= 1 << 29);
    let mut archive = ZipWriter::new_stream(sink);
    archive.start_file("format.npy", options)?;
    write_array(&mut archive, "|S3", &[], [*b"csr"].into_iter())?;
    archive.start_file("shape.npy", options)?;
    write_array(&mut archive, "<i8", &[2], [rows, columns].into_iter().map(wide))?;
    archive.start_file("indptr.npy", options)?;
    write_array(&mut archive, "<i8", &[rows + 1], offsets.into_iter().map(wide))?;
    archive.start_file("indices.npy", options)?;
    write_array(&mut archive, "<i4", &[count], entries().map(|(j, _)| (j as i32).to_le_bytes()))?;
    archive.start_file("data.npy", options)?;
    write_array(&mut archive, "<f4", &[count], entries().map(|(_, weight)| weight.to_le_bytes()))?;
    archive.finish()?;
    Ok(())
}
