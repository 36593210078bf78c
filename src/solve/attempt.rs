//! A matching together with the model that was fitted to it.

use crate::context::Context;
use crate::graph::{Csr, NONE};
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::polish::{Polish, polish};
use crate::model::Model;
use crate::model::verdict::Verdict;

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
        let verdict = Verdict { trusted: seeds.to_vec(), evidence: -1.0, ..Verdict::default() };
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
        let rules = &model.score.rules;
        for (i, j) in partner.iter_mut().enumerate().filter(|(_, j)| **j != NONE) {
            *j = if rules.permits(i, *j as usize) { *j } else { NONE };
        }
        model.fit(&partner, seeds);
        let mut attempt =
            Self { model, seeds, partner, calm, beliefs, verdict: Verdict::default() };
        attempt.review(context);
        attempt
    }

    /// Polishes the matching after a change, fits the model again, and judges it.
    pub fn review(&mut self, context: &mut Context<'_>) {
        let Self { model, seeds, partner, calm, .. } = self;
        fill(&model.score, partner);
        polish(context, &model.score, partner, Polish { fixed: seeds, calm, is_partial: true });
        model.fit(partner, seeds);
        self.verdict = model.judge(partner, seeds, context.control);
        crate::trace!(
            "  review: matched {} shared {} evidence {:.0} ({:.2}/row) weak {:.3} prior {:.1} s {:?}",
            partner.iter().filter(|&&j| j != NONE).count(),
            self.verdict.shared,
            self.verdict.evidence,
            self.verdict.evidence / partner.len() as f64,
            self.verdict.weak,
            model.prior,
            model.noise.iter().map(|n| (n.survival, n.correlation)).collect::<Vec<_>>()
        );
    }

    /// Keeps the better of the two, with the pieces in which the other is better still. Returns
    /// whether that was `other`.
    pub fn absorb(&mut self, context: &mut Context<'_>, mut other: Self) -> bool {
        let is_better = other.verdict.evidence > self.verdict.evidence;
        let beliefs = other.beliefs.take().or(self.beliefs.take());
        if is_better {
            std::mem::swap(self, &mut other);
        }
        self.beliefs = beliefs;
        if merge(&self.model.score, &mut self.partner, &other.partner) > 0.0 {
            self.review(context);
        }
        is_better
    }
}
