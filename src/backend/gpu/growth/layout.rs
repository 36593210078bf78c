//! The constants that the host shares with `shaders/growth/`, and the memory of a sparse job.

use super::heap::{self, with_room};
use crate::backend::gpu::kernels::shared_constants;
use crate::backend::gpu::layout::Limits;
use crate::backend::gpu::stream;
use crate::backend::{Shape, growth};
use crate::graph::signature::{self, Signature};
use crate::problem::score::Score;
use crate::problem::{rules, score, traits};

shared_constants! {
    /// The candidates of a row that are scored exactly.
    SHORTLIST: usize = 16;
    /// The most candidates of a row that get a rough score.
    ROOM: usize = 600;
    /// The lanes that share a witness's columns, or a row's neighbours.
    TEAM: usize = 16;
    /// The most arcs of a row for one invocation. Each costs two binary searches, and Mesa ends a
    /// shader's loops after 65,535 iterations in all.
    PIECE: usize = 512;

    /// The words of a row and of a column in the field, and those of a row's sheet.
    ROW_WORDS: usize = 7;
    COLUMN_WORDS: usize = 5;
    SHEET: usize = 2 + 4 * SHORTLIST;

    /// The bits of `Args::flags`. Each kernel says what they mean to it.
    STIR: u32 = 1;
    COUNT: u32 = 2;
    AFRESH: u32 = 4;
    WEIGHTS: u32 = 8;

    /// What the kernel `clear` clears.
    EXPOSURES: u32 = 0;
    BIDS: u32 = 1;
    SUITORS: u32 = 2;
}

/// The bytes in the slots of a row.
pub const SLOT_BYTES: usize = (1 + 3 * growth::SLOTS) * size_of::<u32>();
/// About the reads and writes of proposing for a row without features.
const PROPOSAL: u64 = 4096;
/// The bytes of the gains, tolls and agreements of a channel.
const CHANNEL_TABLES: u64 = 32 << 10;
/// A taller block would save few dispatches, and take more scratch.
const TALLEST: u64 = 1 << 18;

/// The constants of the sparse kernels, as WGSL. `paged` says whether the heap has several pages.
pub fn constants(paged: bool) -> String {
    let whole = [
        ("SLOTS", growth::SLOTS),
        ("WINDOW", growth::WINDOW),
        ("LEVELS", score::LEVELS),
        ("KIND_RANGE", score::KIND_RANGE),
        ("FEATURES", signature::FEATURES),
        ("PARTS", traits::PARTS),
        ("GAP_BITS", traits::GAP.to_bits() as usize),
        ("ANY_TYPE", rules::ANY_TYPE as usize),
        ("NONE", crate::graph::NONE as usize),
        ("MAX_READINGS", stream::MAX_READINGS),
    ];
    let real = [
        ("REACH", growth::REACH),
        ("LEAST_PROFIT", growth::LEAST_PROFIT),
        ("FAINT", growth::FAINT),
        ("UNREST", growth::UNREST),
        ("FROZEN", growth::FROZEN),
        ("SETTLED", growth::SETTLED),
        ("CERTAIN", growth::CERTAIN),
        ("NO_BID", growth::NO_BID),
        ("UNIT", growth::UNIT),
        ("SHARES", growth::SHARES),
    ];
    let whole = SHARED.iter().chain(&whole).map(|(name, x)| format!("const {name}: u32 = {x};\n"));
    let real = real.map(|(name, x)| format!("const {name}: f32 = {x:e};\n"));
    whole.chain(real).chain([format!("const PAGED = {paged};\n")]).collect()
}

/// The rows in a block. A step can be stopped between blocks, so the queue bounds them too.
pub fn height(limits: &Limits, shape: Shape) -> usize {
    let most = (limits.block / (SHEET * size_of::<u32>()) as u64).min(limits.pace.queue / PROPOSAL);
    (most.clamp(64, TALLEST) as usize).min(shape.rows.max(1))
}

pub fn field_bytes(shape: Shape) -> u64 {
    (shape.rows as u64 * ROW_WORDS as u64 + shape.columns as u64 * COLUMN_WORDS as u64) * 4
}

/// About the reads and writes of proposing for a row with the features of `score`, each of which is read for every candidate.
pub fn proposal_work(score: &Score) -> u64 {
    PROPOSAL + (ROOM * score.likeness.as_ref().map_or(0, |likeness| likeness.width)) as u64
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
    // Beside its signature, a vertex has factors, a type, and an offset in each channel.
    let vertices = (rows + columns) * (size_of::<Signature>() as u64 + 28 + 4 * channels);
    let traits = 4 * features as u64 * (rows * traits::PARTS as u64 + columns);
    let packed = 8 * entries as u64 + vertices + traits + channels * CHANNEL_TABLES;
    let sheets = (height(limits, shape) * SHEET * size_of::<u32>()) as u64;
    let slots = shape.rows as u64 * SLOT_BYTES as u64;
    with_room(packed) + field_bytes(shape) + slots + sheets + heap::STATUS
}
