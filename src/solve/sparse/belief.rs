//! The sparse soft matching, and the record of which rows need another look.

use crate::graph::{Csr, NONE};
use crate::problem::Problem;

/// The score of a seed, which nothing outbids.
const CERTAIN: f32 = 1e7;
/// The score of a pair of a nucleus, until its neighbours have had their say.
const PLANTED: f32 = 8.0;
/// A pair of at least this weight counts as matched.
const SETTLED: f32 = 0.7;
/// Smaller votes are not passed on, nor are changes of less than twice this.
const FAINT: f32 = 0.05;
/// A row is scored again once the votes around it have changed by this much.
const UNREST: f32 = 0.25;
/// A row with a pair of this weight waits until half of them have changed.
const FROZEN: f32 = 0.95;

/// What a row needs to know about a column, side by side for the cache's sake.
#[derive(Clone, Copy)]
pub struct Column {
    /// The votes among the vertex's neighbours.
    pub around: f32,
    /// About the score that it takes to win the column.
    pub price: f32,
    /// The row that wants it most.
    pub holder: u32,
}

pub struct Belief<'a> {
    pub problem: &'a Problem,
    pub seeds: &'a [u32],
    /// The candidates of each row, with their nats over "no partner yet".
    pub scores: Csr,
    /// The weight of each of those entries, once balanced.
    pub weights: Vec<f32>,
    /// What the neighbours see: the squares of the weights, so that a vague row says little.
    pub votes: Csr,
    /// The votes among each row's neighbours.
    pub around: Vec<f32>,
    pub columns: Vec<Column>,
    /// The partner that a nucleus proposed for each row.
    pub hints: Vec<u32>,
    /// How much the votes around each row have changed since it was scored.
    unrest: Vec<f32>,
}

impl<'a> Belief<'a> {
    /// Knows the seeds and nothing else.
    pub fn new(problem: &'a Problem, seeds: &'a [u32]) -> Self {
        let rows = problem.a.size();
        let mut belief = Self {
            problem,
            seeds,
            scores: Csr::empty(rows),
            weights: Vec::new(),
            votes: Csr::empty(rows),
            around: vec![0.0; rows],
            columns: vec![Column { around: 0.0, price: 0.0, holder: NONE }; problem.b.size()],
            hints: vec![NONE; rows],
            unrest: vec![0.0; rows],
        };
        belief.set_rows(seeds, CERTAIN);
        belief
    }

    /// Starts from the pairs of `nucleus`. They stay only if their neighbours bear them out.
    pub fn plant(&mut self, nucleus: &[u32]) {
        let open = |(&j, &seed): (&u32, &u32)| if seed == NONE { j } else { NONE };
        let nucleus: Vec<u32> = nucleus.iter().zip(self.seeds).map(open).collect();
        self.set_rows(&nucleus, PLANTED);
        for (hint, &j) in self.hints.iter_mut().zip(&nucleus).filter(|(_, j)| **j != NONE) {
            *hint = j;
        }
    }

    fn set_rows(&mut self, partner: &[u32], score: f32) {
        let rows: Vec<u32> =
            (0..partner.len() as u32).filter(|&i| partner[i as usize] != NONE).collect();
        let mut scores = Csr::empty(0);
        rows.iter().for_each(|&i| scores.push_row([(partner[i as usize], score)]));
        self.replace_rows(&rows, &[scores]);
    }

    /// Gives the ascending `rows` the scores of `blocks`, in order. The weights must be set next.
    pub fn replace_rows(&mut self, rows: &[u32], blocks: &[Csr]) {
        let fresh = blocks.iter().flat_map(|block| (0..block.rows()).map(move |at| (block, at)));
        let mut fresh = rows.iter().zip(fresh).peekable();
        let mut scores = Csr::empty(0);
        for i in 0..self.scores.rows() {
            let found = fresh.next_if(|(row, _)| **row as usize == i);
            let (source, at) = found.map_or((&self.scores, i), |(_, place)| place);
            scores.push_row(source.row(at).map(|(j, score)| (j as u32, score)));
        }
        self.weights = vec![0.0; scores.entry_count()];
        self.scores = scores;
    }

    /// Prices each column half way between its two best bids, from where Sinkhorn has little to do.
    /// A row bids what it would lose by taking its next best choice.
    pub fn set_prices(&mut self) -> Vec<f32> {
        let mut bids = vec![[0.0_f32; 2]; self.columns.len()];
        self.columns.iter_mut().for_each(|column| column.holder = NONE);
        for i in 0..self.scores.rows() {
            let (mut best, mut favourite) = ([0.0; 2], 0);
            for (j, score) in self.scores.row(i) {
                if keep_two_best(&mut best, score) {
                    favourite = j;
                }
            }
            if keep_two_best(&mut bids[favourite], best[0] - best[1]) {
                self.columns[favourite].holder = i as u32;
            }
        }
        let prices: Vec<f32> = bids.iter().map(|[first, second]| (first + second) / 2.0).collect();
        self.columns.iter_mut().zip(&prices).for_each(|(column, &price)| column.price = price);
        prices
    }

    /// Takes the balanced weights, and tells the neighbours of the rows that have changed.
    pub fn set_weights(&mut self, weights: Vec<f32>) {
        self.weights = weights;
        let old = std::mem::replace(&mut self.votes, Csr::empty(0));
        let (mut new, mut changes) = (Vec::new(), Vec::new());
        for i in 0..old.rows() {
            new.clear();
            let squares = self.row(i).map(|(j, weight)| (j, weight * weight));
            new.extend(squares.filter(|&(_, vote)| vote >= FAINT));
            changes.clear();
            changes
                .extend(new.iter().map(|&(j, v)| (j, v - old.get(i, j as usize).unwrap_or(0.0))));
            let gone = old.row(i).filter(|&(j, _)| new.iter().all(|entry| entry.0 as usize != j));
            changes.extend(gone.map(|(j, vote)| (j as u32, -vote)));
            if changes.iter().all(|change| change.1.abs() < 2.0 * FAINT) {
                self.votes.push_row(old.row(i).map(|(j, vote)| (j as u32, vote)));
            } else {
                self.votes.push_row(new.iter().copied());
                self.announce(i, &changes);
            }
        }
    }

    fn announce(&mut self, i: usize, changes: &[(u32, f32)]) {
        let net: f32 = changes.iter().map(|change| change.1).sum();
        let gross: f32 = changes.iter().map(|change| change.1.abs()).sum();
        for k in self.problem.a.neighbours(i) {
            self.around[k] += net;
            self.unrest[k] += gross;
        }
        for &(j, change) in changes {
            self.problem.b.neighbours(j as usize).for_each(|l| self.columns[l].around += change);
        }
        // A row that has been outbid must look for another partner.
        self.unrest[i] += (-net).max(0.0);
    }

    /// The rows to score next.
    pub fn take_restless(&mut self) -> Vec<u32> {
        let is_restless = |&i: &usize| {
            let unrest = self.unrest[i];
            unrest > UNREST
                && self.seeds[i] == NONE
                && (unrest > self.around[i] / 2.0 || !self.is_frozen(i))
        };
        let rows: Vec<u32> = (0..self.unrest.len()).filter(is_restless).map(|i| i as u32).collect();
        rows.iter().for_each(|&i| self.unrest[i as usize] = 0.0);
        rows
    }

    /// Has every row scored again that has evidence and is not frozen.
    pub fn stir(&mut self) {
        for i in 0..self.unrest.len() {
            let has_evidence = self.around[i] > FAINT || self.problem.bonus.degree(i) > 0;
            if has_evidence && !self.is_frozen(i) {
                self.unrest[i] = f32::INFINITY;
            }
        }
    }

    fn is_frozen(&self, i: usize) -> bool {
        self.row(i).any(|(_, weight)| weight >= FROZEN)
    }

    /// Whether `i` has edges enough to be recognised, and few of them lead to a vote.
    pub fn is_unreached(&self, i: usize) -> bool {
        let degree = self.problem.a.degree(i);
        degree >= 3 && self.around[i] < 0.2 * degree as f32
    }

    /// The candidates of row `i`, with their weights.
    pub fn row(&self, i: usize) -> impl Iterator<Item = (u32, f32)> + '_ {
        self.scores.span(i).map(|at| (self.scores.columns[at], self.weights[at]))
    }

    /// The pairs that count as matched.
    pub fn settled(&self) -> Vec<u32> {
        let mut taken = vec![false; self.columns.len()];
        let partner = |i: usize| match self.row(i).find(|entry| entry.1 >= SETTLED) {
            Some((j, _)) if !std::mem::replace(&mut taken[j as usize], true) => j,
            _ => NONE,
        };
        (0..self.scores.rows()).map(partner).collect()
    }

    /// The number of those pairs, near enough.
    pub fn settled_count(&self) -> usize {
        self.weights.iter().filter(|&&weight| weight >= SETTLED).count()
    }

    /// The soft matrix.
    pub fn soft(&self) -> Csr {
        Csr { values: self.weights.clone(), ..self.scores.clone() }
    }
}

/// Enters `value` among the two largest so far. Returns whether it leads.
fn keep_two_best(best: &mut [f32; 2], value: f32) -> bool {
    let leads = value > best[0];
    *best = if leads { [value, best[0]] } else { [best[0], best[1].max(value)] };
    leads
}
