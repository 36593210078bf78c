//! A matching together with the model that was fitted to it.

use super::constants::{
    ABREAST, FAINT_BELIEFS, FLAWLESS, HEAVY_LOSS, LEAST_REPEATED, MIXED, MOST_UNMATCHED, STRONG,
};
use super::methods::{Basis, anchors};
use super::neighbourhoods::{Effort, repair};
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE, overlay};
use crate::improve::complete::complete;
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::polish::{Polish, polish};
use crate::model::Model;
use crate::model::assessment::{Assessment, MOST_WEAK};

/// What a method found.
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
pub struct Replica<'a> {
    pub model: Model<'a>,
    pub seeds: &'a [u32],
    /// The likeliest matching so far. It leaves out the rows that seem to have no partner.
    pub partner: Vec<u32>,
    pub calm: Vec<u32>,
    pub beliefs: Option<Csr>,
    pub assessment: Assessment,
    /// Whether two methods have found it although its evidence is faint. Round hubs, so many matchings
    /// are nearly as good that the best alone does not repay its naming.
    pub is_repeated: bool,
}

impl<'a> Replica<'a> {
    /// The seeds alone.
    pub fn empty(model: Model<'a>, seeds: &'a [u32]) -> Self {
        let assessment = Assessment { trusted: seeds.to_vec(), ..Assessment::default() };
        Self {
            model,
            seeds,
            partner: seeds.to_vec(),
            calm: Vec::new(),
            beliefs: None,
            assessment,
            is_repeated: false,
        }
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
        let mut replica = Self {
            model,
            seeds,
            partner,
            calm,
            beliefs,
            assessment: Assessment::default(),
            is_repeated: false,
        };
        if replica.model.lost() < HEAVY_LOSS {
            fill(&replica.model.score, &mut replica.partner);
        }
        replica.review(context);
        let Assessment { weak, shared, ranking, .. } = &replica.assessment;
        let is_mixed = *weak > MIXED && 3 * shared < 2 * ranking.len();
        if is_mixed { replica.purified(context) } else { replica }
    }

    /// A good part among many false pairs gives a model that is too lenient to tell them apart. So
    /// the model is fitted to the better half too, and kept if that gives more evidence.
    fn purified(self, context: &mut Context<'_>) -> Self {
        let mut pure = self.clone();
        let ranking = &self.assessment.ranking;
        ranking[ranking.len() / 2..].iter().for_each(|&i| pure.partner[i as usize] = NONE);
        pure.model.fit(&pure.partner, pure.seeds);
        pure.calm.clear();
        for _ in 0..2 {
            pure.review(context);
        }
        if pure.assessment.is_significant() && pure.assessment.lead(&self.assessment) > 0.0 {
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
        self.assessment = model.judge(partner, seeds, context.control);
    }

    /// The matched rows that say most.
    pub fn better_half(&self) -> &[u32] {
        &self.assessment.ranking[..self.assessment.ranking.len() / 2]
    }

    /// Whether `other` has many of the pairs that say most here. Chance does not repeat itself.
    pub fn is_repeated_by(&self, other: &[u32]) -> bool {
        let better = self.better_half();
        let repeated = better.iter().filter(|&&i| self.partner[i as usize] == other[i as usize]);
        repeated.count() > better.len() / 2 + LEAST_REPEATED
    }

    /// Notes that another method has found the same, unless the seeds may have led both to it.
    pub fn corroborate(&mut self, context: &Context<'_>) {
        if self.seeds.iter().all(|&j| j == NONE) && self.model.score.bonus.entry_count() == 0 {
            self.model.is_corroborated = true;
            self.assessment = self.model.judge(&self.partner, self.seeds, context.control);
        }
    }

    /// Solves the damaged regions again.
    ///
    /// A small component says too little to be matched for its own sake. Where nearly all else has
    /// a partner it has one too, so every row is then given one before the regions are chosen.
    pub fn repair(&mut self, context: &mut Context<'_>, basis: Basis<'_, '_>) -> Result<()> {
        let Self { model, seeds, partner, assessment, .. } = self;
        let joined = (0..partner.len()).filter(|&i| model.problem.a.degree(i) > 0);
        let left = joined.clone().filter(|&i| partner[i] == NONE).count() as f64
            / joined.count().max(1) as f64;
        if assessment.weak.max(left) <= FLAWLESS && partner.len() > ABREAST {
            return Ok(());
        }
        let is_partial = left > MOST_UNMATCHED;
        // Where few pairs are weak, a new fit is much like the one by which all were polished.
        let calm = if assessment.weak <= MOST_WEAK { partner.clone() } else { self.calm.clone() };
        if !is_partial {
            complete(&model.score.rules, partner, model.score.shape.columns, seeds);
            model.fit(partner, seeds);
        }
        let effort = Effort::for_assessment(assessment, basis.profile);
        let gain =
            repair(context, Basis { model, ..basis }, (&model.score, is_partial), partner, effort)?;
        if gain > 1.0 || !is_partial {
            self.review_beside(context, &calm);
        }
        Ok(())
    }

    /// Has the searches consider the likeliest features for the rows that no trusted pair settles.
    pub fn seek_alike(&mut self, context: &mut Context<'_>) {
        if anchors::name_alike(context, &mut self.model, &self.assessment.trusted) {
            self.model.fit(&self.partner, self.seeds);
            self.review(context);
        }
    }

    /// The same for the rows without a partner, and without a change to the matching.
    pub fn name_alike(&mut self, context: &mut Context<'_>) {
        if anchors::name_alike(context, &mut self.model, &self.partner) {
            self.model.fit(&self.partner, self.seeds);
        }
    }

    /// Where the evidence is too faint to judge by, takes the matching of the beliefs, and returns
    /// whether it did. On a tree or a road map, a wrong matching can conserve as many edges as the
    /// true one, and only propagation, which weighs all matchings at once, tells them apart.
    pub fn adopt_beliefs(&mut self, context: &mut Context<'_>) -> bool {
        let Some(beliefs) = self.standing_beliefs().filter(|_| self.assessment.strength() < STRONG)
        else {
            return false;
        };
        let columns = self.model.score.shape.columns;
        self.partner =
            overlay(&assign::sparse(beliefs, columns, context.control), self.seeds, columns);
        self.model.score.rules.enforce(&mut self.partner);
        self.calm.clear();
        self.review(context);
        true
    }

    /// The beliefs, unless a matching that is more than chance has overturned them.
    pub fn standing_beliefs(&self) -> Option<&Csr> {
        let (beliefs, trusted) = (self.beliefs.as_ref()?, &self.assessment.trusted);
        let open = (0..trusted.len()).filter(|&i| trusted[i] != self.seeds[i]);
        let belief = |i: usize| beliefs.get(i, trusted[i] as usize).unwrap_or(0.0);
        let agrees =
            open.clone().map(belief).sum::<f32>() >= FAINT_BELIEFS[1] * open.count() as f32;
        (agrees || !self.assessment.is_significant()).then_some(beliefs)
    }

    /// Crossover: keeps the better of the two, with the pieces in which the other is better still.
    pub fn cross(&mut self, context: &mut Context<'_>, mut other: Self) {
        let is_better =
            other.assessment.lead(&self.assessment) > 0.0 || self.assessment.ranking.is_empty();
        let beliefs = other.beliefs.take().or(self.beliefs.take());
        if is_better {
            std::mem::swap(self, &mut other);
        }
        self.beliefs = beliefs;
        if !other.assessment.ranking.is_empty()
            && merge(&self.model.score, &mut self.partner, &other.partner) > 1.0
        {
            self.review(context);
        }
    }
}
