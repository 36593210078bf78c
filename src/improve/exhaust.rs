//! The exact answer to a tiny problem, by trying every matching.

#[cfg(test)]
mod tests;

use super::complete::complete;
use crate::graph::{NONE, invert, open_vertices};
use crate::problem::score::Score;

/// The most complete matchings to try: all those of seven vertices.
const MOST_MATCHINGS: f64 = 6_000.0;
/// The most pairs to consider and arcs to look up, should the count of matchings have been too low.
const MOST_WORK: usize = 600_000;
/// The most pairs of an open row and an open column.
const MOST_PAIRS: usize = 1 << 14;

/// The best of the largest permitted matchings that keep the `seeds`, if there are few of them.
pub fn exhaust(score: &Score, seeds: &[u32]) -> Option<Vec<u32>> {
    let (rows, columns) = open_vertices(seeds, score.shape.columns);
    if rows.len().saturating_mul(columns.len()) > MOST_PAIRS {
        return None;
    }
    let permitted = |i: u32| {
        columns
            .iter()
            .map(|&j| j as usize)
            .filter(|&j| score.rules.permits(i as usize, j))
            .collect()
    };
    let mut choices: Vec<(usize, Vec<usize>)> =
        rows.iter().map(|&i| (i as usize, permitted(i))).collect();
    choices.sort_by_cached_key(|(_, columns)| columns.len());
    if estimated_count(&choices, score.shape.columns) > MOST_MATCHINGS {
        return None;
    }
    let mut best = seeds.to_vec();
    complete(&score.rules, &mut best, score.shape.columns, seeds);
    let unmatched = best.iter().filter(|&&j| j == NONE).count();
    let (partner, owner) = (seeds.to_vec(), invert(seeds, score.shape.columns));
    let mut trial = Trial { score, partner, owner, best, best_value: f64::NEG_INFINITY, work: 0 };
    trial.extend(&choices, unmatched, 0.0);
    (trial.work <= MOST_WORK).then_some(trial.best)
}

/// The product of the numbers of choices along one way of choosing. It is exact without rules.
fn estimated_count(choices: &[(usize, Vec<usize>)], columns: usize) -> f64 {
    let mut taken = vec![false; columns];
    let choose = |(_, permitted): &(usize, Vec<usize>)| {
        let free: Vec<usize> = permitted.iter().copied().filter(|&j| !taken[j]).collect();
        free.first().into_iter().for_each(|&j| taken[j] = true);
        free.len().max(1) as f64
    };
    choices.iter().map(choose).product()
}

struct Trial<'a> {
    score: &'a Score,
    partner: Vec<u32>,
    owner: Vec<u32>,
    best: Vec<u32>,
    best_value: f64,
    work: usize,
}

impl Trial<'_> {
    /// Tries every way to match the rows of `choices`, all but `unmatched` of them.
    fn extend(&mut self, choices: &[(usize, Vec<usize>)], unmatched: usize, value: f64) {
        let Some((&(i, ref permitted), rest)) = choices.split_first() else {
            if value > self.best_value {
                self.best_value = value;
                self.best.copy_from_slice(&self.partner);
            }
            return;
        };
        self.work += 1 + permitted.len();
        for &j in permitted {
            if self.owner[j] == NONE && self.work <= MOST_WORK {
                let gain = self.gain(i, j);
                (self.partner[i], self.owner[j]) = (j as u32, i as u32);
                self.extend(rest, unmatched, value + gain);
                (self.partner[i], self.owner[j]) = (NONE, NONE);
            }
        }
        if unmatched > 0 && self.work <= MOST_WORK {
            self.extend(rest, unmatched - 1, value);
        }
    }

    /// What the pair `(i, j)` adds to the pairs so far.
    fn gain(&mut self, i: usize, j: usize) -> f64 {
        let Self { score, partner, owner, work, .. } = self;
        *work += score.channels.iter().map(|c| c.a.degree(i).min(c.b.degree(j))).sum::<usize>();
        let penalties = score.exposure(0, i, partner) + score.exposure(1, j, owner);
        let mut gain = f64::from(score.pair(i, j)) - f64::from(penalties);
        score.for_conserved((i, j), (partner, owner), |_, reward| gain += f64::from(reward));
        gain
    }
}
