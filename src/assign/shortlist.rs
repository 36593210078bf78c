//! The few columns that a row likes best, found in one branch-free pass.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

/// The columns are dealt round into this many groups, and each group nominates its best.
const GROUPS: usize = 32;

/// A row's best columns at the prices of some moment.
///
/// Prices only rise, so `bound` stays true, and the list stays useful until it falls below it.
#[derive(Clone, Copy)]
pub struct Shortlist {
    entries: [(u32, f32); GROUPS],
    length: usize,
    /// No column off the list offers more profit than this.
    pub bound: f64,
}

impl Shortlist {
    /// Lists the best of `scores` less `prices`. Columns of infinite price are left out.
    pub fn new(scores: &[f32], prices: &[f64]) -> Self {
        let mut groups = dispatch!(Level::new(), simd => Groups::scan(simd, scores, prices));
        let whole = scores.len() - scores.len() % GROUPS;
        for column in whole..scores.len() {
            groups.offer(column, f64::from(scores[column]) - prices[column]);
        }
        let bound = groups.second.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut list = Self { entries: [(0, 0.0); GROUPS], length: 0, bound };
        for group in 0..GROUPS {
            if groups.best[group] >= bound && groups.best[group] > f64::NEG_INFINITY {
                let column = groups.round[group] as usize * GROUPS + group;
                list.entries[list.length] = (column as u32, scores[column]);
                list.length += 1;
            }
        }
        list
    }

    /// Each listed column with its profit at `prices`.
    pub fn profits(&self, prices: &[f64]) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.entries[..self.length].iter();
        entries
            .map(|&(column, score)| (column as usize, f64::from(score) - prices[column as usize]))
    }

    /// The best listed column, its profit, and a bound on the profit of every other column.
    pub fn favourite(&self, prices: &[f64]) -> Option<(usize, f64, f64)> {
        let mut profits = self.profits(prices);
        let (mut favourite, mut best) = profits.next()?;
        let mut second = self.bound;
        for (column, profit) in profits {
            second = second.max(profit.min(best));
            if profit > best {
                (favourite, best) = (column, profit);
            }
        }
        Some((favourite, best, second))
    }
}

/// The two best profits of each group, and the round of the deal that gave the best.
struct Groups {
    best: [f64; GROUPS],
    second: [f64; GROUPS],
    round: [f64; GROUPS],
}

impl Groups {
    /// Offers all the whole rounds of a row.
    #[inline(always)]
    fn scan<S: Simd>(simd: S, scores: &[f32], prices: &[f64]) -> Self {
        let mut best = [f64x8::splat(simd, f64::NEG_INFINITY); GROUPS / 8];
        let (mut second, mut best_round) = (best, best);
        let mut round = f64x8::splat(simd, 0.0);
        let rounds = scores.as_chunks::<GROUPS>().0.iter().zip(prices.as_chunks::<GROUPS>().0);
        for (scores, prices) in rounds {
            let (scores, prices) = (scores.as_chunks::<8>().0, prices.as_chunks::<8>().0);
            for at in 0..GROUPS / 8 {
                let profit = widen(simd, &scores[at]) - f64x8::load_array_ref(simd, &prices[at]);
                let better = profit.simd_gt(best[at]);
                let loser = better.select(best[at], profit);
                second[at] = loser.simd_gt(second[at]).select(loser, second[at]);
                best[at] = better.select(profit, best[at]);
                best_round[at] = better.select(round, best_round[at]);
            }
            round += 1.0;
        }
        let mut groups = Self { best: [0.0; GROUPS], second: [0.0; GROUPS], round: [0.0; GROUPS] };
        for at in 0..GROUPS / 8 {
            best[at].store_slice(&mut groups.best[8 * at..][..8]);
            second[at].store_slice(&mut groups.second[8 * at..][..8]);
            best_round[at].store_slice(&mut groups.round[8 * at..][..8]);
        }
        groups
    }

    fn offer(&mut self, column: usize, mut profit: f64) {
        let group = column % GROUPS;
        if profit > self.best[group] {
            std::mem::swap(&mut profit, &mut self.best[group]);
            self.round[group] = (column / GROUPS) as f64;
        }
        self.second[group] = self.second[group].max(profit);
    }
}

/// Eight scores in double precision, in which prices keep the small differences between them.
#[inline(always)]
pub fn widen<S: Simd>(simd: S, scores: &[f32; 8]) -> f64x8<S> {
    let (low, high) = fearless_simd::f32x8::load_array_ref(simd, scores).widen();
    low.combine(high)
}
