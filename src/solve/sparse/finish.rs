//! From a grown soft matching to the best hard one.

use super::belief::Belief;
use super::fill::fill;
use super::growth::{BOLD, CAREFUL, Growth, RASH};
use super::model::Model;
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{completed, overlay};
use crate::improve::merge::merge;
use crate::improve::region;
use crate::problem::Problem;

/// The shares of the vertices that are grown again, in turn.
const SHARES: [f64; 3] = [0.3, 0.6, 0.45];
/// The most vertices of the first round, which only asks whether there are mistakes to find.
const PROBE: f64 = 40_000.0;
const MOST_REGROWTHS: usize = 30;
/// A round has paid if it gains this share of what the objective lacks.
const WORTHWHILE: f64 = 0.01;

impl Context<'_> {
    /// Grows on with ever less evidence, and hardens the result.
    pub(super) fn ripen(&mut self, growth: &mut Growth<'_>) -> Result<Vec<u32>> {
        for boldness in [BOLD, RASH] {
            self.grow(growth, boldness)?;
        }
        self.journal.enter("harden", "");
        let Belief { problem, seeds, .. } = growth.belief;
        let columns = problem.b.size();
        Ok(overlay(&assign::sparse(&growth.belief.soft(), columns, self.control), seeds, columns))
    }

    /// Local search, with partners for all the vertices that can conserve an edge.
    pub(super) fn complete(&mut self, problem: &Problem, partner: &mut [u32], fixed: &[u32]) {
        self.polish(problem, partner, fixed);
        // The vertices that are still unmatched get a partner, and then a turn of their own.
        let matched = partner.to_vec();
        if !self.control.should_stop() {
            fill(problem, partner);
            self.polish(problem, partner, &matched);
            fill(problem, partner);
        }
    }

    /// Frees the most damaged vertices and grows into them from the rest, for as long as that pays.
    ///
    /// On rings and meshes, a false nucleus grows a domain of its own, which conserves most edges
    /// but fewer than the true one does. The true one thus gains ground in every round.
    pub(super) fn regrow(
        &mut self,
        problem: &Problem,
        partner: &mut [u32],
        seeds: &[u32],
        model: &mut Model,
        mut steps_left: usize,
    ) -> Result<()> {
        let ceiling = problem.ceiling();
        let mut value = problem.objective(partner);
        // One round without gain is proof enough, unless earlier ones have found mistakes.
        let mut patience = 1;
        let probe = SHARES[0].min(PROBE / problem.a.size() as f64);
        for share in
            [probe].into_iter().chain(SHARES.into_iter().cycle().skip(1)).take(MOST_REGROWTHS)
        {
            if patience == 0 || steps_left == 0 || value >= ceiling || self.control.should_stop() {
                break;
            }
            let whole = completed(partner, problem.b.size());
            let mut kept = partner.to_vec();
            for i in region::most_damaged(problem, &whole, share, &mut self.rng) {
                kept[i as usize] = seeds[i as usize];
            }
            let mut growth = Growth { belief: Belief::new(problem, &kept), model, steps_left };
            self.grow(&mut growth, CAREFUL)?;
            let mut offer = self.ripen(&mut growth)?;
            steps_left = growth.steps_left;
            self.complete(problem, &mut offer, &kept);
            let gain = merge(problem, partner, &offer);
            let expected = WORTHWHILE * (ceiling - value) * (share / SHARES[0]).min(1.0);
            patience = if gain > expected { SHARES.len() } else { patience - 1 };
            value += gain;
        }
        Ok(())
    }
}
