//! Matching without an n x n matrix: our addition to the paper's pipeline.
//!
//! A *nucleus* of likely pairs is planted, and a soft matching of a few candidates a row grows
//! outwards from it. A sparse assignment hardens that, and dense solves of small patches mend it.

mod belief;
mod fill;
mod finish;
mod growth;
mod lookalikes;
mod model;
mod nucleus;
mod patch;
mod propose;

use ndarray::Array2;

use self::belief::Belief;
use self::growth::Growth;
use self::model::Model;
use self::propose::CANDIDATES;
use super::dense::Start;
use super::plan::CORE_VERTICES;
use super::search::Found;
use crate::alignment::Soft;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE, completed};
use crate::problem::Problem;
use crate::settings::Refine;

/// The most steps of growth, unless the settings name another number.
const MOST_STEPS: usize = 10_000;
/// The edges cannot tell a matching from its shifts and turns along a lattice.
const LATTICE_CONFIDENCE: f64 = 0.1;
const LATTICE_WARNING: &str = "a graph looks the same nearly everywhere, as a lattice does, so the \
    matching may be shifted or turned as a whole; a few neighbouring seeds would anchor it";

impl Context<'_> {
    /// A sparse run. The vertices of `problem` are in order of falling degree.
    pub fn sparse(&mut self, problem: &Problem, seeds: &[u32], start: Start<'_>) -> Result<Found> {
        let columns = problem.b.size();
        if columns <= CORE_VERTICES {
            return self.all_core(problem, seeds, start);
        }
        self.journal.enter("signatures", "");
        let mut model = Model::new(problem, &mut self.rng, self.control);
        let is_anchored = problem.bonus.entry_count() > 0 || seeds.iter().any(|&j| j != NONE);
        if model.is_lattice && !is_anchored {
            self.journal.distrust(LATTICE_CONFIDENCE, LATTICE_WARNING);
        }
        let mut growth = Growth {
            model: &mut model,
            belief: Belief::new(problem, seeds),
            steps_left: self.settings.refine_iters.unwrap_or(MOST_STEPS),
        };
        self.nucleate(&mut growth, start)?;
        let mut partner = self.ripen(&mut growth)?;
        let Growth { belief, steps_left, .. } = growth;
        let settled = belief.settled();
        let soft =
            self.settings.keep_soft.then(|| Soft::Sparse { weights: belief.soft(), columns });
        drop(belief);
        if self.settings.refine == Refine::Auto && !self.control.should_stop() {
            self.journal.enter("repair", "objective");
            self.as_one_stage(|solver| -> Result<()> {
                solver.complete(problem, &mut partner, seeds);
                let polished = partner.clone();
                solver.regrow(problem, &mut partner, seeds, &mut model, steps_left)?;
                let is_doubtful =
                    |i: usize| seeds[i] == NONE && (settled[i] == NONE || settled[i] != partner[i]);
                let doubtful: Vec<bool> = (0..partner.len()).map(is_doubtful).collect();
                solver.mend(problem, &mut partner, &doubtful)?;
                // Local search has seen every vertex whose surroundings have not changed since.
                let moved = |k: usize| partner[k] != polished[k];
                let stirred =
                    |i: usize| seeds[i] == NONE && (moved(i) || problem.a.neighbours(i).any(moved));
                let kept: Vec<u32> = (0..partner.len())
                    .map(|i| if stirred(i) { NONE } else { partner[i] })
                    .collect();
                solver.complete(problem, &mut partner, &kept);
                Ok(())
            })?;
        }
        if self.control.should_stop() {
            // Nothing says that the vertices which growth had yet to reach have no partner.
            partner = completed(&partner, columns);
        }
        Ok(Found { partner, soft })
    }

    /// A run on graphs so small that the core is all of them.
    fn all_core(&mut self, problem: &Problem, seeds: &[u32], start: Start<'_>) -> Result<Found> {
        let Found { partner, soft } = self.around_seeds(problem, seeds, start)?;
        let soft = soft.map(|soft| match soft {
            Soft::Dense(matrix) => {
                Soft::Sparse { weights: heaviest(&matrix), columns: matrix.ncols() }
            }
            sparse => sparse,
        });
        Ok(Found { partner, soft })
    }
}

/// The few largest entries of each row.
fn heaviest(matrix: &Array2<f32>) -> Csr {
    let mut kept = Csr::empty(0);
    for row in matrix.outer_iter() {
        let mut entries: Vec<(u32, f32)> = (0..).zip(row.iter().copied()).collect();
        entries.retain(|entry| entry.1 > 1e-6);
        entries.sort_by(|x, y| y.1.total_cmp(&x.1));
        entries.truncate(CANDIDATES);
        entries.sort_unstable_by_key(|entry| entry.0);
        kept.push_row(entries);
    }
    kept
}
