//! Linear assignment: the one-to-one choice of columns with the largest total score.
//!
//! Every method here keeps a price for each column, such that a matched row holds the column that
//! leaves it the most profit (score less price). A complete matching of that kind is optimal.

mod auction;
mod dense;
mod paths;
mod shortlist;
mod sparse;
#[cfg(test)]
mod tests;

pub use dense::dense;
pub use sparse::sparse;

use crate::graph::NONE;

/// A partial matching, with the prices that justify it.
struct Market {
    /// The column of each row, or [`NONE`].
    partner: Vec<u32>,
    /// The row of each column, or [`NONE`].
    owner: Vec<u32>,
    prices: Vec<f64>,
}

impl Market {
    fn new(rows: usize, columns: usize) -> Self {
        Self { partner: vec![NONE; rows], owner: vec![NONE; columns], prices: vec![0.0; columns] }
    }

    fn pair(&mut self, row: usize, column: usize) {
        (self.partner[row], self.owner[column]) = (column as u32, row as u32);
    }

    fn is_free(&self, column: usize) -> bool {
        self.owner[column] == NONE
    }

    fn unmatched_rows(&self) -> Vec<usize> {
        (0..self.partner.len()).filter(|&row| self.partner[row] == NONE).collect()
    }

    /// Gives `column` to the row that reached it, that row's old column to the row that reached
    /// that, and so on back to the unmatched row at which the search began.
    fn augment(&mut self, mut column: u32, reached_from: impl Fn(usize) -> usize) {
        while column != NONE {
            let row = reached_from(column as usize);
            let vacated = self.partner[row];
            self.pair(row, column as usize);
            column = vacated;
        }
    }
}
