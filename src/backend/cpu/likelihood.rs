//! The annealing score: [`Gradient::Likelihood`](crate::backend::Gradient::Likelihood).

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::CpuWorkspace;
use super::matrix::Matrix;
use super::panel::{add_left_product, add_right_product, fill, right_product, strip_starts};
use super::vector::{Lane, Vector, WIDTH, ln, load, vectorised};
use crate::backend::Shape;
use crate::graph::Csr;

impl CpuWorkspace<'_> {
    /// Writes the score into the dual, in two passes for each channel. The kernel matrix is scratch.
    pub(super) fn likelihood(&mut self, gain: f32, crowding: f32) {
        let (soft, stride) = (&self.soft, self.soft.stride);
        // The first channel writes the linear term, so there has to be one.
        let Shape { rows, columns } = self.shape;
        let edgeless = self.channels.is_empty().then(|| (Csr::empty(rows), Csr::empty(columns)));
        for (channel, outer) in self.channels.iter().chain(&edgeless).enumerate() {
            let ((a, b), (p, q)) = (outer, self.inner.get(channel).unwrap_or(outer));
            self.kernel.groups(WIDTH).enumerate().for_each(|(strip, support)| {
                if !self.control.should_stop() {
                    let panel = &mut self.panels.get()[0];
                    vectorised!(simd => {
                        fill(simd, panel.lanes_mut(), soft.lanes(), strip_starts(strip * WIDTH, stride));
                        write_support(simd, support, panel.lanes(), q, gain);
                    });
                }
            });
            self.dual.groups(WIDTH).enumerate().for_each(|(strip, score)| {
                if self.control.should_stop() {
                    return;
                }
                let [reach, panel] = &mut *self.panels.get();
                let rows = (strip * WIDTH).min(a.rows())..(strip * WIDTH + WIDTH).min(a.rows());
                vectorised!(simd => {
                    for (i, row) in rows.clone().zip(score.chunks_mut(stride)) {
                        if channel == 0 {
                            row.fill([0.0; WIDTH]);
                            self.linear.add_row(simd, row, i, 1.0);
                        }
                        add_left_product(simd, row, a, i, &self.kernel);
                    }
                    write_reach(simd, reach.lanes_mut(), rows.clone(), p, soft, gain);
                    fill(simd, panel.lanes_mut(), reach.lanes(), strip_starts(0, stride));
                    add_right_product(simd, score, 1.0, panel.lanes(), b);
                });
            });
        }
        if self.shape.has_slack() {
            let free = self.soft.row(self.shape.rows).as_flattened();
            let scores = self.dual.row_mut(self.shape.rows).as_flattened_mut();
            for (j, score) in scores[..self.shape.columns].iter_mut().enumerate() {
                let neighbours = self.channels.iter().flat_map(|(_, b)| b.row(j));
                *score = crowding * neighbours.map(|(l, w)| w * (1.0 - free[l])).sum::<f32>();
            }
        }
    }
}

/// `ln(1 + gain x) / 2`.
#[inline(always)]
fn saturate<S: Simd>(simd: S, x: Vector<S>, gain: f32) -> Vector<S> {
    ln(simd, x.mul_add(gain, 1.0)) * 0.5
}

/// Writes a strip of `saturate(S B')`, from a panel of the same rows of `S`.
#[inline(always)]
fn write_support<S: Simd>(simd: S, strip: &mut [Lane], panel: &[Lane], b: &Csr, gain: f32) {
    let stride = strip.len() / WIDTH;
    for tile in 0..stride {
        for (row, sum) in right_product(simd, panel, b, tile).into_iter().enumerate() {
            saturate(simd, sum, gain).store_array(&mut strip[row * stride + tile]);
        }
    }
}

/// Writes `rows` of `saturate(A S)` as a strip, padded with zeros.
#[inline(always)]
fn write_reach<S: Simd>(
    simd: S,
    strip: &mut [Lane],
    mut rows: std::ops::Range<usize>,
    a: &Csr,
    soft: &Matrix,
    gain: f32,
) {
    for row in strip.chunks_mut(soft.stride) {
        row.fill([0.0; WIDTH]);
        if let Some(i) = rows.next().filter(|&i| a.degree(i) > 0) {
            add_left_product(simd, row, a, i, soft);
            for lane in row {
                saturate(simd, load(simd, lane), gain).store_array(lane);
            }
        }
    }
}
