//! Sixteen floats at a time, with the instructions that the processor offers at run time.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

/// The floats in a [`Lane`], and the rows in a strip of a matrix.
pub const WIDTH: usize = 16;

/// A vector in memory. It fills one cache line.
pub type Lane = [f32; WIDTH];

/// A vector in registers.
pub type Vector<S> = f32x16<S>;

/// Runs the expression with `simd` bound to the best instruction set of this processor. Whatever
/// the expression calls must be `#[inline(always)]` to be compiled for that set.
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}

pub(super) use vectorised;

#[inline(always)]
pub fn load<S: Simd>(simd: S, lane: &Lane) -> Vector<S> {
    Vector::load_array_ref(simd, lane)
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> Vector<S> {
    Vector::splat(simd, value)
}

/// The polynomial with these coefficients, highest power first.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(simd: S, x: Vector<S>, coefficients: [f32; N]) -> Vector<S> {
    let mut sum = splat(simd, coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = sum.mul_add(x, coefficient);
    }
    sum
}

/// `exp(x)` for `x` from -87 to 87, to a relative error of 4e-6.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    // Adding 1.5 * 2^23 rounds to a whole number and leaves it in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    let shifted = x.mul_add(std::f32::consts::LOG2_E, ROUNDER);
    let rest = (shifted - ROUNDER).mul_add(-std::f32::consts::LN_2, x);
    let mantissa = polynomial(
        simd,
        rest,
        [0.008_291_71, 0.041_915_067, 0.166_676_63, 0.499_988_97, 0.999_999_64, 1.000_000_1],
    );
    (mantissa.bitcast::<i32x16<S>>() + (shifted.bitcast::<i32x16<S>>() << 23)).bitcast()
}

/// `ln(x)` for a positive normal `x`, to an absolute error of 4e-6 near 1.
#[inline(always)]
pub fn ln<S: Simd>(simd: S, x: Vector<S>) -> Vector<S> {
    // Split x into a power of two and a factor between sqrt(1/2) and sqrt(2).
    let bits = x.bitcast::<i32x16<S>>();
    let power = (bits - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let rest = (bits - (power << 23)).bitcast::<Vector<S>>() - 1.0;
    let ratio = polynomial(
        simd,
        rest,
        [-0.142_273_63, 0.223_248_24, -0.254_877_33, 0.332_242_73, -0.499_843_9, 1.000_014_4],
    );
    power.to_float::<Vector<S>>().mul_add(std::f32::consts::LN_2, ratio * rest)
}

/// Transposes a square of `WIDTH` vectors.
#[inline(always)]
pub fn transpose<S: Simd>(square: [Vector<S>; WIDTH]) -> [Vector<S>; WIDTH] {
    riffle(riffle(riffle(riffle(square))))
}

/// Rotates the eight bits of each element's (row, column) index by one place.
#[inline(always)]
fn riffle<S: Simd>(square: [Vector<S>; WIDTH]) -> [Vector<S>; WIDTH] {
    let mut next = square;
    for row in 0..WIDTH / 2 {
        (next[2 * row], next[2 * row + 1]) = square[row].interleave(square[row + WIDTH / 2]);
    }
    next
}

/// `target += weight * source`.
#[inline(always)]
pub fn add_scaled<S: Simd>(simd: S, target: &mut [Lane], weight: f32, source: &[Lane]) {
    for (target, source) in target.iter_mut().zip(source) {
        load(simd, source).mul_add(weight, load(simd, target)).store_array(target);
    }
}

/// The inner product of two rows.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, left: &[Lane], right: &[Lane]) -> f32 {
    let mut sum = splat(simd, 0.0);
    for (left, right) in left.iter().zip(right) {
        sum = load(simd, left).mul_add(load(simd, right), sum);
    }
    sum.reduce_sum()
}

/// The largest magnitude in a row.
#[inline(always)]
pub fn peak<S: Simd>(simd: S, row: &[Lane]) -> f32 {
    let mut peak = splat(simd, 0.0);
    for lane in row {
        peak = peak.max(load(simd, lane).abs());
    }
    peak.reduce_max()
}

/// `values` in lanes, padded with zeros.
pub fn lanes(values: &[f32]) -> Vec<Lane> {
    let mut lanes = vec![[0.0; WIDTH]; values.len().div_ceil(WIDTH)];
    lanes.as_flattened_mut()[..values.len()].copy_from_slice(values);
    lanes
}
