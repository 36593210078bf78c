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
        // All threads find the moves at once. Each is then checked against those made meanwhile.
        let waiting = Vec::from_iter(batch.clone().filter(|&i| pending[i]));
        let mut found = Vec::new();
        if waiting.iter().map(|&i| score.degree(i)).sum::<usize>() >= PARALLEL_ARCS {
            let rows = waiting.par_iter().with_min_len(4).with_max_len(16);
            found = rows
                .map(|&i| (i, swaps.partner[i], propose(&mut finders.get(), &swaps, i)))
                .collect();
            found.iter().for_each(|&(i, _, step)| pending[i] = step.is_some());
        }
        let mut found = found.into_iter().peekable();
        for i in batch {
            let early =
                found.next_if(|early| early.0 == i).filter(|early| early.1 == swaps.partner[i]);
            if !std::mem::take(&mut pending[i]) {
                continue;
            }
            let early = early.and_then(|early| revalued(&swaps, i, early.2?, scope));
            let Some(step) = early.or_else(|| propose(&mut moves, &swaps, i)) else { continue };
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

/// A `step` that row `i` found a moment ago, unless it has become worse.
fn revalued(swaps: &Swaps<'_>, i: usize, step: Move, scope: Scope<'_>) -> Option<Move> {
    let Some(&other) = swaps.owner.get(step.column as usize) else {
        return Some(Move { change: -swaps.earned(i), ..step }).filter(|now| now.change > TINY);
    };
    let gross = swaps.pair(i, step.column) + swaps.keeping(i, step.column);
    let now = match (step.evicts, other) {
        (false, NONE) => return None,
        (false, _) => swaps.exchange(i, step.column, gross),
        (true, _) if other != NONE && swaps.partner[i] != NONE && !scope.is_partial => return None,
        (true, _) => swaps.seizure(i, step.column, gross),
    };
    (now.change >= step.change.min(TINY) && (other == NONE || now.change >= 0.0)).then_some(now)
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
