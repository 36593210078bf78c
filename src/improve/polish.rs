//! Local search by exchanging partners. Its time follows the edges, and it never lowers the score.

use rand::RngExt;
use rayon::prelude::*;

use super::moves::{Moves, Scope};
use super::swaps::{Move, Swaps, held};
use crate::context::Context;
use crate::graph::NONE;
use crate::per_thread::PerThread;
use crate::problem::score::Score;
use crate::random::mix;

const PASSES: usize = 8;
/// The rows that are looked at together, and the arcs at them that repay waking other threads.
const BATCH: usize = 128;
const PARALLEL_ARCS: usize = 1000;
/// With more rows than this, a pass that adds less than this share to the gain is the last.
const LARGE: usize = 3000;
const LEAST_YIELD: f64 = 0.1;
/// Smaller changes are round-off.
const TINY: f32 = 1e-4;

/// The rows that a search begins with, and what it may do.
#[derive(Clone, Copy, Default)]
pub struct Polish<'a> {
    /// The rows that have an entry here stay. It may be empty.
    pub fixed: &'a [u32],
    /// The rows that have their partner here wait until a neighbour moves. It may be empty.
    pub calm: &'a [u32],
    /// Whether a matched row may be left without a partner.
    pub is_partial: bool,
}

/// Improves `partner`, which may be partial, and returns the gain. Unless `how.is_partial`, a row
/// without a partner takes the best free column that a neighbour proposes, at any cost.
///
/// A row that would earn more elsewhere moves there if the row that it displaces loses no more
/// than that. The displaced row then has its turn, so chains of moves cross plateaus.
pub fn polish(
    context: &mut Context<'_>,
    score: &Score,
    partner: &mut [u32],
    how: Polish<'_>,
) -> f64 {
    let fixed = &held(partner, how.fixed, how.calm);
    let scope = Scope { fixed, is_partial: how.is_partial, reach: 0.0 };
    let is_calm = |i: usize| how.calm.get(i).is_some_and(|&j| j != NONE && j == partner[i]);
    let mut pending: Vec<bool> =
        (0..partner.len()).map(|i| scope.is_free(i) && !is_calm(i)).collect();
    if context.control.should_stop() || !pending.contains(&true) {
        return 0.0;
    }
    let (mut swaps, mut moves) = (Swaps::around(score, partner.to_vec(), fixed), Moves::default());
    let (mut gain, finders) = (0.0, PerThread::<Moves>::default());
    let batches = (0..partner.len()).step_by(BATCH).map(|at| at..partner.len().min(at + BATCH));
    let mut before_pass = f64::NEG_INFINITY;
    for batch in (0..PASSES).flat_map(|_| batches.clone()) {
        let is_spent = batch.start == 0 && {
            let gained = gain - std::mem::replace(&mut before_pass, gain);
            partner.len() > LARGE && gained < LEAST_YIELD * gain.abs() && gained > 0.0
        };
        if is_spent || context.control.should_stop() {
            break;
        }
        let salt: u64 = context.rng.random();
        let propose = |moves: &mut Moves, swaps: &Swaps<'_>, i: usize| {
            moves.find(swaps, i, scope, mix(salt ^ i as u64));
            best_move(swaps, i, moves, how.is_partial)
        };
        // Most rows have nothing to gain, and all threads can find that out at once.
        let waiting = batch.clone().filter(|&i| pending[i]);
        let arcs = |i: usize| score.channels.iter().map(move |channel| channel.a.degree(i));
        if waiting.flat_map(arcs).sum::<usize>() >= PARALLEL_ARCS {
            let rows = pending[batch.clone()].par_iter_mut().zip(batch.clone()).with_min_len(16);
            rows.filter(|row| *row.0).for_each(|(is_pending, i)| {
                *is_pending = propose(&mut finders.get(), &swaps, i).is_some();
            });
        }
        for i in batch {
            let is_pending = std::mem::take(&mut pending[i]);
            let Some(step) = is_pending.then(|| propose(&mut moves, &swaps, i)).flatten() else {
                continue;
            };
            let other = swaps.owner.get(step.column as usize).map_or(NONE, |&k| k);
            for moved in [i as u32, other].into_iter().filter(|&k| k != NONE) {
                pending[moved as usize] = moved == other;
                if step.change.abs() > TINY {
                    let straight = score.channels.iter().filter(|channel| !channel.crossed);
                    let near = straight.flat_map(|channel| channel.a.neighbours(moved as usize));
                    near.for_each(|&k| pending[k as usize] = scope.is_free(k as usize));
                }
            }
            gain += f64::from(step.change);
            swaps.make(i, step);
        }
    }
    partner.copy_from_slice(&swaps.partner);
    gain
}

fn best_move(swaps: &Swaps<'_>, i: usize, moves: &Moves, is_partial: bool) -> Option<Move> {
    let gross = swaps.own[i] + swaps.kept[i];
    let tiny = TINY * (1.0 + 0.01 * gross.abs());
    let is_due = |step: &Move| {
        let is_free = swaps.owner[step.column as usize] == NONE;
        let prefers = || swaps.pair(i, step.column) + swaps.keeping(i, step.column) > gross + tiny;
        step.change > tiny
            || (is_free && !is_partial && swaps.partner[i] == NONE)
            || (!step.evicts && step.change >= 0.0 && prefers())
    };
    let release = Move { column: NONE, evicts: false, change: -swaps.earned(i) };
    let release = Some(release).filter(|step| is_partial && step.change > tiny);
    let steps = moves.list.iter().map(|entry| entry.0).filter(is_due).chain(release);
    steps.max_by(|x, y| x.change.total_cmp(&y.change))
}
