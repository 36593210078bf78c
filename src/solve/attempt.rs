//! A matching together with the model that was fitted to it.

use super::mend::{Effort, mend};
use super::rungs::Footing;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::improve::complete::complete;
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::polish::{Polish, polish};
use crate::model::Model;
use crate::model::verdict::{MOST_WEAK, Verdict};

/// With more weak pairs than this share, a matching may mix true pairs with false ones.
const MIXED: f64 = 0.3;
const PURIFICATIONS: usize = 2;
/// Where more than this share of the arcs is lost, one conserved arc is no reason for a pair.
const HEAVY_LOSS: f32 = 0.7;
/// So many pairs may be the same in two matchings by their degrees alone.
const LEAST_REPEATED: usize = 10;
/// With fewer weak or unmatched rows than this share, a large matching is not worth mending.
const FLAWLESS: f64 = 0.004;
const LARGE: usize = 5000;
/// If no more than this share of the rows lack a partner, all are taken to have one.
const MOST_LEFT: f64 = 0.25;

/// What a rung of the ladder found.
#[derive(Default)]
pub struct Offer {
    /// It has the seeds, and may be partial.
    pub partner: Vec<u32>,
    /// The pairs of the rows that had no other choice. It may be empty.
    pub calm: Vec<u32>,
    /// The chances of the pairs, if the method gives calibrated ones.
    pub beliefs: Option<Csr>,
}

impl From<Vec<u32>> for Offer {
    fn from(partner: Vec<u32>) -> Self {
        Self { partner, ..Self::default() }
    }
}

#[derive(Clone)]
pub struct Attempt<'a> {
    pub model: Model<'a>,
    pub seeds: &'a [u32],
    /// The likeliest matching so far. It leaves out the rows that seem to have no partner.
    pub partner: Vec<u32>,
    pub calm: Vec<u32>,
    pub beliefs: Option<Csr>,
    pub verdict: Verdict,
}

impl<'a> Attempt<'a> {
    /// The seeds alone.
    pub fn empty(model: Model<'a>, seeds: &'a [u32]) -> Self {
        let verdict = Verdict { trusted: seeds.to_vec(), ..Verdict::default() };
        Self { model, seeds, partner: seeds.to_vec(), calm: Vec::new(), beliefs: None, verdict }
    }

    /// Fits `model` to an offer, and polishes the offer by it.
    pub fn new(
        context: &mut Context<'_>,
        mut model: Model<'a>,
        seeds: &'a [u32],
        offer: Offer,
    ) -> Self {
        context.journal.enter("fit", "");
        let Offer { mut partner, calm, beliefs } = offer;
        model.score.rules.enforce(&mut partner);
        model.fit(&partner, seeds);
        let mut attempt =
            Self { model, seeds, partner, calm, beliefs, verdict: Verdict::default() };
        if attempt.model.lost() < HEAVY_LOSS {
            fill(&attempt.model.score, &mut attempt.partner);
        }
        attempt.review(context);
        let Verdict { weak, shared, ranking, .. } = &attempt.verdict;
        let is_mixed = *weak > MIXED && 3 * shared < 2 * ranking.len();
        if is_mixed { attempt.purified(context) } else { attempt }
    }

    /// A good part among many false pairs gives a model that is too lenient to tell them apart. So
    /// the model is fitted to the better half too, and kept if that gives more evidence.
    fn purified(self, context: &mut Context<'_>) -> Self {
        let mut pure = self.clone();
        let ranking = &self.verdict.ranking;
        ranking[ranking.len() / 2..].iter().for_each(|&i| pure.partner[i as usize] = NONE);
        pure.model.fit(&pure.partner, pure.seeds);
        pure.calm.clear();
        for _ in 0..PURIFICATIONS {
            pure.review(context);
        }
        if pure.verdict.is_significant() && pure.verdict.lead(&self.verdict) > 0.0 {
            pure
        } else {
            self
        }
    }

    /// Polishes the matching after a change, fits the model again, and judges it.
    pub fn review(&mut self, context: &mut Context<'_>) {
        let calm = std::mem::take(&mut self.calm);
        self.review_beside(context, &calm);
        self.calm = calm;
    }

    /// The same, but the pairs of `calm` wait until a neighbour moves.
    fn review_beside(&mut self, context: &mut Context<'_>, calm: &[u32]) {
        let Self { model, seeds, partner, .. } = self;
        if model.problem.is_too_late(context.control) {
            return;
        }
        polish(context, &model.score, partner, Polish { fixed: seeds, calm, is_partial: true });
        model.fit(partner, seeds);
        self.verdict = model.judge(partner, seeds, context.control);
    }

    /// Whether this has many of the pairs that say most in `other`. Chance does not repeat itself.
    pub fn repeats(&self, other: &Self) -> bool {
        let better = &other.verdict.ranking[..other.verdict.ranking.len() / 2];
        let repeated =
            better.iter().filter(|&&i| self.partner[i as usize] == other.partner[i as usize]);
        repeated.count() > better.len() / 2 + LEAST_REPEATED
    }

    /// Notes that another method has found the same, unless the seeds may have led both to it.
    pub fn vouch(&mut self, context: &Context<'_>) {
        if self.seeds.iter().all(|&j| j == NONE) && self.model.score.bonus.entry_count() == 0 {
            self.model.is_vouched = true;
            self.verdict = self.model.judge(&self.partner, self.seeds, context.control);
        }
    }

    /// Solves the damaged regions again.
    ///
    /// A small component says too little to be matched for its own sake. Where nearly all else has
    /// a partner it has one too, so every row is then given one before the regions are chosen.
    pub fn mend(&mut self, context: &mut Context<'_>, ground: Footing<'_, '_>) -> Result<()> {
        let Self { model, seeds, partner, verdict, .. } = self;
        let joined = (0..partner.len()).filter(|&i| model.problem.a.degree(i) > 0);
        let left = joined.clone().filter(|&i| partner[i] == NONE).count() as f64
            / joined.count().max(1) as f64;
        if verdict.weak.max(left) <= FLAWLESS && partner.len() > LARGE {
            return Ok(());
        }
        let is_partial = left > MOST_LEFT;
        // Where few pairs are weak, a new fit is much like the one by which all were polished.
        let calm = if verdict.weak <= MOST_WEAK { partner.clone() } else { self.calm.clone() };
        if !is_partial {
            complete(&model.score.rules, partner, model.score.shape.columns, seeds);
            model.fit(partner, seeds);
        }
        let effort = Effort::for_verdict(verdict, ground.scenery);
        let gain = mend(
            context,
            Footing { model, ..ground },
            (&model.score, is_partial),
            partner,
            effort,
        )?;
        if gain > 1.0 || !is_partial {
            self.review_beside(context, &calm);
        }
        Ok(())
    }

    /// Keeps the better of the two, with the pieces in which the other is better still.
    pub fn absorb(&mut self, context: &mut Context<'_>, mut other: Self) {
        let is_better = other.verdict.lead(&self.verdict) > 0.0 || self.verdict.ranking.is_empty();
        let beliefs = other.beliefs.take().or(self.beliefs.take());
        if is_better {
            std::mem::swap(self, &mut other);
        }
        self.beliefs = beliefs;
        if !other.verdict.ranking.is_empty()
            && merge(&self.model.score, &mut self.partner, &other.partner) > 1.0
        {
            self.review(context);
        }
    }
}
