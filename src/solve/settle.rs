//! From the likeliest matching to the one with the most true pairs to expect.

use super::attempt::Attempt;

use crate::assign;
use crate::context::Context;

use crate::graph::{Csr, overlay};

use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::polish::{Polish, polish};
use crate::improve::sample::{Walk, sample};
use crate::problem::objectives::added;
use crate::problem::score::{Channel, Score};

/// The columns that a walk remembers for each row.
const WIDTH: usize = 24;
/// The nats that one more expected true pair outweighs. The likelihood thus decides only where the
/// sampled chances are too close to tell.
const PAIR_NATS: f32 = 50.0;

/// The work of a walk, in arcs read: outright, and for each arc. It grows with the cube of the
/// doubt, by this factor, up to this doubt.
const WORK: (f32, f32) = (1e6, 8.0);
const EFFORT: f32 = 1000.0;
const MOST_DOUBT: f32 = 0.5;
/// It also grows with the square of the columns to a row, up to so many.
const MOST_CHOICE: f32 = 4.0;
const SWEEPS: usize = 200;
/// With more weak pairs than this share, so many short walks fit the model first.
const WEAK: f64 = 0.2;
const FITS: usize = 4;

/// The marginals of the model near the attempt's matching. Where many pairs are weak, the model is
/// first fitted to the walk itself, which is free of the bias of a best matching.
pub fn marginals(context: &mut Context<'_>, attempt: &mut Attempt<'_>) -> Csr {
    context.journal.enter("marginals", "");
    let Attempt { model, seeds, partner, calm, verdict, .. } = attempt;
    let arcs = |channel: &Channel| channel.a.entry_count() as f32;
    let doubt = (verdict.weak as f32).max(0.7 * model.lost());
    let doubt = doubt.min(if verdict.is_significant() { MOST_DOUBT } else { MOST_DOUBT / 5.0 });
    let effort = 1.0 + EFFORT * doubt.powi(3);
    let choice = (model.score.shape.columns as f32 / seeds.len() as f32).min(MOST_CHOICE);
    let work = WORK.0 * (effort - 1.0 + choice * choice / 2.0)
        + WORK.1 * model.score.channels.iter().map(arcs).sum::<f32>() * effort.sqrt();
    let degree = model.score.channels.first().map_or(0.0, arcs) / seeds.len() as f32;
    // Among many spare columns, a fit overrates what singles one out. With features it allows for that.
    let overrated = if model.score.likeness.is_some() { 1.0 } else { choice.sqrt() };
    let walk = Walk {
        seeds,
        calm: &[],
        sweeps: SWEEPS,
        work: work as usize,
        width: WIDTH,
        prior: model.prior,
        // A walk cannot move many rows at once. The more arcs are lost, the more it would need to.
        temper: ((1.0 + model.lost()) * overrated).recip(),
        correlation: (verdict.dispersion - 1.0).max(0.0) / degree.max(4.0),
    };
    let mut state = partner.clone();
    for _ in (0..FITS).filter(|_| verdict.weak > WEAK) {
        let (sweeps, work, prior) = (SWEEPS / 20, walk.work / 10, model.prior);
        let sampled = sample(
            context,
            &model.score,
            &state,
            Walk { calm, sweeps, work, width: 0, prior, ..walk },
        );
        (state, *calm) = (sampled.last, sampled.calm);
        model.fit(&state, seeds);
    }
    let sampled = sample(context, &model.score, &state, Walk { calm, prior: model.prior, ..walk });
    *calm = sampled.calm;
    sampled.marginals
}

/// The matching with the largest sum of `marginals`. Every row that can conserve an arc has a partner.
pub fn decide(context: &mut Context<'_>, attempt: &Attempt<'_>, marginals: &Csr) -> Vec<u32> {
    context.journal.enter("harden", "");
    let (score, seeds) = (&attempt.model.score, attempt.seeds);
    let columns = score.shape.columns;
    let expected = marginals.entries().map(|(i, j, chance)| (i, j, PAIR_NATS * chance));
    let score = Score { bonus: added(&score.bonus, expected), ..(**score).clone() };
    let mut partner = overlay(&assign::sparse(marginals, columns, context.control), seeds, columns);
    merge(&score, &mut partner, &attempt.partner);
    polish(
        context,
        &score,
        &mut partner,
        Polish { fixed: seeds, calm: &attempt.calm, is_partial: false },
    );
    fill(&score, &mut partner);
    partner
}
