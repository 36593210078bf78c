//! The sparse dual map and scaling: [`Balance`].
//!
//! One thread does it all. It is a few passes over memory, and small beside finding the candidates.

use super::Cpu;
use crate::alignment::Traffic;
use crate::backend::sparse::{Balance, SparseKernels};
use crate::backend::{FLOOR, MAX_SCALING};
use crate::error::Result;
use crate::graph::Csr;

impl SparseKernels for Cpu {
    fn balance(&self, job: &Balance<'_>) -> Result<(Vec<f32>, Traffic)> {
        let pattern = job.scores;
        let (mut kernel, row_slacks) = sparse_dual_map(job);
        let column_slacks: Vec<f32> = job.prices.iter().map(|price| floored_exp(-price)).collect();
        let mut scalings = vec![1.0; job.prices.len()];
        let mut sums = column_slacks.clone();
        for _ in 0..job.sweeps {
            for (i, &slack) in row_slacks.iter().enumerate() {
                let u = row_scaling(pattern, &kernel, i, slack, &scalings);
                pattern.span(i).for_each(|at| sums[pattern.columns[at] as usize] += u * kernel[at]);
            }
            for ((v, sum), &slack) in scalings.iter_mut().zip(&mut sums).zip(&column_slacks) {
                *v = std::mem::replace(sum, slack).recip().min(MAX_SCALING);
            }
        }
        for (i, &slack) in row_slacks.iter().enumerate() {
            let u = row_scaling(pattern, &kernel, i, slack, &scalings);
            pattern.span(i).for_each(|at| kernel[at] *= u * scalings[pattern.columns[at] as usize]);
        }
        Ok((kernel, Traffic::default()))
    }
}

fn floored_exp(exponent: f32) -> f32 {
    exponent.max(FLOOR).exp()
}

/// The entries of `K`, and each row's slack.
fn sparse_dual_map(job: &Balance<'_>) -> (Vec<f32>, Vec<f32>) {
    let mut kernel = Vec::with_capacity(job.scores.entry_count());
    let slack = |i: usize| {
        let profits = job.scores.row(i).map(|(j, score)| score - job.prices[j]);
        let best = profits.clone().fold(0.0, f32::max);
        kernel.extend(profits.map(|profit| floored_exp(profit - best)));
        floored_exp(-best)
    };
    let slacks = (0..job.scores.rows()).map(slack).collect();
    (kernel, slacks)
}

#[inline]
fn row_scaling(pattern: &Csr, kernel: &[f32], row: usize, slack: f32, scalings: &[f32]) -> f32 {
    let entries = pattern.neighbours(row).iter().zip(&kernel[pattern.span(row)]);
    (slack + entries.map(|(&j, entry)| entry * scalings[j as usize]).sum::<f32>()).recip()
}
