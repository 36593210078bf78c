//! The methods among which the ladder chooses. Each makes an [`Offer`](super::attempt::Offer), or
//! finds that it does not apply.

pub mod anchors;
pub mod core;
pub mod cycles;
pub mod lookalikes;
pub mod positions;
pub mod propagation;

use super::attempt::Offer;
use crate::context::Context;
use crate::error::Result;
use crate::graph::NONE;
use crate::infer::grow::{BOLD, CAREFUL, Growth, RASH};
use crate::model::Model;
use crate::model::looks::Scenery;

/// What every rung starts from.
#[derive(Clone, Copy)]
pub struct Footing<'a, 'p> {
    /// The model of the best matching so far if that is more than chance, and else the presumed one.
    pub model: &'a Model<'p>,
    pub scenery: &'a Scenery,
    pub seeds: &'a [u32],
    /// The trusted pairs of that matching, or the seeds.
    pub trusted: &'a [u32],
    /// The most entries of a dense matrix that the plan has room for.
    pub room: usize,
}

impl Footing<'_, '_> {
    /// Whether the plan has room for the whole matrix.
    pub fn has_room_for_all(&self) -> bool {
        self.room >= self.model.score.shape.rows * self.model.score.shape.columns
    }
}

/// A growth that fits its model to the pairs that it has settled.
pub struct Spread<'a, 'p> {
    pub growth: Growth<'a>,
    pub model: Model<'p>,
    scenery: &'a Scenery,
    seeds: &'a [u32],
    /// The settled rows at the last fit.
    fitted: usize,
}

/// A growth of fewer rows than this tells too little to fit the model again.
const LEAST_FIT: usize = 50;

impl<'a, 'p> Spread<'a, 'p> {
    pub fn new<'c: 'a>(context: &Context<'c>, footing: Footing<'a, 'p>) -> Result<Self> {
        let Footing { model, scenery, seeds, .. } = footing;
        let growth = Growth::new(context, model, scenery, seeds)?;
        Ok(Self { fitted: growth.settled, growth, model: model.clone(), scenery, seeds })
    }

    /// Grows until it stalls, with a new fit whenever the pairs have become many more.
    pub fn grow(&mut self, context: &mut Context<'_>, boldness: f32) -> Result<()> {
        loop {
            let enough = (8 * self.fitted).max(self.growth.settled + 20 * LEAST_FIT);
            self.growth.grow(context, boldness, enough)?;
            let settled = self.growth.settled;
            if settled >= LEAST_FIT
                && self.growth.may_go_on(context)
                && settled > self.fitted + self.fitted / 4
            {
                let partner = self.growth.pairs()?;
                self.model.fit(&partner, self.seeds);
                self.growth.load(&self.model, self.scenery, &partner)?;
                self.fitted = settled;
            }
            if settled < enough || !self.growth.may_go_on(context) {
                return Ok(());
            }
        }
    }

    /// Plants a nucleus and grows it. Returns whether it has spread.
    pub fn sow(&mut self, context: &mut Context<'_>, nucleus: &[u32]) -> Result<bool> {
        let planted = nucleus.iter().filter(|&&j| j != NONE).count();
        let goal = (self.growth.settled + 3 * planted + 20).min(self.seeds.len() / 4);
        self.growth.plant(nucleus)?;
        self.grow(context, CAREFUL)?;
        if self.growth.settled < goal {
            self.grow(context, BOLD)?;
        }
        Ok(self.growth.settled >= goal)
    }

    /// Grows on with ever less evidence, and hardens the result.
    pub fn ripen(mut self, context: &mut Context<'_>) -> Result<Offer> {
        for boldness in [BOLD, RASH] {
            self.grow(context, boldness)?;
        }
        let grown = self.growth.harden(context)?;
        Ok(Offer { partner: grown.partner, calm: grown.calm, beliefs: None })
    }
}
