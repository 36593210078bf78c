//! FW-C: Frank-Wolfe on the convex relaxation.

use ndarray::{Array2, s};
use rayon::prelude::*;

use super::{bonus_value, entries_mut, inner_product, move_towards, rows_per_task};
use crate::assign;
use crate::control::Control;
use crate::graph::{Csr, Side};
use crate::problem::Problem;

/// The peak memory of [`convex`]: `S` and the gradient, with A padded to the size of B.
pub fn convex_bytes(columns: usize) -> u64 {
    super::refine_bytes(columns, columns)
}

/// Lowers `|A S - S B|^2 / 2 - <bonus, S>` from the flat matrix, by steps of length `2 / (k + 2)`.
///
/// Returns `S`, and that value after each step. A is padded with isolated vertices, whose rows are
/// then dropped. The gradient is affine in `S`, so it moves by the same share as `S` does, towards
/// the gradient at the matching. That one is sparse, so no step needs a dense product.
pub fn convex(problem: &Problem, steps: usize, control: &Control) -> (Array2<f32>, Vec<f64>) {
    let size = problem.b.size();
    let (a, b) = (Adjacency::new(&problem.a, size), Adjacency::new(&problem.b, size));
    let mut soft = Array2::from_elem((size, size), 1.0 / size as f32);
    let mut descent = descent_when_flat(&a, &b, &problem.bonus);
    let mut curve = Vec::new();
    while curve.len() < steps && size > 0 {
        control.report("fw-c", curve.len() as f64 / steps as f64);
        let target = assign::dense(descent.view(), control);
        let length = 2.0 / (curve.len() + 2) as f32;
        let rows = entries_mut(&mut descent).par_chunks_mut(size).enumerate();
        rows.with_min_len(rows_per_task(size)).for_each(|(i, row)| {
            if !control.should_stop() {
                row.iter_mut().for_each(|entry| *entry *= 1.0 - length);
                add_descent_at(&a, &b, &target, i, length, row);
            }
        });
        if control.should_stop() {
            break;
        }
        problem.bonus.entries().for_each(|(i, j, bonus)| descent[[i, j]] += length * bonus);
        move_towards(&mut soft, &target, length);
        curve.push(-(inner_product(&descent, &soft) + bonus_value(problem, &soft)) / 2.0);
    }
    drop(descent);
    (soft.slice(s![..problem.a.size(), ..]).to_owned(), curve)
}

/// A whole adjacency matrix, self-loops included, and its transpose.
struct Adjacency {
    out: Csr,
    into: Csr,
}

impl Adjacency {
    fn new(side: &Side, size: usize) -> Self {
        let loops = side.loops.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        let entries = side.out.entries().chain(loops.map(|(i, &weight)| (i, i, weight)));
        let entries = entries.map(|(i, k, weight)| (i as u32, k as u32, weight));
        let out = Csr::from_entries(size, entries, f32::max);
        Self { into: out.transposed(size), out }
    }
}

/// The negative gradient at the flat matrix, but for terms that are constant along a row or column.
///
/// Those do not change the first assignment, and the first step, of length 1, forgets them.
fn descent_when_flat(a: &Adjacency, b: &Adjacency, bonus: &Csr) -> Array2<f32> {
    let size = b.out.rows();
    let degrees = |arcs: &Csr| -> Vec<f32> {
        (0..size).map(|i| arcs.values[arcs.span(i)].iter().sum()).collect()
    };
    let [a_out, a_in, b_out, b_in] = [&a.out, &a.into, &b.out, &b.into].map(degrees);
    let mut descent = Array2::from_shape_fn((size, size), |(i, j)| {
        (a_out[i] * b_out[j] + a_in[i] * b_in[j]) / size as f32
    });
    bonus.entries().for_each(|(i, j, bonus)| descent[[i, j]] += bonus);
    descent
}

/// Adds `scale` times row `i` of `A P B' + A' P B - A' A P - P B B'`, for the matching `P`.
fn add_descent_at(
    a: &Adjacency,
    b: &Adjacency,
    partner: &[u32],
    i: usize,
    scale: f32,
    row: &mut [f32],
) {
    let mut add = |arcs: &Csr, from: usize, scale: f32| {
        arcs.row(from).for_each(|(j, weight)| row[j] += scale * weight);
    };
    a.out.row(i).for_each(|(k, weight)| add(&b.into, partner[k] as usize, scale * weight));
    a.into.row(i).for_each(|(k, weight)| add(&b.out, partner[k] as usize, scale * weight));
    b.out.row(partner[i] as usize).for_each(|(l, weight)| add(&b.into, l, -scale * weight));
    for (k, first) in a.into.row(i) {
        a.out.row(k).for_each(|(h, second)| row[partner[h] as usize] -= scale * first * second);
    }
}
