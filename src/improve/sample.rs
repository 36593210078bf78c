//! The chance of each pair, by a random walk among the matchings near a given one.
//!
//! Row after row makes one of its moves, with a chance in proportion to the exponential of what it
//! gains. The chances themselves are averaged, so that a few sweeps suffice. A row that has nothing
//! to choose is left alone until its surroundings change.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::moves::{Moves, Scope};
use super::swaps::{Move, Swaps, held};
use crate::context::Context;
use crate::control::Control;
use crate::graph::{Csr, NONE};
use crate::problem::score::Score;
use crate::random::{Rng, mix};

/// Moves that lose more nats than this are not counted.
const REACH: f32 = 7.0;
const LEAST_TEMPER: f32 = 0.12;
/// Up to this many rows, a chain makes so many sweeps whatever they cost.
const SMALL: usize = 600;
const LEAST_SWEEPS: usize = 12;
/// A row that is less likely than this to move is calm.
const RESTLESS: f32 = 2e-3;

/// How long the walks are, and where.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub seeds: &'a [u32],
    /// Rows that are known to have no other choice than their entry here. It may be empty.
    pub calm: &'a [u32],
    /// The most sweeps, and the work that they may take, in arcs read. There is at least one.
    pub sweeps: usize,
    pub work: usize,
    /// The most columns to remember for a row.
    pub width: usize,
    /// The logarithm of the prior odds of a pair, which the score includes.
    pub prior: f32,
    /// What the nats between two columns count for, at most 1. Whether a row has a partner at all
    /// is not affected.
    pub temper: f32,
    /// The correlation between the arcs of a row. A row of many arcs is tempered further for it.
    pub correlation: f32,
}

pub struct Sampled {
    /// The chance of each row's likeliest columns.
    pub marginals: Csr,
    /// Where the first walk ended.
    pub last: Vec<u32>,
    /// The rows that had no choice there, with their partners.
    pub calm: Vec<u32>,
}

/// What is known of a row from its last turn.
#[derive(Clone, Copy)]
struct Watch {
    column: u32,
    /// It needs another turn if its pair's arcs are worth less than this; if it has no partner,
    /// once its exposure is no longer this.
    floor: f32,
    is_restless: bool,
}

/// Makes so many `walks` from `start`, side by side.
pub fn sample(
    context: &mut Context<'_>,
    score: &Score,
    start: &[u32],
    walk: Walk<'_>,
    walks: u64,
) -> Sampled {
    let (salt, control) = (context.rng.random::<u64>(), context.control);
    let walk = Walk { seeds: &held(start, walk.seeds, walk.calm), ..walk };
    let mut swaps = Swaps::around(score, start.to_vec(), walk.seeds);
    // A pair for which nothing speaks is one of many. They are counted together, as "no partner".
    for (i, &j) in start.iter().enumerate().filter(|&(i, &j)| j != NONE && walk.seeds[i] == NONE) {
        let is_blind = swaps.kept[i] <= 0.0 && score.bonus.get(i, j as usize).is_none();
        if is_blind && score.likeness.is_none() {
            swaps.make(i, Move { column: NONE, evicts: false, change: 0.0 });
        }
    }
    let blind = blind_odds(&swaps, walk.prior);
    let survey = |moves: &mut Moves, i: usize| {
        let column = swaps.partner[i];
        let is_known = column != NONE && walk.calm.get(i) == Some(&column);
        if walk.seeds[i] != NONE || is_known || control.should_stop() {
            return (Watch { column, floor: swaps.kept[i] - REACH / 2.0, is_restless: false }, 0);
        }
        let before = moves.work;
        let watch = weigh(&swaps, i, moves, (walk, blind), mix(salt ^ i as u64));
        (watch, if watch.is_restless { moves.work - before + 50 } else { 0 })
    };
    let rows =
        (0..start.len()).into_par_iter().with_min_len(64).with_max_len(256 + start.len() / 64);
    let (watches, works): (Vec<Watch>, Vec<usize>) = rows.map_init(Moves::default, survey).unzip();
    let sweep = works.iter().sum::<usize>() + start.len();
    let work = walk.work.max(if start.len() <= SMALL && walk.width > 0 {
        LEAST_SWEEPS * sweep
    } else {
        0
    });
    let (sweeps, walk) = ((work / sweep).clamp(1, walk.sweeps), Walk { work, ..walk });

    let run = |number: u64| {
        let (swaps, watches, rng) =
            (swaps.clone(), watches.clone(), Rng::seed_from_u64(salt ^ number));
        let (counts, stays) = (vec![Vec::new(); start.len()], vec![0; start.len()]);
        let mut walker =
            Walker { swaps, watches, counts, stays, start, rng, moves: Moves::default() };
        let counted = walker.run(sweeps, walk, control);
        (walker, counted)
    };
    let mut walkers: Vec<(Walker<'_>, usize)> = (0..walks).into_par_iter().map(run).collect();
    let total = walkers.iter().map(|walker| walker.1).sum::<usize>().max(1) as f32;
    let (mut marginals, mut row) = (Csr::empty(0), Vec::new());
    for (i, &home) in start.iter().enumerate() {
        for (walker, _) in &walkers {
            let stays = Some((home, walker.stays[i] as f32)).filter(|stays| stays.1 > 0.0);
            walker.counts[i]
                .iter()
                .copied()
                .chain(stays)
                .for_each(|(j, x)| count(&mut row, j, x / total, usize::MAX));
        }
        row.sort_unstable_by_key(|entry| entry.0);
        marginals.push_row(row.drain(..));
    }
    let (Walker { swaps, watches, .. }, _) = walkers.swap_remove(0);
    let calm = watches.iter().map(|watch| if watch.is_restless { NONE } else { watch.column });
    Sampled { marginals, last: swaps.partner, calm: calm.collect() }
}

/// The logarithm of the summed odds of all the free columns, for a row that is exposed to nothing
/// and conserves nothing with them.
fn blind_odds(swaps: &Swaps<'_>, prior: f32) -> f32 {
    let free = swaps.owner.iter().zip(&swaps.exposed[1]).filter(|(owner, _)| **owner == NONE);
    prior + free.map(|(_, toll)| (-toll.min(30.0)).exp()).sum::<f32>().max(1e-9).ln()
}

/// Lists the moves of row `i`, and turns the number beside each into its chance. The last one
/// stays where it is.
fn weigh(
    swaps: &Swaps<'_>,
    i: usize,
    moves: &mut Moves,
    (walk, blind): (Walk<'_>, f32),
    salt: u64,
) -> Watch {
    let column = swaps.partner[i];
    let arcs: usize = swaps.score.channels.iter().map(|channel| channel.a.degree(i)).sum();
    let temper = (walk.temper / (1.0 + walk.correlation * arcs as f32)).max(LEAST_TEMPER);
    moves.find(
        swaps,
        i,
        Scope { fixed: walk.seeds, is_partial: true, reach: REACH / temper },
        salt,
    );
    let unmatched = 1.0 + (blind - swaps.exposed[0][i]).min(30.0).exp();
    let stay = Move { column, evicts: false, change: 0.0 };
    if column != NONE {
        moves.list.push((Move { column: NONE, change: -swaps.earned(i), ..stay }, unmatched));
    }
    moves.list.push((stay, if column == NONE { unmatched } else { 1.0 }));
    let top = moves.list.iter().map(|entry| entry.0.change).fold(0.0, f32::max);
    let (mut plain, mut tempered, mut alone) = (0.0, 1e-30, 0.0);
    for (step, odds) in &mut moves.list {
        let behind = (step.change - top).max(-70.0);
        let (sum, temper) =
            if step.column == NONE { (&mut alone, 1.0) } else { (&mut tempered, temper) };
        plain += if step.column == NONE { 0.0 } else { *odds * behind.exp() };
        *odds *= (temper * behind).exp();
        *sum += *odds;
    }
    for (step, odds) in &mut moves.list {
        *odds *= if step.column == NONE { 1.0 } else { plain / tempered } / (plain + alone);
    }

    let doubt: f32 = moves.list[..moves.list.len() - 1].iter().map(|entry| entry.1).sum();
    let margin = (-doubt.max(1e-9).ln()).min(REACH);
    let floor = if column == NONE { swaps.exposed[0][i] } else { swaps.kept[i] - margin / 2.0 };
    Watch { column, floor, is_restless: doubt >= RESTLESS }
}

/// Adds `weight` to column `j` of a `row` of at most `width` entries, where it may replace the least.
fn count(row: &mut Vec<(u32, f32)>, j: u32, weight: f32, width: usize) {
    if let Some(entry) = row.iter_mut().find(|entry| entry.0 == j) {
        entry.1 += weight;
    } else if row.len() < width {
        row.push((j, weight));
    } else if let Some(least) = row.iter_mut().min_by(|x, y| x.1.total_cmp(&y.1)) {
        *least = if least.1 < weight { (j, weight) } else { *least };
    }
}

struct Walker<'a> {
    swaps: Swaps<'a>,
    watches: Vec<Watch>,
    start: &'a [u32],
    /// For each row: the summed chances of its columns, and the sweeps that it sat out at its start.
    counts: Vec<Vec<(u32, f32)>>,
    stays: Vec<u32>,
    moves: Moves,
    rng: Rng,
}

impl Walker<'_> {
    /// Returns the sweeps that count. The first few only forget the start.
    fn run(&mut self, sweeps: usize, walk: Walk<'_>, control: &Control<'_>) -> usize {
        let mut counted = 0;
        for sweep in 0..sweeps {
            let (blind, is_counted) = (blind_odds(&self.swaps, walk.prior), sweep >= sweeps / 5);
            let mut is_stopped = false;
            for i in 0..self.watches.len() {
                is_stopped |= i % 256 == 0 && control.should_stop();
                let column = self.swaps.partner[i];
                if walk.seeds[i] == NONE && !is_stopped && self.needs_turn(i) {
                    self.turn(i, (walk, blind), if is_counted { walk.width } else { 0 });
                } else if is_counted && column != NONE && column == self.start[i] {
                    self.stays[i] += 1;
                } else if is_counted && column != NONE {
                    count(&mut self.counts[i], column, 1.0, walk.width);
                }
            }
            counted += usize::from(is_counted);
            if is_stopped || (is_counted && self.moves.work > 2 * walk.work) {
                break;
            }
        }
        counted
    }

    fn needs_turn(&self, i: usize) -> bool {
        let Watch { column, floor, is_restless } = self.watches[i];
        is_restless
            || column != self.swaps.partner[i]
            || match column {
                NONE => (self.swaps.exposed[0][i] - floor).abs() > 1e-2,
                _ => self.swaps.kept[i] < floor,
            }
    }

    fn turn(&mut self, i: usize, terms: (Walk<'_>, f32), width: usize) {
        self.watches[i] = weigh(&self.swaps, i, &mut self.moves, terms, self.rng.random());
        let mut lot: f32 = self.rng.random();
        let mut chosen = None;
        for &(step, chance) in &self.moves.list {
            if step.column != NONE && chance > 1e-4 && width > 0 {
                count(&mut self.counts[i], step.column, chance, width);
            }
            chosen = chosen.or((lot < chance).then_some(step));
            lot -= chance;
        }
        if let Some(step) = chosen.filter(|step| step.column != self.swaps.partner[i]) {
            self.swaps.make(i, step);
        }
    }
}
