//! What the features of a pair score.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};

use super::GAP;

/// The numbers that a row holds for each feature.
pub const PARTS: usize = 4;
const LANES: usize = 8;

/// The logarithm of how much likelier the features of a pair are if it is true than if it is random.
///
/// Row `i` holds four runs of `width` numbers: `twin`, `centre`, `peak` and `equal`. Column `j`
/// holds one, `y`. With a term for each feature `c`:
///
/// ```text
/// term = 0                                                if twin[c] or y[c] is GAP
///      = equal[c]                                         else if twin[c] == y[c]
///      = max(floor[c], peak[c] - (centre[c] - y[c])^2)    else
/// nats = ln(stray + (1 - stray) exp(sum of the terms))
/// ```
///
/// All numbers are finite. The sum may be in the thousands, where `nats = sum + ln(1 - stray)`.
#[derive(Clone, Debug)]
pub struct Likeness {
    /// The number of features, padded with gaps to a multiple of 8.
    pub width: usize,
    /// `PARTS * width` numbers for each row.
    pub rows: Arc<Vec<f32>>,
    /// `width` numbers for each column.
    pub columns: Arc<Vec<f32>>,
    pub floor: Vec<f32>,
    /// The chance that the features of a true pair have nothing to do with each other.
    pub stray: f32,
    /// For each feature but the padding, the chances that a true pair's values are copies, and that
    /// they are near. They guide the search for partners, and are no part of the formula.
    pub trust: Vec<[f32; 2]>,
}

impl Likeness {
    /// The `width` for so many features.
    pub fn width_for(features: usize) -> usize {
        features.next_multiple_of(LANES)
    }

    /// The numbers of row `i`.
    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f32] {
        &self.rows[i * PARTS * self.width..][..PARTS * self.width]
    }

    /// The numbers of column `j`.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[f32] {
        &self.columns[j * self.width..][..self.width]
    }

    /// The score of matching row `i` to column `j`.
    #[inline]
    pub fn nats(&self, i: usize, j: usize) -> f32 {
        self.of_sum(dispatch!(Level::new(), simd => self.sum(simd, i, j)))
    }

    /// The score of a pair whose terms add up to `sum`.
    #[inline]
    pub fn of_sum(&self, sum: f32) -> f32 {
        if sum > 20.0 {
            sum + (1.0 - self.stray).ln()
        } else {
            (self.stray + (1.0 - self.stray) * sum.max(-40.0).exp()).ln()
        }
    }

    /// Sets `sums` to the sum of the terms of row `i` with each of `columns`.
    pub fn sums(&self, i: usize, columns: &[u32], sums: &mut [f32]) {
        dispatch!(Level::new(), simd => {
            for (sum, &j) in sums.iter_mut().zip(columns) {
                *sum = self.sum(simd, i, j as usize);
            }
        });
    }

    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, i: usize, j: usize) -> f32 {
        let blocks = self.width / LANES;
        let row = self.row(i).as_chunks::<LANES>().0;
        let (twin, centre) = (&row[..blocks], &row[blocks..][..blocks]);
        let (peak, equal) = (&row[2 * blocks..][..blocks], &row[3 * blocks..][..blocks]);
        let y = &self.column(j).as_chunks::<LANES>().0[..blocks];
        let floor = &self.floor.as_chunks::<LANES>().0[..blocks];
        let (gap, zero) = (f32x8::splat(simd, GAP), f32x8::splat(simd, 0.0));
        let mut sums = zero;
        for at in 0..blocks {
            let twin = f32x8::load_array_ref(simd, &twin[at]);
            let y = f32x8::load_array_ref(simd, &y[at]);
            let distance = f32x8::load_array_ref(simd, &centre[at]) - y;
            let near = f32x8::load_array_ref(simd, &peak[at]) - distance * distance;
            let apart = near.max(f32x8::load_array_ref(simd, &floor[at]));
            let term = twin.simd_eq(y).select(f32x8::load_array_ref(simd, &equal[at]), apart);
            sums += twin.max(y).simd_eq(gap).select(zero, term);
        }
        // A fixed order, so that the result does not depend on the processor.
        ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
    }
}
