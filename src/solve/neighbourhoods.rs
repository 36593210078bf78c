//! Large-neighbourhood search: finds the region where a matching went wrong, and solves it again while the rest holds still.
//!
//! Solving a share `q` of the vertices densely costs about `q^2` of a whole solve, so small regions
//! are nearly free. On rings and meshes, a false nucleus has a domain of its own, which conserves
//! most edges but fewer than the true one does. The true one thus gains basis in every round.

use super::constants::{
    BRIEF_ARCS, BRIEF_ROUNDS, DESCENT_STEPS, IRREDUCIBLE, MOST_IDLE_ROUNDS, MOST_REGION,
    MOST_RESTARTS, RESTART_ROUNDS, TINY, WORTHWHILE,
};
use super::dense::{Start, solve_part};
use super::methods::Basis;
use crate::context::Context;
use crate::error::Result;
use crate::graph::NONE;
use crate::improve::fill::fill;
use crate::improve::merge::merge;
use crate::improve::polish::{Polish, polish};
use crate::improve::region::{Damage, columns_for};
use crate::infer::grow::{BOLD, CAREFUL, Growth};
use crate::model::assessment::Assessment;
use crate::model::edge_worth;
use crate::problem::score::Score;
use crate::solve::profile::Profile;

/// One new solve of the most damaged share of the rows.
#[derive(Clone, Copy, Debug)]
enum Round {
    Anneal(f64),
    Descend(f64),
    Regrow(f64),
}

use Round::{Anneal, Descend, Regrow};

/// The rounds take turns in this order.
const ROUNDS: [Round; 10] = [
    Anneal(0.1),
    Regrow(0.3),
    Anneal(0.3),
    Descend(0.15),
    Anneal(0.05),
    Regrow(0.6),
    Anneal(0.5),
    Anneal(0.15),
    Descend(0.3),
    Regrow(0.45),
];
/// Those that look for other answers rather than better ones.
const ALTERNATIVES: [Round; 6] =
    [Regrow(0.6), Anneal(0.5), Regrow(0.4), Anneal(0.3), Regrow(0.75), Anneal(0.4)];
/// How far repair goes.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The rounds in a row that may fail to pay, at first, and the most rounds in all.
    pub patience: usize,
    pub rounds: usize,
    /// The most rows of a dense region. Growth takes three times as many.
    pub rows: usize,
    /// Whether patience shrinks with what is left to gain.
    pub is_thrifty: bool,
}

impl Effort {
    /// A mistake leaves weak pairs behind, so the regions need not be many times larger than those.
    pub fn for_assessment(assessment: &Assessment, profile: &Profile) -> Self {
        let size = assessment.trusted.len();
        let rounds = if assessment.is_significant() { 60 } else { 30 };
        // Where all is tied to all, no domain gains ground round by round, and chains do the rest.
        let is_tied = profile.is_dense || (profile.has_hubs && size > TINY);
        let rounds = if is_tied {
            (BRIEF_ARCS / profile.arcs.max(1)).clamp(1, BRIEF_ROUNDS)
        } else {
            rounds
        };
        if assessment.may_be_patchwork(profile.has_hubs) && !profile.is_dense {
            return Self { patience: MOST_IDLE_ROUNDS, rounds, rows: size, is_thrifty: false };
        }
        let rows = 200 + (6.0 * assessment.weak * size as f64) as usize;
        Self { patience: if size <= TINY { 5 } else { 3 }, rounds, rows, is_thrifty: size > TINY }
    }

    /// The few rounds that a restart gets, beside an incumbent of this `assessment`.
    pub fn for_restart(assessment: &Assessment, profile: &Profile) -> Self {
        let rounds = (BRIEF_ARCS / MOST_RESTARTS / profile.arcs.max(1)).min(RESTART_ROUNDS);
        Self { rounds, ..Self::for_assessment(assessment, profile) }
    }
}

/// Improves `partner` by `judge`, with offers that the basis's model makes. Each round
/// that pays well adds to the patience. Returns the
/// gain, in the judge's units.
pub fn repair(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    (judge, is_partial): (&Score, bool),
    partner: &mut [u32],
    effort: Effort,
) -> Result<f64> {
    context.journal.enter("repair", "");
    let (mut gained, mut idle, mut patience) = (0.0, 0, effort.patience);
    let how = Polish { is_partial, ..Polish::default() };
    // The convex start adds little where hubs give annealing a hold.
    let is_useful = |round: &Round| !(matches!(round, Descend(_)) && basis.profile.has_hubs);
    for round in ROUNDS.into_iter().filter(is_useful).cycle().take(effort.rounds) {
        if idle >= patience || context.control.should_stop() {
            break;
        }
        let damage = Damage::new(judge, partner);
        let at_stake = damage.lost + IRREDUCIBLE * damage.conserved();
        // No round wins back more than is lost, and the longer none pays, the less the next will.
        let is_spent = damage.lost < 2.0 * idle as f64 * WORTHWHILE * at_stake;
        if damage.lost == 0.0 || (effort.is_thrifty && is_spent) {
            break;
        }
        let stake = at_stake * f64::from(edge_worth(judge));
        let offer = round.offer(context, basis, (judge, how), (partner, &damage), effort.rows)?;
        if context.control.should_stop() {
            break;
        }
        let gain = merge(judge, partner, &offer);
        let has_paid = gain > WORTHWHILE * stake;
        (gained, idle) = (gained + gain, if has_paid { 0 } else { idle + 1 });
        patience = (patience + usize::from(gain > 2.0 * WORTHWHILE * stake))
            .min(MOST_IDLE_ROUNDS.max(patience));
    }
    Ok(gained)
}

/// Another way to match the damaged regions of `partner`, by the basis's model. Each `turn` has its own.
pub fn alternative(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    partner: &[u32],
    turn: usize,
) -> Result<Vec<u32>> {
    let (score, how) = (&*basis.model.score, Polish { is_partial: true, ..Polish::default() });
    let (round, damage) = (ALTERNATIVES[turn % ALTERNATIVES.len()], Damage::new(score, partner));
    round.offer(context, basis, (score, how), (partner, &damage), TINY)
}

impl Round {
    /// `partner`, with the region of this round solved again. A dense one has at most `most` rows.
    fn offer(
        self,
        context: &mut Context<'_>,
        basis: Basis<'_, '_>,
        judge: (&Score, Polish<'_>),
        (partner, damage): (&[u32], &Damage<'_>),
        most: usize,
    ) -> Result<Vec<u32>> {
        let (share, most) = match self {
            Anneal(share) | Descend(share) => {
                (share, most.min(MOST_REGION).min((basis.room / 2).isqrt()))
            }
            Regrow(share) => (share, 3 * most),
        };
        let count = most.min((share * partner.len() as f64).ceil() as usize);
        let mut rows = damage.worst(count, basis.seeds, &mut context.rng);
        rows.sort_unstable();
        context.as_one_stage(|context| match self {
            Regrow(_) => regrow(context, basis, judge, partner, &rows),
            Anneal(_) => resolve(context, basis, judge, partner, &rows, Start::Flat),
            Descend(_) => {
                resolve(context, basis, judge, partner, &rows, Start::Descent(DESCENT_STEPS))
            }
        })
    }
}

/// `partner` without `rows`.
fn without(partner: &[u32], rows: &[u32]) -> Vec<u32> {
    let mut kept = partner.to_vec();
    rows.iter().for_each(|&i| kept[i as usize] = NONE);
    kept
}

/// Solves `rows` densely, among their partners and the free columns near them.
fn resolve(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    (judge, how): (&Score, Polish<'_>),
    partner: &[u32],
    rows: &[u32],
    start: Start<'_>,
) -> Result<Vec<u32>> {
    let (model, mut offer) = (basis.model, without(partner, rows));
    if rows.is_empty() {
        return Ok(offer);
    }
    let columns = columns_for(&model.score, partner, rows, rows.len() / 2 + 20);
    let part = model.score.part(rows, &columns, &offer);
    let (mut found, _) = solve_part(context, model, &part, [rows, &columns], start)?;
    part.rules.enforce(&mut found);
    let own = (!std::ptr::eq(judge, &*model.score)).then(|| judge.part(rows, &columns, &offer));
    polish(context, own.as_ref().unwrap_or(&part), &mut found, how);
    for (&i, j) in rows.iter().zip(found).filter(|&(_, j)| j != NONE) {
        offer[i as usize] = columns[j as usize];
    }
    Ok(offer)
}

/// Grows into `rows` from the rest.
fn regrow(
    context: &mut Context<'_>,
    basis: Basis<'_, '_>,
    (judge, how): (&Score, Polish<'_>),
    partner: &[u32],
    rows: &[u32],
) -> Result<Vec<u32>> {
    let kept = without(partner, rows);
    let mut growth = Growth::new(context, basis.model, &basis.profile.surroundings, &kept)?;
    for boldness in [CAREFUL, BOLD] {
        growth.grow(context, boldness, usize::MAX)?;
    }
    let grown = growth.harden(context)?;
    let mut offer = grown.partner;
    fill(judge, &mut offer);
    polish(context, judge, &mut offer, Polish { fixed: &kept, calm: &grown.calm, ..how });
    Ok(offer)
}
