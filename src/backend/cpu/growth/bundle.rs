//! The arithmetic of bids and weights, for sixteen rows side by side.

use fearless_simd::prelude::*;

use super::super::vector::{Lane, Vector, WIDTH, exp, ln, load, splat, vectorised};
use super::{Column, Slots};
use crate::backend::growth::{NO_BID, SHARES, SLOTS};

/// A number for each slot of each row.
pub type Table = [Lane; SLOTS];

/// The slots of some rows, with what their columns have noted.
pub struct Bundle {
    /// The most slots that any of the rows uses.
    depth: usize,
    scores: Table,
    bids: Table,
    tops: Table,
    shares: Table,
}

/// The exponentials of the rows' profits. They are measured against the second best, "no partner"
/// included, since taking the best from a sum would leave round-off alone.
struct Odds<S: Simd> {
    profits: [Vector<S>; SLOTS],
    best: Vector<S>,
    second: Vector<S>,
    /// `exp(profit - second)`, at most 1, and the sum of that over all but the best.
    each: [Vector<S>; SLOTS],
    rest: Vector<S>,
    /// `exp(second - best)`.
    ratio: Vector<S>,
}

impl Bundle {
    /// Of at most [`WIDTH`] of the `rows`.
    #[inline(always)]
    pub fn new(rows: &[Slots], chosen: &[u16], columns: &[Column]) -> Self {
        let [unused, zeros] = [[[NO_BID; WIDTH]; SLOTS], [[0.0; WIDTH]; SLOTS]];
        let mut bundle =
            Self { depth: 0, scores: unused, bids: unused, tops: zeros, shares: zeros };
        for (lane, slots) in (0..WIDTH).zip(chosen.iter().map(|&i| &rows[usize::from(i)])) {
            bundle.depth = bundle.depth.max(slots.count);
            for at in 0..slots.count.min(SLOTS) {
                let column = &columns[slots.columns[at] as usize];
                (bundle.scores[at][lane], bundle.bids[at][lane]) =
                    (slots.scores[at], slots.bids[at]);
                (bundle.tops[at][lane], bundle.shares[at][lane]) =
                    (column.top(), column.shares() as f32);
            }
        }
        bundle
    }

    /// The [`share`](crate::backend::growth::share) of each bid.
    #[inline(always)]
    pub fn shares<S: Simd>(&self, simd: S) -> Table {
        let mut shares = [[0.0; WIDTH]; SLOTS];
        for (at, shares) in shares.iter_mut().enumerate().take(self.depth) {
            self.share(simd, at).store_array(shares);
        }
        shares
    }

    /// The next bid of each slot.
    #[inline(always)]
    pub fn bids<S: Simd>(&self, simd: S) -> Table {
        let Odds { profits, best, second, each, rest, ratio } = self.odds(simd);
        let mut bids = self.scores;
        for (at, bids) in bids.iter_mut().enumerate().take(self.depth) {
            let is_best = profits[at].simd_eq(best);
            let others = is_best.select(rest, (rest - each[at]).mul_add(ratio, 1.0)).max(1.0);
            (load(simd, bids) - (is_best.select(second, best) + ln(simd, others)))
                .store_array(bids);
        }
        bids
    }

    /// The weight of each slot.
    #[inline(always)]
    fn weights<S: Simd>(&self, simd: S) -> Table {
        let Odds { profits, best, each, rest, ratio, .. } = self.odds(simd);
        let most = splat(simd, 1.0) / rest.mul_add(ratio, 1.0);
        let mut weights = [[0.0; WIDTH]; SLOTS];
        for (at, weights) in weights.iter_mut().enumerate().take(self.depth) {
            profits[at].simd_eq(best).select(most, each[at] * ratio * most).store_array(weights);
        }
        weights
    }

    #[inline(always)]
    fn share<S: Simd>(&self, simd: S, at: usize) -> Vector<S> {
        let behind = load(simd, &self.bids[at]) - load(simd, &self.tops[at]);
        fade(simd, behind).mul_add(SHARES, 0.5).floor()
    }

    /// The [`price`](crate::backend::growth::price) that the other rows' bids make.
    #[inline(always)]
    fn price<S: Simd>(&self, simd: S, at: usize) -> Vector<S> {
        let others = load(simd, &self.shares[at]) - self.share(simd, at);
        let total = load(simd, &self.tops[at]) + ln(simd, others.max(1.0) * SHARES.recip());
        let price = total.max(0.0) + ln(simd, fade(simd, -total.abs()) + 1.0);
        others.simd_gt(0.0).select(price, splat(simd, 0.0))
    }

    #[inline(always)]
    fn odds<S: Simd>(&self, simd: S) -> Odds<S> {
        let (mut best, mut second) = (splat(simd, 0.0), splat(simd, NO_BID));
        let (mut profits, mut each) = ([second; SLOTS], [best; SLOTS]);
        for (at, profit) in profits.iter_mut().enumerate().take(self.depth) {
            *profit = load(simd, &self.scores[at]) - self.price(simd, at);
            (best, second) = (best.max(*profit), second.max(best.min(*profit)));
        }
        let mut rest = fade(simd, -second) - 1.0;
        for (each, profit) in each.iter_mut().zip(profits).take(self.depth) {
            *each = fade(simd, profit - second);
            rest += *each;
        }
        Odds { profits, best, second, each, rest, ratio: fade(simd, second - best) }
    }
}

/// Visits each of the `chosen` rows with the weights of its slots.
pub fn for_weights(
    rows: &[Slots],
    chosen: &[u16],
    columns: &[Column],
    mut visit: impl FnMut(usize, [f32; SLOTS]),
) {
    for chosen in chosen.chunks(WIDTH) {
        let weights = vectorised!(simd => Bundle::new(rows, chosen, columns).weights(simd));
        for (lane, &i) in (0..WIDTH).zip(chosen) {
            visit(usize::from(i), weights.each_ref().map(|weights| weights[lane]));
        }
    }
}

/// `exp(x)`, at most 1, and so far above 0 that a product of two is not denormal.
#[inline(always)]
fn fade<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    exp(simd, x.max(-30.0).min(0.0))
}
