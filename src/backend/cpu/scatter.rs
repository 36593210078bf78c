//! The sampled subgradient: [`Gradient::Sampled`](crate::backend::Gradient::Sampled).
//!
//! Only the sampled entries of the dual are written. The linear term's share is owed as one number,
//! which the dual map adds on the fly.

use super::CpuWorkspace;
use super::vector::{WIDTH, dot, peak, vectorised};
use crate::backend::{Sample, TIE};
use rayon::prelude::*;

/// Buffers that the sampled steps reuse.
#[derive(Default)]
pub struct Scatter {
    /// `(entry of S, signed weight)`.
    hits: Vec<([u32; 2], i32)>,
    /// For each row, the largest magnitude of `L` and the inner product of `L` with `S`.
    rows: Vec<(f32, f32)>,
}

impl Scatter {
    pub fn new(rows: usize, samples: usize) -> Self {
        Self { hits: Vec::with_capacity(2 * samples), rows: vec![(0.0, 0.0); rows] }
    }
}

impl CpuWorkspace<'_> {
    /// Takes a normalised sampled subgradient from the dual, and returns the objective's estimate.
    pub(super) fn scatter(&mut self, samples: &[Sample], unit: f32) -> f64 {
        let Scatter { hits, rows } = &mut self.scatter;
        let mut variation = 0.0;
        hits.clear();
        for sample in samples {
            let (here, there) = (self.soft.get(sample.from), self.soft.get(sample.to));
            let sign =
                i32::from(there < here * (1.0 - TIE)) - i32::from(there > here * (1.0 + TIE));
            let weight = sign * sample.weight;
            variation += f64::from(weight) * f64::from(here - there);
            hits.extend([(sample.from, weight), (sample.to, -weight)]);
        }
        hits.par_sort_unstable_by_key(|([row, column], _)| {
            u64::from(*row) << 32 | u64::from(*column)
        });
        hits.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            kept.1 += if same { next.1 } else { 0 };
            same
        });

        let (hits, stride) = (&*hits, self.soft.stride);
        let strips = self.soft.groups(WIDTH).zip(rows.par_chunks_mut(WIDTH)).enumerate();
        strips.for_each(|(strip, (soft, tallies))| {
            let scratch = &mut self.panels.get()[0];
            let gradient = scratch.row_mut(0);
            let mut at = hits.partition_point(|hit| (hit.0[0] as usize) < strip * WIDTH);
            let rows = (strip * WIDTH..).zip(soft.chunks(stride).zip(tallies));
            vectorised!(simd => for (i, (soft, tally)) in rows {
                gradient.fill([0.0; WIDTH]);
                self.linear.add_row(simd, gradient, i, -1.0);
                let linear = dot(simd, gradient, soft);
                while let Some(&([_, j], weight)) = hits.get(at).filter(|hit| hit.0[0] as usize == i) {
                    gradient.as_flattened_mut()[j as usize] += unit * weight as f32;
                    at += 1;
                }
                *tally = (peak(simd, gradient), linear);
            });
        });

        let norm = rows.iter().map(|tally| tally.0).fold(0.0, f32::max);
        if norm >= f32::MIN_POSITIVE {
            for &([i, j], weight) in hits {
                self.dual.row_mut(i as usize).as_flattened_mut()[j as usize] -=
                    unit * weight as f32 / norm;
            }
            self.owed_linear += 1.0 / f64::from(norm);
        }
        variation * f64::from(unit) + rows.iter().map(|tally| f64::from(tally.1)).sum::<f64>()
    }
}
