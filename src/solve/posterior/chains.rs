//! The Markov chains, one from each replica, and the model that they sample.

use super::siblings;
use crate::context::Context;
use crate::graph::Csr;
use crate::improve::sample::{Sampled, Walk, sample};
use crate::infer::relational;
use crate::model::Model;
use crate::problem::objectives::added;
use crate::solve::constants::{
    ARC_WORK, BELIEFS, CHAIN_LINKS, CHAIN_WORK, COHESION, DOUBTFUL, EPOCHS, FULL_DOUBT, LOSSY,
    PLACED_TEMPER, REFITS, SIDE_CHAIN, TELLING_RELATIONS, TEMPER, WEAK, WIDTH,
};
use crate::solve::plan;
use crate::solve::pool::Pool;
use crate::solve::replica::Replica;

pub struct Chains<'p> {
    /// With near edges, and fitted to samples, which are free of the bias of a best matching.
    pub model: Model<'p>,
    walk: Walk<'p>,
    /// Where the chains of the incumbent's mode stand, and the rows that had no choice.
    states: Vec<Vec<u32>>,
    calm: Vec<u32>,
}

impl<'p> Chains<'p> {
    pub fn new(context: &mut Context<'_>, pool: &Pool<'p>) -> Self {
        let Replica { model, seeds, partner, calm, assessment, .. } = &pool.incumbent;
        // The incumbent has two chains, so that it prevails where the replicas are evenly split.
        let states = [partner; 2].into_iter().chain(&pool.restarts).cloned().collect();
        let walk = walk(&pool.incumbent, plan::room_for_links(model.problem, context.settings));
        let mut chains = Self { model: model.clone(), walk, states, calm: calm.clone() };
        // Positions explain near edges themselves. Their map is fitted to held-out pairs, so a best
        // matching does not bias it, and a sample would blur it. Nor is there a bias without noise.
        let may_refit = !model.is_placed() && model.lost() > LOSSY;
        let is_near =
            may_refit && assessment.weak > DOUBTFUL && chains.model.allow_for_near_edges(partner);
        chains.model.expect_hidden_partners();
        if is_near {
            chains.model.fit(partner, seeds);
            chains.calm.clear();
        }
        // A fit to a tempered sample would find more noise, and so loosen the next sample in turn.
        for _ in (0..REFITS).filter(|_| is_near || (may_refit && assessment.weak > WEAK)) {
            let walk = Walk { epochs: 1, work: SIDE_CHAIN * walk.work / 2.0, ..chains.walk };
            let Sampled { last, calm, .. } = chains.run(context, walk);
            chains.model.fit(&last[0], seeds);
            (chains.states, chains.calm, chains.walk.prior) = (last, calm, chains.model.prior);
        }
        chains.walk.temper = temper(&chains.model, &chains.states[0]);
        chains
    }

    fn run(&self, context: &mut Context<'_>, walk: Walk<'_>) -> Sampled {
        let starts = Vec::from_iter(self.states.iter().map(Vec::as_slice));
        sample(context, &self.model.score, &starts, Walk { calm: &self.calm, ..walk })
    }

    /// The marginals of the incumbent's mode, and the rows that are calm in all its chains.
    pub fn within_mode(&self, context: &mut Context<'_>, pool: &Pool<'_>) -> (Csr, Vec<u32>) {
        let (Self { model, walk, .. }, control) = (self, context.control);
        let sampled = self.run(context, *walk);
        // Under little noise, the only sibling that can pass for a partner is a twin.
        let mean = if model.lost() > LOSSY {
            siblings::spread(&model.score, &sampled, Walk { calm: &self.calm, ..*walk }, control)
        } else {
            sampled.marginals
        };
        // Beliefs weigh all matchings at once, and so stand for many replicas.
        let relational = || {
            let relations = model
                .problem
                .relations
                .as_ref()
                .filter(|_| model.relation_nats > TELLING_RELATIONS);
            let graphs = relations?.each_ref().map(|labels| &labels.triples);
            Some(relational::beliefs(graphs, &model.score, walk.seeds, &mean, control))
        };
        let Some(beliefs) = pool.incumbent.standing_beliefs().cloned().or_else(relational) else {
            return (mean, sampled.calm);
        };
        let rest = mean.entries().map(|(i, j, chance)| (i, j, (1.0 - BELIEFS) * chance));
        (added(&beliefs.map(|_, _, chance| BELIEFS * chance), rest), sampled.calm)
    }

    /// The marginals of a chain from each of `starts`.
    pub fn from(&self, context: &mut Context<'_>, starts: &[&[u32]]) -> Vec<Csr> {
        let walk = Walk { epochs: EPOCHS / 2, work: SIDE_CHAIN * self.walk.work, ..self.walk };
        context.on_all_threads(starts, |context, start| {
            sample(context, &self.model.score, &[start], walk).marginals
        })
    }
}

/// An untempered walk, with an effort that grows with the doubt about the `incumbent`.
fn walk<'p>(incumbent: &Replica<'p>, most_links: usize) -> Walk<'p> {
    let Replica { model, seeds, assessment, .. } = incumbent;
    let doubt = (assessment.weak as f32).max(model.noisiness());
    let effort =
        if assessment.is_significant() { (doubt / FULL_DOUBT).powi(2).min(1.0) } else { 0.1 };
    let arcs = model.score.arcs(0) as f32;
    let scaled = |[least, most]: [f32; 2]| least + effort * (most - least);
    Walk {
        seeds,
        calm: &[],
        epochs: EPOCHS,
        work: scaled(CHAIN_WORK) + ARC_WORK * arcs,
        links: ((scaled(CHAIN_LINKS) + arcs) as usize).min(most_links),
        temper: 1.0,
        width: WIDTH,
        prior: model.prior,
    }
}

/// What a nat counts for in the chains round a `sample`. Where losses come in bunches, it counts for as
/// much less; but for enough that a pair still repays the naming of its column, or all would melt.
fn temper(model: &Model<'_>, sample: &[u32]) -> f32 {
    if model.is_placed() {
        return PLACED_TEMPER;
    }
    let naming = (model.score.shape.columns as f32).ln();
    let least = || COHESION * naming / model.mean_evidence(sample).max(1.0);
    match model.dispersion(sample) {
        ..=1.0 => TEMPER,
        dispersion => (TEMPER / dispersion).max(least()).min(TEMPER),
    }
}
