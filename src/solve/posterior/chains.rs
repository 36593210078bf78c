//! The Markov chains, one from each replica, and the model that they sample.

use crate::context::Context;
use crate::graph::Csr;
use crate::improve::sample::{Sampled, Walk, sample};
use crate::infer::relational;
use crate::model::Model;
use crate::problem::objectives::added;
use crate::solve::constants::{
    BELIEFS, CHAIN_EFFORT, CHAIN_WORK, DOUBTFUL, INCUMBENT_WEIGHT, LOSSY, MOST_CHAIN_WORK, REFITS,
    SWEEPS, TEMPER, WEAK, WIDTH,
};
use crate::solve::pool::Pool;
use crate::solve::replica::Replica;

pub struct Chains<'p> {
    /// With near edges, and fitted to samples, which are free of the bias of a best matching.
    pub model: Model<'p>,
    walk: Walk<'p>,
    /// Where the incumbent's chain stands, and its rows that had no choice.
    state: Vec<u32>,
    calm: Vec<u32>,
}

impl<'p> Chains<'p> {
    pub fn new(context: &mut Context<'_>, incumbent: &Replica<'p>) -> Self {
        let Replica { model, seeds, partner, calm, assessment, .. } = incumbent;
        let arcs = Vec::from_iter(model.score.channels.iter().map(|c| c.a.entry_count() as f32));
        let doubt = (assessment.weak as f32).max(0.7 * model.lost());
        let doubt = doubt.min(if assessment.is_significant() { 0.5 } else { 0.1 });
        let effort = 1.0 + CHAIN_EFFORT * doubt.powi(3);
        let choice = (model.score.shape.columns as f32 / seeds.len() as f32).min(4.0);
        let work = CHAIN_WORK[0] * (effort - 1.0 + choice * choice / 2.0)
            + CHAIN_WORK[1] * arcs.iter().sum::<f32>() * effort.sqrt();
        let degree = arcs.first().unwrap_or(&0.0) / seeds.len() as f32;
        // Among many spare columns, a fit overrates what singles one out. With features it allows for that.
        let overrated = if model.score.likeness.is_some() { 1.0 } else { choice.sqrt() };
        let walk = Walk {
            seeds,
            calm: &[],
            sweeps: SWEEPS,
            work: work as usize,
            width: WIDTH,
            prior: model.prior,
            // A chain cannot move many rows at once. The more arcs are lost, the more it would need to.
            temper: TEMPER * ((1.0 + model.lost()) * overrated).recip(),
            correlation: (assessment.dispersion - 1.0).max(0.0) / degree.max(4.0),
        };
        let mut chains =
            Self { model: model.clone(), walk, state: partner.clone(), calm: calm.clone() };
        // Positions explain near edges themselves. Their map is fitted to held-out pairs, so a best
        // matching does not bias it, and a tempered sample would blur it.
        let may_refit = !model.is_placed();
        let is_near = may_refit
            && model.lost() > LOSSY
            && assessment.weak > DOUBTFUL
            && chains.model.allow_for_near_edges(partner);
        chains.model.expect_hidden_partners();
        if is_near {
            chains.model.fit(partner, seeds);
            chains.calm.clear();
            chains.walk.work *= 2;
        }
        for _ in (0..REFITS).filter(|_| is_near || (may_refit && assessment.weak > WEAK)) {
            let (sweeps, work) = (SWEEPS / 20, walk.work / 20);
            let walk = Walk { calm: &chains.calm, sweeps, work, width: 0, ..chains.walk };
            let Sampled { last, calm, .. } =
                sample(context, &chains.model.score, &chains.state, walk, 1);
            chains.model.fit(&last, seeds);
            (chains.state, chains.calm, chains.walk.prior) = (last, calm, chains.model.prior);
        }
        chains
    }

    /// The mean marginals of the incumbent and its restarts, and the rows that are calm in all.
    pub fn within_mode(&self, context: &mut Context<'_>, pool: &Pool<'_>) -> (Csr, Vec<u32>) {
        let walk = Walk { calm: &self.calm, ..self.shared_by(2) };
        let (mean, calm) = if pool.restarts.is_empty() {
            let Sampled { marginals, calm, .. } =
                sample(context, &self.model.score, &self.state, walk, 2);
            (marginals, calm)
        } else {
            let starts =
                Vec::from_iter([&self.state].into_iter().chain(&pool.restarts).map(Vec::as_slice));
            let mut sampled = self.from(context, &starts);
            // Where the replicas are split between two whole readings, one of them must prevail.
            let total = INCUMBENT_WEIGHT + pool.restarts.len() as f32;
            let weight = |at: usize| if at == 0 { INCUMBENT_WEIGHT / total } else { total.recip() };
            let entries = sampled.iter().enumerate().flat_map(|(at, chain)| {
                chain.marginals.entries().map(move |(i, j, chance)| (i, j, chance * weight(at)))
            });
            let mean = added(&Csr::empty(self.state.len()), entries);
            let mut calm = sampled.swap_remove(0).calm;
            for (i, j) in calm.iter_mut().enumerate() {
                *j = if sampled.iter().all(|chain| chain.calm[i] == *j) {
                    *j
                } else {
                    crate::graph::NONE
                };
            }
            (mean, calm)
        };
        // Beliefs weigh all matchings at once, and so stand for many replicas.
        let relational = self.model.problem.relations.as_ref().map(|both| {
            let graphs = both.each_ref().map(|labels| &labels.triples);
            relational::beliefs(graphs, &self.model.score, self.walk.seeds, &mean, context.control)
        });
        let Some(beliefs) = pool.incumbent.standing_beliefs().or(relational.as_ref()) else {
            return (mean, calm);
        };
        let share = BELIEFS;
        let sampled = mean.entries().map(|(i, j, chance)| (i, j, (1.0 - share) * chance));
        (added(&beliefs.map(|_, _, chance| share * chance), sampled), calm)
    }

    /// The walk of each of so many `chains`.
    fn shared_by(&self, chains: usize) -> Walk<'p> {
        let arcs: usize =
            self.model.score.channels.iter().map(|channel| channel.a.entry_count()).sum();
        let most = MOST_CHAIN_WORK / chains as f32 + CHAIN_WORK[1] * arcs as f32;
        Walk { work: self.walk.work.min(most as usize), ..self.walk }
    }

    /// One chain from each of `starts`.
    pub fn from(&self, context: &mut Context<'_>, starts: &[&[u32]]) -> Vec<Sampled> {
        let walk = Walk { calm: &self.calm, ..self.shared_by(starts.len()) };
        context.on_all_threads(starts, |context, start| {
            sample(context, &self.model.score, start, walk, 1)
        })
    }
}
