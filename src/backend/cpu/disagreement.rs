//! The convex gradient: [`Gradient::Disagreement`](crate::backend::Gradient::Disagreement).

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::CpuWorkspace;
use super::panel::{add_left_product, add_right_product, fill, strip_starts};
use super::vector::{WIDTH, dot, load, vectorised};

impl CpuWorkspace<'_> {
    /// Moves the dual against the gradient, and returns half the squared norm of the residual,
    /// which the kernel matrix holds meanwhile.
    pub(super) fn disagreement(&mut self, rate: f32) -> f64 {
        let (Some((a, b)), Some((a_back, b_back))) = (self.channels.first(), self.channels.last())
        else {
            return 0.0;
        };
        let (soft, stride) = (&self.soft, self.soft.stride);
        let strips = self.kernel.groups(WIDTH).zip(&mut self.tallies).enumerate();
        strips.for_each(|(strip, (residual, tally))| {
            if self.control.should_stop() {
                return;
            }
            let panel = &mut self.panels.get()[0];
            let first = strip * WIDTH;
            residual.fill([0.0; WIDTH]);
            tally.sum = 0.0;
            vectorised!(simd => {
                fill(simd, panel.lanes_mut(), soft.lanes(), strip_starts(first, stride));
                add_right_product(simd, residual, -1.0, panel.lanes(), b_back);
                for (i, row) in (first..a.rows()).zip(residual.chunks_mut(stride)) {
                    add_left_product(simd, row, a, i, soft);
                    tally.sum += f64::from(dot(simd, row, row)) / 2.0;
                }
            });
        });

        let residual = &self.kernel;
        self.dual.groups(WIDTH).enumerate().for_each(|(strip, dual)| {
            if self.control.should_stop() {
                return;
            }
            let [gradient, panel] = &mut *self.panels.get();
            let (first, gradient) = (strip * WIDTH, gradient.lanes_mut());
            gradient.fill([0.0; WIDTH]);
            vectorised!(simd => {
                fill(simd, panel.lanes_mut(), residual.lanes(), strip_starts(first, stride));
                add_right_product(simd, gradient, -1.0, panel.lanes(), b);
                let rows = gradient.chunks_mut(stride).zip(dual.chunks_mut(stride));
                for (i, (gradient, dual)) in (first..a.rows()).zip(rows) {
                    add_left_product(simd, gradient, a_back, i, residual);
                    self.linear.add_row(simd, gradient, i, -1.0);
                    for (dual, gradient) in dual.iter_mut().zip(&*gradient) {
                        let change = (load(simd, gradient) * rate).max(-1.0).min(1.0);
                        (load(simd, dual) - change).store_array(dual);
                    }
                }
            });
        });
        self.tallies.iter().map(|tally| tally.sum).sum()
    }
}
