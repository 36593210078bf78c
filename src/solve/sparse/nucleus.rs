//! Where growth starts: a dense core of the highest degrees, or vertices that look alike.

use rand::seq::SliceRandom;

use super::growth::Growth;
use super::lookalikes::lookalikes;
use crate::error::Result;
use crate::graph::NONE;
use crate::solve::Solver;
use crate::solve::dense::Start;
use crate::solve::plan::CORE_VERTICES;
use crate::solve::problem::Problem;
use crate::solve::search::open_vertices;

/// The vertices of B in the core that is tried when nothing else has taken.
const LARGE_CORE: usize = 3000;
/// The rows for which lookalikes are sought at a time, at least.
const SOUGHT: usize = 2000;
/// The most rounds of lookalikes.
const ROUNDS: usize = 12;

impl Solver<'_> {
    /// Plants one nucleus after another among the unsettled vertices, and grows each, until little
    /// is left that growth has not reached.
    pub(super) fn nucleate(&mut self, growth: &mut Growth<'_>, start: Start<'_>) -> Result<()> {
        if let Start::Matching(given) = start {
            growth.belief.plant(given);
        }
        self.grow(growth, 0.0)?;
        self.try_core(growth, CORE_VERTICES)?;
        for _ in 0..ROUNDS {
            if !self.try_lookalikes(growth)? {
                break;
            }
        }
        if growth.belief.settled_count() < growth.belief.problem.a.size() / 10 {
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
        if core.a.out.entry_count() as f32 * 2.0 / problem.multiplicity() < 2.0 * rows.len() as f32
        {
            return Ok(());
        }
        self.journal.enter("core", "");
        let found = self.as_one_stage(|solver| solver.solve_core(&core))?;
        let mut nucleus = vec![NONE; problem.a.size()];
        for (&i, j) in rows.iter().zip(found).filter(|&(_, j)| j != NONE) {
            nucleus[i as usize] = columns[j as usize];
        }
        self.grow_from(growth, &nucleus).map(drop)
    }

    /// The pairs of a dense solve that are more likely right than wrong.
    fn solve_core(&mut self, core: &Problem) -> Result<Vec<u32>> {
        let (mut partner, _) = self.dense(core, Start::Relaxation)?;
        self.polish(core, &mut partner, &[]);
        // A core that does not take is no news to the caller, since another may.
        let warnings = self.journal.warnings.len();
        let chances = self.confidence(core, &partner, &vec![NONE; partner.len()]);
        self.journal.warnings.truncate(warnings);
        Ok(partner.iter().zip(chances).map(|(&j, c)| if c > 0.5 { j } else { NONE }).collect())
    }

    /// Grows from lookalikes of vertices that growth has not reached. Returns whether that paid.
    fn try_lookalikes(&mut self, growth: &mut Growth<'_>) -> Result<bool> {
        let belief = &growth.belief;
        let problem = belief.problem;
        let (mut rows, columns) = open_vertices(&belief.settled(), problem.b.size());
        rows.retain(|&i| {
            let degree = problem.a.degree(i as usize);
            degree >= 3 && belief.around[i as usize] < 0.2 * degree as f32
        });
        let unreached = rows.len();
        if !self.may_plant(growth) || unreached <= problem.a.size() / 500 {
            return Ok(false);
        }
        self.journal.enter("lookalikes", "");
        // High degrees say most, but each component needs a nucleus of its own.
        let sought = SOUGHT.max(problem.a.size() / 25).min(unreached);
        rows[sought / 2..].shuffle(&mut self.rng);
        let nucleus = lookalikes(problem, &growth.model, &rows[..sought], &columns, self.control);
        let gained = self.grow_from(growth, &nucleus)?;
        Ok(gained > unreached / 10 && sought < unreached)
    }

    /// Plants `nucleus` and grows it. Returns how many more vertices are settled.
    fn grow_from(&mut self, growth: &mut Growth<'_>, nucleus: &[u32]) -> Result<usize> {
        let before = growth.belief.settled_count();
        if nucleus.iter().any(|&j| j != NONE) {
            growth.belief.plant(nucleus);
            self.grow(growth, 0.0)?;
        }
        Ok(growth.belief.settled_count().saturating_sub(before))
    }
}
