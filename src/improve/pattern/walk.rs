//! A random walk among neighbouring occurrences: one row moves, or two exchange their partners.

use rand::RngExt;

use super::fit::Pattern;
use super::search::gumbel;
use crate::graph::{NONE, invert};
use crate::random::Rng;

/// The columns that a row without arcs considers in a step, beside those that it is similar to.
const LONE_TRIES: usize = 8;

pub struct Walk<'a> {
    pattern: &'a Pattern<'a>,
    seeds: &'a [u32],
    pub partner: Vec<u32>,
    owner: Vec<u32>,
    /// Whether further arcs among the partners speak against an occurrence.
    thrifty: bool,
    pub work: u64,
}

impl<'a> Walk<'a> {
    pub fn new(pattern: &'a Pattern<'a>, seeds: &'a [u32], start: &[u32], thrifty: bool) -> Self {
        let owner = invert(start, pattern.degrees[1].len());
        let work = owner.len() as u64 / 16;
        Self { pattern, seeds, partner: start.to_vec(), owner, thrifty, work }
    }

    /// The logarithm of the occurrence's weight.
    ///
    /// If thrifty, A has kept each of B's arcs with one chance, of which nothing is known.
    pub fn nats(&self) -> f64 {
        let likeness = |(i, &j): (usize, &u32)| f64::from(self.pattern.likeness(i, j as usize));
        let penalties = (0..self.further_arcs()).map(|before| f64::from(self.penalty(before)));
        self.partner.iter().enumerate().map(likeness).sum::<f64>() - penalties.sum::<f64>()
    }

    fn further_arcs(&self) -> usize {
        let crowds = self.partner.iter().map(|&j| self.pattern.crowd(j as usize, &self.owner));
        if self.thrifty { crowds.sum::<usize>() / 2 - self.pattern.arcs(0) } else { 0 }
    }

    /// What one more further arc costs, after so many `before`.
    fn penalty(&self, before: usize) -> f32 {
        ((self.pattern.arcs(0) + before + 2) as f32 / (before + 1) as f32).ln()
    }

    /// Lets each row draw among its moves. With a `heat` of 0 it takes the best.
    pub fn sweep(&mut self, heat: f32, rng: &mut Rng) {
        let (pattern, penalty) = (self.pattern, self.penalty(self.further_arcs()));
        for i in (0..self.partner.len()).filter(|&i| self.seeds[i] == NONE) {
            let old = self.partner[i] as usize;
            let mut best = (heat * gumbel(rng), old);
            for j in self.candidates(i, rng) {
                let other = self.owner[j] as usize;
                self.work += 4;
                if j == old || self.seeds.get(other).is_some_and(|&seed| seed != NONE) {
                    continue;
                }
                let is_free = other == NONE as usize;
                self.exchange(i, j);
                if pattern.holds(i, &self.partner)
                    && (is_free || pattern.holds(other, &self.partner))
                {
                    let mut gain = pattern.likeness(i, j) - pattern.likeness(i, old);
                    if !is_free {
                        gain += pattern.likeness(other, old) - pattern.likeness(other, j);
                    } else if self.thrifty {
                        self.owner[j] = NONE;
                        let crowd = |j| pattern.crowd(j, &self.owner) as f32;
                        gain -= penalty * (crowd(j) - crowd(old));
                    }
                    self.work += 20 + u64::from(pattern.degrees[1][j]);
                    let drawn = gain + heat * gumbel(rng);
                    best = if drawn > best.0 { (drawn, j) } else { best };
                }
                self.owner[j] = i as u32;
                self.exchange(i, old);
            }
            self.exchange(i, best.1);
        }
    }

    /// Columns among which are those that `i` can take.
    fn candidates(&self, i: usize, rng: &mut Rng) -> Vec<usize> {
        let anchors = self.pattern.neighbours(0, i).map(|k| self.partner[k] as usize);
        let mut columns: Vec<usize> = match anchors.min_by_key(|&l| self.pattern.degrees[1][l]) {
            Some(anchor) => self.pattern.neighbours(1, anchor).chain([anchor]).collect(),
            None => {
                let similar = self.pattern.problem.bonus.row(i).map(|(j, _)| j);
                similar
                    .chain((0..LONE_TRIES).map(|_| rng.random_range(0..self.owner.len())))
                    .collect()
            }
        };
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    /// Gives column `j` to row `i`, and `i`'s column to the row that had `j`.
    fn exchange(&mut self, i: usize, j: usize) {
        let old = std::mem::replace(&mut self.partner[i], j as u32);
        self.owner.swap(old as usize, j);
        if let Some(displaced) = self.partner.get_mut(self.owner[old as usize] as usize) {
            *displaced = old;
        }
    }
}
