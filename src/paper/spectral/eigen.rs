//! The eigenvectors of a Hermitian matrix, by the implicit QL method.
//!
//! They are a product of reflections and rotations from the right, which treat every row alike. So
//! the rows go in *panels* that stay in cache, side by side in the lanes of a vector. No sum crosses
//! a panel, and so the number of threads does not change the round-off.

use ndarray::Array2;
use rayon::prelude::*;

use super::tridiagonal::{Hermitian, Reduction, Scalar, WIDTH};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::options::flag;

/// The rows in a panel. Two vectors hide the latency of a chain of rotations.
const HEIGHT: usize = 2 * WIDTH;
/// The rotations that are gathered before the panels get them.
const BATCH: usize = 1 << 17;
/// An entry beside the diagonal that is this small, relative to the matrix, counts as zero.
const SETTLED: f64 = 1e-8;
/// The sweeps after which an eigenvalue has failed to converge. Two are usual.
const MOST_SWEEPS: usize = 60;

/// The eigenvectors of a matrix as columns, in ascending order of their values.
pub struct Spectrum {
    pub magnitudes: Array2<f32>,
    /// How many eigenvalues are below zero.
    pub negatives: usize,
}

/// For each column, its entries in some rows.
type Panel<T> = Vec<[T; HEIGHT]>;

/// Rotations of neighbouring columns, from the pair that ends at `top` downwards.
struct Sweep {
    top: usize,
    /// Cosine and sine.
    turns: Vec<[f32; 2]>,
}

/// The spectrum, or `None` if told to stop.
///
/// # Errors
/// If an eigenvalue does not converge.
pub fn decompose<T: Scalar>(matrix: Hermitian<T>, control: &Control) -> Result<Option<Spectrum>> {
    let Some(reduction) = matrix.reduce(control) else { return Ok(None) };
    let size = reduction.diagonal.len();
    let tops = (0..size).into_par_iter().step_by(HEIGHT).filter(|_| !control.should_stop());
    let mut panels: Vec<_> = tops.map(|top| reflected(&reduction, top)).collect();
    let Reduction { diagonal: mut values, mut beside, reflections, .. } = reduction;
    drop(reflections);

    let settled = SETTLED * values.iter().chain(&beside).fold(0.0, |most, x| x.abs().max(most));
    let (mut sweeps, mut gathered) = (Vec::new(), 0);
    for low in 0..size {
        for count in 0.. {
            let top = (low..size - 1).find(|&m| beside[m].abs() <= settled).unwrap_or(size - 1);
            if top == low {
                break;
            } else if count == MOST_SWEEPS {
                return Err(Error::system(format!(
                    "the eigenvectors did not converge; try another {}",
                    flag("--relax")
                )));
            }
            let turns = sweep(&mut values[low..=top], &mut beside[low..=top]);
            gathered += turns.len();
            sweeps.push(Sweep { top, turns });
        }
        if gathered >= BATCH || low + 1 == size {
            if control.should_stop() {
                return Ok(None);
            }
            panels.par_iter_mut().for_each(|panel| rotate(panel, &sweeps));
            (sweeps, gathered) = (Vec::new(), 0);
        }
    }

    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&k, &l| values[k].total_cmp(&values[l]));
    let entry = |(i, k): (usize, usize)| panels[i / HEIGHT][order[k]][i % HEIGHT].magnitude();
    Ok(Some(Spectrum {
        magnitudes: Array2::from_shape_fn((size, size), entry),
        negatives: values.iter().filter(|&&value| value < 0.0).count(),
    }))
}

/// The rows of the reduction's `Q` from `top` on.
fn reflected<T: Scalar>(reduction: &Reduction<T>, top: usize) -> Panel<T> {
    let mut panel = vec![[T::zero(); HEIGHT]; reduction.phases.len()];
    panel[top..].iter_mut().zip(0..HEIGHT).for_each(|(column, row)| column[row] = T::one());
    fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => {
        for u in reduction.reflections.iter().rev() {
            let mut sums = [T::zero(); HEIGHT];
            for (column, &u) in panel.iter().zip(u) {
                for row in 0..HEIGHT {
                    sums[row] = sums[row] + column[row] * u;
                }
            }
            for (column, u) in panel.iter_mut().zip(u) {
                // Else the compiler vectorises across the columns, with gathers that take far longer.
                let u = std::hint::black_box(u.conjugate());
                for row in 0..HEIGHT {
                    column[row] = column[row] - sums[row] * u;
                }
            }
        }
    });
    for (column, &phase) in panel.iter_mut().zip(&reduction.phases) {
        *column = column.map(|entry| entry * phase);
    }
    panel
}

/// One QL step with Wilkinson's shift on a block of the tridiagonal matrix. Returns its rotations.
fn sweep(values: &mut [f64], beside: &mut [f64]) -> Vec<[f32; 2]> {
    let top = values.len() - 1;
    let slope = (values[1] - values[0]) / (2.0 * beside[0]);
    let shift = values[0] - beside[0] / (slope + slope.hypot(1.0).copysign(slope));
    let (mut cosine, mut sine, mut moved, mut pivot) = (1.0, 1.0, 0.0, values[top] - shift);
    let mut turns = Vec::with_capacity(top);
    for i in (0..top).rev() {
        let (bulge, link) = (sine * beside[i], cosine * beside[i]);
        let radius = (bulge * bulge + pivot * pivot).sqrt();
        (cosine, sine) = if radius > 0.0 { (pivot / radius, bulge / radius) } else { (1.0, 0.0) };
        let upper = values[i + 1] - moved;
        let spread = (values[i] - upper) * sine + 2.0 * cosine * link;
        moved = sine * spread;
        (values[i + 1], beside[i + 1], pivot) = (upper + moved, radius, cosine * spread - link);
        turns.push([cosine as f32, sine as f32]);
    }
    values[0] -= moved;
    (beside[0], beside[top]) = (pivot, 0.0);
    turns
}

fn rotate<T: Scalar>(panel: &mut Panel<T>, sweeps: &[Sweep]) {
    fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => {
        for &Sweep { top, ref turns } in sweeps {
            let (mut at, mut upper) = (top, panel[top]);
            for &[cosine, sine] in turns {
                let (lower, done) = (panel[at - 1], &mut panel[at]);
                for row in 0..HEIGHT {
                    done[row] = lower[row] * sine + upper[row] * cosine;
                    upper[row] = lower[row] * cosine - upper[row] * sine;
                }
                at -= 1;
            }
            panel[at] = upper;
        }
    });
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;
    use rand::RngExt;

    use super::*;
    use crate::random::stream;

    /// Decomposes `U diag(values) U*`, where `U` is a product of random rotations with phases.
    fn recovers<T: Scalar>(values: &[f32], phase: fn(f32) -> T) {
        let (size, rng) = (values.len(), &mut stream(0, "eigenvectors"));
        let mut vectors = Array2::<T>::eye(size);
        for _ in 0..8 * (size - 1) {
            let (k, turn) = (rng.random_range(0..size), phase(rng.random_range(0.0..6.0)));
            let l = (k + rng.random_range(1..size)) % size;
            for mut row in vectors.rows_mut() {
                let (x, y) = (row[k] * turn, row[l]);
                (row[k], row[l]) = (x * 0.6 + y * 0.8, y * 0.6 - x * 0.8);
            }
        }
        let mut matrix = Hermitian::zeros(size);
        for ((i, j), _) in vectors.indexed_iter() {
            let term = |k: usize| vectors[[i, k]] * vectors[[j, k]].conjugate() * values[k];
            matrix.set(i, j, (0..size).map(term).fold(T::zero(), |sum, term| sum + term));
        }
        let spectrum = decompose(matrix, &Control::unlimited()).unwrap().unwrap();
        assert_eq!(spectrum.negatives, values.iter().filter(|&&value| value < 0.0).count());
        // A repeated value fixes only the space of its vectors, and so each row's length in it.
        for (i, k) in vectors.indexed_iter().map(|(at, _)| at) {
            let space = || (0..size).filter(|&l| values[l] == values[k]);
            let got: f32 = space().map(|l| spectrum.magnitudes[[i, l]].powi(2)).sum();
            let want: f32 = space().map(|l| vectors[[i, l]].magnitude().powi(2)).sum();
            assert!((got - want).abs() < 2e-4, "({i}, {k}) of {size}: {got}, not {want}");
        }
    }

    #[test]
    fn known_eigenvectors_come_back() {
        let distinct: Vec<f32> = (0..70).map(|k| k as f32 - 20.5).collect();
        let repeated: Vec<f32> = (0..45).map(|k| (k / 15) as f32 - 0.5).collect();
        for values in [&[3.0][..], &[-1.0, 2.0], &[0.0; 5], &distinct, &repeated] {
            recovers(values, |_| 1.0);
            recovers(values, Complex32::cis);
        }
    }
}
