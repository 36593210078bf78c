//! A random tree that cuts rows and columns together, by one feature at a time.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::control::Control;
use crate::problem::traits::{GAP, Likeness};
use crate::random::Rng;

/// The columns by which a cut is judged, and the features that are tried for it.
const SAMPLE: usize = 24;
const TRIED: usize = 8;

/// Some rows, by their places in the caller's list, and some columns.
#[derive(Clone, Default)]
pub struct Cell {
    pub rows: Vec<u32>,
    pub columns: Vec<u32>,
}

/// Cuts the cells until none has more than `leaf` columns. Cells without rows are dropped.
pub fn leaves(
    likeness: &Likeness,
    rows: &[u32],
    mut open: Vec<Cell>,
    leaf: usize,
    rng: &mut Rng,
    control: &Control<'_>,
) -> Vec<Cell> {
    let mut leaves = Vec::new();
    while let Some(mut cell) = open.pop().filter(|_| !control.should_stop()) {
        if cell.columns.len() <= leaf {
            leaves.push(cell);
            continue;
        }
        let mut halves = [Cell::default(), Cell::default()];
        if let Some((c, threshold)) = cut(likeness, &cell.columns, rng) {
            let mut half =
                |x: f32| usize::from(if x == GAP { rng.random() } else { x >= threshold });
            let [copy, near] = likeness.trust[c];
            for at in cell.rows {
                let row = likeness.row(rows[at as usize] as usize);
                let by_twin =
                    row[c] == GAP || near == 0.0 || (copy > near / 4.0 && row[c] > f32::MIN);
                halves[half(row[if by_twin { c } else { likeness.width + c }])].rows.push(at);
            }
            for j in cell.columns {
                halves[half(likeness.column(j as usize)[c])].columns.push(j);
            }
        } else {
            // The columns are all alike, so any share of them serves any row.
            cell.columns.shuffle(rng);
            cell.rows.shuffle(rng);
            cell.columns.iter().enumerate().for_each(|(at, &j)| halves[at % 2].columns.push(j));
            cell.rows.iter().enumerate().for_each(|(at, &i)| halves[at % 2].rows.push(i));
        }
        open.extend(halves.into_iter().filter(|half| !half.rows.is_empty()));
    }
    leaves
}

/// A feature, and a threshold that some of `columns` reach and some do not. Of a few that are
/// tried, it is the one that parts the fewest true pairs for what it achieves.
fn cut(likeness: &Likeness, columns: &[u32], rng: &mut Rng) -> Option<(usize, f32)> {
    let sample: [u32; SAMPLE] =
        std::array::from_fn(|_| columns[rng.random_range(0..columns.len())]);
    let mut features: Vec<usize> = (0..likeness.trust.len()).collect();
    features.shuffle(rng);
    let of = |columns: &[u32], c: usize| {
        let mut values: Vec<f32> =
            columns.iter().map(|&j| likeness.column(j as usize)[c]).collect();
        values.sort_unstable_by(f32::total_cmp);
        let present = &values[..values.partition_point(|&y| y < GAP)];
        let rises = (1..present.len()).filter(|&at| present[at - 1] < present[at]);
        let at = rises.min_by_key(|&at| (2 * at).abs_diff(present.len()))?;
        let middle = present[at - 1].midpoint(present[at]);
        let threshold = if middle > present[at - 1] { middle } else { present[at] };

        let [copy, near] = likeness.trust[c];
        let share = at as f32 / present.len() as f32;
        let by_chance = 2.0 * share * (1.0 - share);
        let crossing = present.iter().map(|y| 0.5 * (-2.0 * (y - threshold).abs()).exp());
        let crossing = (crossing.sum::<f32>() / present.len() as f32).min(by_chance);
        let gaps = 1.0 - present.len() as f32 / values.len() as f32;
        let parted = near * crossing + (1.0 - copy - near) * by_chance + gaps;
        Some(((parted + 0.02) / by_chance, c, threshold))
    };
    let tried = features.iter().filter_map(|&c| of(&sample, c)).take(TRIED);
    let best = tried.min_by(|x, y| x.0.total_cmp(&y.0));
    let best = best.or_else(|| features.iter().find_map(|&c| of(columns, c)));
    best.map(|(_, c, threshold)| (c, threshold))
}
