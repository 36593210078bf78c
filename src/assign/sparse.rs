//! Maximum-weight matching on the stored entries of a sparse matrix.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Market;
use crate::control::Control;
use crate::graph::{Csr, NONE};
use crate::random::mix;

/// The column of each row in a matching of the largest total score, or `NONE`, which is worth 0.
///
/// Rows first take their favourite columns, and shortest augmenting paths settle the clashes, so
/// the work stays near them. If `control` stops it, the remaining rows choose greedily.
pub fn sparse(scores: &Csr, columns: usize, control: &Control) -> Vec<u32> {
    let mut market = Market::new(scores.rows(), columns);
    let mut suitors = vec![0; columns];
    scores.columns.iter().for_each(|&column| suitors[column as usize] += 1);
    for row in 0..scores.rows() {
        let best = scores.row(row).map(|entry| entry.1).fold(f32::MIN_POSITIVE, f32::max);
        take_best_free(scores, row, best, &suitors, &mut market);
    }
    // In the order of the rows, each search along a chain could retrace all the earlier ones.
    let mut clashes = market.unmatched_rows();
    clashes.sort_unstable_by_key(|&row| mix(row as u64));
    let mut search = Search::new(columns);
    let solved =
        clashes.iter().take_while(|&&row| search.augment(row, scores, &mut market, control));
    for &row in &clashes[solved.count()..] {
        take_best_free(scores, row, f32::MIN_POSITIVE, &suitors, &mut market);
    }
    market.partner
}

/// Gives `row` its best free column, if that scores at least `floor`.
///
/// A tie goes to the column with fewer suitors, which later searches would find hardest to reach.
fn take_best_free(scores: &Csr, row: usize, floor: f32, suitors: &[u32], market: &mut Market) {
    let free = scores.row(row).filter(|&(column, score)| score >= floor && market.is_free(column));
    if let Some((column, _)) =
        free.max_by(|x, y| x.1.total_cmp(&y.1).then_with(|| suitors[y.0].cmp(&suitors[x.0])))
    {
        market.pair(row, column);
    }
}

/// How a search has reached a column.
#[derive(Clone, Copy)]
struct Label {
    distance: f64,
    from: u32,
}

const UNREACHED: Label = Label { distance: f64::INFINITY, from: NONE };

/// The cheapest way found so far to end a path.
#[derive(Clone, Copy)]
enum End {
    /// The path's last row takes this free column.
    Column(u32),
    /// This row gives up its column, and stays unmatched.
    Row(usize),
}

/// Dijkstra's search over the columns. It leaves its arrays as it found them.
struct Search {
    labels: Vec<Label>,
    /// The labelled columns, once for each time that they were labelled.
    reached: Vec<u32>,
    /// The bits of a distance, which order as the distance does, and a column.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    /// Columns as near as the current one. Taking them breadth first keeps paths through ties short.
    ties: VecDeque<u32>,
    scans: usize,
}

impl Search {
    fn new(columns: usize) -> Self {
        let labels = vec![UNREACHED; columns];
        Self {
            labels,
            reached: Vec::new(),
            queue: BinaryHeap::new(),
            ties: VecDeque::new(),
            scans: 0,
        }
    }

    /// Makes the matching optimal with `root` among its rows. Returns false if told to stop.
    fn augment(
        &mut self,
        root: usize,
        scores: &Csr,
        market: &mut Market,
        control: &Control,
    ) -> bool {
        let Some((end, length)) = self.shortest_path(root, scores, market, control) else {
            return false;
        };
        let last = match end {
            End::Column(column) => column,
            End::Row(row) => std::mem::replace(&mut market.partner[row], NONE),
        };
        market.augment(last, |column| self.labels[column].from as usize);
        for column in self.reached.drain(..) {
            let label = std::mem::replace(&mut self.labels[column as usize], UNREACHED);
            market.prices[column as usize] += (length - label.distance).max(0.0);
        }
        self.queue.clear();
        self.ties.clear();
        true
    }

    fn shortest_path(
        &mut self,
        root: usize,
        scores: &Csr,
        market: &Market,
        control: &Control,
    ) -> Option<(End, f64)> {
        let profit = |(column, score): (usize, f32)| f64::from(score) - market.prices[column];
        let mut held = scores.row(root).map(profit).fold(0.0, f64::max);
        let (mut row, mut distance) = (root, 0.0);
        let (mut end, mut length) = (End::Row(root), held);
        loop {
            if self.scans.is_multiple_of(256) && control.should_stop() {
                return None;
            }
            self.scans += 1;
            if distance + held < length {
                (end, length) = (End::Row(row), distance + held.max(0.0));
            }
            for (column, score) in scores.row(row).filter(|entry| entry.1 > 0.0) {
                let through = distance + (held - profit((column, score))).max(0.0);
                if through < length && through < self.labels[column].distance {
                    self.labels[column] = Label { distance: through, from: row as u32 };
                    if market.is_free(column) {
                        (end, length) = (End::Column(column as u32), through);
                    } else if through == distance {
                        self.ties.push_back(column as u32);
                    } else {
                        self.queue.push(Reverse((through.to_bits(), column as u32)));
                    }
                    self.reached.push(column as u32);
                }
            }
            let Some(column) = self.nearest(length) else { return Some((end, length)) };
            (row, distance) = (market.owner[column] as usize, self.labels[column].distance);
            held = profit((column, scores.get(row, column)?));
        }
    }

    /// Takes the nearest column from the queue, if it is nearer than `limit`.
    fn nearest(&mut self, limit: f64) -> Option<usize> {
        if let Some(column) = self.ties.pop_front() {
            return (self.labels[column as usize].distance < limit).then_some(column as usize);
        }
        loop {
            let Reverse((bits, column)) = self.queue.pop()?;
            let (distance, column) = (f64::from_bits(bits), column as usize);
            if distance >= limit {
                return None;
            } else if distance == self.labels[column].distance {
                return Some(column);
            }
        }
    }
}
