//! Small problems for unit tests, and their matrices in full for naive formulas.

use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;

use super::Problem;
use super::traits::{GAP, Likeness, PARTS, Traits};
use crate::graph::{Csr, Side};
use crate::knowledge::{Column, Features};
use crate::random::Rng;

/// The entries of `matrix` that are not zero.
fn stored(matrix: &Array2<f64>) -> Csr {
    let entries = matrix.indexed_iter().filter(|entry| *entry.1 != 0.0);
    let entries: Vec<_> = entries.map(|((i, j), &x)| (i as u32, j as u32, x as f32)).collect();
    Csr::from_entries(matrix.nrows(), entries.into_iter(), f32::max)
}

/// The side with this adjacency matrix.
pub fn side(mut matrix: Array2<f64>, directed: bool) -> Side {
    let loops = matrix.diag().iter().map(|&weight| weight as f32).collect();
    matrix.diag_mut().fill(0.0);
    Side::new(stored(&matrix), loops, directed)
}

/// The problem of two sides alone.
pub fn plain(a: Side, b: Side) -> Problem {
    let bonus = Csr::empty(a.size());
    Problem::new(a, b, bonus)
}

/// A side with self-loops, in which `density` of the pairs have one of the weights `1..=heaviest`.
pub fn random_side(
    size: usize,
    density: f64,
    heaviest: u32,
    directed: bool,
    rng: &mut Rng,
) -> Side {
    let weight = || f64::from(rng.random_range(1..=heaviest) * u32::from(rng.random_bool(density)));
    let arcs = Array2::from_shape_simple_fn((size, size), weight);
    let entry = |(i, k): (usize, usize)| arcs[if directed { [i, k] } else { [i.min(k), i.max(k)] }];
    side(Array2::from_shape_fn((size, size), entry), directed)
}

/// A problem with weights, self-loops and bonuses of either sign.
pub fn random_problem(rows: usize, columns: usize, directed: bool, rng: &mut Rng) -> Problem {
    let [a, b] = [rows, columns].map(|size| random_side(size, 0.4, 4, directed, rng));
    let bonus = || if rng.random_bool(0.2) { rng.random_range(-3.0..3.0) } else { 0.0 };
    Problem::new(a, b, stored(&Array2::from_shape_simple_fn((rows, columns), bonus)))
}

/// `matrix` in full, padded with zeros to `shape`.
pub fn full(matrix: &Csr, shape: (usize, usize)) -> Array2<f64> {
    let mut full = Array2::zeros(shape);
    matrix.entries().for_each(|(i, j, value)| full[[i, j]] = f64::from(value));
    full
}

/// The adjacency matrix of `side`, padded with isolated vertices to `size`.
pub fn adjacency(side: &Side, size: usize) -> Array2<f64> {
    let mut matrix = full(&side.out, (size, size));
    side.loops.iter().enumerate().for_each(|(i, &weight)| matrix[[i, i]] = f64::from(weight));
    matrix
}

/// Every one-to-one map from `0..rows` into `0..columns`.
pub fn matchings(rows: usize, columns: usize) -> Vec<Vec<u32>> {
    let extend = |start: &Vec<u32>| {
        let free = (0..columns as u32).filter(|column| !start.contains(column));
        free.map(|column| [start, &[column][..]].concat()).collect::<Vec<_>>()
    };
    (0..rows).fold(vec![Vec::new()], |starts, _| starts.iter().flat_map(extend).collect())
}

/// The text of a file under `SOFTMATCH_DATA`.
pub fn data(path: &str) -> String {
    let folder = std::env::var("SOFTMATCH_DATA").expect("set SOFTMATCH_DATA to the data folder");
    std::fs::read_to_string(std::path::Path::new(&folder).join(path)).expect(path)
}

/// A standard normal number.
pub fn normal(rng: &mut Rng) -> f64 {
    let radius = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt();
    radius * (std::f64::consts::TAU * rng.random::<f64>()).cos()
}

/// A problem without edges that has these features, each given for the rows and for the columns.
pub fn featured(sizes: [usize; 2], columns: &[[Column; 2]]) -> Problem {
    let tables = [0, 1].map(|side| {
        let columns = columns.iter().map(|pair| (String::new(), pair[side].clone()));
        Features::new(sizes[side], columns).unwrap()
    });
    let order = sizes.map(|size| (0..size as u32).collect::<Vec<_>>());
    let traits = Traits::new(tables.each_ref(), [&order[0], &order[1]]);
    let [a, b] = sizes.map(|size| Side::new(Csr::empty(size), vec![0.0; size], false));
    Problem { traits: Some(Arc::new(traits)), ..plain(a, b) }
}

/// A likeness that takes every branch of its formula: gaps, equal values, bells and floors.
pub fn random_likeness(rows: usize, columns: usize, features: usize, rng: &mut Rng) -> Likeness {
    let width = Likeness::width_for(features);
    let mut number = |part: usize, c: usize| match part {
        0 if c >= features || rng.random_bool(0.1) => GAP,
        0 => rng.random_range(-2..=2) as f32,
        _ => rng.random_range(-1.5..1.5),
    };
    let rows = (0..rows * PARTS * width).map(|at| number(at / width % PARTS, at % width)).collect();
    let columns = (0..columns * width).map(|at| number(0, at % width)).collect();
    let floor = (0..width).map(|c| number(1, c) / 2.0 - 1.0).collect();
    let (rows, columns, trust) = (Arc::new(rows), Arc::new(columns), vec![[0.3, 0.6]; features]);
    Likeness { width, rows, columns, floor, stray: 0.05, trust }
}
