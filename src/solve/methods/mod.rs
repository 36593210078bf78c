//! The methods of the portfolio. Each makes an [`Offer`], or finds that it does not apply.

pub mod anchors;
pub mod core;
pub mod cycles;
pub mod lookalikes;
pub mod positions;
pub mod propagation;

use self::core::Core;
use super::constants::LEAST_FIT;
use super::dense::Start;
use super::plan;
use super::replica::Offer;
use crate::context::Context;
use crate::error::Result;
use crate::graph::NONE;
use crate::infer::grow::{BOLD, CAREFUL, Growth, RASH};
use crate::model::Model;
use crate::solve::profile::Profile;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// The best assignment by the similarity alone.
    Hits,
    /// Growth from seeds, a start, a similarity or features.
    Anchors,
    /// Growth from the vertex of highest degree in each graph.
    Centre,
    /// Annealing of so many vertices of highest degree, and growth from there. A core that would hold
    /// half of all the pairs takes them all.
    Core(usize),
    /// Growth from vertices whose surroundings look alike.
    Lookalikes,
    /// Annealing after convex descent, for rings and meshes: on so many vertices, for so many steps.
    Descent(usize, usize),
    /// Belief propagation, for heavy noise.
    Propagation,
    /// The same with short cycles as weights, where all degrees are alike.
    Cycles,
}

pub const WHOLE: Method = Method::Core(usize::MAX);

/// What came of a method.
#[derive(Default)]
pub struct Outcome {
    pub offer: Option<Offer>,
    /// Whether it annealed a core, and whether that was the whole.
    pub has_run: bool,
    pub is_whole: bool,
}

impl Method {
    pub fn run(self, context: &mut Context<'_>, mut basis: Basis<'_, '_>) -> Result<Outcome> {
        if self == WHOLE {
            basis.room = basis.room.max(plan::room_on(context, basis.model.problem));
        }
        let offer = match self {
            Self::Hits => anchors::best_hits(context, basis),
            Self::Anchors => anchors::grow(context, basis, None)?,
            Self::Centre => {
                let mut centres = vec![NONE; basis.seeds.len()];
                centres[0] = 0;
                let mut spread = Spread::new(context, basis)?;
                spread.sow(context, &centres)?;
                Some(spread.ripen(context)?)
            }
            Self::Lookalikes => lookalikes::grow(context, basis, true)?,
            Self::Cycles => cycles::offer(context, basis)?,
            Self::Propagation => propagation::offer(context, basis)?,
            Self::Core(size) | Self::Descent(size, _) => {
                let Some(core) = Core::new(basis, size, &[]) else { return Ok(Outcome::default()) };
                let partner = core.solve(context, basis, self.start())?;
                let offer = core.offer(context, basis, partner)?;
                return Ok(Outcome { offer, has_run: true, is_whole: core.is_whole });
            }
        };
        Ok(Outcome { offer, ..Outcome::default() })
    }

    /// Where its dense solve begins.
    pub fn start(self) -> Start<'static> {
        if let Self::Descent(_, steps) = self { Start::Descent(steps) } else { Start::Flat }
    }
}

/// What every method starts from.
#[derive(Clone, Copy)]
pub struct Basis<'a, 'p> {
    /// The model of the best matching so far if that is more than chance, and else the presumed one.
    pub model: &'a Model<'p>,
    pub profile: &'a Profile,
    pub seeds: &'a [u32],
    /// The trusted pairs of that matching, or the seeds.
    pub trusted: &'a [u32],
    /// The most entries of a dense matrix that the plan has room for.
    pub room: usize,
}

impl Basis<'_, '_> {
    /// Whether the plan has room for the whole matrix.
    pub fn has_room_for_all(&self) -> bool {
        self.room >= self.model.score.shape.rows * self.model.score.shape.columns
    }
}

/// A growth that fits its model to the pairs that it has settled.
pub struct Spread<'a, 'p> {
    pub growth: Growth<'a>,
    pub model: Model<'p>,
    profile: &'a Profile,
    seeds: &'a [u32],
    /// The settled rows at the last fit.
    fitted: usize,
}

impl<'a, 'p> Spread<'a, 'p> {
    pub fn new<'c: 'a>(context: &Context<'c>, basis: Basis<'a, 'p>) -> Result<Self> {
        let Basis { model, profile, seeds, .. } = basis;
        let growth = Growth::new(context, model, &profile.surroundings, seeds)?;
        Ok(Self { fitted: growth.settled, growth, model: model.clone(), profile, seeds })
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
                self.growth.load(&self.model, &self.profile.surroundings, &partner)?;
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
