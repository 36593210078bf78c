//! Bids and prices, in the part of the matching that can change.
//!
//! A row of one slot always bids its score. So a column keeps its price, and its rows their weights,
//! unless one of them has been scored anew or has other slots too.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::super::vector::{WIDTH, vectorised};
use super::bundle::Bundle;
use super::{Column, Slots, Votes};
use crate::backend::growth::{NO_BID, price, share};

/// The rows, or columns, that a thread takes at a time.
pub const BATCH: usize = 1024;
/// With fewer active rows, waking other threads costs more than it saves.
const PARALLEL_ROWS: usize = 4096;

/// The bits of a bid, which order as it does.
fn ordered(bid: f32) -> u32 {
    let bits = bid.to_bits();
    if bid.is_sign_negative() { !bits } else { bits | 1 << 31 }
}

impl Column {
    /// One that nobody has bid for.
    pub fn new() -> Self {
        Self { top: ordered(NO_BID).into(), ..Self::default() }
    }

    #[inline(always)]
    pub fn top(&self) -> f32 {
        let bits = self.top.load(Relaxed);
        f32::from_bits(if bits >> 31 == 0 { !bits } else { bits ^ 1 << 31 })
    }

    #[inline(always)]
    pub fn shares(&self) -> u32 {
        self.shares.load(Relaxed)
    }

    /// The price for a row that has made this `bid`.
    #[inline]
    pub fn price(&self, bid: f32) -> f32 {
        let (shares, top) = (self.shares(), self.top());
        let own = if bid == NO_BID || shares == 0 { 0 } else { share(bid, top) };
        price(top, shares.saturating_sub(own))
    }
}

/// The columns whose prices may change, and the rows that bid for them.
pub struct Active {
    /// A bit for each column.
    columns: Vec<AtomicU64>,
    /// For each [`BATCH`] of rows, the places in it.
    pub rows: Vec<Vec<u16>>,
    /// The batches that a thread takes at least.
    pub together: usize,
}

impl Active {
    pub fn new(rows: usize, columns: usize) -> Self {
        Self {
            columns: (0..columns.div_ceil(64)).map(|_| AtomicU64::new(0)).collect(),
            rows: vec![Vec::new(); rows.div_ceil(BATCH)],
            together: 1,
        }
    }

    /// Adds the columns of a row. Call it before and after a change to its slots.
    #[inline]
    pub fn mark(&self, slots: &Slots) {
        for &j in slots.columns[..slots.count].iter().filter(|&&j| !self.has(j)) {
            self.columns[j as usize / 64].fetch_or(1 << (j % 64), Relaxed);
        }
    }

    #[inline]
    fn has(&self, j: u32) -> bool {
        self.columns[j as usize / 64].load(Relaxed) >> (j % 64) & 1 == 1
    }

    /// Lists the rows of the marked columns, and those that have a vote to take back.
    pub fn list_rows(&mut self, rows: &[Slots], votes: &[Votes]) {
        let mut lists = std::mem::take(&mut self.rows);
        let batches = lists.par_iter_mut().zip(rows.par_chunks(BATCH).zip(votes.par_chunks(BATCH)));
        batches.with_min_len(PARALLEL_ROWS / BATCH).for_each(|(list, (rows, votes))| {
            let is_active = |&i: &usize| match rows[i].count {
                0 => votes[i][0].1 > 0.0,
                _ => self.has(rows[i].columns[0]),
            };
            list.clear();
            list.extend((0..rows.len()).filter(is_active).map(|i| i as u16));
        });
        let is_few = lists.iter().map(Vec::len).sum::<usize>() < PARALLEL_ROWS;
        (self.rows, self.together) = (lists, if is_few { usize::MAX / 2 } else { 1 });
    }

    /// Leaves only the columns of the rows that have a choice.
    pub fn narrow(&mut self, rows: &mut [Slots]) {
        self.columns.iter_mut().for_each(|bits| *bits.get_mut() = 0);
        self.for_rows(rows, |rows, chosen| {
            let chosen = chosen.iter().map(|&i| &rows[usize::from(i)]);
            chosen.filter(|slots| slots.count > 1).for_each(|slots| self.mark(slots));
        });
    }

    fn for_rows(&self, rows: &mut [Slots], visit: impl Fn(&mut [Slots], &[u16]) + Sync) {
        let batches = rows.par_chunks_mut(BATCH).zip(&self.rows).with_min_len(self.together);
        batches.with_max_len(self.together).for_each(|(rows, chosen)| visit(rows, chosen));
    }

    fn for_columns(&self, columns: &mut [Column], visit: impl Fn(&mut Column) + Sync) {
        let words = columns.par_chunks_mut(64).zip(&self.columns);
        words.with_min_len(self.together.max(BATCH / 64)).for_each(|(columns, bits)| {
            let mut bits = bits.load(Relaxed);
            while bits != 0 {
                visit(&mut columns[bits.trailing_zeros() as usize]);
                bits &= bits - 1;
            }
        });
    }

    /// Every row bids, and the columns add up their bids.
    pub fn sweep(&self, rows: &mut [Slots], columns: &mut [Column]) {
        self.for_rows(rows, |rows, chosen| {
            vectorised!(simd => for chosen in chosen.chunks(WIDTH) {
                let bids = Bundle::new(rows, chosen, columns).bids(simd);
                for (lane, &i) in (0..WIDTH).zip(chosen) {
                    rows[usize::from(i)].bids = bids.each_ref().map(|bids| bids[lane]);
                }
            });
        });
        self.for_columns(columns, |column| {
            (*column.top.get_mut(), *column.shares.get_mut()) = (ordered(NO_BID), 0);
        });
        self.for_rows(rows, |rows, chosen| {
            for slots in chosen.iter().map(|&i| &rows[usize::from(i)]) {
                for (&j, &bid) in slots.columns[..slots.count].iter().zip(&slots.bids) {
                    let top = &columns[j as usize].top;
                    if ordered(bid) > top.load(Relaxed) {
                        top.fetch_max(ordered(bid), Relaxed);
                    }
                }
            }
        });
        self.for_rows(rows, |rows, chosen| {
            vectorised!(simd => for chosen in chosen.chunks(WIDTH) {
                let shares = Bundle::new(rows, chosen, columns).shares(simd);
                for (lane, slots) in (0..WIDTH).zip(chosen.iter().map(|&i| &rows[usize::from(i)])) {
                    for (&j, shares) in slots.columns[..slots.count].iter().zip(&shares) {
                        columns[j as usize].shares.fetch_add(shares[lane] as u32, Relaxed);
                    }
                }
            });
        });
    }

    /// Notes what each column asks of the rows that come new to it.
    pub fn ask(&self, columns: &mut [Column]) {
        self.for_columns(columns, |column| column.asking = column.price(NO_BID));
    }
}
