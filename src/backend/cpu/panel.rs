//! Sparse-times-dense products.
//!
//! A product on the left adds up whole rows. A product on the right would pick single floats out
//! of a row, so [`WIDTH`] rows are first transposed into a *panel*: lane `j` of a panel holds column
//! `j` of those rows, and each entry of the sparse matrix costs one vector operation.

use fearless_simd::prelude::*;

use super::matrix::Matrix;
use super::vector::{Lane, Vector, WIDTH, add_scaled, load, splat, transpose};
use crate::graph::Csr;

/// Fills `panel` from the rows that start at the lanes `starts` of `source`.
#[inline(always)]
pub fn fill<S: Simd>(simd: S, panel: &mut [Lane], source: &[Lane], starts: [usize; WIDTH]) {
    for (tile, lanes) in panel.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
        let mut square = [splat(simd, 0.0); WIDTH];
        for (vector, start) in square.iter_mut().zip(starts) {
            *vector = load(simd, &source[start + tile]);
        }
        for (lane, vector) in lanes.iter_mut().zip(transpose(square)) {
            vector.store_array(lane);
        }
    }
}

/// Where the rows of the strip that begins with row `first` start.
#[inline(always)]
pub fn strip_starts(first: usize, stride: usize) -> [usize; WIDTH] {
    std::array::from_fn(|row| (first + row) * stride)
}

/// Lane `tile` of each of the panel's rows, after multiplying them by the transpose of `sparse`.
#[inline(always)]
pub fn right_product<S: Simd>(
    simd: S,
    panel: &[Lane],
    sparse: &Csr,
    tile: usize,
) -> [Vector<S>; WIDTH] {
    let mut square = [splat(simd, 0.0); WIDTH];
    for (sum, column) in square.iter_mut().zip(tile * WIDTH..sparse.rows()) {
        let span = sparse.span(column);
        let (indices, last_index) = sparse.columns[span.clone()].as_chunks::<2>();
        let (weights, last_weight) = sparse.values[span].as_chunks::<2>();
        // Two sums hide the latency of the additions.
        let (mut even, mut odd) = (splat(simd, 0.0), splat(simd, 0.0));
        for (index, weight) in indices.iter().zip(weights) {
            even = load(simd, &panel[index[0] as usize]).mul_add(weight[0], even);
            odd = load(simd, &panel[index[1] as usize]).mul_add(weight[1], odd);
        }
        if let ([index], [weight]) = (last_index, last_weight) {
            even = load(simd, &panel[*index as usize]).mul_add(*weight, even);
        }
        *sum = even + odd;
    }
    transpose(square)
}

/// Adds to `target` the rows of `source` that `row` of `sparse` picks, times their weights.
#[inline(always)]
pub fn add_left_product<S: Simd>(
    simd: S,
    target: &mut [Lane],
    sparse: &Csr,
    row: usize,
    source: &Matrix,
) {
    let span = sparse.span(row);
    let (indices, last_indices) = sparse.columns[span.clone()].as_chunks::<4>();
    let (weights, last_weights) = sparse.values[span].as_chunks::<4>();
    for (index, weight) in indices.iter().zip(weights) {
        let rows = index.map(|k| &source.row(k as usize)[..target.len()]);
        for (at, lane) in target.iter_mut().enumerate() {
            let mut sum = load(simd, lane);
            for (row, &weight) in rows.iter().zip(weight) {
                sum = load(simd, &row[at]).mul_add(weight, sum);
            }
            sum.store_array(lane);
        }
    }
    for (&k, &weight) in last_indices.iter().zip(last_weights) {
        add_scaled(simd, target, weight, source.row(k as usize));
    }
}

/// Adds `weight` times the panel's rows, multiplied by the transpose of `sparse`, to a strip.
#[inline(always)]
pub fn add_right_product<S: Simd>(
    simd: S,
    strip: &mut [Lane],
    weight: f32,
    panel: &[Lane],
    sparse: &Csr,
) {
    let stride = strip.len() / WIDTH;
    for tile in 0..stride {
        for (row, sum) in right_product(simd, panel, sparse, tile).into_iter().enumerate() {
            let lane = &mut strip[row * stride + tile];
            sum.mul_add(weight, load(simd, lane)).store_array(lane);
        }
    }
}
