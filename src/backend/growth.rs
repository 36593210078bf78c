//! The sparse step: a soft matching of a few candidates a row, which grows along the edges.
//!
//! Each row has [`SLOTS`] *slots*, each with a column, a score and a *bid*. Its two heaviest slots
//! cast *votes*, which are all that its neighbours see of it. A step has three parts.
//!
//! **Propose.** Each *restless* row `i` scores its candidates anew, and keeps the best.
//!
//! 1. A vote `v` for the pair `(k, l)` is a *witness* for each `(i, j)` that would conserve an arc
//!    with it. An arc between the graphs hears only the strongest vote for its column.
//! 2. The candidates are the row's slots, its [offers](Grower::offer), and what the witnesses
//!    propose. A *hub*, which would propose more than [`WINDOW`], proposes only its [`window`],
//!    and none if the other witnesses of some candidate have votes of `min(hubs' votes, 1.5) + 0.3`.
//! 3. With `V` the sum of a pair's witnesses' votes and `W` that of vote times worth, the arcs score
//!    `W` if `V >= 1`, and else `max(W / V + ln V, 0)`. To that come [`Score::pair`], [`Looks::nats`],
//!    the [`jitter`] and the boldness, less the *exposures* of `i` and `j`: the sums, over the votes
//!    at a vertex's neighbours, of [`fixed`]`(vote * toll)`.
//! 4. A candidate's *profit* is its score less its price. The row keeps the most profitable, as far
//!    as their profit exceeds [`LEAST_PROFIT`] and their score that of the first less [`REACH`]. A
//!    new slot has no bid. A backend may pass over candidates that a rough score puts far behind.
//!
//! **Scale.** Each sweep is belief propagation for a matching in which "no partner" scores 0. All
//! rows at once bid `score - ln(1 + sum of exp(profit) over their other slots)`. A column notes its
//! `top` bid, and the sum of the [`share`]s of all its bids. The [`price`] of a slot comes from the
//! shares of the other rows. A slot's *weight* is `exp(profit) / (1 + sum of exp(profit))`.
//!
//! **Vote.** A slot's vote is the square of its weight, or nothing below [`FAINT`]. A row changes
//! its votes only if one would move by twice that. The sizes of the changes add to the *unrest* of
//! its neighbours, and a net loss to its own. A row is restless once its unrest exceeds [`UNREST`];
//! if it has a vote of [`FROZEN`], also half of the votes at its neighbours. Scoring clears it.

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
use crate::random::mix;

pub const SLOTS: usize = 8;
/// The most columns that one witness proposes, so that hubs cost no more than other vertices.
pub const WINDOW: usize = 96;
pub const REACH: f32 = 7.0;
pub const LEAST_PROFIT: f32 = -3.0;
pub const FAINT: f32 = 0.05;
pub const UNREST: f32 = 0.25;
pub const FROZEN: f32 = 0.9;
/// A pair with a vote of at least this counts as matched.
pub const SETTLED: f32 = 0.5;
/// The score of a pair that stays. Its row is never restless, and its vote is 1.
pub const CERTAIN: f32 = 1e6;
/// The bid of a slot that has made none.
pub const NO_BID: f32 = -1e4;
/// Sums that many rows add to are in fixed point, so that they do not depend on the order.
pub const UNIT: f32 = 256.0;
pub const SHARES: f32 = 1024.0;

/// `value` in fixed point.
#[inline]
pub fn fixed(value: f32) -> i32 {
    (value * UNIT + 0.5) as i32
}

/// What a `bid` adds to the sum of a column whose top bid is `top`.
#[inline]
pub fn share(bid: f32, top: f32) -> u32 {
    if bid >= top {
        SHARES as u32
    } else if bid < top - 8.0 {
        0
    } else {
        (SHARES * (bid - top).exp() + 0.5) as u32
    }
}

/// The price of a column whose other bids have shares that add up to `others`.
#[inline]
pub fn price(top: f32, others: u32) -> f32 {
    if others == 0 {
        return 0.0;
    }
    let total = top + (others as f32 / SHARES).ln();
    if total > 12.0 { total } else { (1.0 + total.exp()).ln() }
}

/// A faint random field, without which a symmetric choice would never be made.
#[inline]
pub fn jitter(i: usize, j: u32) -> f32 {
    let bits = (i as u32).wrapping_mul(0x9e37_79b9) ^ j.wrapping_mul(0x85eb_ca6b);
    ((bits ^ bits >> 15).wrapping_mul(0xc2b2_ae35) >> 24) as f32 * (0.2 / 256.0)
}

/// The [`WINDOW`] columns among `all` that are nearest to `column`, give or take `shift`. Vertices
/// are numbered by falling degree, so a row looks at those whose degrees have about its own rank.
#[inline]
pub fn window(all: &[u32], column: u32, shift: u32) -> std::ops::Range<usize> {
    let middle = all.partition_point(|&j| j < column) + shift as usize % (WINDOW / 2);
    let start = middle.saturating_sub(WINDOW * 3 / 4).min(all.len() - WINDOW);
    start..start + WINDOW
}

/// How alike the surroundings of two vertices look.
#[derive(Clone, Debug)]
pub struct Looks {
    pub signatures: Arc<[Vec<Signature>; 2]>,
    pub peak: f32,
    pub slopes: Signature,
}

impl Looks {
    /// The peak, less the gaps between the signatures times the slopes; below -1 it falls slowly.
    #[inline]
    pub fn nats(&self, i: usize, j: usize) -> f32 {
        let apart = gaps(&self.signatures[0][i], &self.signatures[1][j]);
        let nats = self.peak - apart.iter().zip(&self.slopes).map(|(x, y)| x * y).sum::<f32>();
        if nats < -1.0 { -1.0 - 1.5 * (-nats).ln() } else { nats }
    }
}

/// One fused iteration.
#[derive(Clone, Copy, Debug)]
pub struct Spurt {
    /// The nats that are added to every score.
    pub boldness: f32,
    /// Whether to begin by making every row restless that has no [`FROZEN`] vote, but has an offer
    /// or a vote at a neighbour.
    pub stir: bool,
    pub sweeps: u32,
    /// The shift of the hubs' windows.
    pub shift: u32,
}

impl Spurt {
    /// The step of this number.
    pub fn new(step: usize, boldness: f32, stir: bool) -> Self {
        Self { boldness, stir, sweeps: 3, shift: mix(step as u64) as u32 }
    }
}

/// What a step counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Census {
    /// The rows that it scored.
    pub restless: u32,
    /// The rows with a [`SETTLED`] vote after it.
    pub settled: u32,
}

/// The state of one sparse job, on one backend. It starts without slots.
pub trait Grower: Send {
    /// Sets what steps read. Every score of one grower has the same channels, apart from their
    /// worths, which are [`Worth::Kinds`](crate::problem::score::Worth); and the same rules, traits
    /// and signatures. Slots and votes stay, and exposures follow the new tolls.
    fn load(&mut self, score: &Score, looks: &Looks) -> Result<()>;

    /// Replaces the columns that each row considers whatever its neighbours say. They are few.
    fn offer(&mut self, offers: &Csr) -> Result<()>;

    /// Gives each row that has an entry in `partner` that one slot, with this `score` and no bid,
    /// unless the row is [`CERTAIN`]. Then scales with one sweep, and votes.
    fn plant(&mut self, partner: &[u32], score: f32) -> Result<()>;

    /// Queues a step, and may return before it has run. Once the solve has been told to stop, a
    /// step may be dropped.
    fn step(&mut self, spurt: &Spurt) -> Result<()>;

    /// Waits for the queued steps, and returns a census for each since the last call.
    fn censuses(&mut self) -> Result<Vec<Census>>;

    /// The column of each row's [`SETTLED`] vote, or `NONE`. Two rows may name one column.
    fn settled(&mut self) -> Result<Vec<u32>>;

    /// The weight of every slot.
    fn weights(&mut self) -> Result<Csr>;

    /// What was asked of the device since the last call.
    fn take_traffic(&mut self) -> Traffic {
        Traffic::default()
    }
}
