//! From the best attempt to the chances of its pairs.

use std::time::Duration;

use super::attempt::Attempt;
use super::beliefs;
use super::ladder::Rung;
use super::rivalry::challenge;
use super::rungs::{Footing, anchors};
use super::settle;
use super::solution::Solution;
use crate::confidence::rivals::Rivals;
use crate::confidence::symmetries::Symmetries;
use crate::confidence::{self, lattice, luck};
use crate::context::Context;
use crate::control::{Control, Unobserved};
use crate::error::Result;
use crate::graph::{Csr, NONE};
use crate::model::Model;
use crate::settings::{Objective, Refine};

/// The time that a solve which was cut short still spends here.
const GRACE: Duration = Duration::from_millis(250);
/// Up to this many rows, rivals are sought even for a matching that seems no more than chance.
const CONTESTABLE: usize = 1500;
/// The graphs are related if this share of the rows, and two more, are expected to be right.
const RELATED: f32 = 0.1;
/// The most that a pair claims if they are not, and nothing speaks for any part.
const BY_CHANCE: f32 = 0.09;

/// The chances of the pairs, from the rivals, the marginals and the symmetries of `best`. `winner`
/// is the rung that found it.
pub fn weigh(
    context: &mut Context<'_>,
    ground: Footing<'_, '_>,
    best: &mut Attempt<'_>,
    winner: Rung,
) -> Result<Solution> {
    let (problem, seeds) = (ground.model.problem, ground.seeds);
    let is_open = best.partner.iter().zip(seeds).any(|(j, seed)| j != seed);
    let is_published = matches!(context.settings.refine, Refine::FrankWolfe | Refine::None);
    let is_hopeful = best.verdict.is_significant() || (seeds.len() <= CONTESTABLE && !is_published);
    // A similarity that the edges bear out leaves the whole no other reading.
    let is_hopeful = is_hopeful && !best.verdict.is_borne_out;
    let is_believed = beliefs::adopt(context, best);
    let mut rivals =
        if is_open && is_hopeful && !is_believed && context.settings.left_out != Some("rivals") {
            challenge(context, ground, best, winner)?
        } else {
            Rivals::default()
        };
    let mut estimated = estimate(context, best, &mut rivals, is_believed);
    if estimated.is_none() && !problem.is_too_late(context.control) {
        let Context { device, settings, .. } = *context;
        let (control, rng) = (&Control::new(&Unobserved, Some(GRACE)), context.rng.clone());
        estimated = estimate(
            &mut Context { device, control, settings, rng, journal: context.journal },
            best,
            &mut rivals,
            is_believed,
        );
    }
    let Some((marginals, mut chances)) = estimated else {
        return Ok(Solution::unweighed(context.journal, best.partner.clone()));
    };
    if ground.scenery.is_mesh
        && is_unanchored(best)
        && lattice::has_no_defects(problem, &best.partner)
    {
        chances.values.iter_mut().for_each(|chance| *chance = chance.min(lattice::MOST_CHANCE));
        rivals.add_symmetry(Some((0..seeds.len()).collect()));
    }
    let likeliest = |i: usize| chances.row(i).map(|entry| entry.1).fold(0.0, f32::max);
    let expected: f32 = (0..seeds.len()).map(likeliest).sum();
    let is_related = (best.verdict.is_significant() && !rivals.are_many)
        || expected > RELATED * seeds.len() as f32 + 2.0;
    if !is_related && !best.verdict.is_significant() {
        chances.values.iter_mut().for_each(|chance| *chance = chance.min(BY_CHANCE));
    }
    let (partner, objective) = (best.partner.clone(), Objective::Likelihood);
    Ok(Solution { partner, marginals, chances, soft: None, objective, is_related, rivals })
}

/// Whether nothing but the pattern of the edges tells one matching from another.
fn is_unanchored(Attempt { model, seeds, .. }: &Attempt<'_>) -> bool {
    let is_bare = model.problem.is_plain() && model.problem.bonus.entry_count() == 0;
    is_bare && !weights_tell(model) && seeds.iter().all(|&j| j == NONE)
}

fn weights_tell(model: &Model<'_>) -> bool {
    model.noise.first().is_some_and(|noise| noise.correlation > 0.1)
}

/// The marginals and the chances, unless the solve is stopped meanwhile. If `is_believed`, propagation
/// vouches for the matching.
fn estimate(
    context: &mut Context<'_>,
    best: &mut Attempt<'_>,
    rivals: &mut Rivals,
    is_believed: bool,
) -> Option<(Csr, Csr)> {
    let control = context.control;
    let in_time = || (!control.should_stop()).then_some(());
    in_time()?;
    if anchors::name_alike(context, &mut best.model, &best.partner) {
        best.model.fit(&best.partner, best.seeds);
    }
    let walked = settle::marginals(context, best);
    let marginals = beliefs::mixed(best, walked);
    in_time()?;
    context.journal.enter("confidence", "");
    let Attempt { model, seeds, partner, verdict, .. } = best;
    let symmetries = Symmetries::new(model.problem, partner, seeds, weights_tell(model), control);
    in_time()?;
    let earnest = if is_believed { 1.0 } else { luck::earnest(verdict, rivals, model.lost()) };
    let chances = confidence::chances(&marginals, partner, &symmetries, rivals, earnest);
    rivals.add_symmetry(symmetries.sweeping(&model.problem.a, partner));
    Some((marginals, chances))
}
