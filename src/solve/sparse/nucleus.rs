//! Where growth starts: a dense core of the highest degrees, or vertices that look alike.

use rand::seq::SliceRandom;

use super::growth::{BOLD, CAREFUL, Growth};
use super::lookalikes::{Lookalike, lookalikes};
use crate::context::Context;
use crate::error::Result;
use crate::graph::signature::distance;
use crate::graph::{NONE, open_vertices};
use crate::problem::Problem;
use crate::solve::dense::Start;
use crate::solve::plan::{self, CORE_VERTICES};

/// The vertices of B in the core that is tried when nothing else has taken.
const LARGE_CORE: usize = 3000;
/// The confidence below which no pair of a core is worth growing from.
const HOPELESS: f64 = 1e-6;
/// The rows for which lookalikes are sought at a time, at least.
const SOUGHT: usize = 2000;
/// The most rounds of lookalikes, and the most of those that may gain little.
const ROUNDS: usize = 16;
const IDLE_ROUNDS: usize = 3;
/// The largest ratio of a lookalike's mismatch to the next best, at first and as a last resort.
const CLEAR: f32 = 0.75;
const FAINT: f32 = 0.9;

impl Context<'_> {
    /// Plants one nucleus after another among the unsettled vertices, and grows each, until little
    /// is left that growth has not reached.
    pub(super) fn nucleate(&mut self, growth: &mut Growth<'_>, start: Start<'_>) -> Result<()> {
        if let Start::Matching(given) = start {
            growth.belief.plant(given);
        }
        self.grow(growth, CAREFUL)?;
        if growth.model.has_hubs {
            self.try_core(growth, CORE_VERTICES)?;
        }
        if !growth.has_taken() {
            self.try_rarest(growth)?;
        }
        self.try_lookalikes(growth, CLEAR)?;
        if !growth.has_taken() {
            self.try_lookalikes(growth, FAINT)?;
        }
        if !growth.has_taken()
            && plan::has_room_for_core(growth.belief.problem, LARGE_CORE, self.settings)
        {
            self.try_core(growth, LARGE_CORE)?;
        }
        Ok(())
    }

    fn may_plant(&self, growth: &Growth<'_>) -> bool {
        growth.steps_left > 0 && !self.control.should_stop()
    }

    /// Solves the `size` unsettled vertices of the highest degree densely, and grows from the result.
    fn try_core(&mut self, growth: &mut Growth<'_>, size: usize) -> Result<()> {
        let problem = growth.belief.problem;
        let settled = growth.belief.settled();
        let (mut rows, mut columns) = open_vertices(&settled, problem.b.size());
        if !self.may_plant(growth) || rows.len() < problem.a.size() / 2 {
            return Ok(());
        }
        rows.truncate((size * rows.len() / columns.len()).max(size / 4));
        columns.truncate(size);
        let core = problem.part(&rows, &columns, &settled);
        // With less than an edge for each vertex, there is nothing to match by.
        if (0..rows.len()).map(|i| core.a.degree(i)).sum::<usize>() < 2 * rows.len() {
            return Ok(());
        }
        self.journal.enter("core", "");
        let found = self.as_one_stage(|solver| solver.solve_core(&core))?;
        let likely = rows.iter().zip(found).filter(|&(_, j)| j != NONE);
        self.grow_from(growth, likely.map(|(&i, j)| (i, columns[j as usize]))).map(drop)
    }

    /// The pairs of a dense solve that are most likely to be right.
    fn solve_core(&mut self, core: &Problem) -> Result<Vec<u32>> {
        let (mut partner, _) = self.dense(core, Start::Relaxation)?;
        self.polish(core, &mut partner, &[]);
        // A core that does not take is no news to the caller, since another may.
        let warnings = self.journal.warnings.len();
        let chances = self.confidence(core, &partner, &vec![NONE; partner.len()]);
        self.journal.warnings.truncate(warnings);
        // The two cores share only a part of their vertices, so a core may look unrelated as a whole
        // and still hold enough true pairs. Growth is the better judge.
        let bar = (chances.iter().copied().fold(0.0, f64::max) / 2.0).max(HOPELESS);
        Ok(partner.iter().zip(chances).map(|(&j, c)| if c > bar { j } else { NONE }).collect())
    }

    /// Grows from lookalikes of vertices that growth has not reached, for as long as that pays.
    fn try_lookalikes(&mut self, growth: &mut Growth<'_>, ratio: f32) -> Result<()> {
        let problem = growth.belief.problem;
        let mut tried = vec![false; problem.a.size()];
        let mut idle = 0;
        for _ in 0..ROUNDS {
            let (mut rows, columns) = open_vertices(&growth.belief.settled(), problem.b.size());
            rows.retain(|&i| !tried[i as usize] && growth.belief.is_unreached(i as usize));
            let unreached = rows.len();
            if !self.may_plant(growth) || idle == IDLE_ROUNDS || unreached <= tried.len() / 500 {
                break;
            }
            self.journal.enter("lookalikes", "");
            // High degrees say most, but each component needs a nucleus of its own.
            let sought = SOUGHT.max(problem.a.size() / 25).min(unreached);
            rows[sought / 2..].shuffle(&mut self.rng);
            rows.truncate(sought);
            rows.iter().for_each(|&i| tried[i as usize] = true);
            let found = lookalikes(problem, growth.model, &rows, &columns, self.control);
            let clear = found.iter().filter(|pair| pair.mismatch < ratio * pair.next_best);
            let gained = self.grow_from(growth, clear.map(|pair| (pair.row, pair.column)))?;
            idle += usize::from(gained < unreached / 10);
        }
        Ok(())
    }

    /// Grows from one guess at an unusual vertex, such as the corner of a grid. Where symmetry leaves
    /// no lookalike clear, any one will do, but two would disagree.
    fn try_rarest(&mut self, growth: &mut Growth<'_>) -> Result<()> {
        let (problem, model) = (growth.belief.problem, &growth.model);
        if !self.may_plant(growth) || !model.is_lattice {
            return Ok(());
        }
        let (mut rows, columns) = open_vertices(&growth.belief.settled(), problem.b.size());
        let rates = model.rates();
        let of_a = &model.signatures[0];
        let oddity = |i: u32| distance(&of_a[i as usize], &of_a[of_a.len() / 2], &rates);
        rows.retain(|&i| problem.a.degree(i as usize) >= 2);
        // The bits of a distance order as it does.
        rows.sort_by_cached_key(|&i| std::cmp::Reverse(oddity(i).to_bits()));
        rows.truncate(4);
        let found = lookalikes(problem, model, &rows, &columns, self.control);
        let best = found.iter().min_by(|x, y| x.mismatch.total_cmp(&y.mismatch));
        // A pair of neighbours chooses between the mirror images.
        let with_neighbour = |&Lookalike { row, column, .. }: &Lookalike| {
            let near =
                problem.a.neighbours(row as usize).zip(problem.b.neighbours(column as usize));
            near.take(1).map(|(k, l)| (k as u32, l as u32)).chain([(row, column)])
        };
        self.grow_from(growth, best.into_iter().flat_map(with_neighbour)).map(drop)
    }

    /// Plants `pairs` and grows them. Returns how many more vertices are settled.
    fn grow_from(
        &mut self,
        growth: &mut Growth<'_>,
        pairs: impl IntoIterator<Item = (u32, u32)>,
    ) -> Result<usize> {
        let before = growth.belief.settled_count();
        let mut nucleus = vec![NONE; growth.belief.problem.a.size()];
        pairs.into_iter().for_each(|(i, j)| nucleus[i as usize] = j);
        if nucleus.iter().any(|&j| j != NONE) {
            growth.belief.plant(&nucleus);
            self.grow(growth, CAREFUL)?;
            if !growth.has_taken() {
                self.grow(growth, BOLD)?;
            }
        }
        Ok(growth.belief.settled_count().saturating_sub(before))
    }
}
