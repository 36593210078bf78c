//! The features of the vertices as the solver reads them, and what their agreement scores.

mod likeness;
mod one_hot;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub use self::likeness::{Likeness, PARTS};
use crate::graph::NONE;
use crate::knowledge::{Column, Features};

/// A value that is missing. It is finite, because shaders may presume that all numbers are.
pub const GAP: f32 = f32::MAX;
/// The number of quantiles that stand for a distribution.
pub const KNOTS: usize = 97;
/// No standardised value is further from 0, so that squares stay finite.
const FURTHEST: f64 = 1e6;

/// The features that vary in both graphs.
#[derive(Clone, Debug)]
pub struct Traits {
    pub columns: Vec<Trait>,
}

/// One feature. Index 0 is for the rows, and 1 for the columns.
#[derive(Clone, Debug)]
pub struct Trait {
    /// Whether the values only agree or differ. Their order then means nothing.
    pub categorical: bool,
    /// Whether the values are labels or whole numbers, and most are one of a kind: a key.
    pub is_key: bool,
    pub sides: [Values; 2],
    /// For each row, a column with the very same value, or [`NONE`].
    pub twin: Vec<u32>,
    /// For each row, the share of the columns that have its value.
    pub share: Vec<f32>,
}

/// Two ways to read a number. Each graph has its own scale in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// As given, less the median and over the spread.
    Linear,
    /// As the normal score of its rank, which no outlier and no rising function changes.
    Ranked,
}

/// One feature in one graph. Arrays of two are indexed by [`Reading`].
#[derive(Clone, Debug)]
pub struct Values {
    /// The value of each vertex, or [`GAP`].
    pub read: [Vec<f32>; 2],
    /// [`KNOTS`] quantiles, at normal scores that run evenly from `-reach` to `reach`.
    pub knots: [Vec<f32>; 2],
    pub reach: f32,
    /// The share of the values that lies between each knot and the next.
    pub masses: Vec<f32>,
    /// The number of vertices that have a value.
    pub present: usize,
}

impl Traits {
    /// The tables of the rows and of the columns. `origins` has each vertex's row in its table.
    pub fn new(tables: [&Features; 2], origins: [&[u32]; 2]) -> Self {
        let groups = one_hot::groups(tables);
        let mut grouped = vec![false; tables[0].columns.len()];
        groups.iter().flatten().for_each(|&at| grouped[at] = true);
        let singles = (0..grouped.len()).into_par_iter().filter(|&at| !grouped[at]).map(|at| {
            let columns = tables.map(|table| &table.columns[at].1);
            Trait::new(numbers(columns, origins), matches!(columns[0], Column::Categories(_)))
        });
        let collapsed = groups.par_iter().map(|group| {
            Trait::new([0, 1].map(|side| one_hot::codes(tables[side], group, origins[side])), true)
        });
        Self { columns: singles.chain(collapsed).flatten().collect() }
    }
}

/// A column of both tables in the solver's order, with labels as codes and gaps as NaN.
fn numbers(columns: [&Column; 2], origins: [&[u32]; 2]) -> [Vec<f64>; 2] {
    let mut codes = FxHashMap::default();
    [0, 1].map(|side| {
        let value = |&vertex: &u32| match columns[side] {
            // The sum turns -0 into 0.
            Column::Numbers(all) => all[vertex as usize] + 0.0,
            Column::Categories(all) => all[vertex as usize].as_deref().map_or(f64::NAN, |label| {
                let next = codes.len() as f64;
                *codes.entry(label).or_insert(next)
            }),
        };
        origins[side].iter().map(value).collect()
    })
}

impl Trait {
    /// `None` if the feature cannot tell any two columns apart, or no row has it.
    fn new(given: [Vec<f64>; 2], categorical: bool) -> Option<Self> {
        let sorted = given.each_ref().map(|values| {
            let present = values.iter().copied().zip(0..).filter(|entry| !entry.0.is_nan());
            let mut present: Vec<(f64, u32)> = present.collect();
            present.sort_unstable_by(|x, y| x.0.total_cmp(&y.0));
            present
        });
        if sorted[0].is_empty() || sorted[1].first()?.0 == sorted[1].last()?.0 {
            return None;
        }
        let (mut twin, mut share) = (vec![NONE; given[0].len()], vec![0.0; given[0].len()]);
        let mut runs = sorted[1].chunk_by(|x, y| x.0 == y.0).peekable();
        for &(value, row) in &sorted[0] {
            while runs.next_if(|run| run[0].0 < value).is_some() {}
            if let Some(run) = runs.peek().filter(|run| run[0].0 == value) {
                twin[row as usize] = run[0].1;
                share[row as usize] = run.len() as f32 / sorted[1].len() as f32;
            }
        }
        let sides = [0, 1].map(|side| Values::new(&sorted[side], given[side].len()));
        let kinds = sorted[1].chunk_by(|x, y| x.0 == y.0).count();
        let is_key = 2 * kinds > sorted[1].len() && sorted[1].iter().all(|y| y.0.fract() == 0.0);
        Some(Self { categorical, is_key, sides, twin, share })
    }
}

impl Values {
    /// From the `(value, vertex)` of those among `vertices` that have one, in rising order.
    fn new(sorted: &[(f64, u32)], vertices: usize) -> Self {
        let present = sorted.len();
        // Halves, so that no difference overflows.
        let half =
            |share: f64| sorted[((share * present as f64) as usize).min(present - 1)].0 / 2.0;
        let spreads = [0.16, 0.02, 0.0].map(|tail| (half(1.0 - tail) - half(tail)) / 2.0);
        let (middle, spread) = (half(0.5), spreads.into_iter().find(|&s| s > 0.0).unwrap_or(1.0));
        let mut read = [vec![GAP; vertices], vec![GAP; vertices]];
        let mut below = 0;
        for run in sorted.chunk_by(|x, y| x.0 == y.0) {
            let linear = ((run[0].0 / 2.0 - middle) / spread).clamp(-FURTHEST, FURTHEST);
            let ranked = normal_score((below as f64 + run.len() as f64 / 2.0) / present as f64);
            for &(_, vertex) in run {
                read[0][vertex as usize] = linear as f32;
                read[1][vertex as usize] = ranked as f32;
            }
            below += run.len();
        }
        let reach = -normal_score(0.25 / present as f64);
        let shares: Vec<f64> = (0..KNOTS)
            .map(|knot| share_below(reach * (2.0 * knot as f64 / (KNOTS - 1) as f64 - 1.0)))
            .collect();
        let knots = read.each_ref().map(|values| {
            let vertex = |share: f64| sorted[(share * present as f64) as usize].1;
            shares.iter().map(|&share| values[vertex(share) as usize]).collect()
        });
        let whole = shares[KNOTS - 1] - shares[0];
        let masses = shares.windows(2).map(|ends| ((ends[1] - ends[0]) / whole) as f32).collect();
        Self { read, knots, reach: reach as f32, masses, present }
    }

    /// The value at `vertex`, which has no gap, of a function that is known at the knots.
    #[inline]
    pub fn between_knots(&self, known: &[f32], vertex: usize) -> f32 {
        let score = self.read[Reading::Ranked as usize][vertex];
        let place = (score / self.reach + 1.0) * ((KNOTS - 1) as f32 / 2.0);
        let knot = (place as usize).min(KNOTS - 2);
        known[knot] + (place - knot as f32) * (known[knot + 1] - known[knot])
    }
}

/// The constant of Winitzki's formula for the error function, which has a closed inverse.
const WINITZKI: f64 = 0.147;

/// The share of a standard normal distribution that lies below `score`, to about 1e-4.
fn share_below(score: f64) -> f64 {
    let square = score * score / 2.0;
    let ratio = (4.0 / std::f64::consts::PI + WINITZKI * square) / (1.0 + WINITZKI * square);
    0.5 + 0.5 * (1.0 - (-square * ratio).exp()).sqrt().copysign(score)
}

/// The inverse of [`share_below`].
fn normal_score(share: f64) -> f64 {
    let log = (4.0 * share * (1.0 - share)).ln();
    let middle = 2.0 / (std::f64::consts::PI * WINITZKI) + log / 2.0;
    let square = (middle * middle - log / WINITZKI).sqrt() - middle;
    (2.0 * square.max(0.0)).sqrt().copysign(share - 0.5)
}
