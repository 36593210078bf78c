//! The sparse step on a device: [`Grower`], with the kernels in `shaders/growth/`.
//!
//! The slots lie in blocks of rows, because a row reads only its own. What it reads of other rows
//! is in one buffer, the *field*, and the graphs and scores are in the [`heap`].

mod heap;
mod layout;
mod step;
mod triangles;

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use self::heap::Heap;
use self::layout::{SHEET, SLOT_BYTES, WEIGHTS, field_bytes, height};
pub use self::layout::{SparseDemand, constants, footprint};
use self::step::{BY_ROW, Hubs};
pub use self::triangles::triangles;
use super::Gpu;
use super::buffers::Buffer;
use super::kernels::{Args, Kernel, STATUS_HEADER};
use super::stream::{MAX_READINGS, Stream};
use super::workspace::Block;
use crate::alignment::Traffic;
use crate::backend::Shape;
use crate::backend::growth::{Census, Grower, Looks, SLOTS, Spurt};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::graph::{Csr, NONE};
use crate::memory::size_text;
use crate::problem::score::Score;

/// What a buffer needs from which a dispatch takes its numbers of workgroups.
const COUNTING: wgpu::BufferUsages =
    wgpu::BufferUsages::STORAGE.union(wgpu::BufferUsages::INDIRECT);

/// The types that the shaders share, with their sizes on the host.
#[cfg(test)]
pub const SHARED_TYPES: [(&str, usize); 3] = [
    ("Slots", SLOT_BYTES),
    ("Index", size_of::<heap::Index>()),
    ("Channel", size_of::<heap::Channel>()),
];

/// The state of a sparse job. Steps make no buffer or bind group, and upload nothing.
pub struct GpuGrower<'a> {
    control: &'a Control<'a>,
    shape: Shape,
    stream: Stream<'a>,
    terms: Option<(Score, Looks)>,
    offers: Csr,
    /// Whether the heap lags behind the terms or the offers.
    is_stale: bool,
    heap: Heap,
    hubs: Hubs,

    field: Buffer,
    /// The rows in each block but the last.
    height: usize,
    slots: Vec<Block>,
    /// Scratch for one block at a time.
    sheets: Block,
    /// The workgroups that the restless rows need, which only the device knows.
    muster: Block,

    /// The censuses on the device, those already on the host, and the buffer between the two.
    unread: usize,
    censuses: Vec<Census>,
    staging: Buffer,
}

impl<'a> GpuGrower<'a> {
    pub fn new(gpu: &'a Gpu, shape: Shape, control: &'a Control<'a>) -> Result<Self> {
        let limits = gpu.adapter.limits;
        gpu.check_binding(field_bytes(shape), "the votes and prices")?;
        let height = height(&limits, shape);
        let bytes = |words: usize| (height * words * size_of::<u32>()) as u64;
        let allocated = gpu.guard(|| {
            let status = gpu.storage("status", heap::STATUS);
            let (field, heap) = (gpu.storage("field", field_bytes(shape)), Heap::empty(gpu));
            let block = |top: usize| {
                let bytes = (height.min(shape.rows - top) * SLOT_BYTES) as u64;
                Block::new(gpu, &format!("slots from row {top}"), bytes)
            };
            let shared = heap.shared(gpu, &status, &field);
            Self {
                control,
                shape,
                stream: Stream::new(gpu, status, shared),
                terms: None,
                offers: Csr::empty(shape.rows),
                is_stale: false,
                heap,
                hubs: Hubs::default(),
                field,
                height,
                slots: (0..shape.rows).step_by(height).map(block).collect(),
                sheets: Block::new(gpu, "sheets", bytes(SHEET)),
                muster: Block::of(gpu, "muster", gpu.buffer("muster", 0, COUNTING)),
                unread: 0,
                censuses: Vec::new(),
                staging: Stream::staging(gpu, bytes(2 * SLOTS).max(Stream::STATUS)),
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
        let (rows, height) = (self.shape.rows, self.height);
        (0..rows).step_by(height).map(move |top| top..rows.min(top + height))
    }

    /// Brings the heap up to date.
    fn refresh(&mut self) -> Result<()> {
        if let Some(terms) = self.terms.as_ref().filter(|_| self.is_stale) {
            self.heap.fill(&mut self.stream, &self.field, terms, &self.offers)?;
            self.is_stale = false;
        }
        Ok(())
    }

    /// Waits for the queued steps, and moves their censuses to the host.
    fn collect(&mut self) -> Result<()> {
        let mut raw = vec![[0u32; 2]; std::mem::take(&mut self.unread)];
        let range = STATUS_HEADER as u64..(STATUS_HEADER + size_of_val(&*raw)) as u64;
        let status = self.stream.status.clone();
        self.stream.download(&status, range, &self.staging, cast_slice_mut(&mut raw))?;
        self.censuses.extend(raw.iter().map(|&[restless, settled]| Census { restless, settled }));
        Ok(())
    }

    /// The `words` that the kernel `report` writes for each of a block's `rows`.
    fn report(&mut self, rows: Range<usize>, flags: u32, words: usize) -> Result<Vec<u32>> {
        let mut answer = vec![0; rows.len() * words];
        self.launch(Kernel::Report, rows, Args { flags, ..Args::default() }, BY_ROW)?;
        let target: &mut [u8] = cast_slice_mut(&mut answer);
        self.stream.download(&self.sheets.buffer, 0..target.len() as u64, &self.staging, target)?;
        Ok(answer)
    }

    /// The bytes in its buffers on the device.
    #[cfg(test)]
    pub fn bytes(&self) -> u64 {
        let blocks = self.slots.iter().chain([&self.sheets]).map(|block| &block.buffer);
        let buffers = blocks.chain(&self.heap.pages).chain([&self.field, &self.stream.status]);
        buffers.map(Buffer::size).sum()
    }
}

impl Grower for GpuGrower<'_> {
    fn load(&mut self, score: &Score, looks: &Looks) -> Result<()> {
        self.hubs = Hubs::new(score, self.stream.gpu.adapter.limits.pace);
        // The heap knows its old parts by their addresses, so they must outlive the comparison.
        let _old = self.terms.replace((score.clone(), looks.clone()));
        self.is_stale = true;
        self.refresh()?;
        self.expose()
    }

    fn offer(&mut self, offers: &Csr) -> Result<()> {
        (self.offers, self.is_stale) = (offers.clone(), true);
        Ok(())
    }

    fn plant(&mut self, partner: &[u32], score: f32) -> Result<()> {
        for rows in self.blocks() {
            self.stream.upload(&self.sheets.buffer, 0, cast_slice(&partner[rows.clone()]))?;
            self.launch(Kernel::Plant, rows, Args { weight: score, ..Args::default() }, BY_ROW)?;
        }
        self.balance(1, 0)
    }

    fn step(&mut self, spurt: &Spurt) -> Result<()> {
        if self.unread == MAX_READINGS {
            self.collect()?;
        }
        self.refresh()?;
        if self.spurt(spurt)? {
            self.unread += 1;
        }
        self.stream.end_step()
    }

    fn censuses(&mut self) -> Result<Vec<Census>> {
        if self.unread > 0 {
            self.collect()?;
        }
        Ok(std::mem::take(&mut self.censuses))
    }

    fn settled(&mut self) -> Result<Vec<u32>> {
        let blocks: Result<Vec<_>> = self.blocks().map(|rows| self.report(rows, 0, 1)).collect();
        Ok(blocks?.concat())
    }

    fn weights(&mut self) -> Result<Csr> {
        let mut weights = Csr::empty(0);
        for rows in self.blocks() {
            let mut words = self.report(rows, WEIGHTS, 2 * SLOTS)?;
            for slots in words.as_chunks_mut::<2>().0.chunks_mut(SLOTS) {
                slots.sort_unstable();
                let used = slots.iter().take_while(|slot| slot[0] != NONE);
                weights.push_row(used.map(|&[j, bits]| (j, f32::from_bits(bits))));
            }
        }
        Ok(weights)
    }

    fn take_traffic(&mut self) -> Traffic {
        std::mem::take(&mut self.stream.traffic)
    }
}
