//! The replicas of a solve, on the backend: how they grow, cool and are sampled.

use std::sync::Arc;

use rand::RngExt;

use super::pool::Find;
use crate::backend::batch::{Batch, Census, Looks, REPLICAS, SLOTS, Sweep, Target};
use crate::context::Context;
use crate::error::Result;
use crate::evenly::spread;
use crate::graph::{Csr, NONE, invert};
use crate::model::Model;
use crate::model::looks::Surroundings;
use crate::problem::objectives::added;

/// Growth asks for less and less: the nats that it adds to a blind guess, and the least chance of a move.
/// Even a true pair starts below zero, since its one witness proposes others too.
const DEMANDS: [(f32, f32); 3] = [(4.0, 0.6), (6.0, 0.5), (8.0, 0.35)];
/// Growth has stalled once its sweeps add fewer pairs than this for each row that they score.
const YIELD: f32 = 0.025;
/// Fewer pairs than this tell too little to fit the model again.
const LEAST_FIT: usize = 50;
/// The share of the restless rows that propose in a sweep of the sampler.
const PROPOSING: f32 = 0.2;
/// The share of the rows that may move in one. If all did, two neighbours could trade places for ever.
const MOVING: f32 = 0.8;
/// With more rows than this, sweeps are dear and each is itself a large sample, so there are fewer.
pub const LARGE: usize = 20_000;
/// Growth is judged by its nats for each pair only once it has so many pairs.
const LEAST_JUDGED: f32 = 150.0;

pub struct Replicas<'a> {
    pub batch: Box<dyn Batch + 'a>,
    seeds: &'a [u32],
    pub surroundings: &'a Surroundings,
    /// What the last sweep counted.
    pub census: Census,
    /// Whether no sweep has scored the planted pairs yet.
    is_fresh: bool,
    /// Whether any start has given a matching. The first must, however poor.
    has_found: bool,
    /// The best replica, while the batch holds those of a find.
    pub holding: Vec<u32>,
}

/// The partial matchings from which the replicas grow, and how.
pub struct Nuclei<'p> {
    /// The replicas take them in turn.
    pub matchings: Vec<Vec<u32>>,
    /// The sweeps for which their pairs hold still.
    pub hold: usize,
    /// The model to begin with, and the pairs that it was fitted to.
    pub model: Model<'p>,
    pub basis: Vec<u32>,
    /// The same with some pairs forbidden, if they are to grow under that.
    pub banned: Option<Model<'p>>,
    /// The nats for each pair below which growth may be given up.
    pub bar: f32,
    /// Whether it is given up after one step without a rise, and not two.
    pub is_hasty: bool,
    /// A replica with less than this share of the best one's nats goes on from another.
    pub weakest: f32,
    pub beliefs: Option<Csr>,
}

/// A run of the sampler, in which `beta` moves from its first value to its second.
#[derive(Clone, Copy)]
pub struct Run {
    pub sweeps: usize,
    pub beta: [f32; 2],
    pub records: bool,
}

impl<'a> Replicas<'a> {
    pub fn new<'c: 'a>(
        context: &Context<'c>,
        model: &Model<'_>,
        surroundings: &'a Surroundings,
        seeds: &'a [u32],
    ) -> Result<Self> {
        let batch = context.device.batch(model.score.shape, context.control)?;
        let census = Census::default();
        Ok(Self {
            batch,
            seeds,
            surroundings,
            census,
            is_fresh: true,
            has_found: false,
            holding: Vec::new(),
        })
    }

    /// Has the sweeps read `model`, and the `looks` of the vertices too.
    pub fn load(&mut self, model: &Model<'_>, looks: Option<Looks>) -> Result<()> {
        self.batch.load(target(model, looks))
    }

    pub fn plant(&mut self, matchings: &[Vec<u32>]) -> Result<()> {
        self.is_fresh = true;
        self.holding.clear();
        self.batch.plant(matchings, self.seeds)
    }

    /// Runs some sweeps without a wait between them, and returns the rows that they scored.
    pub fn sweep(
        &mut self,
        context: &mut Context<'_>,
        sweeps: impl IntoIterator<Item = Sweep>,
    ) -> Result<u32> {
        let mut count = 0;
        for sweep in sweeps.into_iter().take_while(|_| !context.control.should_stop()) {
            // A column has no price until its pair has been scored.
            if std::mem::take(&mut self.is_fresh) {
                let scoring = Sweep { proposing: 0.0, moving: 0.0, records: false, ..sweep };
                self.batch.sweep(&scoring)?;
            }
            self.batch.sweep(&Sweep { salt: context.rng.random(), ..sweep })?;
            count += 1;
        }
        self.census = self.batch.census()?;
        (0..count)
            .for_each(|_| context.journal.step(f64::from(self.pairs()) / self.seeds.len() as f64));
        context.journal.add_traffic(self.batch.take_traffic());
        Ok(self.census.scored)
    }

    /// The mean number of pairs in a replica.
    pub fn pairs(&self) -> f32 {
        self.census.pairs.iter().map(|&pairs| pairs as f32).sum::<f32>() / REPLICAS as f32
    }

    /// Grows the `nuclei`, and cools them. `None` if growth was given up.
    pub fn develop<'p>(
        &mut self,
        context: &mut Context<'_>,
        mut nuclei: Nuclei<'p>,
    ) -> Result<Option<Find<'p>>> {
        let has_spread = self.grow(context, &mut nuclei)?;
        if !has_spread && self.has_found {
            return Ok(None);
        }
        let (Nuclei { model, beliefs, .. }, best) = (nuclei, self.ranked(1)?.remove(0));
        self.load(&model, None)?;
        let sweeps = usize::from(has_spread) * if best.len() > LARGE { 3 } else { 8 };
        let cooling = Run { sweeps, beta: [0.7, 3.0], records: false };
        self.sample(context, (&model, &best), cooling)?;
        let all = self.sound()?;
        (self.has_found, self.holding) = (true, all[0].clone());
        Ok(Some(Find { beliefs, ..Find::new(context, model, all, self.seeds) }))
    }

    /// Grows the `nuclei` until they stall. Their model is fitted again whenever the pairs have become
    /// many more. Returns false if it gave up.
    fn grow(&mut self, context: &mut Context<'_>, nuclei: &mut Nuclei<'_>) -> Result<bool> {
        context.journal.enter("grow", "matched share");
        let (model, basis) = (nuclei.banned.as_mut().unwrap_or(&mut nuclei.model), &nuclei.basis);
        let (bar, is_hasty) = (nuclei.bar, nuclei.is_hasty);
        self.load(model, Some(self.surroundings.looks(basis)))?;
        self.plant(&nuclei.matchings)?;
        let (mut fitted, mut done, rows) = (count(basis) as f32, 0, self.seeds.len() as f32);
        let most_sweeps = context.settings.refine_iters.unwrap_or(usize::MAX);
        let (mut stage, mut most, mut stirs, mut rates) = (0, 0.0, true, [f32::MIN; 2]);
        while done < most_sweeps && !context.control.should_stop() {
            let (boldness, caution) = DEMANDS[stage];
            let blind = -(model.score.shape.columns as f32).ln() - model.prior;
            let sweep = |at: usize| Sweep {
                offset: blind + boldness,
                caution,
                stirs: stirs && at == 0,
                holds: done + at < nuclei.hold,
                ..Sweep::PLAIN
            };
            let scored = self.sweep(context, [0, 1].map(sweep))?;
            let (pairs, values) = (self.pairs(), self.census.values);
            let has_stalled = pairs <= most + YIELD * scored as f32 / 2.0;
            (most, stirs, done) = (pairs.max(most), has_stalled, done + 2);
            let counts = self.census.pairs.map(|pairs| pairs.max(1) as f32);
            let nats: [f32; REPLICAS] =
                std::array::from_fn(|r| values[r] as f32 + blind * counts[r]);
            let rank = |r: usize| nats[r] + counts[r];
            let best = (0..REPLICAS).max_by(|&x, &y| rank(x).total_cmp(&rank(y))).unwrap_or(0);
            let rate = nats[best] / counts[best];
            if rate < bar && rate < rates[usize::from(is_hasty)] + 0.2 && pairs > LEAST_JUDGED {
                return Ok(false);
            }
            rates = [rates[1], rate];
            // The weakest replicas go on from a better one.
            let is_weak = |r: usize| nats[best] > 100.0 && rank(r) < nuclei.weakest * rank(best);
            self.replace(is_weak)?;
            most = most.max(self.pairs());
            if pairs > (fitted * if has_stalled { 1.25 } else { 4.0 }).max(LEAST_FIT as f32) {
                let partner = self.batch.matchings(&[best])?.remove(0);
                model.fit(&partner, self.seeds);
                self.load(model, Some(self.surroundings.looks(&partner)))?;
                (fitted, rates) = (pairs, [f32::MIN, rates[1]]);
            }
            context.control.report("grow", f64::from(most / rows));
            stage += usize::from(has_stalled);
            if stage == DEMANDS.len() || (stage == 2 && pairs > 0.3 * rows) {
                break;
            }
        }
        Ok(true)
    }

    /// Samples from the `model`, which was fitted to `partner`.
    pub fn sample(
        &mut self,
        context: &mut Context<'_>,
        (model, partner): (&Model<'_>, &[u32]),
        Run { sweeps, beta: [first, last], records }: Run,
    ) -> Result<()> {
        let (blind, is_fresh) = (blind_odds(model, partner), self.is_fresh);
        let sweep = |at: usize| Sweep {
            beta: first * (last / first).powf(at as f32 / (sweeps - 1).max(1) as f32),
            blind,
            proposing: if at == 0 && is_fresh { 1.0 } else { PROPOSING },
            moving: MOVING,
            stirs: true,
            records,
            ..Sweep::PLAIN
        };
        self.sweep(context, (0..sweeps).map(sweep)).map(drop)
    }

    /// The matchings of so many replicas, the best first.
    pub fn ranked(&mut self, count: usize) -> Result<Vec<Vec<u32>>> {
        let (values, mut order) = (self.census.values, Vec::from_iter(0..REPLICAS));
        order.sort_by(|&x, &y| values[y].total_cmp(&values[x]));
        self.batch.matchings(&order[..count])
    }

    /// The matchings of the replicas, the best first, without any that fall far behind the others.
    pub fn sound(&mut self) -> Result<Vec<Vec<u32>>> {
        let (values, mut sorted) = (self.census.values, self.census.values);
        sorted.sort_by(|x, y| y.total_cmp(x));
        let least = sorted[0] - 4.0 * (sorted[0] - sorted[REPLICAS / 4]) - 10.0;
        self.replace(|r| values[r] < least)?;
        self.ranked(REPLICAS)
    }

    /// Has the replicas that are weak go on from the others.
    fn replace(&mut self, is_weak: impl Fn(usize) -> bool) -> Result<()> {
        let sound = Vec::from_iter((0..REPLICAS).filter(|&r| !is_weak(r)));
        if sound.len() % REPLICAS == 0 {
            return Ok(());
        }
        let sources = std::array::from_fn(|r| if is_weak(r) { sound[r % sound.len()] } else { r });
        self.census.pairs = sources.map(|r| self.census.pairs[r]);
        self.census.values = sources.map(|r| self.census.values[r]);
        self.batch.copy(&sources)
    }

    /// What each row would earn at the columns that suit it best, were they free, beside the pairs of
    /// `witnesses`; and at its entry in `asked`.
    pub fn survey(
        &mut self,
        context: &mut Context<'_>,
        model: &Model<'_>,
        witnesses: &[u32],
        asked: &[u32],
    ) -> Result<Csr> {
        let mut target = target(model, None);
        let pairs = asked.iter().enumerate().filter(|(_, j)| **j != NONE);
        let pairs = pairs.map(|(i, &j)| (i, j as usize, 0.0));
        target.offers = Arc::new(added(&model.score.bonus.best_of_rows(3, 0.0), pairs));
        let unasked = Vec::from_iter(asked.iter().map(|&j| if j == NONE { 0 } else { NONE }));
        self.batch.load(target)?;
        self.batch.plant(&[witnesses.to_vec()], &unasked)?;
        self.is_fresh = false;
        self.sweep(context, [Sweep { surveys: true, moving: 0.0, ..Sweep::PLAIN }])?;
        self.batch.earnings()
    }
}

/// What the replicas read of a `model`.
pub fn target(model: &Model<'_>, looks: Option<Looks>) -> Target {
    let offers = Arc::new(model.score.bonus.best_of_rows(SLOTS, 0.0));
    Target { score: model.score.clone(), leading: model.leading_channels(), looks, offers }
}

/// The number of pairs in a matching.
pub fn count(partner: &[u32]) -> usize {
    partner.iter().filter(|&&j| j != NONE).count()
}

/// The logarithm of the summed odds of all the free columns, for a row that conserves nothing with them.
fn blind_odds(model: &Model<'_>, partner: &[u32]) -> f32 {
    let (score, columns) = (&model.score, model.score.shape.columns);
    let (owner, sample) = (invert(partner, columns), spread(columns, 4000));
    let free = sample.iter().map(|&j| j as usize).filter(|&j| owner[j] == NONE);
    let odds: f32 = free.map(|j| (-score.exposure(1, j, &owner)).exp()).sum();
    model.prior + (odds * columns as f32 / sample.len() as f32).max(1e-9).ln()
}
