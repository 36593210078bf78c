//! The buffers of one dense job, and its life from allocation to the one download of `S`.

use std::sync::Arc;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use ndarray::{Array2, s};

use super::Gpu;
use super::buffers::{Buffer, Group};
use super::kernels::{RawReading, STATUS_HEADER};
use super::layout::{Blocks, Limits, MAX_TRANSFER, vector_bytes};
use super::propagation::Messages;
use super::stream::{MAX_READINGS, Shared, Stream};
use super::tables::{Contents, Tables};
use crate::alignment::Traffic;
use crate::backend::propagation::Links;
use crate::backend::{Demand, Reading, Sample, Shape, Step, Terms, Workspace};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::memory::size_text;

/// A matrix of the workspace.
#[derive(Clone, Copy)]
pub enum Matrix {
    Soft,
    Dual,
    Kernel,
}

/// Some rows of a matrix.
pub struct Block {
    pub buffer: Buffer,
    /// To read it, and to write it.
    pub groups: [Group; 2],
}

impl Block {
    pub fn new(gpu: &Gpu, label: &str, bytes: u64) -> Self {
        Self::of(gpu, label, gpu.storage(label, bytes))
    }

    pub fn of(gpu: &Gpu, label: &str, buffer: Buffer) -> Self {
        let groups = gpu.block_layouts.each_ref().map(|layout| gpu.bind(label, layout, &[&buffer]));
        Self { buffer, groups }
    }
}

/// The state of a dense job. Steps make no buffer, pipeline or bind group.
pub struct GpuWorkspace<'a> {
    control: &'a Control<'a>,
    pub blocks: Blocks,
    /// The blocks of each [`Matrix`].
    matrices: [Vec<Block>; 3],
    pub tables: Arc<Tables>,
    pub messages: Option<Messages>,
    pub stream: Stream<'a>,
    /// Whether the kernels now being queued leave `S` alone, so that a stop may drop them.
    droppable: bool,
    /// The readings on the device, those already on the host, and the buffer between the two.
    unread: usize,
    readings: Vec<Reading>,
    staging: Buffer,
}

impl<'a> GpuWorkspace<'a> {
    pub fn new(gpu: &'a Gpu, shape: Shape, control: &'a Control<'a>) -> Result<Self> {
        let limits = gpu.adapter.limits;
        let blocks = limits.blocks(shape);
        let matrix = |name: &str, count: usize| -> Vec<Block> {
            let block = |index| {
                let label = &format!("{name}, block {index}");
                let bytes = blocks.stored(index).len() * blocks.row_bytes();
                Block::new(gpu, label, bytes as u64)
            };
            (0..count).map(block).collect()
        };
        let allocated = gpu.guard(|| {
            let count = blocks.all().len();
            let status = gpu.storage("status", Stream::STATUS);
            let (shared, _) = share(gpu, &status, shape, &Contents::default(), (0, &[]));
            Self {
                control,
                blocks,
                matrices: ["soft", "dual", "kernel"].map(|name| matrix(name, count)),
                tables: Arc::default(),
                messages: None,
                stream: Stream::new(gpu, status, shared),
                droppable: false,
                unread: 0,
                readings: Vec::new(),
                staging: Stream::staging(gpu, Stream::STATUS),
            }
        });
        let mut space = allocated.map_err(|error| {
            let needed = size_text(limits.footprint(Demand { shape, entries: 0 }));
            Error::device(format!("{error}; the job needs {needed} there"))
        })?;
        space.fill(Matrix::Soft, 1.0 / shape.columns as f32)?;
        Ok(space)
    }

    pub fn limits(&self) -> Limits {
        self.stream.gpu.adapter.limits
    }

    pub fn block(&self, matrix: Matrix, index: usize) -> &Block {
        &self.matrices[matrix as usize][index]
    }

    /// Whether the rest of this step is to be dropped.
    pub fn is_abandoned(&self) -> bool {
        self.droppable && self.control.should_stop()
    }

    /// Queues `work`, which leaves `S` alone, as far as it comes before a stop.
    fn unless_stopped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.droppable = true;
        let outcome = work(self);
        self.droppable = false;
        outcome
    }

    /// Queues all of a step that comes before the blend, and returns the weight of its tally.
    fn prepare(&mut self, step: &Step<'_>) -> Result<f32> {
        let weight = step.gradient.map_or(Ok(0.0), |gradient| self.update_dual(gradient))?;
        self.project(&step.projection)?;
        Ok(weight)
    }

    /// Waits for the queued steps, and moves their readings to the host.
    fn collect(&mut self) -> Result<()> {
        let mut raw = vec![RawReading::zeroed(); std::mem::take(&mut self.unread)];
        let range = STATUS_HEADER as u64..(STATUS_HEADER + size_of_val(&*raw)) as u64;
        let status = self.stream.status.clone();
        self.stream.download(&status, range, &self.staging, cast_slice_mut(&mut raw))?;
        self.readings.extend(raw.iter().map(|raw| Reading {
            objective: raw.objective.into(),
            purity: f64::from(raw.purity) / self.blocks.shape.rows as f64,
            sweeps: raw.sweeps,
        }));
        Ok(())
    }
}

/// Makes bind group 0 with room for `contents`. Also returns its vectors, entries and pieces.
fn share(
    gpu: &Gpu,
    status: &Buffer,
    shape: Shape,
    contents: &Contents,
    (batch, factors): (usize, &[f32]),
) -> (Shared, [Buffer; 3]) {
    let capacity = gpu.adapter.limits.sample_room(batch);
    let vectors =
        gpu.storage("vectors", vector_bytes(shape, capacity) + size_of_val(factors) as u64);
    let entries = gpu.storage("entries", size_of_val(&*contents.entries) as u64);
    let pieces = gpu.storage("pieces", size_of_val(&*contents.pieces) as u64);
    let samples = gpu.storage("samples", (capacity * size_of::<Sample>()) as u64);
    let buffers = [status, &vectors, &entries, &pieces, &samples];
    let group = gpu.bind("shared", &gpu.shared_layout, &buffers);
    (Shared { group, paged: false, samples: Some(samples), capacity }, [vectors, entries, pieces])
}

impl Workspace for GpuWorkspace<'_> {
    fn load(&mut self, terms: Terms, samples: usize) -> Result<()> {
        let (gpu, shape, limits) = (self.stream.gpu, self.blocks.shape, self.limits());
        let (tables, contents) = Tables::new(&terms, self.blocks, limits.pace);
        let largest = size_of_val(&*contents.entries).max(size_of_val(&*contents.pieces)) as u64;
        gpu.adapter.check_binding(largest, "the graphs and scores")?;
        // Each vector takes a whole row of the table, so `p` is zero in the slack row.
        let mut factors = vec![0.0; 2 * terms.factors.len() * shape.columns];
        let vectors = terms.factors.iter().flat_map(|(p, q)| [p, q]);
        for (row, vector) in factors.chunks_mut(shape.columns).zip(vectors) {
            row[..vector.len()].copy_from_slice(vector);
        }

        self.stream.flush()?;
        let (shared, [vectors, entries, pieces]) =
            gpu.guard(|| share(gpu, &self.stream.status, shape, &contents, (samples, &factors)))?;
        (self.stream.shared, self.tables) = (shared, Arc::new(tables));
        let offset = vectors.size() - size_of_val(&*factors) as u64;
        self.stream.upload(&vectors, offset, cast_slice(&factors))?;
        self.stream.upload(&entries, 0, cast_slice(&contents.entries))?;
        self.stream.upload(&pieces, 0, cast_slice(&contents.pieces))?;
        self.unless_stopped(|space| space.fill(Matrix::Dual, 0.0))
    }

    fn link(&mut self, links: Links) -> Result<()> {
        self.messages = Some(self.messages_for(&links)?);
        Ok(())
    }

    fn set_soft(&mut self, soft: &Array2<f32>) -> Result<()> {
        let blocks = self.blocks;
        for block in blocks.all() {
            let buffer = self.block(Matrix::Soft, block).buffer.clone();
            for rows in blocks.transfers(blocks.stored(block)) {
                let offset = (rows.start % blocks.height * blocks.row_bytes()) as u64;
                let part: Vec<f32> = soft.slice(s![rows, ..]).iter().copied().collect();
                self.stream.upload(&buffer, offset, cast_slice(&part))?;
            }
        }
        Ok(())
    }

    fn step(&mut self, step: &Step<'_>) -> Result<()> {
        if self.unread == MAX_READINGS {
            self.collect()?;
        }
        let weight = self.unless_stopped(|space| space.prepare(step))?;
        if self.control.should_stop() {
            return Ok(());
        }
        self.blend(step.blend)?;
        self.record(self.unread, step.projection.sweeps, weight)?;
        self.unread += 1;
        self.stream.end_step()
    }

    fn readings(&mut self) -> Result<Vec<Reading>> {
        if self.unread > 0 {
            self.collect()?;
        }
        Ok(std::mem::take(&mut self.readings))
    }

    fn take_traffic(&mut self) -> Traffic {
        std::mem::take(&mut self.stream.traffic)
    }

    fn into_soft(self: Box<Self>) -> Result<(Array2<f32>, Traffic)> {
        let Self { blocks, matrices: [soft, rest @ ..], messages, mut stream, .. } = *self;
        // Where the device's memory is the host's, this makes room for the result.
        drop((rest, messages));
        let (gpu, Shape { rows, columns }) = (stream.gpu, blocks.shape);
        let most = MAX_TRANSFER.min(blocks.height * blocks.row_bytes());
        let staging = gpu.guard(|| Stream::staging(gpu, most as u64))?;
        let mut result = vec![0.0; rows * columns];
        for (index, block) in soft.iter().enumerate() {
            for rows in blocks.transfers(blocks.real(index)) {
                let start = (rows.start % blocks.height * blocks.row_bytes()) as u64;
                let target = cast_slice_mut(&mut result[rows.start * columns..rows.end * columns]);
                let range = start..start + target.len() as u64;
                stream.download(&block.buffer, range, &staging, target)?;
            }
        }
        let result = Array2::from_shape_vec((rows, columns), result);
        Ok((result.expect("the vector has an element for each entry"), stream.traffic))
    }
}
