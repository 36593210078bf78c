//! The magnitudes of the eigenvectors of a Hermitian matrix.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use nalgebra::{ComplexField, DMatrix, SymmetricEigen};
use ndarray::Array2;

use crate::control::Control;
use crate::error::{Error, Result};
use crate::options::flag;

/// The sweeps for each eigenvalue after which they have failed to converge. Two are usual.
const MOST_SWEEPS: usize = 60;
/// The diagonal is raised by this share of the largest entry. Most graphs have a large null space,
/// in which a relative test of convergence would never be met.
const SHIFT: f32 = 0.37;
/// How often the wait for the result looks whether it is to stop.
const POLL: Duration = Duration::from_millis(20);

/// The eigenvectors of a matrix as columns, in ascending order of their values.
pub struct Spectrum {
    pub magnitudes: Array2<f32>,
    /// How many eigenvalues are below zero.
    pub negatives: usize,
}

/// The spectrum, or `None` if told to stop.
///
/// A decomposition cannot be interrupted. So it has a thread of its own, which a stop leaves to
/// finish unseen.
///
/// # Errors
/// If an eigenvalue does not converge.
pub fn decompose<T: ComplexField<RealField = f32> + Copy>(
    matrix: DMatrix<T>,
    control: &Control,
) -> Result<Option<Spectrum>> {
    if control.should_stop() {
        return Ok(None);
    }
    let (sender, receiver) = channel();
    let thread = std::thread::Builder::new().spawn(move || drop(sender.send(spectrum(matrix))));
    thread.map_err(|error| Error::system(format!("cannot start a thread: {error}")))?;
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(Some(spectrum)) => return Ok(Some(spectrum)),
            Err(RecvTimeoutError::Timeout) if control.should_stop() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Ok(None) | Err(RecvTimeoutError::Disconnected) => {
                let option = flag("--relax");
                return Err(Error::system(format!(
                    "the eigenvectors did not converge; try another {option}"
                )));
            }
        }
    }
}

fn spectrum<T: ComplexField<RealField = f32> + Copy>(mut matrix: DMatrix<T>) -> Option<Spectrum> {
    let size = matrix.nrows();
    let shift = SHIFT * matrix.iter().fold(0.0, |most, entry| entry.modulus().max(most));
    (0..size).for_each(|i| matrix[(i, i)] += T::from_real(shift));
    let SymmetricEigen { eigenvalues, eigenvectors } =
        SymmetricEigen::try_new(matrix, f32::EPSILON, MOST_SWEEPS * size)?;
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by(|&k, &l| eigenvalues[k].total_cmp(&eigenvalues[l]));
    let entry = |(i, k): (usize, usize)| eigenvectors[(i, order[k])].modulus();
    eigenvalues.iter().all(|value| value.is_finite()).then(|| Spectrum {
        magnitudes: Array2::from_shape_fn((size, size), entry),
        negatives: eigenvalues.iter().filter(|&&value| value < shift).count(),
    })
}

#[cfg(test)]
mod tests {
    use nalgebra::Complex;
    use rand::RngExt;

    use super::*;
    use crate::random::stream;

    /// Decomposes `U diag(values) U*`, where `U` is a product of random rotations with phases.
    fn recovers<T: ComplexField<RealField = f32> + Copy>(values: &[f32], phase: fn(f32) -> T) {
        let (size, rng) = (values.len(), &mut stream(0, "eigenvectors"));
        let mut vectors = Array2::<T>::eye(size);
        for _ in 0..8 * (size - 1) {
            let (k, turn) = (rng.random_range(0..size), phase(rng.random_range(0.0..6.0)));
            let l = (k + rng.random_range(1..size)) % size;
            for mut row in vectors.rows_mut() {
                let (x, y) = (row[k] * turn, row[l]);
                (row[k], row[l]) = (x.scale(0.6) + y.scale(0.8), y.scale(0.6) - x.scale(0.8));
            }
        }
        let mut matrix = DMatrix::zeros(size, size);
        for ((i, j), _) in vectors.indexed_iter() {
            let term = |k: usize| vectors[[i, k]] * vectors[[j, k]].conjugate().scale(values[k]);
            matrix[(i, j)] = (0..size).map(term).fold(T::zero(), |sum, term| sum + term);
        }
        let spectrum = decompose(matrix, &Control::unlimited()).unwrap().unwrap();
        assert_eq!(spectrum.negatives, values.iter().filter(|&&value| value < 0.0).count());
        // A repeated value fixes only the space of its vectors, and so each row's length in it.
        for (i, k) in vectors.indexed_iter().map(|(at, _)| at) {
            let space = || (0..size).filter(|&l| values[l] == values[k]);
            let got: f32 = space().map(|l| spectrum.magnitudes[[i, l]].powi(2)).sum();
            let want: f32 = space().map(|l| vectors[[i, l]].modulus().powi(2)).sum();
            assert!((got - want).abs() < 2e-4, "({i}, {k}) of {size}: {got}, not {want}");
        }
    }

    #[test]
    fn known_eigenvectors_come_back() {
        let distinct: Vec<f32> = (0..70).map(|k| k as f32 - 20.5).collect();
        let repeated: Vec<f32> = (0..45).map(|k| (k / 15) as f32 - 0.5).collect();
        for values in [&[3.0][..], &[-1.0, 2.0], &[0.0; 5], &distinct, &repeated] {
            recovers(values, |_| 1.0_f32);
            recovers(values, Complex::cis);
        }
    }
}
