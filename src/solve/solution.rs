//! The answer to a job in the solver's numbering, and what the caller gets of it.

use ndarray::Array2;

use crate::alignment::Soft;
use crate::confidence::rivals::Rivals;
use crate::graph::{Csr, NONE};
use crate::improve::complete::complete;
use crate::journal::Journal;
use crate::problem::Problem;
use crate::problem::job::Job;
use crate::problem::objectives::added;
use crate::settings::{Mode, Objective};
use crate::sort;

/// A runner-up that leads the partner by less than this is level with it: the chances are sampled.
const LEVEL: f64 = 0.15;
/// The most entries in a row of a sparse soft matrix.
const SPARSE_WIDTH: usize = 8;

pub struct Solution {
    pub partner: Vec<u32>,
    /// The weight of each pair near that matching, and its chance over all matchings.
    pub marginals: Csr,
    pub chances: Csr,
    /// The matrix of a named method, if the settings keep it.
    pub soft: Option<Soft>,
    pub objective: Objective,
    /// Whether the graphs have more in common than chance explains.
    pub is_related: bool,
    pub rivals: Rivals,
}

impl Solution {
    /// A matching for which there was no time to estimate chances.
    pub fn unweighed(journal: &mut Journal, partner: Vec<u32>) -> Self {
        journal.notes.push("there was no time to estimate confidences; they are 0".into());
        let (marginals, chances) = (Csr::empty(partner.len()), Csr::empty(partner.len()));
        let (objective, rivals) = (Objective::Likelihood, Rivals::default());
        Self { partner, marginals, chances, soft: None, objective, is_related: true, rivals }
    }

    /// Gives every row a partner that can have one.
    pub fn completed(mut self, problem: &Problem, seeds: &[u32]) -> Self {
        complete(&problem.rules, &mut self.partner, problem.b.size(), seeds);
        self
    }

    /// The chance of a pair.
    pub fn chance(&self, job: &Job, i: usize, j: usize) -> f64 {
        if job.seeds[i] != NONE {
            return f64::from(job.seeds[i] as usize == j);
        }
        self.chances.get(i, j).map_or(0.0, |chance| f64::from(chance).min(1.0))
    }

    /// For each of the `vertices` of the caller's A, its `top` likeliest partners.
    pub fn candidates(&self, job: &Job, vertices: usize, top: usize) -> Vec<Vec<(usize, f64)>> {
        let mut lists: Vec<Vec<(usize, f64)>> = vec![Vec::new(); vertices];
        let mut partners = vec![None; vertices];
        for (i, &j) in self.partner.iter().enumerate().filter(|(_, j)| **j != NONE) {
            let (u, v) = job.original_pair(i, j as usize);
            partners[u] = Some(self.chance(job, i, j as usize));
            lists[u].extend(partners[u].map(|chance| (v, chance)));
        }
        for (i, j, _) in self.chances.entries().filter(|&(i, j, _)| self.partner[i] as usize != j) {
            let ((u, v), chance) = (job.original_pair(i, j), self.chance(job, i, j));
            let level = partners[u].filter(|&own| chance < own + LEVEL.min(2.0 * own));
            lists[u].push((v, level.map_or(chance, |own| own.min(chance))));
        }
        for list in &mut lists {
            sort::by_key(list, |entry| std::cmp::Reverse(entry.1));
            list.truncate(top);
        }
        lists
    }

    /// The soft matrix: that of a named method, or else the marginals.
    pub fn into_soft(self, mode: Mode, columns: usize) -> Soft {
        self.soft.unwrap_or_else(|| {
            let weights = leaning(&self.marginals, &self.partner, columns);
            match mode {
                Mode::Sparse => {
                    Soft::Sparse { weights: weights.best_of_rows(SPARSE_WIDTH, 1e-6), columns }
                }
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
