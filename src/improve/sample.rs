//! The chance of each pair, by Markov chains among the matchings near some given ones.
//!
//! The chains run in *epochs*. Each begins with a [`survey`] of the rows that may have a choice,
//! which finds the pairs that may come or go. The score among those is spelled out as a [`field`].
//! The [`chain`]s share it, so each tries what another has found. The chance of a pair is the share of
//! the time for which they hold it.

mod chain;
mod field;
mod survey;

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use self::chain::Chain;
use self::field::Field;
use self::survey::Survey;
use super::swaps::{Move, Swaps, held};
use crate::context::Context;
use crate::graph::{Csr, NONE};
use crate::problem::objectives::added;
use crate::problem::score::Score;
use crate::random::Rng;

/// The share of the epochs that only forget the start. They are hotter, at first by this factor.
const BURN_IN: f32 = 0.4;
const HEAT: f32 = 0.6;
/// The times that the chains together draw each ticket in an epoch.
const TURNS: f32 = 4.0;
/// The work of an epoch for a link, a draw, an arc of a row that has a choice, and any other arc.
const COSTS: [f32; 4] = [20.0, 150.0, 300.0, 20.0];

/// How long the chains are, and what they sample.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub seeds: &'a [u32],
    /// Rows that are known to have no other choice than their entry here. It may be empty.
    pub calm: &'a [u32],
    /// The most epochs, and the work that they may take. There is at least one. Work is counted and
    /// never timed, but its unit is about a nanosecond.
    pub epochs: usize,
    pub work: f32,
    /// The most links among the pairs of an epoch.
    pub links: usize,
    /// What the nats between two pairs count for, at most 1. Whether a row has a partner at all is not
    /// affected.
    pub temper: f32,
    /// The most columns of a row.
    pub width: usize,
    /// The logarithm of the prior odds of a pair, which the score includes.
    pub prior: f32,
}

pub struct Sampled {
    /// The chance of each row's likeliest columns.
    pub marginals: Csr,
    /// Where each chain ended.
    pub last: Vec<Vec<u32>>,
    /// The rows that had no choice, with their partners.
    pub calm: Vec<u32>,
}

/// Runs a chain from each of `starts`, side by side.
pub fn sample(
    context: &mut Context<'_>,
    score: &Score,
    starts: &[&[u32]],
    walk: Walk<'_>,
) -> Sampled {
    let (control, rows) = (context.control, score.shape.rows);
    let mut fixed = held(starts[0], walk.seeds, walk.calm);
    for start in &starts[1..] {
        let disputed = fixed.iter_mut().zip(*start).filter(|(known, j)| *known != *j);
        disputed.for_each(|(known, _)| *known = NONE);
    }
    let mut walk = Walk { seeds: &fixed, ..walk };
    let mut last = Vec::from_iter(starts.iter().map(|start| start.to_vec()));
    let (mut survey, mut shares) = (None, Vec::new());
    let (mut sums, mut counted, mut epoch) = (Csr::empty(rows), 0.0, 0);
    while epoch < walk.epochs {
        let now = Walk { temper: walk.temper * heat(epoch, walk.epochs), ..walk };
        let states: Vec<_> =
            last.into_par_iter().map(|state| seeing(score, state, &fixed)).collect();
        let (survey, salt) =
            (survey.get_or_insert_with(|| Survey::new(&states[0], now)), context.rng.random());
        survey.renew(&states, &shares, now, (epoch, salt), control);
        let field = Field::new(score, &survey.doubts, &states[0].partner, now.temper);
        if epoch == 0 {
            walk.epochs = affordable(&field, walk, states.len());
        }
        let share = (states.len() as f32).recip();
        let limits = [TURNS * field.tickets.len() as f32, walk.work / walk.epochs as f32];
        let run = |(at, state): (usize, Swaps<'_>)| {
            let (mut chain, rng) = (
                Chain::new(&field, &survey.alone, state),
                &mut Rng::seed_from_u64(salt ^ at as u64),
            );
            (chain.run(limits.map(|all| (share * all) as usize), rng, control), chain.partner)
        };
        let each: Vec<Vec<f32>>;
        (each, last) = states.into_par_iter().enumerate().with_max_len(1).map(run).unzip();
        shares =
            (0..field.pairs.len()).map(|at| each.iter().map(|all| share * all[at]).sum()).collect();
        epoch = if control.should_stop() { walk.epochs } else { epoch + 1 };
        if epoch > burn_in(walk.epochs) {
            let open = field
                .pairs
                .iter()
                .zip(&shares)
                .map(|(pair, &share)| (pair.row as usize, pair.column as usize, share));
            let still =
                last[0].iter().enumerate().filter(|&(i, &j)| j != NONE && !field.is_open(i));
            sums = added(&sums, open.chain(still.map(|(i, &j)| (i, j as usize, 1.0))));
            counted += 1.0;
        }
    }
    sums.values.iter_mut().for_each(|sum| *sum /= counted);
    let calm = survey.map_or(Vec::new(), |survey| survey.calm(&last));
    Sampled { marginals: sums.best_of_rows(walk.width, 0.0), last, calm }
}

fn burn_in(epochs: usize) -> usize {
    (BURN_IN * epochs as f32) as usize
}

/// The factor on the temper. The first epoch is at the chains' own, for it sets the number of them.
fn heat(epoch: usize, epochs: usize) -> f32 {
    let hot = burn_in(epochs).saturating_sub(1);
    if (1..=hot).contains(&epoch) { HEAT.powf((hot + 1 - epoch) as f32 / hot as f32) } else { 1.0 }
}

/// The epochs that the `walk` has work for, if each is like the first, which has this `field`.
fn affordable(field: &Field<'_>, walk: Walk<'_>, chains: usize) -> usize {
    let arcs = |counts: &dyn Fn(usize) -> bool| {
        (0..walk.seeds.len()).filter(|&i| counts(i)).map(|i| field.score.degree(i)).sum::<usize>()
    };
    let (open, all) = (arcs(&|i| field.is_open(i)), chains * arcs(&|i| walk.seeds[i] == NONE));
    let counts = [
        field.links.entry_count(),
        TURNS as usize * field.tickets.len(),
        open,
        all + chains * walk.seeds.len(),
    ];
    let cost: f32 = counts.into_iter().zip(COSTS).map(|(count, cost)| count as f32 * cost).sum();
    if field.pairs.is_empty() { 1 } else { ((walk.work / cost) as usize).clamp(1, walk.epochs) }
}

/// `partner` without the pairs for which nothing speaks. Each of those is one of many, which are
/// counted together as "no partner". The rows that have an entry in `fixed` stay.
fn seeing<'a>(score: &'a Score, partner: Vec<u32>, fixed: &[u32]) -> Swaps<'a> {
    let mut swaps = Swaps::around(score, partner, fixed);
    for i in (0..fixed.len()).filter(|&i| fixed[i] == NONE && score.likeness.is_none()) {
        let j = swaps.partner[i];
        if j != NONE && swaps.kept[i] <= 0.0 && score.bonus.get(i, j as usize).is_none() {
            swaps.make(i, Move { column: NONE, evicts: false, change: 0.0 });
        }
    }
    swaps
}
