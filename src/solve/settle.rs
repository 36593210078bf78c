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
use crate::problem::score::Score;

/// The columns that a walk remembers for each row.
const WIDTH: usize = 24;
/// The nats that one more expected true pair outweighs. The likelihood thus decides only where the
/// sampled chances are too close to tell.
const PAIR_NATS: f32 = 50.0;

/// The marginals of the model near the attempt's matching. Where many pairs are weak, the model is
/// first fitted to the walk itself, which is free of the bias of a best matching.
pub fn marginals(context: &mut Context<'_>, attempt: &mut Attempt<'_>) -> Csr {
    context.journal.enter("marginals", "");
    let Attempt { model, seeds, partner, calm, verdict, .. } = attempt;
    let arcs: usize = model.score.channels.iter().map(|channel| channel.a.entry_count()).sum();
    let lost = model.lost();
    let doubt =
        if verdict.is_significant() { (verdict.weak as f32).max(0.7 * lost).min(0.5) } else { 0.1 };
    let effort = 1.0 + 1000.0 * doubt.powi(3) * crate::knob("EFFORT", 1.0);
    let work = (1e6 * effort + 8.0 * arcs as f32 * effort.sqrt()) as usize;
    // A walk cannot move many rows at once, which it would need to the more, the more arcs are lost.
    let temper = (1.0 + crate::knob("LOST", 1.0) * lost).recip();
    let degree = model.score.channels.first().map_or(0, |first| first.a.entry_count()) as f32
        / seeds.len() as f32;
    let correlation =
        (verdict.dispersion - 1.0).max(0.0) / degree.max(4.0) * crate::knob("RHO", 1.0);
    crate::trace!("correlation {correlation} temper {temper}");
    let (mut state, mut calm) = (partner.clone(), calm.clone());
    let rounds = if verdict.weak > 0.2 { crate::knob("EM", 4.0) as usize } else { 0 };
    for _ in 0..rounds {
        let walk = Walk {
            seeds,
            calm: &calm,
            sweeps: 10,
            work: work / 10,
            width: 0,
            prior: model.prior,
            temper,
            correlation,
        };
        let sampled = sample(context, &model.score, &state, walk);
        (state, calm) = (sampled.last, sampled.calm);
        model.fit(&state, seeds);
        crate::trace!(
            "  em: matched {} prior {:.1} s {:?}",
            state.iter().filter(|&&j| j != u32::MAX).count(),
            model.prior,
            model.noise.iter().map(|n| (n.survival, n.correlation)).collect::<Vec<_>>()
        );
    }
    let walk = Walk {
        seeds,
        calm: &calm,
        sweeps: 200,
        work,
        width: WIDTH,
        prior: model.prior,
        temper,
        correlation,
    };
    let sampled = sample(context, &model.score, &state, walk);
    attempt.calm = sampled.calm;
    sampled.marginals
}

/// The matching with the largest sum of `marginals`. Every row that can conserve an arc has a partner.
pub fn decide(context: &mut Context<'_>, attempt: &Attempt<'_>, marginals: &Csr) -> Vec<u32> {
    context.journal.enter("harden", "");
    let (score, seeds) = (&attempt.model.score, attempt.seeds);
    let columns = score.shape.columns;
    let expected =
        marginals.entries().map(|(i, j, chance)| (i, j, crate::knob("PAIR", PAIR_NATS) * chance));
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
