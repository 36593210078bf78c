//! How a job is cut to fit an adapter, and the memory that it takes there.

use std::ops::Range;

use super::kernels::{Entry, SCRATCH, STRIP};
use crate::backend::{Demand, Sample, Shape};

/// The most workgroups along an axis, and so the most columns. It also bounds every kernel's loops.
pub const MAX_GROUPS: usize = 65_535;
/// The most bytes in one copy of a matrix to or from the host.
pub const MAX_TRANSFER: usize = 32 << 20;

/// Bounds on work, in reads and writes of one number.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    /// What starting a dispatch is worth.
    pub dispatch: u64,
    /// The most in one submit: far below the two seconds after which Windows resets a GPU.
    pub submit: u64,
    /// The most that may be queued: it cannot be recalled when the solve is told to stop.
    pub queue: u64,
}

impl Pace {
    /// Cuts `units`, of which a workgroup takes `down`, into the fewest runs that each fit in one
    /// dispatch and one submit. Each comes with its `work`. A single workgroup is never cut.
    pub fn cut(
        self,
        mut units: Range<usize>,
        down: usize,
        work: impl Fn(&Range<usize>) -> u64,
    ) -> Vec<(Range<usize>, u64)> {
        let mut runs = Vec::new();
        while !units.is_empty() {
            let run = |groups: usize| units.start..units.end.min(units.start + groups * down);
            let (mut fitting, mut most) = (1, units.len().div_ceil(down).min(MAX_GROUPS));
            while fitting < most {
                let middle = (fitting + most).div_ceil(2);
                if work(&run(middle)) <= self.submit { fitting = middle } else { most = middle - 1 }
            }
            let run = run(fitting);
            units.start = run.end;
            runs.push((run.clone(), work(&run)));
        }
        runs
    }
}

/// The sizes into which an adapter's jobs are cut.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most bytes in one buffer.
    pub binding: u64,
    /// The most bytes in one block of a matrix.
    pub block: u64,
    /// The most samples that go to the device at once.
    pub samples: usize,
    /// The most bytes in one part of an upload.
    pub transfer: usize,
    /// The bytes that a workgroup may expect to stay in its nearest cache.
    pub cache: usize,
    /// The most bytes in buffers that are kept for later jobs.
    pub spare: u64,
    pub pace: Pace,
}

impl Limits {
    /// `memory` is the adapter's own, if it has any.
    pub fn new(binding: u64, memory: Option<u64>, pace: Pace) -> Self {
        Self {
            binding,
            block: binding.min(512 << 20),
            samples: 1 << 20,
            transfer: MAX_TRANSFER,
            cache: 96 << 10,
            spare: memory.map_or(64 << 20, |bytes| (bytes / 16).min(1 << 30)),
            pace,
        }
    }

    pub(super) fn blocks(&self, shape: Shape) -> Blocks {
        let strips = self.block as usize / (STRIP * shape.columns * size_of::<f32>());
        Blocks { shape, height: (strips.max(1) * STRIP).min(shape.stored_rows()) }
    }

    /// The rows from which a workgroup of the right product gathers at once: one for each element of
    /// a `vec4`, as far as they stay in its cache.
    pub(super) fn abreast(&self, columns: usize) -> usize {
        1 << (self.cache / (columns.max(1) * size_of::<f32>())).clamp(1, 4).ilog2()
    }

    /// The samples to make room for, so that several steps of `batch` each can share a submit.
    pub(super) fn sample_room(&self, batch: usize) -> usize {
        (8 * batch).clamp(1, self.samples)
    }

    /// The bytes of the largest buffer that cannot be cut into blocks.
    pub fn largest_buffer(&self, demand: Demand) -> u64 {
        vector_bytes(demand.shape, self.sample_room(demand.entries)).max(entry_bytes(demand))
    }

    /// The bytes that a job takes on the device: three matrices and the small buffers.
    pub fn footprint(&self, demand: Demand) -> u64 {
        // A batch of samples is about as large as a graph, unless the caller says otherwise.
        let (shape, samples) = (demand.shape, self.sample_room(demand.entries));
        let bytes = |rows: usize| rows as u64 * (shape.columns * size_of::<f32>()) as u64;
        bytes(shape.stored_rows())
            .saturating_mul(3)
            .saturating_add(vector_bytes(shape, samples) + entry_bytes(demand))
            .saturating_add((samples * size_of::<Sample>()) as u64)
    }

    /// Whether the adapter can address a job, given the memory.
    pub fn can_address(&self, demand: Demand) -> bool {
        demand.shape.columns <= MAX_GROUPS && self.largest_buffer(demand) <= self.binding
    }

    /// The most vertices in each of two sparse graphs, with `memory` bytes on the device.
    pub fn largest_dense(&self, memory: u64) -> usize {
        let fits = |&n: &usize| {
            let demand = Demand { shape: Shape { rows: n, columns: n }, entries: 0 };
            self.can_address(demand) && self.footprint(demand) <= memory
        };
        (1..=MAX_GROUPS).take_while(fits).count()
    }
}

/// The bytes of the buffer `vectors`. Its scratch holds a row for each strip, or the samples' ends.
pub(super) fn vector_bytes(shape: Shape, samples: usize) -> u64 {
    let columns = shape.columns as u64;
    let scratch = (shape.stored_rows().div_ceil(STRIP) as u64 * columns).max(2 * samples as u64);
    (SCRATCH as u64 * columns + scratch) * size_of::<f32>() as u64
}

fn entry_bytes(demand: Demand) -> u64 {
    demand.entries as u64 * size_of::<Entry>() as u64
}

/// The cut of a matrix into blocks of whole rows, each in a buffer of its own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Blocks {
    pub shape: Shape,
    /// The rows in each block but the last: whole strips, unless there is only one block.
    pub height: usize,
}

impl Blocks {
    /// The index of each block.
    pub fn all(self) -> Range<usize> {
        0..self.shape.stored_rows().div_ceil(self.height)
    }

    /// The rows of `block`, the slack row included.
    pub fn stored(self, block: usize) -> Range<usize> {
        block * self.height..((block + 1) * self.height).min(self.shape.stored_rows())
    }

    /// The rows of `block` that stand for vertices.
    pub fn real(self, block: usize) -> Range<usize> {
        block * self.height..((block + 1) * self.height).min(self.shape.rows)
    }

    /// The bytes in a row.
    pub fn row_bytes(self) -> usize {
        self.shape.columns * size_of::<f32>()
    }

    /// `rows` in runs that make one transfer each.
    pub fn transfers(self, rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let (most, end) = (MAX_TRANSFER / self.row_bytes(), rows.end);
        rows.step_by(most).map(move |first| first..(first + most).min(end))
    }
}
