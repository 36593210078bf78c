//! Which pairs the chains propose: those that may come or go.

use rayon::prelude::*;

use super::Walk;
use super::field::most_links;
use crate::control::Control;
use crate::graph::{Csr, NONE};
use crate::improve::moves::{Moves, Scope};
use crate::improve::swaps::Swaps;
use crate::per_thread::PerThread;
use crate::random::mix;

/// Moves that lose more nats than this are not proposed.
const REACH: f32 = 7.0;
/// Nor is a pair whose doubt is below this.
const RARE: f32 = 1e-3;
/// The share of its doubt that a pair keeps from one epoch to the next, if nothing renews it.
const FADE: f32 = 0.3;
/// The rows that a thread takes at a time.
const BLOCK: usize = 64;

/// What is known of a row from the last look at it.
#[derive(Clone, Copy)]
struct Watch {
    column: u32,
    /// It needs another look if its pair's arcs are worth less than this; if it has no partner,
    /// once its exposure is no longer this.
    floor: f32,
    is_restless: bool,
}

pub struct Survey {
    watches: Vec<Watch>,
    /// For each row, the logarithm of its weight without a listed partner.
    pub alone: Vec<f32>,
    /// The pairs, each with its *doubt*: the variance of whether it is held.
    pub doubts: Csr,
    finders: PerThread<Moves>,
}

impl Survey {
    pub fn new(swaps: &Swaps<'_>, walk: Walk<'_>) -> Self {
        let watch = |(i, &column): (usize, &u32)| {
            let is_known =
                walk.seeds[i] != NONE || (column != NONE && walk.calm.get(i) == Some(&column));
            Watch { column, floor: swaps.kept[i] - REACH / 2.0, is_restless: !is_known }
        };
        let (watches, rows) =
            (swaps.partner.iter().enumerate().map(watch).collect(), swaps.partner.len());
        Self {
            watches,
            alone: vec![0.0; rows],
            doubts: Csr::empty(rows),
            finders: PerThread::default(),
        }
    }

    /// Looks at each row that may have a choice, in one of the `chains`. Those have held the pairs
    /// for these `shares` of the last epoch.
    pub fn renew(
        &mut self,
        chains: &[Swaps<'_>],
        shares: &[f32],
        walk: Walk<'_>,
        (epoch, salt): (usize, u64),
        control: &Control<'_>,
    ) {
        let blind: Vec<f32> = chains.iter().map(|chain| chain.blind_odds(walk.prior)).collect();
        let Self { watches, alone, doubts, finders } = self;
        let block = |(block, (watches, alone)): (usize, (&mut [Watch], &mut [f32]))| {
            let (mut found, moves) = (Vec::new(), &mut *finders.get());
            let rows = (block * BLOCK..).zip(watches.iter_mut().zip(alone));
            for (i, (watch, alone)) in rows.filter(|(i, _)| walk.seeds[*i] == NONE) {
                // The chains take turns, but one in which the row has changed goes first.
                let mut turns = (0..chains.len()).map(|at| (at + block + epoch) % chains.len());
                let due = turns.find(|&at| watch.is_due(&chains[at], i));
                if let Some(at) = due.filter(|_| !control.should_stop()) {
                    let scope =
                        Scope { fixed: walk.seeds, is_partial: true, reach: REACH / walk.temper };
                    moves.find(&chains[at], i, scope, mix(salt ^ i as u64));
                    *alone = moves.alone(&chains[at], i, blind[at]);
                    *watch = weigh(&chains[at], i, (moves, *alone, walk.temper), &mut found);
                }
            }
            found
        };
        let blocks = watches.par_chunks_mut(BLOCK).zip(alone.par_chunks_mut(BLOCK));
        let found: Vec<Vec<_>> = blocks.enumerate().with_max_len(4).map(block).collect();
        let old = doubts
            .entries()
            .zip(shares)
            .map(|((i, j, old), &share)| (i as u32, j as u32, doubt(share).max(FADE * old)));
        let all = old.filter(|entry| entry.2 >= RARE).chain(found.iter().flatten().copied());
        *doubts = narrowed(&Csr::from_entries(watches.len(), all, f32::max), chains, walk);
    }

    /// The partners of the rows that have no choice in any of the `chains`.
    pub fn calm(&self, chains: &[Vec<u32>]) -> Vec<u32> {
        let calm = |(i, watch): (usize, &Watch)| {
            let has_moved = chains.iter().any(|partner| partner[i] != watch.column);
            if watch.is_restless || has_moved { NONE } else { watch.column }
        };
        self.watches.iter().enumerate().map(calm).collect()
    }
}

impl Watch {
    fn is_due(&self, swaps: &Swaps<'_>, i: usize) -> bool {
        self.is_restless
            || self.column != swaps.partner[i]
            || match self.column {
                NONE => (swaps.exposed[0][i] - self.floor).abs() > 1e-2,
                _ => swaps.kept[i] < self.floor,
            }
    }
}

fn doubt(chance: f32) -> f32 {
    chance * (1.0 - chance)
}

/// Gives each of the `moves` of row `i` its chance, and adds the pairs that it makes or breaks to `found`.
fn weigh(
    swaps: &Swaps<'_>,
    i: usize,
    (moves, alone, temper): (&Moves, f32, f32),
    found: &mut Vec<(u32, u32, f32)>,
) -> Watch {
    let (column, steps) = (swaps.partner[i], moves.list.iter().map(|entry| entry.0));
    let all = steps.clone().map(|step| temper * step.change).chain([alone - swaps.earned(i)]);
    let all = all.chain((column != NONE).then_some(0.0));
    let top = all.clone().fold(f32::MIN, f32::max);
    let odds = |nats: f32| (nats - top).max(-70.0).exp();
    let total: f32 = all.map(odds).sum();
    let stay = odds(if column == NONE { alone } else { 0.0 }) / total;
    let mut note = |i: u32, j: u32, doubt: f32| {
        found.extend((i != NONE && j != NONE && doubt >= RARE).then_some((i, j, doubt)));
    };
    note(i as u32, column, doubt(stay.max(0.5)));
    for step in steps {
        let (doubt, owner) = (
            doubt((odds(temper * step.change) / total).min(0.5)),
            swaps.owner[step.column as usize],
        );
        note(i as u32, step.column, doubt);
        note(owner, step.column, doubt);
        note(owner, if step.evicts { NONE } else { column }, doubt);
    }
    let margin = (-(1.0 - stay).max(1e-9).ln()).min(REACH);
    let floor = if column == NONE { swaps.exposed[0][i] } else { swaps.kept[i] - margin / 2.0 };
    Watch { column, floor, is_restless: 1.0 - stay >= 2.0 * RARE }
}

/// The most doubtful of `all` the pairs of each row, as many as the walk has links for, and those at
/// which the `chains` stand unless the row holds still.
fn narrowed(all: &Csr, chains: &[Swaps<'_>], walk: Walk<'_>) -> Csr {
    let mut width = walk.width;
    while width > 2 && most_links(chains[0].score, |i| all.degree(i).min(width)) > walk.links {
        width = width * 3 / 4;
    }
    let (mut kept, mut row) = (Csr::empty(0), Vec::new());
    for i in 0..all.rows() {
        row.extend(all.row(i).map(|(j, doubt)| (j as u32, doubt)));
        let held = chains.iter().map(|chain| chain.partner[i]);
        if row.len() > width {
            let rank =
                |&(j, doubt): &(u32, f32)| doubt + f32::from(held.clone().any(|own| own == j));
            row.select_nth_unstable_by(width, |x, y| rank(y).total_cmp(&rank(x)));
            row.truncate(width);
        }
        if !row.is_empty() || held.clone().any(|j| j != chains[0].partner[i]) {
            row.extend(held.filter(|&j| j != NONE).map(|j| (j, RARE)));
            row.sort_by_key(|entry| entry.0);
            row.dedup_by_key(|entry| entry.0);
        }
        kept.push_row(row.drain(..));
    }
    kept
}
