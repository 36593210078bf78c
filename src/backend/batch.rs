//! The sparse step: [`REPLICAS`] matchings that grow and are sampled side by side.
//!
//! Each row has [`SLOTS`] *slots*: the columns that it considers, in all replicas alike. A pair `(k, l)`
//! of a replica is a *witness* for each `(i, j)` that would conserve an arc with it. A sweep has four parts.
//!
//! **Propose.** A *restless* row chooses its slots anew: among the old ones, its offers, and the
//! columns that its witnesses propose. It keeps those of most weight in any replica, as far as they are
//! within [reach](Sweep::reach) of the best, and sums the weight of the free ones that it has no room
//! for. This is a search, which each backend may cut short in its own way; but it keeps every column that
//! a replica holds. A row is restless once its neighbours have changed partners half as often as they
//! have one or, unless it is [`SETTLED`], once any has.
//!
//! **Score.** What row `i` *earns* at column `j` is [`Target::pair`], plus the rewards of the arcs that the
//! pair conserves with its witnesses, less the penalties of the arcs from `i` and from `j` to matched
//! vertices. An arc to `i`'s own column, or to `j`'s holder, counts as it would after the move. With `x` the
//! penalties of `i`'s arcs, having no listed partner earns `alone = ln(exp(-offset) + exp(blind - x) + unlisted)`.
//! The *margin* of a matched row is what it earns beyond that.
//!
//! **Draw.** A free column is worth its earnings. A column of row `k` may be had in two ways, which add
//! `-margin(k)` if `k` is left without, or what `k` would gain if it has the row's own column among its
//! slots and takes that. With `top` the best value, a move has the weight `exp(beta (value - top))`, and
//! having no partner `exp(alone - top)`. Each row draws a move by these weights, in every replica.
//!
//! **Commit.** Each move claims the column that it leaves and the one that it takes, and is made if it
//! has the highest [`lot`] at both.
//!
//! Growth is the same sweep with a [`Sweep::caution`]: it makes only the moves that are likely.

#[cfg(test)]
pub mod cases;
#[cfg(test)]
mod reference;
#[cfg(test)]
pub mod tests;

use std::sync::Arc;

use crate::alignment::Traffic;
use crate::error::Result;
use crate::graph::Csr;
use crate::graph::signature::{Signature, gaps};
use crate::problem::score::Score;

/// As many as a vector of the CPU has lanes.
pub const REPLICAS: usize = 16;
pub const SLOTS: usize = 16;

/// A bit for each replica.
pub type Mask = u16;
/// A vertex in each replica.
pub type Mates = [u32; REPLICAS];

/// The most columns that one witness proposes, so that hubs cost no more than other vertices.
pub const WINDOW: usize = 64;
/// The most columns that the witnesses of a row propose in a replica, and how many more for each arc.
pub const BUDGET: usize = 1200;
pub const BUDGET_PER_ARC: usize = 24;
/// Once a candidate has [enough](Sweep::enough) evidence, lists longer than this propose no more.
pub const SHORT: usize = 16;
/// One witness alone singles out no column from a longer list than this.
pub const VAGUE: usize = 24;
/// The nats by which a pair's own score may exceed the [usual](Target::usual_pair) one.
pub const HEADROOM: f32 = 1.0;
/// Moves that lose more nats than this are not made.
pub const REACH: f32 = 7.0;
/// What a slot's share of the recorded visits counts for, beside its weight in one replica.
pub const PAST: f32 = 64.0;
/// Growth keeps a pair that has this share of the chance that it asks of a new one.
pub const HYSTERESIS: f32 = 0.5;
/// A guess goes on only to columns whose arcs are within so many nats of the best.
pub const FORK_REACH: f32 = 12.0;
/// A row is settled if the replicas' chances to move it add up to less than this.
pub const SETTLED: f32 = 0.03;
/// A smaller marginal is dropped.
pub const FAINT: f32 = 1e-4;
/// The price of a column whose row holds still.
pub const PRICELESS: f32 = 1e6;

/// How alike the surroundings of two vertices look.
#[derive(Clone, Debug)]
pub struct Looks {
    pub signatures: Arc<[Vec<Signature>; 2]>,
    pub peak: f32,
    pub slopes: Signature,
}

impl Looks {
    /// The same signatures, counting for nothing.
    #[cfg(feature = "gpu")]
    pub fn ignored(self) -> Self {
        Self { peak: 0.0, slopes: Signature::default(), ..self }
    }

    /// The peak, less the gaps between the signatures times the slopes; below -1 it falls slowly.
    #[inline]
    pub fn nats(&self, i: usize, j: usize) -> f32 {
        let apart = gaps(&self.signatures[0][i], &self.signatures[1][j]);
        let nats = self.peak - apart.iter().zip(&self.slopes).map(|(x, y)| x * y).sum::<f32>();
        if nats < -1.0 { -1.0 - 1.5 * (-nats).ln() } else { nats }
    }
}

/// What sweeps read.
#[derive(Clone, Debug)]
pub struct Target {
    pub score: Arc<Score>,
    /// The channels whose witnesses propose columns: the first so many.
    pub leading: usize,
    pub looks: Option<Looks>,
    /// The columns that each row considers whatever its neighbours say. They are few.
    pub offers: Arc<Csr>,
}

impl Target {
    /// What a pair scores whatever the other rows do.
    #[inline]
    pub fn pair(&self, i: usize, j: usize) -> f32 {
        self.score.pair(i, j) + self.looks.as_ref().map_or(0.0, |looks| looks.nats(i, j))
    }

    /// The column whose degree has the rank of row `i`'s.
    #[inline]
    pub fn like_rank(&self, i: usize) -> u32 {
        let shape = self.score.shape;
        (i as u64 * shape.columns as u64 / shape.rows as u64) as u32
    }

    /// What row `i` scores with a column that suits it.
    #[inline]
    pub fn usual_pair(&self, i: usize) -> f32 {
        self.score.factors.of_pair(i, self.like_rank(i) as usize) + self.best_hints()
    }

    /// The part of that which is the same for all rows.
    #[inline]
    pub fn best_hints(&self) -> f32 {
        let features = if self.score.likeness.is_some() { 9.0 } else { 0.0 };
        features + self.looks.as_ref().map_or(0.0, |looks| looks.peak)
    }

    /// The most columns that a row with so many `arcs` in a channel has proposed there, in a replica.
    #[inline]
    pub fn budget(&self, arcs: usize) -> usize {
        BUDGET / self.leading + BUDGET_PER_ARC * arcs
    }

    /// Whether growth passes over a row's only witness, which proposes so many `columns`.
    #[inline]
    pub fn is_vague(&self, sweep: &Sweep, columns: usize) -> bool {
        columns > VAGUE && sweep.caution > 0.0 && self.leading == 1 && self.score.likeness.is_none()
    }
}

/// One fused iteration.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    /// What a nat between two pairs counts for.
    pub beta: f32,
    /// The nats that are added to every pair.
    pub offset: f32,
    /// The logarithm of the summed odds of the free columns that nothing proposes.
    pub blind: f32,
    /// The least chance of a move that is made.
    pub caution: f32,
    /// The share of the restless rows that propose, and of the rows that may move.
    pub proposing: f32,
    pub moving: f32,
    /// Whether every row is restless that is not settled.
    pub stirs: bool,
    /// Whether the planted pairs hold still.
    pub holds: bool,
    /// Whether the marginals count the pairs that the replicas hold after it.
    pub records: bool,
    /// Whether the rows keep their best columns whoever holds those, and however well they do themselves.
    pub surveys: bool,
    pub salt: u32,
}

impl Sweep {
    /// Every restless row proposes and moves, by the target as it is.
    pub const PLAIN: Self = Self {
        beta: 1.0,
        offset: 0.0,
        blind: -99.0,
        caution: 0.0,
        proposing: 1.0,
        moving: 1.0,
        stirs: false,
        holds: false,
        records: false,
        surveys: false,
        salt: 0,
    };

    /// The nats by which a column may fall short of the best, and still get a slot.
    #[inline]
    pub fn reach(&self) -> f32 {
        match () {
            () if self.surveys => 0.0,
            () if self.caution > 0.0 => 4.0,
            () => REACH / self.beta,
        }
    }

    /// The evidence that settles a choice among so many `columns`.
    #[inline]
    pub fn enough(&self, columns: usize) -> f32 {
        (columns as f32).ln() + if self.caution > 0.0 { 10.0 } else { 30.0 }
    }
}

/// The columns that [`Batch::extend`] returns for a guess.
pub const FORKS: usize = 8;
/// The leading channels that it reads, at most.
pub const FORK_CHANNELS: usize = 5;

/// Guesses at where some patches of rows lie.
#[derive(Clone, Debug)]
pub struct Beam {
    /// The `depth` rows of each patch, of which the first so many are `placed`.
    pub rows: Vec<u32>,
    pub depth: usize,
    pub placed: usize,
    /// The guesses for each patch, and for each guess the columns of the placed rows, or `NONE`.
    pub width: usize,
    pub columns: Vec<u32>,
}

impl Beam {
    /// The rows of each guess's patch, and its columns.
    pub fn guesses(&self) -> impl Iterator<Item = (&[u32], &[u32])> {
        let patches =
            self.rows.chunks(self.depth).flat_map(|rows| std::iter::repeat_n(rows, self.width));
        patches.zip(self.columns.chunks(self.placed))
    }
}

/// How a guess may go on.
#[derive(Clone, Copy, Debug)]
pub struct Forks {
    /// The best columns for its next row, with what each would earn beside the guess's pairs. A graph that
    /// has all arcs charges no penalties for those of the column.
    pub best: [(u32, f32); FORKS],
    /// What the row would add at a column with which it conserves nothing.
    pub exposure: f32,
}

/// How the replicas stand.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Census {
    /// The times that a row was scored since the last census.
    pub scored: u32,
    pub pairs: [u32; REPLICAS],
    /// Over the pairs of each, the mean of what the row earned when it was last scored and of the
    /// pair's own score.
    pub values: [f64; REPLICAS],
}

/// A number that depends on all three, and differs for any two `rows`.
#[inline(always)]
pub fn lot(salt: u32, row: u32, stream: u32) -> u32 {
    let bits = row.wrapping_mul(0x9e37_79b9) ^ salt.wrapping_add(stream.wrapping_mul(0x632b_e5ab));
    let bits = (bits ^ bits >> 16).wrapping_mul(0x21f0_aaad);
    let bits = (bits ^ bits >> 15).wrapping_mul(0x735a_2d97);
    bits ^ bits >> 15
}

/// The same from 0 to 1.
#[inline(always)]
pub fn uniform(salt: u32, row: u32, stream: u32) -> f32 {
    (lot(salt, row, stream) >> 8) as f32 / (1 << 24) as f32
}

/// The [`WINDOW`] columns among `all` that are nearest to `column`, give or take `shift`. Vertices
/// are numbered by falling degree, so a row looks at those whose degrees have about its own rank.
#[inline]
pub fn window(all: &[u32], column: u32, shift: u32) -> std::ops::Range<usize> {
    let middle = all.partition_point(|&j| j < column) + shift as usize % (WINDOW / 2);
    let start = middle.saturating_sub(WINDOW * 3 / 4).min(all.len() - WINDOW);
    start..start + WINDOW
}

/// The replicas of one solve, on one backend.
pub trait Batch: Send {
    /// Sets what sweeps read.
    fn load(&mut self, target: Target) -> Result<()>;

    /// Starts replica `r` from `matchings[r % matchings.len()]`. The rows of `fixed` never move.
    fn plant(&mut self, matchings: &[Vec<u32>], fixed: &[u32]) -> Result<()>;

    /// Makes each replica a copy of its entry in `sources`, whose own entry is itself.
    fn copy(&mut self, sources: &[usize; REPLICAS]) -> Result<()>;

    /// Queues a sweep, and may return before it has run.
    fn sweep(&mut self, sweep: &Sweep) -> Result<()>;

    /// Waits for the queued sweeps.
    fn census(&mut self) -> Result<Census>;

    /// The matchings of some `replicas`.
    fn matchings(&mut self, replicas: &[usize]) -> Result<Vec<Vec<u32>>>;

    /// What each row earned at each of its slots, in the first replica.
    fn earnings(&mut self) -> Result<Csr>;

    /// How each guess of a `beam` may go on. The `salt` shifts the windows.
    fn extend(&mut self, beam: &Beam, salt: u32) -> Result<Vec<Forks>>;

    /// The share of the recorded sweeps and replicas that held each pair. Recording starts afresh.
    fn marginals(&mut self) -> Result<Csr>;

    /// What was asked of the device since the last call.
    fn take_traffic(&mut self) -> Traffic {
        Traffic::default()
    }
}
