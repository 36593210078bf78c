//! Matching without an n x n matrix: our addition to the paper's pipeline.
//!
//! A *nucleus* of likely pairs is planted, and a soft matching of a few candidates a row grows
//! outwards from it. A sparse assignment hardens that, and dense solves of small patches mend it.

mod belief;
mod growth;
mod lookalikes;
mod model;
mod nucleus;
mod patch;
mod propose;
mod signature;

use ndarray::Array2;

use self::belief::Belief;
use self::growth::Growth;
use self::model::Model;
use self::propose::CANDIDATES;
use super::Solver;
use super::dense::Start;
use super::job::overlay;
use super::plan::CORE_VERTICES;
use super::problem::Problem;
use super::search::Found;
use crate::alignment::Soft;
use crate::assign;
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::settings::Refine;

/// The most steps of growth, unless the settings name another number.
const MOST_STEPS: usize = 2000;

impl Solver<'_> {
    /// A sparse run. The vertices of `problem` are in order of falling degree.
    pub fn sparse(&mut self, problem: &Problem, seeds: &[u32], start: Start<'_>) -> Result<Found> {
        let columns = problem.b.size();
        if columns <= CORE_VERTICES {
            return self.all_core(problem, seeds, start);
        }
        self.journal.enter("signatures", "");
        let mut growth = Growth {
            model: Model::new(problem, &mut self.rng, self.control),
            belief: Belief::new(problem, seeds),
            steps_left: self.settings.refine_iters.unwrap_or(MOST_STEPS),
        };
        self.nucleate(&mut growth, start)?;
        let settled = growth.belief.settled();
        for boldness in [2.0, 5.0] {
            self.grow(&mut growth, boldness)?;
        }

        self.journal.enter("harden", "");
        let Growth { belief, .. } = growth;
        let soft = belief.into_soft();
        let mut partner = overlay(&assign::sparse(&soft, columns, self.control), seeds, columns);
        let soft = self.settings.keep_soft.then_some(Soft::Sparse { weights: soft, columns });
        if self.settings.refine == Refine::Auto && !self.control.should_stop() {
            self.journal.enter("repair", "");
            self.polish(problem, &mut partner, seeds);
            let doubtful: Vec<bool> = (0..partner.len())
                .map(|i| seeds[i] == NONE && (settled[i] == NONE || settled[i] != partner[i]))
                .collect();
            self.as_one_stage(|solver| solver.mend(problem, &mut partner, &doubtful))?;
            self.polish(problem, &mut partner, seeds);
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

    /// Runs `work`, and books the stages within it to the current one.
    fn as_one_stage<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let nested = self.journal.set_nested(true);
        let outcome = work(self);
        self.journal.set_nested(nested);
        outcome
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
