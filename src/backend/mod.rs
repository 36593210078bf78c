//! The dense kernels, behind one trait.
//!
//! Every dense algorithm is a sequence of [`Step`]s on three matrices of one shape: the *soft*
//! matching `S`, the *dual* `D`, and the *kernel* `K`, which Sinkhorn's sweeps balance.
//! `reference.rs` spells each operation out in f64.

pub mod batch;
pub mod cpu;
pub mod edits;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod propagation;
#[cfg(test)]
pub mod reference;
#[cfg(test)]
pub mod tests;
pub mod timed;

use ndarray::Array2;

use crate::alignment::Traffic;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Csr;
pub use crate::problem::Shape;

/// Entries of `S` closer than this, relative to their size, are equal to the subgradient's `sign`.
/// Without it, round-off would tear apart the rows of vertices that a symmetry exchanges.
pub const TIE: f32 = 1e-5;
/// The dual map lifts a column's potential until its best entry of `K` is at least `exp(STARVED)`.
pub const STARVED: f32 = -20.0;
/// No entry of `K` is below `exp(FLOOR)`, which keeps denormal numbers out of the sweeps.
pub const FLOOR: f32 = -60.0;
/// A sweep keeps each column's scaling between this number and its inverse.
pub const MAX_SCALING: f32 = 1e12;

/// The size of a job, as far as memory goes.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub shape: Shape,
    /// The entries of the sparse matrices in its terms.
    pub entries: usize,
}

/// The graphs and the linear term `L` that steps read. They have nothing in the slack row.
#[derive(Clone, Debug)]
pub struct Terms {
    /// Pairs `(A, B)` of adjacency matrices, over which the gradients sum. There may be any number.
    pub channels: Vec<(Csr, Csr)>,
    /// For each channel, the pair `(P, Q)` that [`Gradient::Likelihood`] has inside its logarithm.
    /// They have the shapes of `(A, B)`, any pattern, and no negative entry. If there are none, the
    /// channels stand in.
    pub inner: Vec<(Csr, Csr)>,
    /// Pairs `(p, q)`, each of which adds `p[i] q[j]` to `L[i,j]`.
    pub factors: Vec<(Vec<f32>, Vec<f32>)>,
    /// The sparse part of `L`.
    pub bonus: Csr,
}

/// A sampled edge of the product graph, which joins two entries `[row, column]` of `S`.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Sample {
    pub from: [u32; 2],
    pub to: [u32; 2],
    /// In fixed point, so that sums do not depend on their order. The weights of one step's
    /// samples are not negative and add up to less than 2^31.
    pub weight: i32,
}

/// How a step changes the dual. Below, `k~i` and `l~j` run over each channel's `A` and `B`.
#[derive(Clone, Copy, Debug)]
pub enum Gradient<'a> {
    /// `D -= g / max|g|`, where `g[i,j] = sum A[i,k] B[j,l] sign(S[i,j] - S[k,l]) - L[i,j]`.
    /// A `g` that is zero everywhere leaves `D` as it is.
    Exact,
    /// The same, but in place of the sum each sample adds `unit * weight * sign(S[from] - S[to])`
    /// to `g[from]` and takes it from `g[to]`.
    Sampled { samples: &'a [Sample], unit: f32 },
    /// `D[i,j] = (sum A[i,k] f(sum Q[j,l] S[k,l]) + sum B[j,l] f(sum P[i,k] S[k,l])) / 2 + L[i,j]`,
    /// where `f(x) = ln(1 + gain x)` and `(P, Q)` is [`Terms::inner`]. In the slack row,
    /// `D[j] = crowding * sum B[j,l] (1 - S[l])`.
    Likelihood { gain: f32, crowding: f32 },
    /// A round of belief propagation between the linked graphs: see [`propagation`].
    Messages { blend: f32 },
}

/// The dual map and the Sinkhorn scaling that turn the dual into a doubly stochastic matrix.
///
/// 1. Each column's potential `c[j]` is multiplied by `carry`.
/// 2. `K[i,j] = exp(scale D[i,j] + c[j] - r[i])`, where `r[i]` makes the largest entry of a row 1,
///    subject to [`STARVED`] and [`FLOOR`].
/// 3. Starting from scalings `u = v = 1`, each sweep moves `u` to `mass / (K v)` and then `v` to
///    `1 / (K' u)`; all but the first go further, by [`overshoot`]. A sweep's *error* is the largest
///    `|v (K' u) - 1|` before `v` moves.
/// 4. `c += ln v`. The projection is `K[i,j] v[j]`, with each row scaled to its mass.
#[derive(Clone, Copy, Debug)]
pub struct Projection {
    pub scale: f32,
    pub carry: f32,
    /// The most sweeps, at least 1.
    pub sweeps: u32,
    /// The sweeps end after the first whose error is at most this.
    pub tolerance: f32,
}

/// Where an over-relaxed sweep puts a scaling that is at `old` and would balance at `target`.
///
/// Going half as far again, in logarithms, cuts the sweeps of a sharp matrix to about a third. The
/// bound keeps that stable far from balance.
#[inline(always)]
pub fn overshoot(old: f32, target: f32) -> f32 {
    target * (target / old).clamp(0.25, 4.0).sqrt()
}

/// One fused iteration: change the dual, project it, and move `S` towards the projection.
#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    /// `None` leaves the dual as it is.
    pub gradient: Option<Gradient<'a>>,
    pub projection: Projection,
    /// `S = (1 - blend) S + blend * projection`.
    pub blend: f32,
}

/// What a step measured.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// After a subgradient, `<g, S>` before the step: the L-relaxation's objective, or an unbiased
    /// estimate of it. Otherwise zero.
    pub objective: f64,
    /// The mean over A's rows of the sum of squares of the new `S`: `1 / columns` when it is flat,
    /// 1 for a permutation.
    pub purity: f64,
    /// The sweeps that ran.
    pub sweeps: u32,
}

/// The matrices of one dense job, on one backend. `S` starts flat.
pub trait Workspace: Send {
    /// Sets what steps read, and zeroes the dual and the potentials. `S` stays.
    /// No later step has more than `samples` samples.
    fn load(&mut self, terms: Terms, samples: usize) -> Result<()>;

    /// Allocates the messages that [`Gradient::Messages`] passes between these graphs.
    fn link(&mut self, links: propagation::Links) -> Result<()>;

    /// Replaces `S` by `soft`, which has the slack row too.
    fn set_soft(&mut self, soft: &Array2<f32>) -> Result<()>;

    /// Queues a step, and may return before it has run. Once the solve has been told to stop, a
    /// step may be dropped; it then leaves `S` valid and gives no reading.
    fn step(&mut self, step: &Step<'_>) -> Result<()>;

    /// Waits for the queued steps, and returns a reading for each since the last call.
    fn readings(&mut self) -> Result<Vec<Reading>>;

    /// What was asked of the device since the last call.
    fn take_traffic(&mut self) -> Traffic {
        Traffic::default()
    }

    /// Frees the workspace and returns `S`, without the slack row.
    fn into_soft(self: Box<Self>) -> Result<(Array2<f32>, Traffic)>;
}

/// What a device offers, by which a plan decides how large a dense step may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capacity {
    /// The bytes that workspaces may take of the device's own memory. `None` if they take the host's.
    pub memory: Option<u64>,
    /// How many times as fast as the CPU a large dense step is, and at least 1. It is an estimate,
    /// which does not depend on the number of threads.
    pub speed: f64,
}

impl Capacity {
    /// That of the CPU.
    pub const HOST: Self = Self { memory: None, speed: 1.0 };
}

/// Something that can hold workspaces: the CPU, or an opened GPU.
pub trait Device: Sync {
    /// The name of the GPU adapter, or `None` for the CPU.
    fn adapter(&self) -> Option<String>;

    /// The memory and the speed that it offers.
    fn capacity(&self) -> Capacity {
        Capacity::HOST
    }

    /// Allocates the matrices of a job. Long kernels give up when `control` says so. Its steps read and
    /// write `work` numbers beyond what the shape suggests, which matters to a device that shares them out.
    fn workspace<'a>(
        &'a self,
        shape: Shape,
        work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>>;

    /// Allocates the replicas of a solve.
    fn batch<'a>(
        &'a self,
        shape: Shape,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn batch::Batch + 'a>>;

    /// For each arc of a symmetric `graph`, the neighbours that its ends share. Once the solve has been
    /// told to stop, any count may be 0.
    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)>;

    /// What it chose, in sentences for people.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}
