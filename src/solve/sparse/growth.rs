//! The sparse iteration: score the rows around the last changes, balance, and pass the changes on.

use rand::RngExt;
use rayon::prelude::*;

use super::belief::Belief;
use super::model::Model;
use super::propose::Proposer;
use crate::backend::sparse::Balance;
use crate::context::Context;
use crate::error::Result;
use crate::graph::Csr;

/// The nats that growth adds to every score. Even a true pair starts below zero, since its one
/// witness proposes others too; growth then asks for less and less.
pub const CAREFUL: f32 = 4.0;
pub const BOLD: f32 = 6.0;
pub const RASH: f32 = 8.0;

const SWEEPS: u32 = 6;
/// The rows that a thread scores between two looks at the clock.
const BLOCK: usize = 256;
/// Growth has stalled after this many steps that settled next to nothing.
const PATIENCE: usize = 4;

/// A sparse solve under way.
pub struct Growth<'a> {
    pub belief: Belief<'a>,
    pub model: &'a mut Model,
    /// The steps that the settings still allow.
    pub steps_left: usize,
}

impl Growth<'_> {
    /// Whether a nucleus has spread.
    pub fn has_taken(&self) -> bool {
        self.belief.settled_count() >= self.belief.problem.a.size() / 10
    }
}

impl Context<'_> {
    /// Steps until the matching stops growing. `boldness` is added to every score.
    pub(super) fn grow(&mut self, growth: &mut Growth<'_>, boldness: f32) -> Result<()> {
        self.journal.enter("grow", "settled share");
        let Growth { belief, model, steps_left } = growth;
        let size = belief.problem.a.size();
        self.balance(belief)?;
        belief.stir();
        let (mut fitted, mut most, mut idle) = (0, 0, 0);
        while idle < PATIENCE && *steps_left > 0 && !self.control.should_stop() {
            let settled = belief.settled_count();
            if settled.abs_diff(fitted) > fitted / 4 {
                model.fit(belief.problem, &belief.settled());
                fitted = settled;
            }
            let rows = belief.take_restless();
            if rows.is_empty() {
                break;
            }
            let Some(blocks) = self.score_rows(belief, model, &rows, boldness) else { break };
            belief.replace_rows(&rows, &blocks);
            self.balance(belief)?;
            *steps_left -= 1;

            let settled = belief.settled_count();
            idle = if settled > most + most / 1000 { 0 } else { idle + 1 };
            most = most.max(settled);
            self.journal.step(settled as f64 / size as f64);
            self.control.report(self.journal.stage(), most as f64 / size as f64);
        }
        Ok(())
    }

    /// The new candidates of `rows`, block by block, unless the solve is stopped meanwhile.
    fn score_rows(
        &mut self,
        belief: &Belief<'_>,
        model: &Model,
        rows: &[u32],
        boldness: f32,
    ) -> Option<Vec<Csr>> {
        let (salt, control) = (self.rng.random(), self.control);
        let score_block = |rows: &[u32]| {
            let mut proposer = Proposer::new(belief, model, boldness, salt);
            let mut block = Csr::empty(0);
            rows.iter().for_each(|&i| block.push_row(proposer.propose(i as usize)));
            (!control.should_stop()).then_some(block)
        };
        rows.par_chunks(BLOCK).map(score_block).collect()
    }

    /// Turns the scores into weights.
    fn balance(&mut self, belief: &mut Belief<'_>) -> Result<()> {
        let prices = belief.set_prices();
        let job = Balance { scores: &belief.scores, prices: &prices, sweeps: SWEEPS };
        let (weights, traffic) = self.device.balance(&job)?;
        self.journal.add_traffic(traffic);
        belief.set_weights(weights);
        Ok(())
    }
}
