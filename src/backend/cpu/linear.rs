//! The linear term `L`, a row at a time.

use fearless_simd::prelude::*;

use super::vector::{Lane, add_scaled, lanes};
use crate::graph::Csr;

/// The rank-one terms and the sparse part of `L`.
pub struct Linear {
    factors: Vec<(Vec<f32>, Vec<Lane>)>,
    bonus: Csr,
}

impl Linear {
    pub fn new(factors: Vec<(Vec<f32>, Vec<f32>)>, bonus: Csr) -> Self {
        Self { factors: factors.into_iter().map(|(p, q)| (p, lanes(&q))).collect(), bonus }
    }

    /// Adds `weight` times row `row` of `L` to `target`.
    #[inline(always)]
    pub fn add_row<S: Simd>(&self, simd: S, target: &mut [Lane], row: usize, weight: f32) {
        if row < self.bonus.rows() {
            for (p, q) in &self.factors {
                add_scaled(simd, target, weight * p[row], q);
            }
            for (column, value) in self.bonus.row(row) {
                target.as_flattened_mut()[column] += weight * value;
            }
        }
    }
}
