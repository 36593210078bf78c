//! The best matching so far under a named objective. Its value never falls.

use super::annealer::Annealer;
use super::complete::complete;
use super::exhaust::exhaust;
use super::merge::Pieces;
use crate::context::Context;
use crate::problem::goal::Goal;
use crate::problem::score::Score;

/// Smaller gains are round-off.
const TINY: f64 = 1e-6;

pub struct Best<'a> {
    pub goal: &'a Goal,
    /// It has the seeds, and is as large as the rules allow.
    pub partner: &'a mut [u32],
    pub seeds: &'a [u32],
    pub value: f64,
    score: Score,
}

impl<'a> Best<'a> {
    pub fn new(goal: &'a Goal, partner: &'a mut [u32], seeds: &'a [u32]) -> Self {
        let value = goal.value(partner);
        Self { goal, partner, seeds, value, score: goal.score(value) }
    }

    /// A matching is better than this one if it is so under this score.
    pub fn score(&self) -> &Score {
        &self.score
    }

    /// Whether the ceiling is reached, or the search must stop.
    pub fn is_over(&self, context: &Context<'_>) -> bool {
        self.goal.is_reached(self.value) || context.control.should_stop()
    }

    /// Completes `offer`, and takes the pieces in which it is better. Ties stay as they are, because
    /// the likelihood has settled them.
    pub fn consider(&mut self, offer: &[u32]) {
        let offer = self.completed(offer);
        let Pieces { rows, gains } = Pieces::new(&self.score, self.partner, &offer);
        let mut merged = self.partner.to_vec();
        rows.into_iter().filter(|row| gains[row.1] > TINY).for_each(|(i, _)| merged[i] = offer[i]);
        let value = self.goal.value(&merged);
        if value > self.value {
            self.partner.copy_from_slice(&merged);
            self.value = value;
            if self.goal.is_quotient() {
                self.score = self.goal.score(value);
            }
        }
    }

    /// Considers what local search makes of `start`, or of the best matching itself.
    pub fn polish(&mut self, context: &mut Context<'_>, start: Option<&[u32]>) {
        if !self.is_over(context) {
            let start = self.completed(start.unwrap_or(self.partner));
            let offer = Annealer::new(&self.score, self.seeds).quench(
                &start,
                &mut context.rng,
                context.control,
            );
            self.consider(&offer);
        }
    }

    /// Tries every matching if there are few, and returns whether it did.
    pub fn exhaust(&mut self) -> bool {
        while let Some(offer) = exhaust(&self.score, self.seeds) {
            let before = self.value;
            self.consider(&offer);
            if self.value == before || !self.goal.is_quotient() {
                return true;
            }
        }
        false
    }

    fn completed(&self, partner: &[u32]) -> Vec<u32> {
        let mut partner = partner.to_vec();
        complete(&self.score.rules, &mut partner, self.score.shape.columns, self.seeds);
        partner
    }
}
