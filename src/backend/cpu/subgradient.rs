//! The exact subgradient: [`Gradient::Exact`](crate::backend::Gradient::Exact).

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::CpuWorkspace;
use super::matrix::Matrix;
use super::panel::fill;
use super::vector::{Lane, WIDTH, add_scaled, dot, load, peak, splat, transpose, vectorised};
use crate::backend::TIE;
use crate::graph::Csr;

/// [`WIDTH`] arcs of A, one in each position of a vector. Unused positions have no weight.
#[derive(Default)]
struct Arcs {
    tails: [usize; WIDTH],
    heads: [usize; WIDTH],
    weights: Lane,
}

impl CpuWorkspace<'_> {
    /// Takes a normalised subgradient from the dual, and returns the objective.
    pub(super) fn subgradient(&mut self) -> f64 {
        let (soft, stride) = (&self.soft, self.soft.stride);
        let strips = self.kernel.groups(WIDTH).zip(&mut self.tallies).enumerate();
        strips.for_each(|(strip, (gradient, tally))| {
            let panels = &mut *self.panels.get();
            let first = strip * WIDTH;
            gradient.fill([0.0; WIDTH]);
            for (a, b) in &self.channels {
                let rows = first..(first + WIDTH).min(a.rows());
                let mut all = rows.flat_map(|i| a.row(i).map(move |arc| (i, arc))).peekable();
                while all.peek().is_some() && !self.control.should_stop() {
                    let mut arcs = Arcs { tails: [first; WIDTH], ..Arcs::default() };
                    for (slot, (i, (k, weight))) in (0..WIDTH).zip(&mut all) {
                        (arcs.tails[slot], arcs.heads[slot], arcs.weights[slot]) = (i, k, weight);
                    }
                    vectorised!(simd => add_arcs(simd, gradient, &arcs, b, soft, panels));
                }
            }
            *tally = super::Tally::default();
            vectorised!(simd => for (i, row) in (first..).zip(gradient.chunks_mut(stride)) {
                self.linear.add_row(simd, row, i, -1.0);
                tally.sum += f64::from(dot(simd, row, soft.row(i)));
                tally.peak = tally.peak.max(peak(simd, row));
            });
        });

        let norm = self.tallies.iter().map(|tally| tally.peak).fold(0.0, f32::max);
        if norm >= f32::MIN_POSITIVE {
            self.dual.groups(WIDTH).zip(self.kernel.groups(WIDTH)).for_each(|(dual, gradient)| {
                vectorised!(simd => add_scaled(simd, dual, -1.0 / norm, gradient));
            });
        }
        self.tallies.iter().map(|tally| tally.sum).sum()
    }
}

/// Adds the product edges of `arcs` with every arc of `b` to the strip that holds their tails.
#[inline(always)]
fn add_arcs<S: Simd>(
    simd: S,
    strip: &mut [Lane],
    arcs: &Arcs,
    b: &Csr,
    soft: &Matrix,
    [tails, heads]: &mut [Matrix; 2],
) {
    let stride = soft.stride;
    fill(simd, tails.lanes_mut(), soft.lanes(), arcs.tails.map(|i| i * stride));
    fill(simd, heads.lanes_mut(), soft.lanes(), arcs.heads.map(|k| k * stride));
    let (tails, heads) = (tails.lanes(), heads.lanes());
    for tile in 0..stride {
        let mut square = [splat(simd, 0.0); WIDTH];
        for (sum, j) in square.iter_mut().zip(tile * WIDTH..b.rows()) {
            let here = load(simd, &tails[j]);
            let (low, high) = (here * (1.0 - TIE), here * (1.0 + TIE));
            let (mut above, mut below) = (splat(simd, 0.0), splat(simd, 0.0));
            for (l, weight) in b.row(j) {
                let there = load(simd, &heads[l]);
                above = there.simd_lt(low).select(above + weight, above);
                below = there.simd_gt(high).select(below + weight, below);
            }
            *sum = (above - below) * load(simd, &arcs.weights);
        }
        for (sum, i) in transpose(square).into_iter().zip(arcs.tails) {
            let lane = &mut strip[i % WIDTH * stride + tile];
            (load(simd, lane) + sum).store_array(lane);
        }
    }
}
