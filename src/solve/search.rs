//! The search for the best matching of a job: seeds, starts and restarts around single solves.

use super::Solver;
use super::dense::Start;
use super::job::Job;
use crate::alignment::Soft;
use crate::error::Result;
use crate::settings::Mode;

/// The answer to a [`Job`], in the numbering of its problem.
pub struct Solution {
    pub partner: Vec<u32>,
    pub confidence: Vec<f64>,
    /// Only if the settings keep it.
    pub soft: Option<Soft>,
}

impl Solver<'_> {
    /// Solves `job` densely or sparsely.
    pub fn solve(&mut self, job: &Job, _mode: Mode) -> Result<Solution> {
        let (partner, soft) = self.dense(&job.problem, Start::Relaxation)?;
        let weights = partner.iter().enumerate().map(|(i, &j)| f64::from(soft[[i, j as usize]]));
        let confidence = weights.collect();
        let soft = self.settings.keep_soft.then_some(Soft::Dense(soft));
        Ok(Solution { partner, confidence, soft })
    }
}
