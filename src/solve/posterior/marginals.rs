//! The chance of each pair in the incumbent's mode, by sampling the replicas.

use crate::backend::batch::REPLICAS;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::model::Model;
use crate::problem::objectives::added;
use crate::solve::pool::{FAINT, Find, Pool};
use crate::solve::replicas::{LARGE, Replicas, Run};
use crate::solve::starts::name_alike;

/// What a nat between two pairs counts for at most. Real edges are less independent than the model's.
const BETA: f32 = 0.6;
/// The same beside positions, whose scatter is fitted to a best matching and not to samples.
const PLACED_BETA: f32 = 0.5;
/// The replicas hold together while a pair counts for this many times the nats that name a column.
const COHESION: f32 = 1.3;
/// With a smaller share of lost arcs, a best matching does not bias the fit.
pub const LOSSY: f32 = 0.07;
/// The share of propagation's beliefs in the marginals, where the evidence is faint and where it is
/// strong. They are a little too timid, and the replicas too sure.
const BELIEFS: [f32; 2] = [0.75, 0.4];

/// The marginals, and the model that they follow. It has near edges, and is fitted to samples, which are
/// free of the bias of a best matching.
pub fn sample<'p>(
    context: &mut Context<'_>,
    replicas: &mut Replicas<'_>,
    pool: &Pool<'p>,
) -> Result<(Csr, Model<'p>)> {
    let (Find { model, partner, assessment, .. }, seeds) = (&pool.incumbent, pool.seeds);
    let (mut model, mut basis) = (model.clone(), partner.clone());
    if context.control.should_stop() {
        return Ok((votes(&pool.incumbent), model));
    }
    let is_named = name_alike(context, &mut model, partner);
    context.journal.enter("marginals", "matched share");
    // Positions explain near edges themselves. Their map is fitted to held-out pairs, so a best
    // matching does not bias it, and a sample would blur it.
    let may_refit = !model.is_placed() && model.lost() > LOSSY;
    let is_near = may_refit && assessment.weak > 0.01 && model.allow_for_near_edges(partner);
    model.expect_hidden_partners();
    if is_near || is_named {
        model.fit(partner, seeds);
    }
    // Two replicas start from the incumbent, so that it prevails where the others are evenly split.
    let own = &pool.incumbent.replicas;
    if own.first() != Some(&replicas.holding) || replicas.holding != *partner {
        let all = own.iter().take(REPLICAS - 2).chain([partner; REPLICAS]);
        replicas.plant(&Vec::from_iter(all.take(REPLICAS).cloned()))?;
    }
    let effort = if !assessment.is_significant() || seeds.len() > LARGE { 0.3 } else { 1.0 };
    let sweeps = |most: f32| (effort * most).ceil() as usize;
    // A fit to a tempered sample would find more noise, and so loosen the next sample in turn.
    let is_refitted = is_near || (may_refit && assessment.weak > 0.2);
    for _ in 0..if is_refitted { 2 } else { 0 } {
        replicas.load(&model, None)?;
        let run = Run { sweeps: sweeps(4.0), beta: [1.0; 2], records: false };
        replicas.sample(context, (&model, &basis), run)?;
        basis = replicas.batch.matchings(&[0])?.remove(0);
        model.fit(&basis, seeds);
    }
    let beta = beta(&model, &basis);
    replicas.load(&model, None)?;
    let burn_in = Run { sweeps: sweeps(10.0), beta: [beta * 0.6, beta], records: false };
    for run in [burn_in, Run { sweeps: sweeps(14.0), beta: [beta; 2], records: true }] {
        replicas.sample(context, (&model, &basis), run)?;
    }
    let mut marginals = if context.control.should_stop() {
        votes(&pool.incumbent)
    } else {
        replicas.batch.marginals()?
    };
    if let Some(beliefs) = &pool.incumbent.beliefs {
        let share = BELIEFS[usize::from(assessment.strength() > FAINT)];
        let rest = marginals.entries().map(|(i, j, chance)| (i, j, (1.0 - share) * chance));
        marginals = added(&beliefs.map(|_, _, chance| share * chance), rest);
    }
    Ok((marginals, model))
}

/// For a solve that was stopped: the share of the replicas that have each pair of the matching.
fn votes(Find { partner, replicas, .. }: &Find<'_>) -> Csr {
    let mut votes = Csr::empty(0);
    for (i, &j) in partner.iter().enumerate() {
        let share = replicas.iter().filter(|other| other[i] == j).count() as f32
            / (replicas.len() + 1) as f32;
        votes.push_row((j != NONE).then_some((j, share)));
    }
    votes
}

/// What a nat counts for round a `sample`. Where losses come in bunches, it counts for as much less; but
/// for enough that a pair still outweighs the number of columns, or the sample would fall apart.
fn beta(model: &Model<'_>, sample: &[u32]) -> f32 {
    if model.is_placed() {
        return PLACED_BETA;
    }
    let naming = (model.score.shape.columns as f32).ln();
    let least = || COHESION * naming / model.mean_evidence(sample).max(1.0);
    match model.dispersion(sample) {
        ..=1.0 => BETA,
        dispersion => (BETA / dispersion).max(least()).min(BETA),
    }
}
