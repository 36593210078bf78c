//! The gain of every swap of two partners, kept up to date by vector operations.

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use crate::graph::Csr;
use crate::problem::Problem;

const LANES: usize = 16;
/// The gain of a swap that changes nothing, or that another entry of the table stands for.
const NEVER: f32 = f32::NEG_INFINITY;

/// A square matrix whose rows are padded to whole vectors.
#[derive(Clone, PartialEq)]
struct Square {
    entries: Vec<f32>,
    stride: usize,
}

impl Square {
    fn new(size: usize, padding: f32, entry: impl Fn(usize, usize) -> f32) -> Self {
        let stride = size.next_multiple_of(LANES);
        let mut entries = vec![padding; size * stride];
        for (i, row) in entries.chunks_mut(stride).enumerate() {
            row[..size].iter_mut().enumerate().for_each(|(j, slot)| *slot = entry(i, j));
        }
        Self { entries, stride }
    }

    fn from_sparse(matrix: &Csr, size: usize) -> Self {
        let mut square = Self::new(size, 0.0, |_, _| 0.0);
        matrix.entries().for_each(|(i, j, value)| square.row_mut(i)[j] = value);
        square
    }

    #[inline(always)]
    fn row(&self, i: usize) -> &[f32] {
        &self.entries[i * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn row_mut(&mut self, i: usize) -> &mut [f32] {
        &mut self.entries[i * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn at(&self, i: usize, j: usize) -> f32 {
        self.entries[i * self.stride + j]
    }
}

/// A problem in full matrices, with A padded by isolated vertices.
pub struct Matrices {
    /// The real vertices of A.
    pub rows: usize,
    /// The first vertex of A that is interchangeable with each.
    pub row_twin: Vec<usize>,
    /// The same for B.
    pub column_twin: Vec<usize>,
    /// Smaller gains may be mere round-off.
    pub round_off: f32,
    /// The pairs `(A, B)` and `(A', B')`, folded into one if either matrix is symmetric.
    channels: Vec<(Square, Square)>,
    /// `A + A'` and `B + B'`.
    both_ways: (Square, Square),
    linear: Square,
}

impl Matrices {
    pub fn new(problem: &Problem) -> Self {
        let (rows, size) = (problem.a.size(), problem.b.size());
        let transpose = |x: &Square| Square::new(size, 0.0, |i, j| x.at(j, i));
        let both_ways = |x: &Square| Square::new(size, 0.0, |i, j| x.at(i, j) + x.at(j, i));
        let a = Square::from_sparse(&problem.a.out, size);
        // Every matching earns the same from B's mean, which would only drown the gains in round-off.
        let b = Square::from_sparse(&problem.b.out, size);
        let mean = problem.b.out.values.iter().sum::<f32>() / (size * (size - 1)) as f32;
        let b = Square::new(size, 0.0, |j, l| if j == l { 0.0 } else { b.at(j, l) - mean });
        let linear =
            Square::new(size, 0.0, |i, j| if i < rows { problem.linear(i, j) } else { 0.0 });

        let largest = |x: &Square| x.entries.iter().fold(0.0, |most, x| x.abs().max(most));
        let (a_back, b_back) = (transpose(&a), transpose(&b));
        let both_ways = (both_ways(&a), both_ways(&b));
        Self {
            rows,
            row_twin: twins(size, [&a, &a_back], &linear),
            column_twin: twins(size, [&b, &b_back], &transpose(&linear)),
            round_off: 1e-5 * (largest(&a) * largest(&b) + largest(&linear)),
            channels: match (a == a_back, b == b_back) {
                (true, _) => vec![(a, both_ways.1.clone())],
                (_, true) => vec![(both_ways.0.clone(), b)],
                _ => vec![(a, b), (a_back, b_back)],
            },
            both_ways,
            linear,
        }
    }
}

/// For each vertex, the first one whose exchange with it changes no objective.
fn twins(size: usize, arcs: [&Square; 2], linear: &Square) -> Vec<usize> {
    let swapped = |k, u, v| {
        if k == u {
            v
        } else if k == v {
            u
        } else {
            k
        }
    };
    let alike = |u, v| {
        let same = |x: &&Square| (0..size).all(|k| x.at(u, k) == x.at(v, swapped(k, u, v)));
        arcs.iter().all(same) && linear.row(u) == linear.row(v)
    };
    (0..size).map(|v| (0..v).find(|&u| alike(u, v)).unwrap_or(v)).collect()
}

/// A permutation, with the gain of each swap.
pub struct Swaps<'a> {
    matrices: &'a Matrices,
    columns: Vec<u32>,
    /// What row `u` would earn at column `j`, were the others to stay: the gradient.
    earnings: Square,
    /// The gain of swapping `u` and `v`, for `u < v`.
    gains: Square,
    /// By how much the last swap changed each row's arcs, each column's, and each row's column's.
    changes: [Vec<f32>; 3],
    level: Level,
}

impl<'a> Swaps<'a> {
    pub fn new(matrices: &'a Matrices, columns: Vec<u32>) -> Self {
        let (size, level) = (columns.len(), Level::new());
        let mut earnings = matrices.linear.clone();
        for (a, b) in &matrices.channels {
            for (k, &l) in columns[..matrices.rows].iter().enumerate() {
                let (left, right) = (&a.row(k)[..matrices.rows], b.row(l as usize));
                dispatch!(level, simd => add_product(simd, &mut earnings, left, right));
            }
        }
        let changes = std::array::from_fn(|_| vec![0.0; earnings.stride]);
        let gains = Square::new(size, NEVER, |_, _| NEVER);
        let mut swaps = Self { matrices, columns, earnings, gains, changes, level };
        (0..matrices.rows).for_each(|row| swaps.refresh(row));
        swaps
    }

    /// The column of each row, padding included.
    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    /// The `allowed` swap of the largest gain, as `(row, other row, gain)`.
    pub fn best(&self, allowed: impl Fn(usize, usize, f32) -> bool) -> Option<(usize, usize, f32)> {
        let mut best = (0, 0, NEVER);
        dispatch!(self.level, simd => {
            for u in 0..self.matrices.rows {
                let chunks = self.gains.row(u).as_chunks::<LANES>().0;
                for (at, gains) in chunks.iter().enumerate().skip(u / LANES) {
                    let mut better = f32x16::load_array_ref(simd, gains).simd_gt(best.2).to_bitmask();
                    while better != 0 {
                        let lane = better.trailing_zeros() as usize;
                        better &= better - 1;
                        if gains[lane] > best.2 && allowed(u, at * LANES + lane, gains[lane]) {
                            best = (u, at * LANES + lane, gains[lane]);
                        }
                    }
                }
            }
        });
        (best.2 > NEVER).then_some(best)
    }

    /// Swaps the columns of the rows `r` and `s`.
    pub fn make(&mut self, r: usize, s: usize) {
        let (rows, x, y) = (self.matrices.rows, self.columns[r], self.columns[s]);
        self.columns.swap(r, s);
        let [of_row, of_column, of_partner] = &mut self.changes;
        for (a, b) in &self.matrices.channels {
            dispatch!(self.level, simd => {
                subtract(a.row(r), a.row(s), of_row);
                subtract(b.row(y as usize), b.row(x as usize), of_column);
                for (change, &column) in of_partner.iter_mut().zip(&self.columns) {
                    *change = of_column[column as usize];
                }
                add_product(simd, &mut self.earnings, &of_row[..rows], of_column);
                update_gains(simd, &mut self.gains, rows, of_row, of_partner);
            });
        }
        self.refresh(r);
        self.refresh(s);
    }

    /// Works out afresh the gains of all the swaps of row `u`.
    fn refresh(&mut self, u: usize) {
        let Matrices { row_twin, column_twin, both_ways: (a, b), .. } = self.matrices;
        let (earnings, x) = (&self.earnings, self.columns[u] as usize);
        let (earned, a, b) = (earnings.row(u), a.row(u), b.row(x));
        for (v, y) in self.columns.iter().map(|&y| y as usize).enumerate() {
            let idle = row_twin[u] == row_twin[v] || column_twin[x] == column_twin[y];
            let gain =
                earned[y] - earned[x] + (earnings.at(v, x) - earnings.at(v, y)) + a[v] * b[y];
            self.gains.row_mut(u.min(v))[u.max(v)] = if idle { NEVER } else { gain };
        }
    }
}

#[inline(always)]
fn subtract(x: &[f32], y: &[f32], difference: &mut [f32]) {
    difference.iter_mut().zip(x.iter().zip(y)).for_each(|(slot, (x, y))| *slot = x - y);
}

/// Adds the outer product of `left` and `right` to `sum`.
#[inline(always)]
fn add_product<S: Simd>(simd: S, sum: &mut Square, left: &[f32], right: &[f32]) {
    for (u, &factor) in left.iter().enumerate().filter(|(_, factor)| **factor != 0.0) {
        for (sum, right) in sum.row_mut(u).as_chunks_mut().0.iter_mut().zip(right.as_chunks().0) {
            let term = f32x16::load_array_ref(simd, right) * factor;
            (f32x16::load_array_ref(simd, sum) + term).store_array(sum);
        }
    }
}

/// Taillard's update, for the swaps that share no row with the one just made.
#[inline(always)]
fn update_gains<S: Simd>(simd: S, gains: &mut Square, rows: usize, a: &[f32], b: &[f32]) {
    for u in 0..rows {
        let (from, a_here, b_here) = (u - u % LANES, a[u], b[u]);
        let others = a[from..].as_chunks().0.iter().zip(b[from..].as_chunks().0);
        for (gain, (a, b)) in gains.row_mut(u)[from..].as_chunks_mut().0.iter_mut().zip(others) {
            let (a, b) = (f32x16::load_array_ref(simd, a), f32x16::load_array_ref(simd, b));
            (f32x16::load_array_ref(simd, gain) - (a - a_here) * (b - b_here)).store_array(gain);
        }
    }
}
