//! A matching under change, with running sums that tell what a move would be worth.

use rayon::prelude::*;

use crate::graph::{NONE, invert};
use crate::problem::score::Score;

/// A row takes a column, or gives up its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub column: u32,
    /// Whether the owner of the column is left without a partner. Else it gets the row's.
    pub evicts: bool,
    /// The change in the score.
    pub change: f32,
}

#[derive(Clone)]
pub struct Swaps<'a> {
    pub score: &'a Score,
    pub partner: Vec<u32>,
    pub owner: Vec<u32>,
    /// What each row earns with its partner: by the pair itself, and by its conserved arcs.
    pub own: Vec<f32>,
    pub kept: Vec<f32>,
    /// The penalties between each row, and each column, and the matched vertices.
    pub exposed: [Vec<f32>; 2],
}

impl<'a> Swaps<'a> {
    pub fn new(score: &'a Score, partner: Vec<u32>) -> Self {
        let owner = invert(&partner, score.shape.columns);
        let exposed = [(0, &partner), (1, &owner)].map(|(side, mates)| {
            let exposure = |v: usize| score.exposure(side, v, mates);
            (0..mates.len()).into_par_iter().with_min_len(1024).map(exposure).collect()
        });
        let mut swaps = Self { score, partner, owner, own: Vec::new(), kept: Vec::new(), exposed };
        let sums = |(i, &j)| (swaps.pair(i, j), swaps.keeping(i, j));
        let sums = swaps
            .partner
            .par_iter()
            .enumerate()
            .with_min_len(64)
            .with_max_len(512)
            .map(sums)
            .unzip();
        (swaps.own, swaps.kept) = sums;
        swaps
    }

    #[inline]
    pub fn pair(&self, i: usize, j: u32) -> f32 {
        if j == NONE { 0.0 } else { self.score.pair(i, j as usize) }
    }

    /// The reward of the arcs that `i` would conserve with `j`, apart from those with the pairs
    /// that hold either now.
    #[inline]
    pub fn keeping(&self, i: usize, j: u32) -> f32 {
        let mut sum = 0.0;
        self.for_conserved(i, j, |_, reward| sum += reward);
        sum
    }

    /// Visits `(k, reward)` for each of those arcs.
    #[inline]
    pub fn for_conserved(&self, i: usize, j: u32, visit: impl FnMut(usize, f32)) {
        if j != NONE {
            self.score.for_conserved((i, j as usize), (&self.partner, &self.owner), visit);
        }
    }

    /// What would be lost if row `i` gave up its partner.
    #[inline]
    pub fn earned(&self, i: usize) -> f32 {
        match self.partner[i] {
            NONE => 0.0,
            j => self.own[i] + self.kept[i] - self.exposed[0][i] - self.exposed[1][j as usize],
        }
    }

    /// The move of row `i` to column `j`, with which it would earn `gross` by the pair and its
    /// [`keeping`](Self::keeping). The owner of `j`, if there is one, is left without a partner.
    pub fn seizure(&self, i: usize, j: u32, gross: f32) -> Move {
        let (old, other) = (self.partner[i], self.owner[j as usize]);
        let mut change = gross - self.own[i] - self.kept[i];
        let (at, k) = (j as usize, other as usize);
        if other != NONE {
            change += self.exposed[0][k] - self.own[k] - self.kept[k];
        }
        change += match (old, other) {
            (NONE, NONE) => -self.exposed[0][i] - self.exposed[1][at],
            (NONE, _) => self.score.penalty(0, i, k) - self.exposed[0][i],
            (_, NONE) => {
                self.exposed[1][old as usize] + self.score.penalty(1, at, old as usize)
                    - self.exposed[1][at]
            }
            _ => self.exposed[1][old as usize] + self.score.between((i, old as usize), (k, at)),
        };
        Move { column: j, evicts: true, change }
    }

    /// The same, but the owner of `j` takes the partner of `i`. Both must exist.
    pub fn exchange(&self, i: usize, j: u32, gross: f32) -> Move {
        let (old, k) = (self.partner[i], self.owner[j as usize] as usize);
        let before = self.own[i] + self.kept[i] + self.own[k] + self.kept[k];
        let mutual = self.score.mutual([i, k], [old as usize, j as usize]);
        let change = gross + self.pair(k, old) + self.keeping(k, old) + mutual - before;
        Move { column: j, evicts: false, change }
    }

    pub fn make(&mut self, i: usize, step: Move) {
        let old = self.partner[i];
        let other = self.owner.get(step.column as usize).map_or(NONE, |&k| k);
        self.set(i, NONE);
        if other != NONE {
            self.set(other as usize, if step.evicts { NONE } else { old });
        }
        self.set(i, step.column);
        // In an exchange, every vertex stays as matched as it was.
        let rows = [(i as u32, old != NONE), (other, true)];
        for (side, changed) in
            [rows, [(old, true), (step.column, other != NONE)]].into_iter().enumerate()
        {
            for (vertex, was) in changed.into_iter().filter(|&(vertex, _)| vertex != NONE) {
                let is = [&self.partner, &self.owner][side][vertex as usize] != NONE;
                if is != was {
                    let (exposed, sign) = (&mut self.exposed[side], if is { 1.0 } else { -1.0 });
                    self.score.for_penalties(side, vertex as usize, |near, penalty| {
                        exposed[near] += sign * penalty
                    });
                }
            }
        }
    }

    /// Gives `i` the free column `j`, or no partner. The exposures are left as they are.
    fn set(&mut self, i: usize, j: u32) {
        let (mut kept, old) = (std::mem::take(&mut self.kept), self.partner[i]);
        if old != NONE {
            self.for_conserved(i, old, |k, reward| kept[k] -= reward);
            self.owner[old as usize] = NONE;
        }
        let mut sum = 0.0;
        self.for_conserved(i, j, |k, reward| {
            kept[k] += reward;
            sum += reward;
        });
        if j != NONE {
            self.owner[j as usize] = i as u32;
        }
        (self.partner[i], self.own[i], kept[i]) = (j, self.pair(i, j), sum);
        self.kept = kept;
    }
}
