//! Bertsekas's auction with a shrinking increment, for matrices whose augmenting paths are long.

use std::collections::VecDeque;

use super::Market;
use super::shortlist::Shortlist;
use crate::control::Control;
use crate::graph::NONE;

/// The increment shrinks by this factor from one round to the next.
const SHRINK: f64 = 6.0;

/// Replaces the matching in `market`. `shortlists` date from prices no higher than the market's.
///
/// A round ends within one increment a row of the optimum. If `control` stops a round, the market
/// keeps the matching of the round before.
pub fn run(
    rows: &[&[f32]],
    mut shortlists: Vec<Shortlist>,
    market: &mut Market,
    control: &Control,
) {
    let width = market.prices.len();
    let (low, high) = rows.iter().map(|row| range(row)).fold((f32::MAX, f32::MIN), widest);
    let (low, high) = (f64::from(low), f64::from(high));
    let last_increment = high.max(-low) * f64::from(f32::EPSILON) / (4 * width) as f64;
    if !last_increment.is_normal() {
        return;
    }

    // Prices carry over between rounds only if every column is sold, so indifferent rows buy the rest.
    let indifferent = vec![0.0; width];
    let mut bidders = rows.to_vec();
    bidders.resize(width, &indifferent);
    shortlists.resize(width, Shortlist::new(&indifferent, &market.prices));

    let mut increment = (high - low) / SHRINK;
    loop {
        increment = (increment / SHRINK).max(last_increment);
        let sold = round(&bidders, &mut shortlists, &mut market.prices, increment, control);
        let Some(owner) = sold else { return };
        market.owner.fill(NONE);
        for (column, &row) in owner.iter().enumerate() {
            if (row as usize) < rows.len() {
                market.pair(row as usize, column);
            }
        }
        if increment == last_increment {
            return;
        }
    }
}

/// Sells every column, and returns the buyer of each.
fn round(
    rows: &[&[f32]],
    shortlists: &mut [Shortlist],
    prices: &mut [f64],
    increment: f64,
    control: &Control,
) -> Option<Vec<u32>> {
    let mut owner = vec![NONE; prices.len()];
    let mut waiting: VecDeque<u32> = (0..rows.len() as u32).collect();
    let mut bids = 0_usize;
    while let Some(row) = waiting.pop_front() {
        bids += 1;
        if bids.is_multiple_of(1024) && control.should_stop() {
            return None;
        }
        let list = &mut shortlists[row as usize];
        let still_good = |&(_, best, second): &(usize, f64, f64)| best + increment / 2.0 >= second;
        let (column, best, second) = list.favourite(prices).filter(still_good).or_else(|| {
            *list = Shortlist::new(rows[row as usize], prices);
            list.favourite(prices)
        })?;
        prices[column] += best - second + increment;
        let outbid = std::mem::replace(&mut owner[column], row);
        if outbid != NONE {
            waiting.push_back(outbid);
        }
    }
    Some(owner)
}

/// The least and the greatest score of a row. A NaN makes the range infinite.
fn range(scores: &[f32]) -> (f32, f32) {
    if scores.iter().fold(false, |found, score| found | score.is_nan()) {
        return (f32::NEG_INFINITY, f32::INFINITY);
    }
    let (mut low, mut high) = ([f32::MAX; 16], [f32::MIN; 16]);
    for chunk in scores.chunks(16) {
        for ((low, high), &score) in low.iter_mut().zip(&mut high).zip(chunk) {
            (*low, *high) = widest((*low, *high), (score, score));
        }
    }
    low.into_iter().zip(high).fold((f32::MAX, f32::MIN), widest)
}

fn widest(one: (f32, f32), other: (f32, f32)) -> (f32, f32) {
    (if other.0 < one.0 { other.0 } else { one.0 }, if other.1 > one.1 { other.1 } else { one.1 })
}
