//! Bids, prices and weights.

use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{BLOCK, Column, Slots};
use crate::backend::growth::{NO_BID, SLOTS, price, share};

/// The bits of a bid, which order as it does.
pub fn ordered(bid: f32) -> u32 {
    let bits = bid.to_bits();
    if bid.is_sign_negative() { !bits } else { bits | 1 << 31 }
}

impl Column {
    #[inline]
    fn top(&self) -> f32 {
        let bits = self.top.load(Relaxed);
        f32::from_bits(if bits >> 31 == 0 { !bits } else { bits ^ 1 << 31 })
    }

    /// The price for a row that has made this `bid`.
    #[inline]
    pub fn price(&self, bid: f32) -> f32 {
        let (shares, top) = (self.shares.load(Relaxed), self.top());
        let own = if bid == NO_BID || shares == 0 { 0 } else { share(bid, top) };
        price(top, shares.saturating_sub(own))
    }
}

/// The profit of each slot.
#[inline]
fn profits(slots: &Slots, columns: &[Column]) -> [f32; SLOTS] {
    let mut profits = slots.scores;
    for (at, profit) in profits.iter_mut().enumerate().take(slots.count) {
        *profit -= columns[slots.columns[at] as usize].price(slots.bids[at]);
    }
    profits
}

/// `exp(profit - top)` for each profit, their sum with that of "no partner", and `top`.
#[inline]
fn odds(profits: &[f32]) -> ([f32; SLOTS], f32, f32) {
    let top = profits.iter().copied().fold(0.0, f32::max);
    let (mut odds, mut sum) = ([0.0; SLOTS], (-top).max(-60.0).exp());
    for (odds, profit) in odds.iter_mut().zip(profits) {
        *odds = if *profit == top { 1.0 } else { (profit - top).max(-60.0).exp() };
        sum += *odds;
    }
    (odds, sum, top)
}

/// The weight of each slot.
#[inline]
pub fn weights(slots: &Slots, columns: &[Column]) -> [f32; SLOTS] {
    let (odds, sum, _) = odds(&profits(slots, columns)[..slots.count]);
    odds.map(|odds| odds / sum)
}

/// Every row bids, and the columns add up their bids.
pub fn sweep(rows: &mut [Slots], columns: &mut [Column]) {
    rows.par_iter_mut().with_min_len(4 * BLOCK).for_each(|slots| {
        if slots.count <= 1 {
            slots.bids[0] = slots.scores[0];
            return;
        }
        let mut profits = profits(slots, columns);
        let profits = &mut profits[..slots.count];
        let (each, sum, top) = odds(profits);
        for at in 0..slots.count {
            slots.bids[at] = slots.scores[at]
                - if each[at] < 0.5 * sum {
                    top + (sum - each[at]).ln()
                } else {
                    // Taking the favourite from the sum would leave round-off alone.
                    profits[at] = NO_BID;
                    let (_, sum, top) = odds(profits);
                    top + sum.ln()
                };
        }
    });
    for column in columns.iter_mut() {
        (*column.top.get_mut(), *column.shares.get_mut()) = (ordered(NO_BID), 0);
    }
    let for_bids = |visit: &(dyn Fn(&Column, f32) + Sync)| {
        rows.par_iter().with_min_len(4 * BLOCK).for_each(|slots| {
            let bids = slots.columns.iter().zip(slots.bids).take(slots.count);
            bids.for_each(|(&j, bid)| visit(&columns[j as usize], bid));
        });
    };
    for_bids(&|column, bid| {
        if ordered(bid) > column.top.load(Relaxed) {
            column.top.fetch_max(ordered(bid), Relaxed);
        }
    });
    for_bids(&|column, bid| {
        let share = share(bid, column.top());
        if share > 0 {
            column.shares.fetch_add(share, Relaxed);
        }
    });
}

/// Notes what each column asks of the rows that come new to it.
pub fn ask(columns: &mut [Column]) {
    let columns = columns.par_iter_mut().with_min_len(16 * BLOCK);
    columns.for_each(|column| column.asking = column.price(NO_BID));
}
