//! The sparse dual map and scaling: [`Balance`]. One upload, all sweeps, and one download.

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::Gpu;
use super::kernels::{Args, Entry, GROUP, Kernel, NORMALISE, Piece};
use super::layout::MAX_GROUPS;
use super::stream::{Dispatch, Shared, Stream};
use crate::alignment::Traffic;
use crate::backend::sparse::{Balance, SparseKernels};
use crate::error::Result;
use crate::graph::Csr;
use crate::memory::size_text;

/// The most entries of a column that one invocation adds up.
const COLUMN_SHARE: usize = 1024;
/// About the reads and writes of an invocation.
const WORK: u64 = 16;

/// The scores row by row, and then their places column by column.
struct Pattern {
    entries: Vec<Entry>,
    pieces: Vec<Piece>,
    /// The pieces that are rows. The others are parts of columns.
    rows: usize,
}

impl Pattern {
    fn new(scores: &Csr, columns: usize) -> Self {
        let piece = |line: usize, span: Range<usize>, role: usize| Piece {
            row: line as u32,
            start: span.start as u32,
            count: span.len() as u32,
            role: role as u32,
        };
        let filled = (0..scores.rows()).filter(|&i| scores.degree(i) > 0);
        let mut pieces: Vec<Piece> = filled.map(|i| piece(i, scores.span(i), 0)).collect();
        let (rows, count) = (pieces.len(), scores.entry_count());

        let places = scores.columns.iter().zip(0..).map(|(&j, place)| (j, place, ()));
        let places = Csr::from_entries(columns, places, |_, _| ());
        for j in 0..columns {
            let (span, parts) = (places.span(j), places.degree(j).div_ceil(COLUMN_SHARE));
            pieces.extend(span.clone().step_by(COLUMN_SHARE).map(|at| {
                let part = count + at..count + (at + COLUMN_SHARE).min(span.end);
                piece(j, part, if at == span.start { parts } else { 0 })
            }));
        }
        let by_row = scores.entries().map(|(_, j, value)| Entry { column: j as u32, value });
        let by_column = places.columns.iter().map(|&column| Entry { column, value: 0.0 });
        Self { entries: by_row.chain(by_column).collect(), pieces, rows }
    }
}

impl SparseKernels for Gpu {
    fn balance(&self, job: &Balance<'_>) -> Result<(Vec<f32>, Traffic)> {
        let (count, columns) = (job.scores.entry_count(), job.prices.len());
        if count == 0 {
            return Ok(Default::default());
        }
        let pattern = Pattern::new(job.scores, columns);
        // `vectors` holds the prices, `v`, `K`, the scaled entries, and a number for each piece.
        let [kernel, scaled, table] = [0, 1, 2].map(|at| 2 * columns + at * count);
        let bytes = |numbers: usize| (numbers * size_of::<f32>()) as u64;
        let start = [job.prices, &vec![1.0; columns]].concat();
        let contents =
            [cast_slice(&start), cast_slice(&pattern.entries), cast_slice(&pattern.pieces)];
        let (mut stream, vectors) =
            self.sparse_stream(bytes(table + pattern.pieces.len()), contents)?;

        let args = Args {
            columns: columns as u32,
            block: kernel as u32,
            source_block: scaled as u32,
            table: table as u32,
            ..Args::default()
        };
        let (rows, parts) = (0..pattern.rows, pattern.rows..pattern.pieces.len());
        launch(&mut stream, Kernel::SparseDualMap, &rows, args)?;
        for _ in 0..job.sweeps {
            launch(&mut stream, Kernel::SparseScaleRows, &rows, args)?;
            launch(&mut stream, Kernel::SparseColumnSums, &parts, args)?;
            launch(&mut stream, Kernel::SparseScaleColumns, &parts, args)?;
        }
        launch(&mut stream, Kernel::SparseScaleRows, &rows, Args { flags: NORMALISE, ..args })?;

        let mut weights = vec![0.0; count];
        let staging = self.guard(|| Stream::staging(self, bytes(count)))?;
        stream.download(
            &vectors,
            bytes(scaled)..bytes(table),
            &staging,
            cast_slice_mut(&mut weights),
        )?;
        Ok((weights, stream.traffic))
    }
}

impl Gpu {
    /// A stream whose vectors, entries and pieces begin with `contents`, and its vectors.
    fn sparse_stream(
        &self,
        vector_bytes: u64,
        contents: [&[u8]; 3],
    ) -> Result<(Stream<'_>, wgpu::Buffer)> {
        let sizes = [vector_bytes, contents[1].len() as u64, contents[2].len() as u64];
        let most = self.adapter.limits.binding;
        if let Some(&size) = sizes.iter().find(|&&size| size > most) {
            let [size, most] = [size, most].map(size_text);
            return Err(self.failure(format_args!(
                "holds {most} in a buffer, and the candidates need {size}"
            )));
        }
        let (mut stream, buffers) = self.guard(|| {
            let (status, samples) =
                (self.storage("status", Stream::STATUS), self.storage("samples", 0));
            let buffers = [("vectors", 0), ("entries", 1), ("pieces", 2)]
                .map(|(label, at)| self.storage(label, sizes[at]));
            let [vectors, entries, pieces] = &buffers;
            let group = self.bind(
                "sparse",
                &self.shared_layout,
                &[&status, vectors, entries, pieces, &samples],
            );
            (Stream::new(self, status, Shared { group, samples, capacity: 0 }), buffers)
        })?;
        buffers
            .iter()
            .zip(contents)
            .try_for_each(|(buffer, bytes)| stream.upload(buffer, 0, bytes))?;
        let [vectors, ..] = buffers;
        Ok((stream, vectors))
    }
}

/// Queues an invocation of `kernel` for each of `pieces`, in dispatches that fit in a submit.
fn launch(
    stream: &mut Stream<'_>,
    kernel: Kernel,
    pieces: &Range<usize>,
    args: Args,
) -> Result<()> {
    let submit = stream.gpu.adapter.limits.pace.submit;
    let most = ((submit / WORK) as usize).clamp(GROUP, MAX_GROUPS * GROUP);
    pieces.clone().step_by(most).try_for_each(|first| {
        let count = most.min(pieces.end - first);
        let args = Args { first: first as u32, end: (first + count) as u32, ..args };
        let groups = [1, count.div_ceil(GROUP) as u32];
        stream.push(
            Dispatch { kernel, blocks: Default::default(), args, groups },
            count as u64 * WORK,
        )
    })
}
