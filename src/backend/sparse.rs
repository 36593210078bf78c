//! The sparse kernels: the dual map and Sinkhorn's scaling on a few candidates for each row.

use crate::alignment::Traffic;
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
    /// A few in each row. A column may have any number.
    pub scores: &'a Csr,
    /// One for each column. None is negative.
    pub prices: &'a [f32],
    pub sweeps: u32,
}

/// The sparse kernels of a [`Device`](super::Device).
pub trait SparseKernels {
    /// The weight of each entry of the scores, and what was asked of the device.
    fn balance(&self, job: &Balance<'_>) -> Result<(Vec<f32>, Traffic)>;
}

#[cfg(test)]
mod tests {
    use ndarray::{Array1, Array2, Axis};
    use rand::RngExt;

    use super::*;
    use crate::backend::tests::devices;
    use crate::backend::{FLOOR, MAX_SCALING};
    use crate::random::stream;

    /// Up to `most` scores in each row, of up to `size`, and prices to match.
    fn random_job(rows: usize, columns: u32, most: usize, size: f32) -> (Csr, Vec<f32>) {
        let mut rng = stream(rows as u64, "sparse kernels");
        let mut entries = Vec::new();
        for i in 0..rows as u32 {
            for _ in 0..rng.random_range(0..=most) {
                entries.push((i, rng.random_range(0..columns), rng.random_range(-3.0..size)));
            }
        }
        let prices = (0..columns).map(|_| rng.random_range(0.0..size / 2.0)).collect();
        (Csr::from_entries(rows, entries.into_iter(), f32::max), prices)
    }

    /// The definition, on a full matrix in f64.
    fn naive(job: &Balance<'_>) -> Array2<f64> {
        let exp = |x: f64| x.max(f64::from(FLOOR)).exp();
        let profit = |j: usize, score: f32| f64::from(score) - f64::from(job.prices[j]);
        let best = |i| job.scores.row(i).map(|(j, score)| profit(j, score)).fold(0.0, f64::max);
        let mut kernel = Array2::zeros((job.scores.rows(), job.prices.len()));
        job.scores.entries().for_each(|(i, j, s)| kernel[[i, j]] = exp(profit(j, s) - best(i)));
        let row_slack = Array1::from_shape_fn(kernel.nrows(), |i| exp(-best(i)));
        let column_slack = Array1::from_iter(job.prices.iter().map(|&p| exp(-f64::from(p))));
        let rows = |v: &Array1<f64>| 1.0 / (kernel.dot(v) + &row_slack);
        let mut v = Array1::ones(kernel.ncols());
        for _ in 0..job.sweeps {
            let sums = kernel.t().dot(&rows(&v)) + &column_slack;
            v = sums.mapv(|sum| sum.recip().min(f64::from(MAX_SCALING)));
        }
        &kernel * &rows(&v).insert_axis(Axis(1)) * &v
    }

    #[test]
    fn every_device_follows_the_definition() {
        // Empty, tiny, soft, sharp, and with so many suitors that a column is cut into pieces.
        let cases = [
            (3, 4, 0, 1.0),
            (2, 1, 2, 5.0),
            (65, 70, 8, 4.0),
            (300, 300, 8, 200.0),
            (5000, 3, 3, 9.0),
        ];
        for (rows, columns, most, size) in cases {
            let (scores, prices) = random_job(rows, columns, most, size);
            for sweeps in [0, 1, 6] {
                let job = Balance { scores: &scores, prices: &prices, sweeps };
                let expected = naive(&job);
                for (name, device) in devices() {
                    let (weights, _) = device.balance(&job).unwrap();
                    assert_eq!(weights.len(), scores.entry_count(), "{name}");
                    for ((i, j, _), got) in scores.entries().zip(weights) {
                        let want = expected[[i, j]];
                        let agree = (f64::from(got) - want).abs() <= 1e-3 * want + 1e-12;
                        assert!(agree, "{name}, {rows} rows: ({i}, {j}) is {got}, not {want}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_limit_is_the_score_times_both_slacks_whatever_the_prices() {
        let (scores, prices) = random_job(40, 50, 5, 3.0);
        for (name, device) in devices() {
            let job = Balance { scores: &scores, prices: &prices, sweeps: 100 };
            let weights = Csr { values: device.balance(&job).unwrap().0, ..scores.clone() };
            let mut slacks = [vec![1.0; 40], vec![1.0; 50]];
            for (i, j, weight) in weights.entries() {
                slacks[0][i] -= weight;
                slacks[1][j] -= weight;
            }
            for ((i, j, score), weight) in scores.entries().zip(&weights.values) {
                let want = score.exp() * slacks[0][i] * slacks[1][j];
                assert!((weight - want).abs() < 1e-3 * want, "{name}: {weight}, not {want}");
            }
        }
    }
}
