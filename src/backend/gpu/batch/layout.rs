//! What the host shares with `shaders/batch/`, and the memory of a batch.

use bytemuck::{Pod, Zeroable};

use super::heap::{self, with_room};
use crate::backend::Shape;
use crate::backend::batch::{self, FORKS, REPLICAS, SLOTS};
use crate::backend::gpu::kernels::shared_constants;
use crate::backend::gpu::layout::{Limits, MAX_GROUPS};
use crate::graph::signature::{self, Signature};
use crate::problem::{rules, score, traits};

shared_constants! {
    /// The most arcs for one invocation. Each costs a binary search for each slot, and Mesa ends a
    /// shader's loops after 65,535 iterations in all. Counting triangles takes only one.
    PIECE: usize = 64;
    TRIANGLE_PIECE: usize = 512;
    /// The lanes of a search, the cells of its hash table, and the proposals that it expects to fit there.
    TEAM: usize = 64;
    CELLS: usize = 512;
    ROOM: usize = 384;
    /// The proposals after which a search hears no more, and the most from one witness. It reads them all
    /// each time that it fills its table.
    MOST_PROPOSALS: usize = 12 * ROOM;

    /// The lines of a row and of a column in the field, and the words of a row's sheet.
    ROW_LINES: usize = 14;
    COLUMN_LINES: usize = 4;
    SHEET: usize = (4 + 2 * FORKS) * REPLICAS;

    /// The bits of [`Args::flags`]. The first four are the sweep's.
    STIRS: u32 = 1;
    HOLDS: u32 = 2;
    RECORDS: u32 = 4;
    SURVEYS: u32 = 8;
    /// Whether pairs score by their looks, and whether a vague witness is passed over.
    LOOKS: u32 = 16;
    WARY: u32 = 32;
    /// Whether witnesses propose so many of the columns that a search looks each column up instead.
    DENSE: u32 = 64;
    /// The kernel `clear` explains these.
    AFRESH: u32 = 128;
    FORGETS: u32 = 256;

    /// What a sweep does with a row. Each includes those before it.
    SCORES: u32 = 1;
    PROPOSES: u32 = 2;
    RESCORES: u32 = 3;

    /// What the kernel `report` reports.
    MATCHINGS: u32 = 0;
    EARNINGS: u32 = 1;
    MARGINALS: u32 = 2;
}

/// A nat and a certainty in fixed point. A sum holds eight million nats.
const UNIT: f32 = 256.0;
const CHANCE: f32 = 65536.0;
/// The bytes of the gains, penalties and agreements of a channel.
const CHANNEL_TABLES: u64 = 32 << 10;
/// A taller block would save few dispatches, and take more scratch.
const TALLEST: u64 = 1 << 17;
/// The words of the sheets at least, which a beam's guesses pass through too.
const LEAST_SHEETS: usize = 1 << 18;

/// The arguments of a dispatch, in place of the dense kernels'. `heap.wgsl` explains them.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Args {
    pub rows: u32,
    pub columns: u32,
    pub first: u32,
    pub end: u32,
    pub block: u32,
    pub page: u32,
    pub flags: u32,
    pub count: u32,
    pub other: u32,
    pub salt: u32,
    pub beta: f32,
    pub offset: f32,
    pub blind: f32,
    pub caution: f32,
    pub proposing: f32,
    pub moving: f32,
    pub reach: f32,
}

/// The constants of the sparse kernels, as WGSL. `paged` says whether the heap has several pages.
pub fn constants(paged: bool) -> String {
    let whole = [
        ("REPLICAS", REPLICAS),
        ("SLOTS", SLOTS),
        ("FORKS", FORKS),
        ("FORK_CHANNELS", batch::FORK_CHANNELS),
        ("WINDOW", batch::WINDOW),
        ("VAGUE", batch::VAGUE),
        ("BUDGET", batch::BUDGET),
        ("BUDGET_PER_ARC", batch::BUDGET_PER_ARC),
        ("LEVELS", score::LEVELS),
        ("KIND_RANGE", score::KIND_RANGE),
        ("FEATURES", signature::FEATURES),
        ("PARTS", traits::PARTS),
        ("GAP_BITS", traits::GAP.to_bits() as usize),
        ("ANY_TYPE", rules::ANY_TYPE as usize),
        ("NONE", crate::graph::NONE as usize),
        ("MAX_GROUPS", MAX_GROUPS),
    ];
    let real = [
        ("REACH", batch::REACH),
        ("HEADROOM", batch::HEADROOM),
        ("HYSTERESIS", batch::HYSTERESIS),
        ("PAST", batch::PAST),
        ("SETTLED", batch::SETTLED),
        ("PRICELESS", batch::PRICELESS),
        ("FORBIDDEN", score::FORBIDDEN),
        ("UNIT", UNIT),
        ("CHANCE", CHANCE),
    ];
    let whole = SHARED.iter().chain(&whole).map(|(name, x)| format!("const {name}: u32 = {x};\n"));
    let real = real.map(|(name, x)| format!("const {name}: f32 = {x:e};\n"));
    whole.chain(real).chain([format!("const PAGED = {paged};\n")]).collect()
}

/// The sizes of a batch's buffers.
#[derive(Clone, Copy)]
pub struct Sizes {
    /// The rows that the sheets serve at a time.
    pub height: usize,
    /// In bytes.
    pub field: u64,
    pub earnings: u64,
    pub sheets: u64,
}

impl Sizes {
    pub fn new(limits: &Limits, Shape { rows, columns }: Shape) -> Self {
        let most = limits.block / (SHEET * size_of::<u32>()) as u64;
        let height = (most.clamp(64, TALLEST) as usize).min(rows.max(1));
        let bytes = |words: usize| words as u64 * size_of::<u32>() as u64;
        Self {
            height,
            field: bytes((rows * ROW_LINES + columns * COLUMN_LINES) * REPLICAS),
            earnings: bytes(rows * SLOTS * REPLICAS),
            sheets: bytes(LEAST_SHEETS.max(height * SHEET)),
        }
    }

    /// The most bytes that are read back at once.
    pub fn download(&self) -> u64 {
        (LEAST_SHEETS.max(self.height * 2 * SLOTS) * size_of::<u32>()) as u64
    }
}

/// The size of a sparse job, as far as memory goes.
#[derive(Clone, Copy, Debug)]
pub struct SparseDemand {
    pub shape: Shape,
    /// The entries of all its sparse matrices.
    pub entries: usize,
    /// Its pairs of graphs: one for each layer and direction.
    pub channels: usize,
    pub features: usize,
}

/// The bytes that a sparse job takes on the device.
pub fn footprint(limits: &Limits, demand: SparseDemand) -> u64 {
    let SparseDemand { shape, entries, channels, features } = demand;
    let [rows, columns, channels] = [shape.rows, shape.columns, channels].map(|n| n as u64);
    // Beside its signature, a vertex has factors, a type, and an offset and a piece in each channel.
    let vertices = (rows + columns) * (size_of::<Signature>() as u64 + 28 + 16 * channels);
    let traits = 4 * features as u64 * (rows * traits::PARTS as u64 + columns);
    let packed = 8 * entries as u64 + vertices + traits + channels * CHANNEL_TABLES;
    let Sizes { field, earnings, sheets, .. } = Sizes::new(limits, shape);
    with_room(packed) + field + earnings + sheets + heap::STATUS
}
