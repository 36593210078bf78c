//! The sparse kernels: the dual map and Sinkhorn's scaling on a few candidates for each row.

use crate::error::Result;
use crate::graph::Csr;

/// The scores of candidate pairs, to be turned into weights that sum to at most 1 in every row and
/// column. What is missing from a sum is its *slack*: the weight of "no partner yet", which scores 0.
///
/// 1. The dual map: `K[i,j] = exp(scores[i,j] - prices[j] - r[i])`, where `r[i]` is the largest of
///    `scores[i,j] - prices[j]` and 0. A row's slack is `exp(-r[i])`, and a column's is
///    `exp(-prices[j])`. No exponent is below [`FLOOR`](super::FLOOR).
/// 2. From `v = 1`, each sweep sets `u = 1 / (K v + row slack)` and then
///    `v = 1 / (K' u + column slack)`, but at most [`MAX_SCALING`](super::MAX_SCALING).
/// 3. The weights are `u[i] K[i,j] v[j]`, after one more update of `u`.
///
/// The limit does not depend on the prices, but good ones reach it in a few sweeps.
#[derive(Clone, Copy, Debug)]
pub struct Balance<'a> {
    pub scores: &'a Csr,
    /// One for each column. None is negative.
    pub prices: &'a [f32],
    pub sweeps: u32,
}

/// The sparse kernels of a [`Device`](super::Device).
pub trait SparseKernels {
    /// The weight of each entry of the scores, and what was asked of the device.
    fn balance(&self, job: &Balance<'_>) -> Result<(Vec<f32>, crate::alignment::Traffic)>;
}
