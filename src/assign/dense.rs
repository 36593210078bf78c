//! Assignment on a full matrix.

use ndarray::ArrayView2;
use rayon::prelude::*;

use super::shortlist::Shortlist;
use super::{Market, auction, paths};
use crate::control::Control;

/// Rows that one task shortlists. Smaller matrices stay on the calling thread.
const ROWS_PER_TASK: usize = 128;

/// The column of each row in an assignment of the largest total score.
///
/// There must be no more rows than columns, and each row must be contiguous. Rows first take their
/// favourite columns, and shortest augmenting paths settle the clashes. Where those paths grow
/// long (cubic time, on matrices of low rank), an auction takes over. It is exact to less than
/// half a unit in the last place of the largest score, over the whole sum.
///
/// If `control` stops it, the remaining rows choose greedily: the result is always complete.
pub fn dense(scores: ArrayView2<f32>, control: &Control) -> Vec<u32> {
    let path_budget = 4 * scores.ncols() + 512;
    dense_within(scores, path_budget, control)
}

/// As [`dense`], with the number of rows that path searches may scan before the auction starts.
pub(super) fn dense_within(scores: ArrayView2<f32>, budget: usize, control: &Control) -> Vec<u32> {
    let (height, width) = scores.dim();
    assert!(height <= width, "an assignment needs a column for each row");
    let contiguous = |i| scores.index_axis_move(ndarray::Axis(0), i).to_slice();
    let rows: Vec<&[f32]> = (0..height).map(|i| contiguous(i).expect("contiguous rows")).collect();

    let mut market = Market::new(height, width);
    let shortlist = |row: &&[f32]| Shortlist::new(row, &market.prices);
    let shortlists: Vec<_> = if height <= ROWS_PER_TASK {
        rows.iter().map(shortlist).collect()
    } else {
        rows.par_iter().with_min_len(ROWS_PER_TASK).map(shortlist).collect()
    };
    take_favourites(&shortlists, &mut market);
    if !paths::complete(&rows, &mut market, budget, control) && !control.should_stop() {
        auction::run(&rows, shortlists, &mut market, control);
    }
    finish_greedily(&rows, &mut market);
    market.partner
}

/// Gives each row one of its best columns, if one is still free.
fn take_favourites(shortlists: &[Shortlist], market: &mut Market) {
    for (row, list) in shortlists.iter().enumerate() {
        let Some((_, best, _)) = list.favourite(&market.prices) else { continue };
        let available = |&(column, profit): &(usize, f64)| profit == best && market.is_free(column);
        let choice = list.profits(&market.prices).find(available);
        if let Some((column, _)) = choice {
            market.pair(row, column);
        }
    }
}

/// Gives each unmatched row the best free column.
fn finish_greedily(rows: &[&[f32]], market: &mut Market) {
    for column in 0..market.prices.len() {
        market.prices[column] = if market.is_free(column) { 0.0 } else { f64::INFINITY };
    }
    for row in market.unmatched_rows() {
        let best = Shortlist::new(rows[row], &market.prices).favourite(&market.prices);
        let any = || (0..market.owner.len()).find(|&column| market.is_free(column));
        if let Some(column) = best.map(|best| best.0).or_else(any) {
            market.pair(row, column);
            market.prices[column] = f64::INFINITY;
        }
    }
}
