//! The dual map, Sinkhorn's sweeps and the blend: [`Projection`].

use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::CpuWorkspace;
use super::vector::{Lane, WIDTH, add_scaled, dot, exp, load, splat, vectorised};
use crate::backend::{FLOOR, MAX_SCALING, Projection, STARVED, Shape, overshoot};

/// The rows that share one partial sum over each column.
pub const BLOCK: usize = 64;
/// The rows that a sweep reads side by side.
const ABREAST: usize = 4;
/// The potential of the columns that pad a row: it keeps them out of every maximum.
pub const PADDING: f32 = -1e30;

impl CpuWorkspace<'_> {
    /// Balances the dual, and returns the number of sweeps. `None` if told to stop.
    pub(super) fn project(&mut self, projection: &Projection) -> Option<u32> {
        let columns = self.shape.columns;
        self.potentials.as_flattened_mut()[..columns]
            .iter_mut()
            .for_each(|c| *c *= projection.carry);
        self.dual_map(projection.scale);
        if self.lift_starved_columns() {
            self.dual_map(projection.scale);
        }
        self.scalings.as_flattened_mut()[..columns].fill(1.0);
        let mut sweeps = 1;
        while self.scale_columns(sweeps > 1) > projection.tolerance && sweeps < projection.sweeps {
            if self.control.should_stop() {
                return None;
            }
            self.sweep();
            sweeps += 1;
        }
        let potentials = &mut self.potentials.as_flattened_mut()[..columns];
        potentials.iter_mut().zip(self.scalings.as_flattened()).for_each(|(c, v)| *c += v.ln());
        Some(sweeps)
    }

    /// Writes the kernel and, while each row is in cache, does the first sweep's row scaling and
    /// column sums. It also notes each column's best exponent.
    pub(super) fn dual_map(&mut self, scale: f32) {
        let (shape, stride) = (self.shape, self.dual.stride);
        let owed = (self.owed_linear * f64::from(scale)) as f32;
        let partials =
            self.column_sums.par_chunks_mut(stride).zip(self.column_bests.par_chunks_mut(stride));
        let blocks =
            self.kernel.groups(BLOCK).zip(partials).zip(self.row_scalings.par_chunks_mut(BLOCK));
        blocks.enumerate().for_each(|(block, ((kernel, (sums, bests)), scalings))| {
            sums.fill([0.0; WIDTH]);
            bests.fill([PADDING; WIDTH]);
            let rows = (block * BLOCK..shape.stored_rows()).zip(kernel.chunks_mut(stride).zip(scalings));
            vectorised!(simd => for (i, (row, scaling)) in rows {
                for ((lane, dual), potential) in row.iter_mut().zip(self.dual.row(i)).zip(&self.potentials) {
                    load(simd, dual).mul_add(scale, load(simd, potential)).store_array(lane);
                }
                if owed != 0.0 {
                    self.linear.add_row(simd, row, i, owed);
                }
                *scaling = shape.mass(i) / exponentiate(simd, row, bests);
                add_scaled(simd, sums, *scaling, row);
            });
        });
    }

    /// Raises the potential of each column that is far behind in every row. True if there was one.
    fn lift_starved_columns(&mut self) -> bool {
        let (bests, others) = self.column_bests.split_at_mut(self.dual.stride);
        vectorised!(simd => for other in others.chunks(bests.len()) {
            for (best, other) in bests.iter_mut().zip(other) {
                load(simd, best).max(load(simd, other)).store_array(best);
            }
        });
        let potentials = &mut self.potentials.as_flattened_mut()[..self.shape.columns];
        let mut lifted = false;
        for (potential, &best) in potentials.iter_mut().zip(bests.as_flattened()) {
            *potential += (STARVED - best).max(0.0);
            lifted |= best < STARVED;
        }
        lifted
    }

    /// The row half of a sweep, fused with the column sums: one read of the kernel.
    pub(super) fn sweep(&mut self) {
        let (shape, stride) = (self.shape, self.kernel.stride);
        let blocks = self.kernel.groups(BLOCK).zip(self.column_sums.par_chunks_mut(stride));
        let blocks = blocks.zip(self.row_scalings.par_chunks_mut(BLOCK)).enumerate();
        blocks.for_each(|(block, ((kernel, sums), scalings))| {
            vectorised!(simd => {
                sweep_block(simd, kernel, &self.scalings, sums, scalings, block * BLOCK, shape);
            });
        });
    }

    /// The column half of a sweep. Returns the sweep's error.
    pub(super) fn scale_columns(&mut self, relaxed: bool) -> f32 {
        let (sums, others) = self.column_sums.split_at_mut(self.kernel.stride);
        let scalings = &mut self.scalings.as_flattened_mut()[..self.shape.columns];
        vectorised!(simd => {
            for other in others.chunks(sums.len()) {
                add_scaled(simd, sums, 1.0, other);
            }
            // Magnitudes order like their bits, and a maximum of integers vectorises.
            let mut error = 0;
            for (v, &sum) in scalings.iter_mut().zip(sums.as_flattened()) {
                error = error.max((*v * sum - 1.0).abs().to_bits());
                let moved = if relaxed { overshoot(*v, 1.0 / sum) } else { 1.0 / sum };
                *v = moved.clamp(1.0 / MAX_SCALING, MAX_SCALING);
            }
            f32::from_bits(error)
        })
    }

    /// Moves `S` towards the balanced kernel, and returns its purity.
    pub(super) fn blend(&mut self, share: f32) -> f64 {
        let (shape, stride) = (self.shape, self.soft.stride);
        self.soft.groups(WIDTH).zip(&mut self.tallies).enumerate().for_each(
            |(strip, (soft, tally))| {
                tally.sum = 0.0;
                let rows = (strip * WIDTH..shape.stored_rows()).zip(soft.chunks_mut(stride));
                vectorised!(simd => for (i, row) in rows {
                    let kernel = self.kernel.row(i);
                    let weight = share * shape.mass(i) / dot(simd, kernel, &self.scalings);
                    let mut squares = splat(simd, 0.0);
                    for ((lane, kernel), v) in row.iter_mut().zip(kernel).zip(&self.scalings) {
                        let fresh = load(simd, kernel) * (load(simd, v) * weight);
                        let blended = load(simd, lane).mul_add(1.0 - share, fresh);
                        blended.store_array(lane);
                        // The offset keeps the squares of tiny entries from being denormal.
                        squares = (blended + 1e-15).mul_add(blended + 1e-15, squares);
                    }
                    if i < shape.rows {
                        tally.sum += f64::from(squares.reduce_sum());
                    }
                });
            },
        );
        self.tallies.iter().map(|tally| tally.sum).sum::<f64>() / shape.rows as f64
    }
}

/// Turns a row of exponents into `exp(exponent - largest)`, and returns the sum of that.
#[inline(always)]
fn exponentiate<S: Simd>(simd: S, row: &mut [Lane], bests: &mut [Lane]) -> f32 {
    let mut largest = splat(simd, PADDING);
    for lane in &*row {
        largest = largest.max(load(simd, lane));
    }
    let largest = largest.reduce_max();
    let mut sum = splat(simd, 0.0);
    for (lane, best) in row.iter_mut().zip(bests) {
        let exponent = load(simd, lane) - largest;
        exponent.max(load(simd, best)).store_array(best);
        let value = exp(simd, exponent.max(FLOOR));
        value.store_array(lane);
        sum += value;
    }
    sum.reduce_sum()
}

/// Sweeps one block. The column sums of each group of rows are taken, from cache, in the loop that
/// streams in the next group, so that the memory never idles.
#[inline(always)]
fn sweep_block<S: Simd>(
    simd: S,
    kernel: &[Lane],
    v: &[Lane],
    sums: &mut [Lane],
    u: &mut [f32],
    first: usize,
    shape: Shape,
) {
    let stride = v.len();
    let sums = &mut sums[..stride];
    sums.fill([0.0; WIDTH]);
    let rows_from = |top: usize| -> [&[Lane]; ABREAST] {
        std::array::from_fn(|row| &kernel[(top + row) * stride..][..stride])
    };
    let (mut behind, mut weights) = (rows_from(0), [0.0; ABREAST]);
    for (group, u) in u.chunks_mut(ABREAST).enumerate() {
        let ahead = rows_from(group * ABREAST);
        let mut dots = [splat(simd, 0.0); ABREAST];
        for at in 0..stride {
            let (v, mut sum) = (load(simd, &v[at]), load(simd, &sums[at]));
            for row in 0..ABREAST {
                dots[row] = load(simd, &ahead[row][at]).mul_add(v, dots[row]);
                sum = load(simd, &behind[row][at]).mul_add(weights[row], sum);
            }
            sum.store_array(&mut sums[at]);
        }
        (behind, weights) = (ahead, [0.0; ABREAST]);
        for (row, u) in u.iter_mut().enumerate() {
            *u = overshoot(*u, shape.mass(first + group * ABREAST + row) / dots[row].reduce_sum());
            weights[row] = *u;
        }
    }
    for (row, weight) in behind.into_iter().zip(weights) {
        add_scaled(simd, sums, weight, row);
    }
}
