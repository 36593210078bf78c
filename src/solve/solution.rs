//! The answer to a job in the solver's numbering, and what the caller gets of it.

use ndarray::Array2;

use super::posterior::Posterior;
use crate::alignment::{Evidence, Soft};
use crate::graph::{Csr, NONE};
use crate::improve::complete::complete;
use crate::knowledge::Positions;
use crate::problem::Problem;
use crate::problem::job::Job;
use crate::problem::objectives::added;
use crate::settings::{Mode, Objective};
use crate::transform::Transform;

/// The most entries in a row of a sparse soft matrix.
const SPARSE_WIDTH: usize = 8;
/// A vertex that the other graph lacks with this chance gets no partner.
const ABSENT: f32 = 0.9;

pub struct Solution {
    pub partner: Vec<u32>,
    pub posterior: Posterior,
    /// The matrix of a named method, if the settings keep it.
    pub soft: Option<Soft>,
    pub objective: Objective,
    /// The seeded rows that the edges contradict.
    pub contradicted: Vec<usize>,
    /// The mean nats of a pair by each kind of score that counted.
    pub weights: Vec<(&'static str, f32)>,
    /// As in [`Model`](crate::model::Model).
    pub lean: Option<f32>,
}

impl Solution {
    /// A matching by the likelihood.
    pub fn new(partner: Vec<u32>, posterior: Posterior) -> Self {
        Self {
            partner,
            posterior,
            soft: None,
            objective: Objective::Likelihood,
            contradicted: Vec::new(),
            weights: Vec::new(),
            lean: None,
        }
    }

    /// Gives every row a partner that can have one.
    pub fn completed(mut self, problem: &Problem, seeds: &[u32]) -> Self {
        complete(&problem.rules, &mut self.partner, problem.b.size(), seeds);
        self
    }

    /// Parts the pairs of the vertices that are all but surely absent from the other graph. A vertex that
    /// probably has a partner keeps its own: one of ten twins is seldom the right one, yet none is gone.
    ///
    /// Unless the likelihood was `asked` for, graphs that are too small to show a shared pair keep the guess.
    pub fn part_absent(&mut self, seeds: &[u32], asked: Objective) {
        let [rows, columns] = self.posterior.presences();
        if asked == Objective::Auto && rows.iter().sum::<f32>() < 2.0 {
            return;
        }
        for (i, j) in
            self.partner.iter_mut().enumerate().filter(|(i, j)| **j != NONE && seeds[*i] == NONE)
        {
            let (x, y) = (1.0 - rows[i], 1.0 - columns[*j as usize]);
            if x.max(y) >= ABSENT && x.min(y) > 0.5 {
                *j = NONE;
            }
        }
    }

    /// The number of its pairs that are expected to be true.
    pub fn expected_pairs(&self) -> f32 {
        let chances = self.posterior.chances(&self.partner);
        chances
            .entries()
            .filter(|&(i, j, _)| self.partner[i] as usize == j)
            .map(|pair| pair.2)
            .sum()
    }

    /// The weights, with zero for the texts of `problem` that did not count.
    pub fn evidence(&self, problem: &Problem) -> Evidence {
        let of = |kind: &str| {
            let fitted = self.weights.iter().find(|weight| weight.0 == kind);
            let unused = problem.texts.iter().any(|texts| texts.kind == kind).then_some(0.0);
            fitted.map(|weight| f64::from(weight.1)).or(unused)
        };
        Evidence { names: of("names"), labels: of("labels"), similarity: of("similarity") }
    }

    /// The chances of each row's likeliest pairs. A seed is certain.
    pub fn chances(&self, job: &Job) -> Csr {
        let (all, mut chances) = (self.posterior.chances(&self.partner), Csr::empty(0));
        for (i, &seed) in job.seeds.iter().enumerate() {
            let open = all.row(i).filter(|&(j, _)| seed == NONE && job.problem.rules.permits(i, j));
            let open = open.map(|(j, chance)| (j as u32, chance.min(1.0)));
            chances.push_row(open.chain((seed != NONE).then_some((seed, 1.0))));
        }
        chances
    }

    /// The map between the caller's positions, if it has had a part in a matching that is more than chance.
    pub fn frame(&self, job: &Job, tables: [&Positions; 2]) -> Option<Transform> {
        let Posterior { marginals, is_placed, .. } = &self.posterior;
        let (places, swapped) =
            (job.problem.places.as_ref().filter(|_| *is_placed)?, job.problem.is_swapped);
        let mut pairs = places.pairs(&self.partner);
        pairs.retain(|&(i, j)| {
            job.seeds[i] != NONE || marginals.get(i, j).is_some_and(|chance| chance > 0.5)
        });
        let inner =
            Vec::from_iter(pairs.iter().map(|&(i, j)| if swapped { (j, i) } else { (i, j) }));
        let mut outer = Vec::from_iter(pairs.iter().map(|&(i, j)| job.original_pair(i, j)));
        outer.sort_unstable();
        (!outer.is_empty())
            .then(|| Transform::fit((&places.oriented(swapped), &inner), tables, outer))
    }

    /// For each of the `vertices` of the caller's A, its `top` likeliest partners by the `chances`.
    pub fn candidates(
        &self,
        job: &Job,
        chances: &Csr,
        vertices: usize,
        top: usize,
    ) -> Vec<Vec<(usize, f64)>> {
        let pairs = self.partner.iter().enumerate().filter(|(_, j)| **j != NONE);
        let pairs = pairs.map(|(i, &j)| (i, j as usize, chances.get(i, j as usize).unwrap_or(0.0)));
        let others = chances.entries().filter(|&(i, j, _)| self.partner[i] as usize != j);
        let mut lists: Vec<Vec<(usize, f64)>> = vec![Vec::new(); vertices];
        for (i, j, chance) in pairs.chain(others) {
            let (u, v) = job.original_pair(i, j);
            lists[u].push((v, chance.into()));
        }
        for list in &mut lists {
            list.sort_by(|x, y| y.1.total_cmp(&x.1));
            list.truncate(top);
        }
        lists
    }

    /// The soft matrix: that of a named method, or else the marginals.
    pub fn into_soft(self, mode: Mode, is_sparse: bool, columns: usize) -> Soft {
        self.soft.unwrap_or_else(|| {
            let weights = leaning(&self.posterior.marginals, &self.partner, columns);
            match mode {
                Mode::Sparse => {
                    Soft::Sparse { weights: weights.best_of_rows(SPARSE_WIDTH, 1e-6), columns }
                }
                _ if is_sparse => Soft::Sparse { weights, columns },
                _ => Soft::Dense(filled(&weights, columns)),
            }
        })
    }
}

/// The `marginals`, cut down until no row or column sums to more than 1. Half of what a pair of
/// `partner` then lacks in both is given to it, so that the matrix shows the matching.
fn leaning(marginals: &Csr, partner: &[u32], columns: usize) -> Csr {
    let sums = column_sums(marginals, columns);
    let weights = marginals.map(|_, j, weight| weight / sums[j].max(1.0));
    let sums = column_sums(&weights, columns);
    let pairs = partner.iter().enumerate().filter(|(_, j)| **j != NONE);
    let lacking = pairs.map(|(i, &j)| {
        let taken = weights.row(i).map(|entry| entry.1).sum::<f32>().max(sums[j as usize]);
        (i, j as usize, (1.0 - taken).max(0.0) / 2.0)
    });
    added(&weights, lacking)
}

fn column_sums(weights: &Csr, columns: usize) -> Vec<f32> {
    let mut sums = vec![0.0; columns];
    weights.entries().for_each(|(_, j, weight)| sums[j] += weight);
    sums
}

/// The matrix in full, with what each row lacks spread over what the columns lack.
fn filled(weights: &Csr, columns: usize) -> Array2<f32> {
    let spare: Vec<f32> =
        column_sums(weights, columns).iter().map(|sum| (1.0 - sum).max(0.0)).collect();
    let total = spare.iter().sum::<f32>().max(1e-9);
    let mut matrix = Array2::zeros((weights.rows(), columns));
    for (i, mut row) in matrix.outer_iter_mut().enumerate() {
        let lack = (1.0 - weights.row(i).map(|entry| entry.1).sum::<f32>()).max(0.0) / total;
        row.iter_mut().zip(&spare).for_each(|(entry, spare)| *entry = lack * spare);
        weights.row(i).for_each(|(j, weight)| row[j] += weight);
    }
    matrix
}
