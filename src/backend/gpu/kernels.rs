//! The table of kernels, and the types and constants that the host shares with `shaders/`.

use bytemuck::{Pod, Zeroable};

use crate::backend::propagation::{self, FAINTEST, LEAST, MOST};
use crate::backend::{FLOOR, MAX_SCALING, STARVED, TIE};

/// Declares constants that the shaders see under the same names.
macro_rules! shared_constants {
    ($($(#[$doc:meta])* $name:ident: $type:ty = $value:expr;)+) => {
        $($(#[$doc])* pub const $name: $type = $value;)+

        /// Each constant's name and value.
        const SHARED: &[(&str, usize)] = &[$((stringify!($name), $name as usize)),+];
    };
}

pub(super) use shared_constants;

shared_constants! {
    /// The invocations, or lanes, in a workgroup.
    GROUP: usize = 64;
    /// The same where lanes run along rows. It is the most that every adapter allows.
    WIDE: usize = 256;
    /// The rows that share one partial result for each column.
    STRIP: usize = 64;
    TEETH: usize = propagation::TEETH;

    /// The buffer `vectors` is a table with one element for each column. These are its rows.
    POTENTIALS: usize = 0;
    SCALINGS: usize = 1;
    ROW_SCALINGS: usize = 2;
    ROW_PEAKS: usize = 3;
    OBJECTIVES: usize = 4;
    PURITIES: usize = 5;
    /// After the scratch, at the very end of the buffer, come the factors of the linear term.
    SCRATCH: usize = 6;

    /// The bits of [`Args::flags`]. Each kernel says what they mean to it.
    ACCUMULATE: u32 = 1;
    SATURATE: u32 = 2;
    NORMALISE: u32 = 4;
    IF_LIFTED: u32 = 8;

    /// The bits of [`Piece::role`] for the first and last piece of a row of A.
    OPENS: u32 = 1;
    CLOSES: u32 = 2;
}

/// What a kernel does with a block of a matrix.
#[derive(Clone, Copy)]
pub enum Access {
    Read,
    Write,
}

/// A row of the table of kernels.
pub struct Spec {
    pub name: &'static str,
    body: &'static str,
    /// The blocks in bind groups 1 and up. Group 0 is [`SHARED_BUFFERS`].
    pub blocks: &'static [Access],
}

macro_rules! kernels {
    ($($variant:ident = $name:literal $(after $($prelude:literal)+)? [$($access:ident),*],)+) => {
        /// A shader in `shaders/`, and its index in [`KERNELS`].
        #[derive(Clone, Copy, Debug)]
        pub enum Kernel {
            $($variant,)+
        }

        pub const KERNELS: &[Spec] = &[$(Spec {
            name: $name,
            body: concat!(
                $($(include_str!(concat!("../../../shaders/", $prelude, ".wgsl")),)+)?
                include_str!(concat!("../../../shaders/", $name, ".wgsl")),
            ),
            blocks: &[$(Access::$access),*],
        },)+];
    };
}

kernels! {
    Fill = "fill" [Write],
    Linear = "linear" [Write],
    LeftProduct = "left_product" [Write, Read],
    RightProduct = "right_product" [Write, Read],
    Subgradient = "subgradient" [Write, Read, Read],
    Fetch = "fetch" [Read],
    Scatter = "scatter" [Write],
    Tally = "tally" [Read, Read],
    Descend = "descend" [Write, Read],
    DualMap = "dual_map" [Write, Read],
    ColumnBests = "column_bests" [Read],
    LiftStarvedColumns = "lift_starved_columns" [],
    ScaleRows = "scale_rows" [Read],
    ColumnSums = "column_sums" [Read],
    ScaleColumns = "scale_columns" [],
    Blend = "blend" [Write, Read],
    PropagateWeigh = "propagate_weigh" after "propagate" [Write, Read, Read],
    PropagateDeliver = "propagate_deliver" after "propagate" [Write, Read, Read],
    PropagateRows = "propagate_rows" after "propagate" [Write, Read, Read],
    PropagateColumns = "propagate_columns" after "propagate" [Write, Read, Read],
    PropagateScore = "propagate_score" after "propagate" [Write, Read, Read],
    PropagateSlack = "propagate_slack" after "propagate" [Write, Read, Read],
    Fold = "fold" [],
    Record = "record" [],
    Stamp = "stamp" [],

    Plant = "batch/plant" [Write, Write, Read],
    Copy = "batch/copy" [Write, Write, Read],
    Clear = "batch/clear" [Write, Write, Read],
    Hear = "batch/hear" [Write, Write, Read],
    Wake = "batch/wake" after "batch/pair" [Write, Write, Read],
    Score = "batch/score" [Write, Write, Read],
    Weigh = "batch/weigh" [Write, Write, Read],
    Enrol = "batch/enrol" [Write, Write, Read],
    Muster = "batch/muster" [Write, Write, Read],
    Propose = "batch/propose" after "batch/pair" "batch/tally" [Write, Write, Read],
    Keep = "batch/keep" after "batch/pair" [Write, Write, Read],
    Draw = "batch/draw" [Write, Write, Read],
    Commit = "batch/commit" [Write, Write, Read],
    Extend = "batch/extend" after "batch/pair" "batch/tally" [Write, Write, Read],
    Census = "batch/census" [Write, Write, Read],
    Report = "batch/report" [Write, Write, Read],
    Triangles = "batch/triangles" [Write, Write, Read],

    Anneal = "edits/anneal" [Write],
}

/// The buffers that every kernel sees: status, vectors, entries, pieces and samples; or in a sparse
/// job status, field and three pages.
pub const SHARED_BUFFERS: [Access; 5] =
    [Access::Write, Access::Write, Access::Read, Access::Read, Access::Read];

impl Spec {
    /// The whole shader: the constants, the common parts and the kernel. `paged` says whether a
    /// sparse job's heap has several pages.
    pub fn source(&self, paged: bool) -> String {
        let common = if self.name.starts_with("batch/") {
            super::batch::constants(paged)
                + include_str!("../../../shaders/batch/heap.wgsl")
                + include_str!("../../../shaders/batch/common.wgsl")
        } else if self.name.starts_with("edits/") {
            super::edits::constants() + include_str!("../../../shaders/args.wgsl")
        } else {
            String::from(include_str!("../../../shaders/args.wgsl"))
                + include_str!("../../../shaders/common.wgsl")
        };
        let whole = SHARED.iter().map(|(name, value)| format!("const {name}: u32 = {value};\n"));
        let real = [
            ("TIE", TIE),
            ("STARVED", STARVED),
            ("FLOOR", FLOOR),
            ("MAX_SCALING", MAX_SCALING),
            ("LEAST", LEAST),
            ("MOST", MOST),
            ("FAINTEST", FAINTEST),
        ]
        .map(|(name, value)| format!("const {name}: f32 = {value:e};\n"));
        whole.chain(real).collect::<String>() + &common + self.body
    }
}

/// The arguments of a dispatch. They travel in the command itself, so they need no buffer.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Args {
    pub rows: u32,
    pub columns: u32,
    pub first: u32,
    pub end: u32,
    pub block: u32,
    pub source_block: u32,
    pub table: u32,
    pub flags: u32,
    pub number: u32,
    pub team: u32,
    pub weight: f32,
    pub gain: f32,
    pub shift: f32,
    pub unit: f32,
    pub scale: f32,
    pub carry: f32,
    pub tolerance: f32,
}

/// The bytes of the status buffer before its readings. The count of submits comes first.
pub const STATUS_HEADER: usize = 16;

/// A reading as the device writes it. Its purity is the sum over the rows.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct RawReading {
    pub objective: f32,
    pub purity: f32,
    pub sweeps: u32,
}

/// One entry of a sparse matrix.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub column: u32,
    pub value: f32,
}

/// A bounded run of entries from one row of a sparse matrix.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Piece {
    pub row: u32,
    pub start: u32,
    pub count: u32,
    /// For A, [`OPENS`] and [`CLOSES`]. For B, the size of the team that this lane leads, or zero.
    pub role: u32,
}

#[cfg(test)]
mod tests;
