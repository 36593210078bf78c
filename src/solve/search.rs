//! The search for the best matching of a job: seeds, starts and restarts around single solves.

use ndarray::Array2;

use super::dense::{Start, spread};
use crate::alignment::Soft;
use crate::context::Context;
use crate::error::Result;
use crate::graph::symmetry::isomorphism;
use crate::graph::{NONE, completed, invert, open_vertices};
use crate::improve::merge::merge;
use crate::problem::Problem;
use crate::problem::job::Job;
use crate::settings::{Mode, Refine, Relax};

/// The answer to a [`Job`], in the numbering of its problem.
pub struct Solution {
    pub partner: Vec<u32>,
    pub confidence: Vec<f64>,
    /// Only if the settings keep it.
    pub soft: Option<Soft>,
}

/// What one run found.
pub struct Found {
    pub partner: Vec<u32>,
    /// Only if the settings keep it.
    pub soft: Option<Soft>,
}

impl Context<'_> {
    /// Solves `job` densely or sparsely.
    pub fn solve(&mut self, job: &Job, mode: Mode) -> Result<Solution> {
        let Found { partner, soft } = match self.isomorphism(job) {
            // Nothing conserves more. A solve is needed only if its soft matrix is asked for.
            Some(partner) if self.settings.keep_soft => {
                Found { partner, soft: self.run(job, mode, Start::Relaxation)?.soft }
            }
            Some(partner) => Found { partner, soft: None },
            None => self.best_run(job, mode)?,
        };
        let mut confidence = self.confidence(&job.problem, &partner, &job.seeds);
        confidence.iter_mut().for_each(|chance| *chance = chance.min(self.journal.most_confidence));
        Ok(Solution { partner, confidence, soft })
    }

    /// An isomorphism that keeps the seeds, and the start too if one can. The paper's methods and
    /// jobs with a similarity do without.
    fn isomorphism(&mut self, job: &Job) -> Option<Vec<u32>> {
        let Problem { a, b, bonus, .. } = &job.problem;
        if self.settings.refine != Refine::Auto || bonus.entry_count() > 0 {
            return None;
        }
        let mut fixed = job.init.iter().chain([&job.seeds]);
        let found = fixed.find_map(|fixed| isomorphism(a, b, fixed, self.control))?;
        self.journal.notes.push("the graphs are isomorphic, and the matching is exact".into());
        Some(found)
    }

    /// Runs from every start, and keeps the best of each piece of the matching.
    fn best_run(&mut self, job: &Job, mode: Mode) -> Result<Found> {
        let (problem, settings) = (&job.problem, self.settings);
        let given =
            job.init.as_deref().filter(|_| matches!(settings.relax, Relax::Auto | Relax::None));
        let mut best = self.run(job, mode, given.map_or(Start::Relaxation, Start::Matching))?;
        let mut best_value = None;

        // A poor start must not leave the default pipeline worse off than none.
        let afresh = given.filter(|_| settings.refine == Refine::Auto).map(|_| Start::Relaxation);
        for start in afresh.into_iter().chain((1..settings.restarts).map(|_| Start::Shaken)) {
            if self.control.should_stop() {
                break;
            }
            let found = self.run(job, mode, start)?;
            let best_value = best_value.get_or_insert_with(|| problem.objective(&best.partner));
            merge(problem, &mut best.partner, &found.partner);
            let value = problem.objective(&found.partner);
            if value > *best_value {
                (*best_value, best.soft) = (value, found.soft);
            }
        }
        if let Some(init) = &job.init {
            merge(problem, &mut best.partner, &completed(init, problem.b.size()));
        }
        Ok(best)
    }

    fn run(&mut self, job: &Job, mode: Mode, start: Start<'_>) -> Result<Found> {
        match mode {
            Mode::Sparse => self.sparse(&job.problem, &job.seeds, start),
            _ => self.around_seeds(&job.problem, &job.seeds, start),
        }
    }

    /// A dense run on the vertices that `seeds` leaves open. The seeds' edges are its evidence.
    pub fn around_seeds(
        &mut self,
        problem: &Problem,
        seeds: &[u32],
        start: Start<'_>,
    ) -> Result<Found> {
        if seeds.iter().all(|&j| j == NONE) {
            let (partner, soft) = self.improved(problem, start)?;
            return Ok(Found { partner, soft: soft.map(Soft::Dense) });
        }
        let (rows, columns) = open_vertices(seeds, problem.b.size());
        let (mut partner, mut part_soft) = (seeds.to_vec(), None);
        if !rows.is_empty() {
            let place = invert(&columns, problem.b.size());
            let inward = |j: u32| *place.get(j as usize).unwrap_or(&NONE);
            let given: Vec<u32>;
            let start = match start {
                Start::Matching(init) => {
                    given = rows.iter().map(|&i| inward(init[i as usize])).collect();
                    Start::Matching(&given)
                }
                other => other,
            };
            let (found, soft) = self.improved(&problem.part(&rows, &columns, seeds), start)?;
            rows.iter().zip(found).for_each(|(&i, j)| partner[i as usize] = columns[j as usize]);
            part_soft = soft;
        }
        let soft = self.settings.keep_soft.then(|| {
            let mut soft = spread(seeds, problem.b.size());
            for ((i, j), &weight) in part_soft.iter().flat_map(|part| part.indexed_iter()) {
                soft[[rows[i] as usize, columns[j] as usize]] = weight;
            }
            Soft::Dense(soft)
        });
        Ok(Found { partner, soft })
    }

    /// A dense solve and, in the default pipeline, the repairs after it.
    fn improved(
        &mut self,
        problem: &Problem,
        start: Start<'_>,
    ) -> Result<(Vec<u32>, Option<Array2<f32>>)> {
        let (mut partner, soft) = self.dense(problem, start)?;
        let mut soft = self.settings.keep_soft.then_some(soft);
        if self.settings.refine == Refine::Auto {
            let hardened = soft.is_some().then(|| problem.objective(&partner));
            self.repair(problem, &mut partner)?;
            // After a large repair, the first matrix would show a matching that was thrown away.
            let outdated = |before: f64| problem.objective(&partner) - before > 0.02 * before.abs();
            if !self.control.should_stop() && hardened.is_some_and(outdated) {
                // The old matrix must be freed before the new workspace is allocated.
                drop(soft);
                soft = Some(self.soften(problem, &partner)?);
            }
        }
        Ok((partner, soft))
    }

    /// The soft matrix that annealing makes of a finished matching. It changes no later choice.
    fn soften(&mut self, problem: &Problem, partner: &[u32]) -> Result<Array2<f32>> {
        self.journal.enter("soften", "");
        let rng = self.rng.clone();
        let solved = self.as_one_stage(|solver| solver.dense(problem, Start::Matching(partner)));
        self.rng = rng;
        Ok(solved?.1)
    }
}
