//! What runs when: the cheapest method first, and a costlier one only while the evidence is poor
//! and still improving.
//!
//! Each rung offers a matching. The model is fitted to it, the matching is mended if it is more than
//! chance, and the best pieces of all the offers are kept. The climb ends when the matching is
//! convincing, or when it is more than chance and [`PATIENCE`] rungs in a row have not bettered it.

use super::attempt::{Attempt, Offer};
use super::dense::Start;
use super::plan;
use super::rungs::core::Core;
use super::rungs::{Footing, anchors, cycles, lookalikes, propagation};
use crate::context::Context;
use crate::error::Result;
use crate::graph::overlay;
use crate::model::Model;
use crate::model::looks::Scenery;
use crate::settings::Refine;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rung {
    /// The best assignment by the similarity alone.
    Hits,
    /// Growth from seeds, a start, a similarity or features.
    Anchors,
    /// Annealing of so many vertices of highest degree, and growth from there.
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

/// In order of cost. A core that would hold half of all the pairs takes them all, and is not repeated.
const LADDER: [Rung; 12] = [
    Rung::Hits,
    Rung::Anchors,
    HUBS,
    CORE,
    Rung::Core(1100),
    Rung::Lookalikes,
    Rung::Core(2500),
    Rung::Descent(2000, 64),
    WHOLE,
    Rung::Cycles,
    Rung::Propagation,
    Rung::Descent(1000, 192),
];
/// The first stands in for the second where it succeeds, and leaves no trace where it fails.
const HUBS: Rung = Rung::Core(160);
const CORE: Rung = Rung::Core(300);
const WHOLE: Rung = Rung::Core(usize::MAX);
const PATIENCE: usize = 2;
/// Up to this many rows, any dense method takes about a second on the CPU.
const SMALL: usize = 1500;
/// Up to this many, a larger core takes only milliseconds, and holds most of the graph.
const TINY: usize = 700;
/// A device is fast from this many times the CPU's speed.
const FAST: f64 = 3.0;
/// A rung has bettered the matching if the evidence grows by this share.
const PROGRESS: f64 = 0.03;
/// A matching was locked in wrong if mending adds this share to its conserved arcs.
const LOCKED_IN: f64 = 0.1;
/// Up to this many rows, a matching is mended even if it seems no more than chance.
const MENDABLE: usize = 3000;

/// The best matching so far.
#[derive(Clone)]
pub struct Climb<'a, 'p> {
    /// With the presumed model.
    pub ground: Footing<'a, 'p>,
    pub best: Attempt<'p>,
    /// Every offer as it was made: where a search for the largest overlap starts.
    pub offers: Vec<Vec<u32>>,
    /// The rung that made the best offer.
    pub winner: Rung,
    /// Whether the whole matrix has been annealed.
    pub is_annealed: bool,
    /// Whether the best offer needed so much mending that it may hide more mistakes.
    is_suspect: bool,
    idle: usize,
}

impl<'a, 'p> Climb<'a, 'p> {
    pub fn new(ground: Footing<'a, 'p>, seeds: &'p [u32]) -> Self {
        let best = Attempt::empty(ground.model.clone(), seeds);
        Self {
            ground,
            best,
            offers: Vec::new(),
            winner: Rung::Anchors,
            is_annealed: false,
            is_suspect: false,
            idle: 0,
        }
    }

    /// Has the climb go on for at least one more rung.
    pub fn doubt(&mut self) {
        self.is_suspect = true;
    }

    /// Tries rung after rung.
    pub fn climb(&mut self, context: &mut Context<'_>) -> Result<()> {
        let Scenery { has_hubs, is_lattice, is_uniform, .. } = *self.ground.scenery;
        let mut ladder = LADDER;
        // Lookalikes cost less than the larger core, and do as well where surroundings differ.
        if let Some(at) = ladder.iter().position(|&rung| rung == Rung::Lookalikes)
            && !(has_hubs || is_lattice || is_uniform)
        {
            ladder.swap(at - 1, at);
        }
        for rung in ladder {
            let is_settled =
                self.best.verdict.is_convincing(self.ground.scenery) && !self.is_suspect;
            if is_settled || self.best.beliefs.is_some() || context.control.should_stop() {
                break;
            }
            if self.idle < PATIENCE || self.sees_further(context, rung) {
                self.try_rung(context, rung, None)?;
            }
        }
        Ok(())
    }

    /// Whether a rung is worth its time even though the last ones have found nothing better.
    fn sees_further(&self, context: &Context<'_>, rung: Rung) -> bool {
        let scenery = self.ground.scenery;
        match rung {
            // Where degrees are alike, annealing fits the overall shape, which is more than chance,
            // and goes wrong in the same way each time. Cycles differ, unless on a lattice.
            Rung::Cycles => !scenery.is_lattice && self.best.verdict.may_be_patchwork(scenery),
            Rung::Propagation => propagation::would_tell(context, &self.best),
            _ => false,
        }
    }

    /// Whether a rung has a chance to find what those before it have not.
    fn suits(&self, context: &Context<'_>, rung: Rung) -> bool {
        let (has_hubs, is_small) = (self.ground.scenery.has_hubs, self.best.partner.len() <= SMALL);
        context.settings.left_out != Some(rung.name())
            && match rung {
                Rung::Core(_) | Rung::Lookalikes if self.is_annealed => false,
                HUBS => has_hubs && self.best.partner.len() > TINY && self.offers.is_empty(),
                CORE if self.winner == HUBS => false,
                // Annealing holds on to hubs, and the cores have had those. The rest adds so little
                // that only a fast device is worth its time.
                WHOLE => !has_hubs || context.device.capacity().speed > FAST,
                Rung::Descent(..) => !has_hubs || (is_small && !self.best.verdict.is_significant()),
                _ => true,
            }
    }

    /// `start` is the caller's, for [`Rung::Anchors`].
    pub fn try_rung(
        &mut self,
        context: &mut Context<'_>,
        rung: Rung,
        start: Option<&[u32]>,
    ) -> Result<()> {
        if !self.suits(context, rung) {
            return Ok(());
        }
        let mut footing = self.footing();
        if rung == WHOLE {
            footing.room = footing.room.max(plan::room_on(context, footing.model.problem));
        }
        let (mut is_whole, mut has_run) = (false, false);
        let offer = match rung {
            Rung::Hits => anchors::best_hits(context, footing),
            Rung::Anchors => anchors::grow(context, footing, start)?,
            Rung::Lookalikes => lookalikes::grow(context, footing, true)?,
            Rung::Core(size) | Rung::Descent(size, _) => match Core::new(footing, size, &[]) {
                Some(core) => {
                    (is_whole, has_run) = (core.is_whole, true);
                    let partner = core.solve(context, footing, rung.start())?;
                    core.offer(context, footing, partner)?
                }
                None => None,
            },
            Rung::Cycles => cycles::offer(context, footing)?,
            Rung::Propagation => propagation::offer(context, footing)?,
        };
        self.is_annealed |= is_whole;
        self.idle += usize::from(has_run && offer.is_none() && self.best.verdict.is_significant());
        offer.map_or(Ok(()), |offer| self.consider(context, rung, offer))
    }

    /// Where the next rung starts from.
    pub fn footing(&self) -> Footing<'_, 'p> {
        let Attempt { model, verdict, .. } = &self.best;
        if verdict.is_significant() {
            Footing { model, trusted: &verdict.trusted, ..self.ground }
        } else {
            self.ground
        }
    }

    /// Fits and mends an offer, and keeps what is better in it.
    pub fn consider(&mut self, context: &mut Context<'_>, rung: Rung, offer: Offer) -> Result<()> {
        if self.ground.model.problem.is_too_late(context.control) {
            self.best.partner =
                overlay(&offer.partner, &self.best.partner, self.ground.model.score.shape.columns);
            return Ok(());
        }
        let made = offer.partner.clone();
        let model: Model<'p> = self.footing().model.clone();
        let before = self.best.verdict.clone();
        let mut offered = Attempt::new(context, model, self.best.seeds, offer);
        if rung == HUBS && !offered.verdict.is_significant() {
            return Ok(());
        }
        self.offers.push(made);
        let is_repeated = offered.repeats(&self.best);
        if is_repeated && !before.is_significant() {
            [&mut self.best, &mut offered].into_iter().for_each(|attempt| attempt.vouch(context));
        }
        if offered.verdict.lead(&before) > PROGRESS {
            self.winner = rung;
        }
        self.best.absorb(context, offered);
        let best = &mut self.best;
        let has_learnt = best.verdict.is_significant() && best.verdict.lead(&before) > PROGRESS;
        if has_learnt && anchors::name_alike(context, &mut best.model, &best.verdict.trusted) {
            best.model.fit(&best.partner, best.seeds);
            best.review(context);
        }
        let unmended = best.verdict.clone();
        let is_hopeful =
            unmended.is_significant() || (best.partner.len() <= MENDABLE && rung != Rung::Hits);
        let is_new = unmended.lead(&before) > PROGRESS;
        let may_mend =
            context.settings.refine == Refine::Auto && context.settings.left_out != Some("repair");
        if may_mend && is_hopeful && is_new {
            best.mend(context, self.ground)?;
        }
        self.is_suspect =
            best.verdict.conserved as f64 > unmended.conserved as f64 * (1.0 + LOCKED_IN);
        self.idle = if !before.is_significant() || best.verdict.lead(&before) > PROGRESS {
            0
        } else {
            // A second method that finds the same is as telling as two that find nothing.
            self.idle + if is_repeated { PATIENCE } else { 1 }
        };
        Ok(())
    }
}

impl Rung {
    fn name(self) -> &'static str {
        match self {
            Self::Hits => "hits",
            Self::Anchors => "anchors",
            Self::Core(_) => "core",
            Self::Lookalikes => "lookalikes",
            Self::Descent(..) => "descent",
            Self::Cycles => "cycles",
            Self::Propagation => "propagation",
        }
    }

    /// Where its dense solve begins.
    pub fn start(self) -> Start<'static> {
        if let Self::Descent(_, steps) = self { Start::Descent(steps) } else { Start::Flat }
    }
}
