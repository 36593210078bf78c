//! Shortest augmenting paths through a full matrix (Jonker and Volgenant).

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use super::Market;
use super::shortlist::widen;
use crate::control::Control;

const FAR: f64 = f64::INFINITY;

/// Matches the unmatched rows, scanning at most `budget` rows. Returns whether it matched all.
pub fn complete(rows: &[&[f32]], market: &mut Market, budget: usize, control: &Control) -> bool {
    let mut search = Search::new(market, budget);
    market.unmatched_rows().into_iter().all(|root| search.augment(root, rows, market, control))
}

/// Dijkstra's search over the columns. The arrays are padded to whole vectors.
struct Search {
    /// The price of each column, or [`FAR`] once its distance is settled.
    open_prices: Vec<f64>,
    /// The best known distance of each column that is not settled.
    distances: Vec<f64>,
    /// The row that gave that distance, as a float so that it shares the distances' masks.
    reached_from: Vec<f64>,
    /// Zero for a free column, else [`FAR`].
    taken: Vec<f64>,
    settled: Vec<(usize, f64)>,
    scans_left: usize,
}

impl Search {
    fn new(market: &Market, scans_left: usize) -> Self {
        let far = vec![FAR; market.prices.len().next_multiple_of(8)];
        let (mut open_prices, mut taken) = (far.clone(), far.clone());
        for (column, &price) in market.prices.iter().enumerate() {
            open_prices[column] = price;
            taken[column] = if market.is_free(column) { 0.0 } else { FAR };
        }
        let (distances, reached_from) = (far.clone(), far);
        Self { open_prices, distances, reached_from, taken, settled: Vec::new(), scans_left }
    }

    /// Matches `root` along a shortest path, unless the budget or `control` ends the search.
    fn augment(
        &mut self,
        root: usize,
        rows: &[&[f32]],
        market: &mut Market,
        control: &Control,
    ) -> bool {
        self.distances.fill(FAR);
        let (mut row, mut offset) = (root, 0.0);
        let (end, length) = loop {
            if self.scans_left == 0 || (self.scans_left.is_multiple_of(64) && control.should_stop())
            {
                return false;
            }
            self.scans_left -= 1;
            let nearest = dispatch!(Level::new(), simd => self.scan(simd, row, rows[row], offset));
            let Some((column, distance)) = nearest else { return false };
            if market.is_free(column) {
                break (column, distance);
            }
            self.settled.push((column, distance));
            (self.open_prices[column], self.distances[column]) = (FAR, FAR);
            row = market.owner[column] as usize;
            offset = distance + (f64::from(rows[row][column]) - market.prices[column]);
        };
        for (column, distance) in self.settled.drain(..) {
            market.prices[column] += length - distance;
            self.open_prices[column] = market.prices[column];
        }
        self.taken[end] = FAR;
        market.augment(end as u32, |column| self.reached_from[column] as usize);
        true
    }

    /// Relaxes the arcs of one row, and returns the nearest open column with its distance.
    ///
    /// A free column wins a tie, so that a block of equal scores costs one scan a row.
    #[inline(always)]
    fn scan<S: Simd>(
        &mut self,
        simd: S,
        row: usize,
        scores: &[f32],
        offset: f64,
    ) -> Option<(usize, f64)> {
        let (whole, rest) = scores.as_chunks::<8>();
        let mut last = [0.0; 8];
        last[..rest.len()].copy_from_slice(rest);
        let row = f64x8::splat(simd, row as f64);
        let (mut nearest, mut nearest_free) = (f64x8::splat(simd, FAR), f64x8::splat(simd, FAR));
        let distances = self.distances.as_chunks_mut::<8>().0;
        let origins = self.reached_from.as_chunks_mut::<8>().0;
        let (prices, taken) = (self.open_prices.as_chunks::<8>().0, self.taken.as_chunks::<8>().0);
        let columns = distances.iter_mut().zip(origins).zip(prices.iter().zip(taken));
        for (at, ((distance, origin), (price, taken))) in columns.enumerate() {
            let scores = widen(simd, whole.get(at).unwrap_or(&last));
            let through = f64x8::load_array_ref(simd, price) - scores + offset;
            let known = f64x8::load_array_ref(simd, distance);
            let shorter = through.simd_lt(known);
            let best = shorter.select(through, known);
            best.store_array(distance);
            shorter.select(row, f64x8::load_array_ref(simd, origin)).store_array(origin);
            nearest = nearest.min(best);
            nearest_free = nearest_free.min(best + f64x8::load_array_ref(simd, taken));
        }
        let distance = Some(nearest.reduce_min()).filter(|distance| distance.is_finite())?;
        let only_free = nearest_free.reduce_min() == distance;
        for (at, (known, taken)) in distances.iter().zip(taken).enumerate() {
            let mut known = f64x8::load_array_ref(simd, known);
            if only_free {
                known += f64x8::load_array_ref(simd, taken);
            }
            let hits = known.simd_eq(distance).to_bitmask();
            if hits != 0 {
                return Some((8 * at + hits.trailing_zeros() as usize, distance));
            }
        }
        None
    }
}
