//! Householder's reduction of a Hermitian matrix to a real tridiagonal one.

use std::ops::Mul;

use ndarray::LinalgScalar;
use num_complex::Complex32;

use crate::control::Control;

/// The numbers that loops take at once, in a form that the compiler vectorises.
pub const WIDTH: usize = 16;
/// A column this much shorter than the matrix's largest entry is round-off. Leaving it alone keeps
/// denormal numbers out of the null space that most graphs have.
const NEGLIGIBLE: f64 = 1e-10;

/// A real or a complex number.
pub trait Scalar: LinalgScalar + Mul<f32, Output = Self> + Send + Sync {
    fn conjugate(self) -> Self;
    fn real(self) -> f32;
    fn magnitude(self) -> f32;

    /// The number of magnitude 1 in the same direction.
    fn phase(self) -> Self {
        if self.magnitude().is_normal() { self * self.magnitude().recip() } else { Self::one() }
    }
}

impl Scalar for f32 {
    #[inline(always)]
    fn conjugate(self) -> Self {
        self
    }
    fn real(self) -> f32 {
        self
    }
    fn magnitude(self) -> f32 {
        self.abs()
    }
}

impl Scalar for Complex32 {
    #[inline(always)]
    fn conjugate(self) -> Self {
        self.conj()
    }
    fn real(self) -> f32 {
        self.re
    }
    fn magnitude(self) -> f32 {
        self.norm()
    }
}

/// A Hermitian matrix, of which the rows of the lower triangle are stored.
pub struct Hermitian<T>(Vec<Vec<T>>);

/// `A = Q T Q*`, where `Q` is the product of the reflections, last first, and then the phases.
pub struct Reduction<T> {
    /// The diagonal of `T`.
    pub diagonal: Vec<f64>,
    /// `T[m,m+1]` at `m`, and a last zero.
    pub beside: Vec<f64>,
    /// At `m`, the `u` of a reflection `I - u u*` of the first `m` coordinates, or nothing.
    pub reflections: Vec<Vec<T>>,
    pub phases: Vec<T>,
}

impl<T: Scalar> Hermitian<T> {
    pub fn zeros(size: usize) -> Self {
        Self((1..=size).map(|length| vec![T::zero(); length]).collect())
    }

    /// Sets an entry, and with it its mirror image.
    pub fn set(&mut self, row: usize, column: usize, value: T) {
        self.0[row.max(column)][row.min(column)] =
            if column <= row { value } else { value.conjugate() };
    }

    /// Clears one row after another, from the last. `None` if told to stop.
    ///
    /// A reflection changes the rest by `- u w* - w u*`. That change waits for the next pass, which
    /// multiplies by the next `u` anyway, so the matrix is read once for each row.
    pub fn reduce(self, control: &Control) -> Option<Reduction<T>> {
        let (mut rows, zero) = (self.0, T::zero());
        let size = rows.len();
        let largest = rows.iter().flatten().map(|x| x.magnitude()).fold(0.0, f32::max);
        let (mut diagonal, mut links) = (vec![0.0; size], vec![zero; size]);
        let (mut u, mut w) = (vec![zero; size], vec![zero; size]);
        for m in (0..size).rev() {
            if control.should_stop() {
                return None;
            }
            let (rest, last) = rows.split_at_mut(m);
            let next = &mut last[0];
            update(next, &u, &w);
            diagonal[m] = next.pop().map_or(0.0, |x| x.real().into());
            links[m] = reflect(next, NEGLIGIBLE * f64::from(largest));
            let mut product = vec![zero; m];
            fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => {
                for row in rest {
                    update(row, &u, &w);
                    if !next.is_empty() {
                        multiply(row, next, &mut product);
                    }
                }
            });
            u.fill(zero);
            u[..next.len()].copy_from_slice(next);
            let half = u.iter().zip(&product).map(|(u, &p)| (u.conjugate() * p).real() / 2.0);
            let half: f32 = half.sum();
            w = product.iter().zip(&u).map(|(&p, &u)| p - u * half).collect();
        }
        let turn = |phase: &mut T, link: &T| {
            *phase = (*phase * link.phase().conjugate()).phase();
            Some(*phase)
        };
        let phases = links.iter().scan(T::one(), turn).collect();
        let beside = links.iter().skip(1).map(|link| link.magnitude().into()).chain([0.0]);
        Some(Reduction { diagonal, beside: beside.collect(), reflections: rows, phases })
    }
}

/// Replaces a row by the `u` whose reflection leaves only the last entry of the mirrored column,
/// and returns that entry.
fn reflect<T: Scalar>(row: &mut Vec<T>, negligible: f64) -> T {
    let length = row.iter().map(|x| f64::from(x.magnitude()).powi(2)).sum::<f64>().sqrt();
    let Some(&last) = row.last().filter(|_| length > negligible) else {
        row.clear();
        return T::zero();
    };
    let shift = last.phase() * length as f32;
    *row.last_mut().expect("it has a last entry") = last + shift;
    let scale = (length * (length + f64::from(last.magnitude()))).sqrt().recip() as f32;
    row.iter_mut().for_each(|x| *x = x.conjugate() * scale);
    shift.conjugate() * -1.0
}

/// Takes `u w* + w u*` from a row of the lower triangle.
#[inline(always)]
fn update<T: Scalar>(row: &mut [T], u: &[T], w: &[T]) {
    let (own_u, own_w) = (u[row.len() - 1], w[row.len() - 1]);
    for ((entry, u), w) in row.iter_mut().zip(u).zip(w) {
        *entry = *entry - own_u * w.conjugate() - own_w * u.conjugate();
    }
}

/// Adds to `product` what a row of the lower triangle, and its mirror image, give to `A u`.
#[inline(always)]
fn multiply<T: Scalar>(row: &[T], u: &[T], product: &mut [T]) {
    let i = row.len() - 1;
    let own = u[i];
    for (sum, entry) in product.iter_mut().zip(&row[..i]) {
        *sum = *sum + entry.conjugate() * own;
    }
    let ((entries, last), (factors, rest)) =
        (row.as_chunks::<WIDTH>(), u[..=i].as_chunks::<WIDTH>());
    let mut sums = [T::zero(); WIDTH];
    for (entries, factors) in entries.iter().zip(factors) {
        for lane in 0..WIDTH {
            sums[lane] = sums[lane] + entries[lane] * factors[lane];
        }
    }
    let terms = last.iter().zip(rest).map(|(&entry, &factor)| entry * factor).chain(sums);
    product[i] = terms.fold(product[i], |sum, term| sum + term);
}
