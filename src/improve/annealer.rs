//! Simulated annealing over exchanges, for any score.
//!
//! The rows of a batch draw their moves side by side, from the same matching. The moves are then
//! valued afresh and made in order, so the number of threads changes nothing.

mod bath;
#[cfg(test)]
mod tests;

use std::sync::Mutex;
use std::time::{Duration, Instant};

use rand::RngExt;
use rayon::prelude::*;

use self::bath::{Bath, Tables, decay, uniform};
use super::swaps::{Move, Swaps};
use crate::control::Control;
use crate::graph::NONE;
use crate::problem::score::{FORBIDDEN, Score};
use crate::random::{Rng, mix};

/// The temperatures fall in so many steps. The last is a quench.
const STAGES: usize = 48;
/// The temperatures before the quench and in it, in typical arcs.
const COOL: f32 = 0.06;
const FROZEN: f32 = 1e-3;
/// A row starts hotter by this power of its arcs: hubs set first, and decide the most.
const HUB_HEAT: f32 = 0.3;
/// The share of the rows that is in a batch, and the work for which threads are worth waking.
const BATCH_SHARE: usize = 24;
const PARALLEL_WORK: f32 = 4e4;

/// How long a run lasts.
#[derive(Clone, Copy)]
pub enum Length {
    /// In arcs visited.
    Work(f64),
    Time(Duration),
}

/// Anneals matchings under one score.
pub struct Annealer<'a> {
    score: &'a Score,
    seeds: &'a [u32],
    tables: Tables,
    /// One for each thread, made at its first use.
    baths: Vec<Mutex<Option<Bath>>>,
}

impl<'a> Annealer<'a> {
    pub fn new(score: &'a Score, seeds: &'a [u32]) -> Self {
        let baths = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { score, seeds, tables: Tables::new(score), baths }
    }

    /// About the work of a sweep over the rows.
    pub fn sweep_work(&self, partner: &[u32]) -> f64 {
        let turns = self.turns(&Swaps::new(self.score, partner.to_vec()));
        turns.iter().map(|turn| f64::from(turn.rate * turn.work)).sum()
    }

    /// Makes the moves that gain, for a few sweeps.
    pub fn quench(&self, start: &[u32], rng: &mut Rng, control: &Control<'_>) -> Vec<u32> {
        let length = Length::Work(6.0 * self.sweep_work(start));
        self.run(start, (0.0, length), f64::INFINITY, rng, control)
    }

    /// Heats `start` to `heat` typical arcs and cools it. Returns the best matching at the end of a
    /// stage, which has as many pairs, and stops early at one that is worth `enough`.
    pub fn run(
        &self,
        start: &[u32],
        (heat, length): (f32, Length),
        enough: f64,
        rng: &mut Rng,
        control: &Control<'_>,
    ) -> Vec<u32> {
        let mut swaps = Swaps::new(self.score, start.to_vec());
        let (unit, sizes) = self.scales(&swaps);
        let mut credits: Vec<f32> = start.iter().map(|_| rng.random()).collect();
        let (clock, mut work, mut next_row) = (Instant::now(), 0.0, 0);
        let done = |work: f64| match length {
            Length::Work(most) => work / most,
            Length::Time(most) => clock.elapsed().as_secs_f64() / most.as_secs_f64().max(1e-9),
        };
        let mut best = (f64::NEG_INFINITY, start.to_vec());
        while done(work) < 1.0 && best.0 < enough && !control.should_stop() {
            control.report("exchanges", done(work));
            let stage =
                if heat == 0.0 { STAGES - 1 } else { (done(work) * STAGES as f64) as usize };
            let turns = self.turns(&swaps);
            if turns.is_empty() {
                break;
            }
            let left = 1.0 - stage as f32 / (STAGES - 2) as f32;
            let heat_of = |turn: &Turn| match left < 0.0 || heat == 0.0 {
                true => unit * FROZEN,
                false => unit * COOL * (heat * sizes[turn.row] / COOL).powf(left),
            };
            let heats: Vec<f32> = turns.iter().map(heat_of).collect();
            let mut batch = Vec::new();
            while done(work) * (STAGES as f64) < (stage + 1) as f64 && !control.should_stop() {
                let mut batch_work = 0.0;
                batch.clear();
                while batch.len() < (turns.len() / BATCH_SHARE).clamp(1, 2048) {
                    // A stride keeps the hubs, which are numbered together, out of one batch.
                    next_row += 1;
                    let at = (next_row % turns.len()) as u64 * 2_654_435_761 % turns.len() as u64;
                    let turn = &turns[at as usize];
                    credits[turn.row] += turn.rate;
                    if credits[turn.row] >= 1.0 {
                        credits[turn.row] -= 1.0;
                        batch_work += turn.work;
                        batch.push((turn.row, heats[at as usize], rng.random()));
                    }
                }
                work += self.step(&mut swaps, &batch, batch_work > PARALLEL_WORK) as f64;
            }
            let value = self.score.value(&swaps.partner);
            if value >= best.0 {
                best = (value, swaps.partner.clone());
            }
            // Round-off gathers in the running sums.
            swaps = Swaps::new(self.score, swaps.partner);
        }
        best.1
    }

    /// Lets each `(row, temperature, salt)` of the batch draw a move. Returns the work.
    fn step(&self, swaps: &mut Swaps<'_>, batch: &[(usize, f32, u64)], is_parallel: bool) -> u64 {
        let draw = |&(i, heat, salt): &(usize, f32, u64)| {
            let thread = rayon::current_thread_index().unwrap_or(0) % self.baths.len();
            let mut bath = self.baths[thread].lock().expect("a draw does not panic");
            let bath = bath.get_or_insert_with(|| Bath::new(self.score));
            bath.draw(swaps, &self.tables, self.seeds, i, (heat, salt))
        };
        let drawn: Vec<(Option<Move>, u64)> = match is_parallel {
            true => batch.par_iter().with_min_len(4).map(draw).collect(),
            false => batch.iter().map(draw).collect(),
        };
        let mut work = 0;
        for (&(i, heat, salt), (step, cost)) in batch.iter().zip(drawn) {
            work += cost;
            let Some(step) = step else { continue };
            work +=
                100 + 30 * self.score.channels.iter().map(|c| c.a.degree(i) as u64).sum::<u64>();
            let Some(now) = self.revalued(swaps, i, step.column) else { continue };
            let letdown = step.change.min(0.0) - now.change;
            if letdown <= 0.0 || uniform(mix(salt)) < decay(letdown / heat) {
                swaps.make(i, now);
            }
        }
        work
    }

    /// The move of row `i` to column `j`, if it is still permitted and keeps the number of pairs.
    fn revalued(&self, swaps: &Swaps<'_>, i: usize, j: u32) -> Option<Move> {
        let (old, other) = (swaps.partner[i], swaps.owner[j as usize]);
        let gross = swaps.pair(i, j) + swaps.keeping(i, j);
        let step = match (old, other) {
            _ if j == old => return None,
            (NONE, _) | (_, NONE) => swaps.seizure(i, j, gross),
            _ => swaps.exchange(i, j, gross),
        };
        (step.change > FORBIDDEN / 2.0).then_some(step)
    }

    /// The rows that may move. One that costs four times as much has half as many turns.
    fn turns(&self, swaps: &Swaps<'_>) -> Vec<Turn> {
        let work = |i: usize| {
            let arcs = self.score.channels.iter().flat_map(|channel| {
                let (leads, mates) = self.score.leads(channel, &swaps.partner, &swaps.owner);
                let mates = channel.a.row(i).map(|(near, _)| mates[near]).filter(|&l| l != NONE);
                mates.map(|l| 16 + leads.degree(l as usize))
            });
            (100 + 3 * (arcs.sum::<usize>() + self.score.bonus.degree(i))) as f32
        };
        let open = (0..self.seeds.len()).filter(|&i| self.seeds[i] == NONE);
        let mut turns: Vec<Turn> =
            open.map(|row| Turn { row, work: work(row), rate: 1.0 }).collect();
        let roots = turns.iter().map(|turn| f64::from(turn.work.sqrt()));
        let usual = (roots.sum::<f64>() / turns.len() as f64) as f32;
        turns.iter_mut().for_each(|turn| turn.rate = (0.5 * usual / turn.work.sqrt()).min(1.0));
        turns
    }

    /// The typical worth of a conserved arc, and how much hotter each row starts for the number and
    /// the weight of its own.
    fn scales(&self, swaps: &Swaps<'_>) -> (f32, Vec<f32>) {
        let (mut logarithms, mut count) = (0.0, 0.0);
        let mut squares = vec![(0.0, 0.0); swaps.partner.len()];
        for (i, &j) in swaps.partner.iter().enumerate() {
            let mut add = |reward: f32| {
                if reward != 0.0 {
                    (logarithms, count) = (logarithms + f64::from(reward.abs().ln()), count + 1.0);
                    squares[i] = (squares[i].0 + f64::from(reward).powi(2), squares[i].1 + 1.0);
                }
            };
            swaps.for_conserved(i, j, |_, reward| add(reward));
            add(swaps.own[i]);
        }
        let unit = if count > 0.0 { (logarithms / count).exp() } else { 1.0 };
        let size = |&(sum, arcs): &(f64, f64)| {
            let weight = ((sum / arcs.max(1.0)).sqrt() / unit).clamp(1.0, 1e15);
            weight as f32 * (2.0 * arcs as f32).max(1.0).powf(HUB_HEAT)
        };
        (unit as f32, squares.iter().map(size).collect())
    }
}

/// A row, about the work of its draw, and its turns in a sweep.
struct Turn {
    row: usize,
    work: f32,
    rate: f32,
}
