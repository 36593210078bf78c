//! The sparse step on a device: [`Batch`], with the kernels in `shaders/batch/`.
//!
//! The replicas stay in two buffers, the *field* and the *earnings*, and the graphs and scores in the
//! [`heap`]. All that the host sends or asks for passes through the *sheets*, a block of rows at a time.

mod heap;
mod layout;
mod pieces;
mod step;
mod triangles;

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{cast_slice, cast_slice_mut};

use self::heap::Heap;
use self::layout::{Args, CELLS, DENSE, EARNINGS, FORGETS, LOOKS, MARGINALS, MATCHINGS};
pub use self::layout::{Sizes, SparseDemand, constants, footprint};
use self::pieces::Pieces;
pub use self::triangles::triangles;
use super::Gpu;
use super::buffers::Buffer;
use super::kernels::Kernel;
use super::stream::Stream;
use super::workspace::Block;
use crate::alignment::Traffic;
use crate::backend::Shape;
use crate::backend::batch::{
    Batch, Beam, Census, FAINT, FORKS, Forks, REPLICAS, SLOTS, Sweep, Target,
};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::graph::{Csr, NONE};
use crate::memory::size_text;

/// What a buffer needs from which a dispatch takes its numbers of workgroups.
const COUNTING: wgpu::BufferUsages =
    wgpu::BufferUsages::STORAGE.union(wgpu::BufferUsages::INDIRECT);
/// The partial sums of a census for each replica, at most.
const RUNS: usize = 1024;

/// The types that the shaders share, with their sizes on the host.
#[cfg(test)]
pub const SHARED_TYPES: [(&str, usize); 3] = [
    ("Args", size_of::<Args>()),
    ("Index", size_of::<heap::Index>()),
    ("Channel", size_of::<heap::Channel>()),
];

/// Sweeps make no buffer or bind group, and upload nothing.
pub struct GpuBatch<'a> {
    control: &'a Control<'a>,
    shape: Shape,
    sizes: Sizes,
    stream: Stream<'a>,
    target: Option<Target>,
    /// Whether the target is new since the last sweep, and the flags that it sets for every kernel.
    is_reloaded: bool,
    flags: u32,
    heap: Heap,
    pieces: Arc<Pieces>,
    field: Buffer,
    earnings: Block,
    sheets: Block,
    /// The workgroups that the searches need, which only the device knows.
    muster: Block,
    staging: Buffer,
    recorded: usize,
}

impl<'a> GpuBatch<'a> {
    pub fn new(gpu: &'a Gpu, shape: Shape, control: &'a Control<'a>) -> Result<Self> {
        let (limits, sizes) = (gpu.adapter.limits, Sizes::new(&gpu.adapter.limits, shape));
        gpu.adapter.check_binding(sizes.field, "the replicas")?;
        let allocated = gpu.guard(|| {
            let status = gpu.storage("status", heap::STATUS);
            let (field, heap) = (gpu.storage("field", sizes.field), Heap::empty(gpu));
            let shared = heap.shared(gpu, &status, &field);
            Self {
                control,
                shape,
                sizes,
                stream: Stream::new(gpu, status, shared),
                target: None,
                is_reloaded: false,
                flags: 0,
                heap,
                pieces: Arc::default(),
                field,
                earnings: Block::new(gpu, "earnings", sizes.earnings),
                sheets: Block::new(gpu, "sheets", sizes.sheets),
                muster: Block::of(gpu, "muster", gpu.buffer("muster", 0, COUNTING)),
                staging: Stream::staging(gpu, sizes.download()),
                recorded: 0,
            }
        });
        allocated.map_err(|error| {
            let bare = SparseDemand { shape, entries: 0, channels: 1, features: 0 };
            let needed = size_text(footprint(&limits, bare));
            Error::device(format!("{error}; the job needs more than {needed} there"))
        })
    }

    /// The rows of each block.
    fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let (rows, height) = (self.shape.rows, self.sizes.height);
        (0..rows).step_by(height).map(move |top| top..rows.min(top + height))
    }

    /// Waits for all the work so far, and reads the first `words` of the sheets.
    fn read(&mut self, words: usize) -> Result<Vec<u32>> {
        let mut answer = vec![0; words];
        let target: &mut [u8] = cast_slice_mut(&mut answer);
        self.stream.download(&self.sheets.buffer, 0..target.len() as u64, &self.staging, target)?;
        Ok(answer)
    }

    /// The `words` that the kernel `report` writes for each of a block's `rows`.
    fn report(&mut self, rows: Range<usize>, args: Args, words: usize) -> Result<Vec<u32>> {
        self.launch(Kernel::Report, rows.clone(), Args { block: rows.start as u32, ..args })?;
        self.read(rows.len() * words)
    }

    /// `what` it reports of the slots, times `scale`, as far as that exceeds `least`.
    fn by_slot(&mut self, what: u32, scale: f32, least: f32) -> Result<Csr> {
        let mut matrix = Csr::empty(0);
        for rows in self.blocks() {
            let mut words =
                self.report(rows, Args { count: what, ..Args::default() }, 2 * SLOTS)?;
            for slots in words.as_chunks_mut::<2>().0.chunks_mut(SLOTS) {
                let count = slots.partition_point(|slot| slot[0] != NONE);
                slots[..count].sort_unstable();
                let entries =
                    slots[..count].iter().map(|&[j, bits]| (j, scale * f32::from_bits(bits)));
                matrix.push_row(entries.filter(|entry| entry.1 > least));
            }
        }
        Ok(matrix)
    }

    /// The bytes in its buffers on the device.
    #[cfg(test)]
    pub fn bytes(&self) -> u64 {
        let own = [&self.earnings.buffer, &self.sheets.buffer, &self.field, &self.stream.status];
        own.into_iter().chain(&self.heap.pages).map(Buffer::size).sum()
    }
}

impl Batch for GpuBatch<'_> {
    fn load(&mut self, mut target: Target) -> Result<()> {
        // The heap knows its old parts by their addresses, so they must outlive the comparison.
        let (old, _pieces) = (self.target.take(), self.pieces.clone());
        if !self.pieces.suit(&target) {
            self.pieces = Arc::new(Pieces::new(&target));
        }
        let is_dense = step::mean_list(&target) > (CELLS / 2).max(self.shape.columns / 8);
        self.flags =
            if is_dense { DENSE } else { 0 } | if target.looks.is_some() { LOOKS } else { 0 };
        self.is_reloaded = true;
        // Signatures that do not count stay where they are, for the next target.
        let idle = old.as_ref().and_then(|old| old.looks.clone()).map(|looks| looks.ignored());
        target.looks = target.looks.or(idle);
        self.heap.fill(&mut self.stream, &self.field, self.target.insert(target), &self.pieces)
    }

    fn plant(&mut self, matchings: &[Vec<u32>], fixed: &[u32]) -> Result<()> {
        let matchings = &matchings[..matchings.len().min(REPLICAS)];
        self.launch(
            Kernel::Clear,
            0..self.shape.columns,
            Args { flags: FORGETS, ..Args::default() },
        )?;
        for rows in self.blocks() {
            let parts =
                matchings.iter().map(Vec::as_slice).chain([fixed]).map(|all| &all[rows.clone()]);
            self.stream.upload(
                &self.sheets.buffer,
                0,
                cast_slice(&Vec::from_iter(parts).concat()),
            )?;
            let [block, count, other] = [rows.start, matchings.len(), rows.len()].map(|n| n as u32);
            self.launch(Kernel::Plant, rows, Args { block, count, other, ..Args::default() })?;
        }
        self.recorded = 0;
        Ok(())
    }

    fn copy(&mut self, sources: &[usize; REPLICAS]) -> Result<()> {
        let packed = sources.iter().rev().fold(0, |all, &source| all << 4 | source as u64);
        let args = Args { count: packed as u32, other: (packed >> 32) as u32, ..Args::default() };
        self.launch(Kernel::Copy, 0..self.shape.columns, args)
    }

    fn sweep(&mut self, sweep: &Sweep) -> Result<()> {
        let Some(target) = self.target.clone() else { return Ok(()) };
        self.queue(&target, sweep)?;
        self.recorded += usize::from(sweep.records);
        self.stream.end_step()
    }

    fn census(&mut self) -> Result<Census> {
        let count = self.shape.rows.div_ceil(RUNS).max(4);
        let runs = self.shape.rows.div_ceil(count).max(1);
        self.launch(Kernel::Census, 0..runs, Args { count: count as u32, ..Args::default() })?;
        let words = self.read(1 + 2 * runs * REPLICAS)?;
        let mut census = Census { scored: words[0], ..Census::default() };
        for (at, &[pairs, value]) in words[1..].as_chunks().0.iter().enumerate() {
            census.pairs[at % REPLICAS] += pairs;
            census.values[at % REPLICAS] += f64::from(f32::from_bits(value));
        }
        Ok(census)
    }

    fn matchings(&mut self, replicas: &[usize]) -> Result<Vec<Vec<u32>>> {
        let mask = replicas.iter().fold(0_u32, |mask, replica| mask | 1 << replica);
        let (width, mut all) = (mask.count_ones() as usize, vec![Vec::new(); replicas.len()]);
        for rows in self.blocks() {
            let words = self.report(
                rows,
                Args { count: MATCHINGS, other: mask, ..Args::default() },
                width,
            )?;
            for (partner, replica) in all.iter_mut().zip(replicas) {
                let place = (mask & ((1 << replica) - 1)).count_ones() as usize;
                partner.extend(words[place..].iter().step_by(width));
            }
        }
        Ok(all)
    }

    fn earnings(&mut self) -> Result<Csr> {
        self.by_slot(EARNINGS, 1.0, f32::MIN)
    }

    fn marginals(&mut self) -> Result<Csr> {
        let samples = REPLICAS * std::mem::take(&mut self.recorded).max(1);
        self.by_slot(MARGINALS, 1.0 / samples as f32, FAINT)
    }

    fn extend(&mut self, beam: &Beam, salt: u32) -> Result<Vec<Forks>> {
        let Some(target) = self.target.clone() else { return Ok(Vec::new()) };
        let (answer, mut words) = (2 * FORKS + 1, Vec::new());
        for (rows, columns) in beam.guesses() {
            words.extend(std::iter::repeat_n(0, answer).chain([rows[beam.placed]]));
            words.extend(rows.iter().zip(columns).flat_map(|(&i, &j)| [i, j]));
        }
        let (sheet, mut all) = (answer + 1 + 2 * beam.placed, Vec::new());
        for part in words.chunks(self.sizes.download() as usize / size_of::<u32>() / sheet * sheet)
        {
            self.stream.upload(&self.sheets.buffer, 0, cast_slice(part))?;
            let args = Args { count: beam.placed as u32, salt, ..Args::default() };
            self.launch_guesses(&target, part.len() / sheet, args)?;
            all.extend(self.read(part.len())?.chunks(sheet).map(|sheet| Forks {
                best: std::array::from_fn(|at| (sheet[2 * at], f32::from_bits(sheet[2 * at + 1]))),
                exposure: f32::from_bits(sheet[2 * FORKS]),
            }));
        }
        Ok(all)
    }

    fn take_traffic(&mut self) -> Traffic {
        std::mem::take(&mut self.stream.traffic)
    }
}
