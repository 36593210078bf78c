//! Matching without an n x n matrix: a soft matching grows outwards from a *nucleus* of likely pairs.

use crate::assign;
use crate::backend::growth::{CERTAIN, Grower, Spurt};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE, overlay};
use crate::model::Model;
use crate::model::looks::Surroundings;

/// The nats that growth adds to a blind guess. Even a true pair starts below zero, since its one
/// witness proposes others too; growth then asks for less and less.
pub const CAREFUL: f32 = 4.0;
pub const BOLD: f32 = 6.0;
pub const RASH: f32 = 8.0;

/// The score of a pair of a nucleus, until its neighbours have had their say.
const PLANTED: f32 = 8.0;
/// The most steps, unless the settings name another number.
const MOST_STEPS: usize = 10_000;
/// Growth has stalled after this many steps that settled next to nothing.
const PATIENCE: usize = 3;
/// That is less than one row for so many that were scored.
const YIELD: usize = 40;
/// The most columns that a row considers for their bonus alone.
const OFFERS: usize = 16;
/// A row whose only slot has this weight has no other choice.
const ALONE: f32 = 0.99;
/// With more rows, a solve that is stopped keeps only those that have settled.
const LARGE: usize = 200_000;

/// A sparse solve under way.
pub struct Growth<'a> {
    grower: Box<dyn Grower + 'a>,
    fixed: &'a [u32],
    columns: usize,
    /// What must be added to the loaded score to make its prior that of a blind guess.
    offset: f32,
    steps_left: usize,
    /// The rows that have settled on a column.
    pub settled: usize,
}

/// The hardened result.
pub struct Grown {
    pub partner: Vec<u32>,
    /// The pairs of the rows that had no other choice.
    pub calm: Vec<u32>,
}

impl<'a> Growth<'a> {
    /// Knows the pairs of `fixed`, which stay, and nothing else.
    pub fn new<'c: 'a>(
        context: &Context<'c>,
        model: &Model<'_>,
        surroundings: &Surroundings,
        fixed: &'a [u32],
    ) -> Result<Self> {
        let shape = model.score.shape;
        let mut growth = Self {
            grower: context.device.grower(shape, context.control)?,
            fixed,
            columns: shape.columns,
            offset: 0.0,
            steps_left: context.settings.refine_iters.unwrap_or(MOST_STEPS),
            settled: fixed.iter().filter(|&&j| j != NONE).count(),
        };
        growth.load(model, surroundings, fixed)?;
        if growth.settled > 0 {
            growth.grower.plant(fixed, CERTAIN)?;
        }
        Ok(growth)
    }

    /// Reads `model` from now on. The signatures' worth is fitted to the pairs of `partner`.
    pub fn load(
        &mut self,
        model: &Model<'_>,
        surroundings: &Surroundings,
        partner: &[u32],
    ) -> Result<()> {
        self.offset = -(self.columns as f32).ln() - model.prior;
        self.grower.offer(&model.score.bonus.best_of_rows(OFFERS, 0.0))?;
        self.grower.load(&model.in_field(), &surroundings.looks(partner))
    }

    /// Starts from the pairs of `nucleus` too. They stay only if their neighbours bear them out.
    pub fn plant(&mut self, nucleus: &[u32]) -> Result<()> {
        self.grower.plant(nucleus, PLANTED)
    }

    /// Whether the settings allow another step.
    pub fn may_go_on(&self, context: &Context<'_>) -> bool {
        self.steps_left > 0 && !context.control.should_stop()
    }

    /// Steps until the matching stops growing, or until `enough` rows have settled.
    pub fn grow(&mut self, context: &mut Context<'_>, boldness: f32, enough: usize) -> Result<()> {
        context.journal.enter("grow", "settled share");
        let size = self.fixed.len() as f64;
        let (mut most, mut idle, mut stir) = (0, 0, true);
        while idle < PATIENCE && self.settled < enough && self.may_go_on(context) {
            for _ in 0..(PATIENCE - idle).max(2).min(self.steps_left) {
                self.steps_left -= 1;
                let stir = std::mem::take(&mut stir);
                self.grower.step(&Spurt::new(self.steps_left, boldness + self.offset, stir))?;
            }
            for census in self.grower.censuses()? {
                self.settled = census.settled as usize;
                let is_fruitful = self.settled > most + census.restless as usize / YIELD;
                idle = if is_fruitful { 0 } else { idle + 1 };
                idle = if census.restless == 0 { PATIENCE } else { idle };
                most = most.max(self.settled);
                context.journal.step(self.settled as f64 / size);
            }
            context.journal.add_traffic(self.grower.take_traffic());
            context.control.report(context.journal.stage(), most as f64 / size);
        }
        Ok(())
    }

    /// The pairs that count as matched.
    pub fn pairs(&mut self) -> Result<Vec<u32>> {
        let (mut partner, mut taken) = (self.grower.settled()?, vec![false; self.columns]);
        for j in partner.iter_mut().filter(|j| **j != NONE) {
            if std::mem::replace(&mut taken[*j as usize], true) {
                *j = NONE;
            }
        }
        Ok(overlay(&partner, self.fixed, self.columns))
    }

    pub fn harden(mut self, context: &mut Context<'_>) -> Result<Grown> {
        context.journal.enter("harden", "");
        if self.fixed.len() > LARGE && context.control.should_stop() {
            return Ok(Grown { partner: self.pairs()?, calm: Vec::new() });
        }
        let weights: Csr = self.grower.weights()?;
        context.journal.add_traffic(self.grower.take_traffic());
        drop(self.grower);
        let alone = |i: usize| match weights.row(i).next() {
            Some((j, weight)) if weights.degree(i) == 1 && weight >= ALONE => j as u32,
            _ => NONE,
        };
        let partner = assign::sparse(&weights, self.columns, context.control);
        let partner = overlay(&partner, self.fixed, self.columns);
        Ok(Grown { partner, calm: (0..weights.rows()).map(alone).collect() })
    }
}
