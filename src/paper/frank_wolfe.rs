//! The paper's Frank-Wolfe methods. Each step moves towards the matching that the gradient likes best.
//!
//! A soft matrix `S` has a row for each vertex of A and a column for each of B. Its rows sum to 1
//! and its columns to at most 1.

mod convex;
#[cfg(test)]
mod tests;

pub use convex::{convex, convex_bytes};

use fearless_simd::{Level, dispatch};
use ndarray::Array2;
use rayon::prelude::*;

use crate::assign;
use crate::control::Control;
use crate::graph::Csr;
use crate::problem::Problem;

/// The rows of the gradient that are worked out together, one in each lane of a vector.
const TILE: usize = 16;

/// The peak memory of [`refine`], its argument included: `S` and the gradient.
pub fn refine_bytes(rows: usize, columns: usize) -> u64 {
    (rows as u64 * columns as u64).saturating_mul(8)
}

/// FW-NC: up to `steps` steps, with exact line search, that raise `<S, A S B'> + <linear, S>`.
///
/// On a matching that is [`Problem::objective`]. Returns its value after each step, and ends early
/// at a stationary point or when told to stop.
pub fn refine(
    problem: &Problem,
    soft: &mut Array2<f32>,
    steps: usize,
    control: &Control,
) -> Vec<f64> {
    if !soft.is_standard_layout() {
        *soft = soft.as_standard_layout().into_owned();
    }
    let mut gradient = Array2::zeros(soft.dim());
    let mut curve = Vec::new();
    while curve.len() < steps && !soft.is_empty() {
        control.report("fw-nc", curve.len() as f64 / steps as f64);
        fill_gradient(problem, soft, &mut gradient, control);
        if control.should_stop() {
            break;
        }
        let target = assign::dense(gradient.view(), control);

        // Along the way to the target the objective is a parabola, of which three facts are known.
        let here = inner_product(&gradient, soft);
        let value = (here + linear_value(problem, soft)) / 2.0;
        let there = target.iter().enumerate().map(|(i, &j)| f64::from(gradient[[i, j as usize]]));
        let slope = there.sum::<f64>() - here;
        let curvature = problem.objective(&target) - value - slope;
        let length = best_length(slope, curvature);

        move_towards(soft, &target, length as f32);
        curve.push(value + length * (slope + length * curvature));
        if length == 0.0 || length * (slope + length * curvature) <= 1e-7 * value.abs() {
            break;
        }
    }
    curve
}

/// The `t` from 0 to 1 that maximises `slope t + curvature t^2`.
fn best_length(slope: f64, curvature: f64) -> f64 {
    if curvature < 0.0 {
        (-slope / (2.0 * curvature)).clamp(0.0, 1.0)
    } else if slope + curvature > 0.0 {
        1.0
    } else {
        0.0
    }
}

/// Writes `A S B' + A' S B + linear`. If told to stop, it leaves rows out.
fn fill_gradient(
    problem: &Problem,
    soft: &Array2<f32>,
    gradient: &mut Array2<f32>,
    control: &Control,
) {
    let width = soft.ncols();
    let scratch = || (vec![0.0; width], vec![[0.0; TILE]; width]);
    let tiles = entries_mut(gradient).par_chunks_mut(TILE * width).enumerate();
    tiles.for_each_init(scratch, |(sum, lanes), (tile, rows)| {
        if control.should_stop() {
            return;
        }
        for (i, row) in (tile * TILE..).zip(rows.chunks_mut(width)) {
            row.iter_mut().zip(&problem.b.loops).for_each(|(g, b)| *g = problem.a.loops[i] * b);
            problem.bonus.row(i).for_each(|(j, bonus)| row[j] += bonus);
        }
        for (a, b) in problem.channels() {
            dispatch!(Level::new(), _simd => {
                for (lane, i) in (tile * TILE..).take(rows.len() / width).enumerate() {
                    sum_rows(a, i, problem.multiplicity(), entries(soft), sum);
                    lanes.iter_mut().zip(&*sum).for_each(|(lanes, &sum)| lanes[lane] = sum);
                }
                add_column_sums(b, lanes, rows);
            });
        }
    });
}

/// Sets `sum` to row `i` of `scale A S`.
#[inline(always)]
fn sum_rows(a: &Csr, i: usize, scale: f32, soft: &[f32], sum: &mut [f32]) {
    sum.fill(0.0);
    for (k, weight) in a.row(i) {
        let (row, weight) = (&soft[k * sum.len()..], scale * weight);
        for (sum, &entry) in sum.iter_mut().zip(row) {
            *sum += weight * entry;
        }
    }
}

/// Adds `X B'` to `rows`, where `lanes` holds the columns of `X`.
#[inline(always)]
fn add_column_sums(b: &Csr, lanes: &[[f32; TILE]], rows: &mut [f32]) {
    for j in 0..lanes.len() {
        let mut sums = [0.0; TILE];
        for (l, weight) in b.row(j) {
            let column = lanes[l];
            sums = std::array::from_fn(|lane| sums[lane] + weight * column[lane]);
        }
        for (row, sum) in rows.chunks_mut(lanes.len()).zip(sums) {
            row[j] += sum;
        }
    }
}

/// What `soft` earns from self-loops and bonuses.
fn linear_value(problem: &Problem, soft: &Array2<f32>) -> f64 {
    let looped = problem.a.loops.iter().zip(entries(soft).chunks(soft.ncols()));
    let looped = looped.filter(|(weight, _)| **weight != 0.0);
    let loops = looped.map(|(&weight, row)| f64::from(weight) * dot(row, &problem.b.loops));
    loops.sum::<f64>() + bonus_value(problem, soft)
}

fn bonus_value(problem: &Problem, soft: &Array2<f32>) -> f64 {
    problem.bonus.entries().map(|(i, j, bonus)| f64::from(bonus) * f64::from(soft[[i, j]])).sum()
}

/// Moves `soft` the share `length` of the way to the matching `target`.
fn move_towards(soft: &mut Array2<f32>, target: &[u32], length: f32) {
    let width = soft.ncols();
    let rows = entries_mut(soft).par_chunks_mut(width).zip(target);
    rows.with_min_len(rows_per_task(width)).for_each(|(row, &j)| {
        row.iter_mut().for_each(|entry| *entry *= 1.0 - length);
        row[j as usize] += length;
    });
}

/// The rows' products are added in order, so the thread count does not change the sum.
fn inner_product(x: &Array2<f32>, y: &Array2<f32>) -> f64 {
    let width = x.ncols();
    let rows = entries(x).par_chunks(width).zip(entries(y).par_chunks(width));
    let products = rows.with_min_len(rows_per_task(width)).map(|(x, y)| dot(x, y));
    products.collect::<Vec<_>>().iter().sum()
}

fn dot(x: &[f32], y: &[f32]) -> f64 {
    let mut sums = [0.0; TILE];
    for (x, y) in x.chunks(TILE).zip(y.chunks(TILE)) {
        for ((sum, &x), &y) in sums.iter_mut().zip(x).zip(y) {
            *sum += f64::from(x) * f64::from(y);
        }
    }
    sums.iter().sum()
}

/// Enough rows to repay waking a thread.
fn rows_per_task(width: usize) -> usize {
    (1_usize << 15).div_ceil(width)
}

fn entries(matrix: &Array2<f32>) -> &[f32] {
    matrix.as_slice().expect("row-major order")
}

fn entries_mut(matrix: &mut Array2<f32>) -> &mut [f32] {
    matrix.as_slice_mut().expect("row-major order")
}
