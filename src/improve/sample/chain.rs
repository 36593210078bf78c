//! One Metropolis-Hastings chain, in the manner of Jerrum and Sinclair's for matchings.
//!
//! It draws a pair. If the matching has that pair, it is dropped. Else it is made, and the two
//! vertices that lose their partners by that are matched with each other.

use rand::RngExt;

use super::field::{Field, Pair};
use crate::control::Control;
use crate::graph::NONE;
use crate::improve::swaps::Swaps;
use crate::random::Rng;

/// The steps between two looks at the work done.
const STRETCH: usize = 256;
/// The work of a step, beside 1 for each link that it follows.
const STEP: usize = 150;

pub struct Chain<'a> {
    field: &'a Field<'a>,
    /// For each row, the logarithm of its weight without a partner.
    alone: &'a [f32],
    pub partner: Vec<u32>,
    /// The pair that each row, and each column, is in, unless it holds still.
    held: [Vec<u32>; 2],
    /// The tolls between each row, and each column, and the matched vertices.
    exposed: [Vec<f32>; 2],
    /// What each pair earns among the present ones, before those tolls.
    gross: Vec<f32>,
    /// For each pair, the steps at which it went, less those at which it came.
    times: Vec<i32>,
    now: i32,
    work: usize,
}

/// The pairs that go and those that come. Any may be [`NONE`].
type Step = [[u32; 2]; 2];

impl<'a> Chain<'a> {
    /// The `field` has the pair of each row of `start` that does not hold still.
    pub fn new(field: &'a Field<'a>, alone: &'a [f32], start: Swaps<'_>) -> Self {
        let Swaps { partner, owner, exposed, .. } = start;
        let held = [vec![NONE; partner.len()], vec![NONE; owner.len()]];
        let (gross, times) = (field.own.clone(), vec![0; field.pairs.len()]);
        let mut chain =
            Self { field, alone, partner, held, exposed, gross, times, now: 0, work: 0 };
        for (at, pair) in (0..).zip(&field.pairs) {
            if chain.partner[pair.row as usize] == pair.column {
                chain.hold(at, true);
            }
        }
        chain
    }

    /// Makes so many `draws`, or fewer if that takes more than this `work`. Returns the share of
    /// the time for which each pair was held.
    pub fn run(
        &mut self,
        [draws, work]: [usize; 2],
        rng: &mut Rng,
        control: &Control<'_>,
    ) -> Vec<f32> {
        let tickets = &self.field.tickets;
        while (self.now as usize) < draws && self.work < work && !control.should_stop() {
            for _ in 0..STRETCH {
                self.now += 1;
                if let Some((step, odds)) =
                    self.propose(tickets[rng.random_range(0..tickets.len())])
                    && rng.random::<f32>() < odds
                {
                    self.make(step);
                }
            }
            self.work += STEP * STRETCH;
        }
        let end = self.now + 1;
        self.held[0]
            .iter()
            .filter(|&&at| at != NONE)
            .for_each(|&at| self.times[at as usize] += end);
        self.times.iter().map(|&time| time as f32 / end as f32).collect()
    }

    /// The step that the pair `new` stands for, and the odds on it against its reverse.
    #[inline]
    fn propose(&self, new: u32) -> Option<(Step, f32)> {
        let (Field { score, pairs, temper, .. }, alone) = (self.field, self.alone);
        let Pair { row, column, rate } = pairs[new as usize];
        let (i, j) = (row as usize, column as usize);
        let (ours, theirs) = (self.held[0][i], self.held[1][j]);
        let earned = |at: u32| {
            let Pair { row, column, .. } = pairs[at as usize];
            self.gross[at as usize]
                - self.exposed[0][row as usize]
                - self.exposed[1][column as usize]
        };
        let odds = |nats: f32| nats.clamp(-60.0, 20.0).exp();
        Some(match (pairs.get(ours as usize), pairs.get(theirs as usize)) {
            _ if ours == new => ([[new, NONE], [NONE; 2]], odds(alone[i] - earned(new))),
            (None, None) => ([[NONE; 2], [new, NONE]], odds(earned(new) - alone[i])),
            (Some(old), None) => {
                let change = earned(new) - earned(ours) + score.toll(1, j, old.column as usize);
                ([[ours, NONE], [new, NONE]], odds(temper * change) * old.rate / rate)
            }
            (None, Some(other)) => {
                let k = other.row as usize;
                let change = earned(new) - earned(theirs) + score.toll(0, i, k);
                (
                    [[theirs, NONE], [new, NONE]],
                    odds(temper * change + alone[k] - alone[i]) * other.rate / rate,
                )
            }
            (Some(old), Some(other)) => {
                let second = self.field.place(other.row, old.column);
                let (k, rates) = (other.row as usize, rate + pairs.get(second as usize)?.rate);
                let gross = |at: u32| self.gross[at as usize];
                let change = gross(new) + gross(second) - gross(ours) - gross(theirs)
                    + score.mutual([i, k], [old.column as usize, j]);
                (
                    [[ours, theirs], [new, second]],
                    odds(temper * change) * (old.rate + other.rate) / rates,
                )
            }
        })
    }

    fn make(&mut self, step: Step) {
        let ends = |at: u32| {
            self.field.pairs.get(at as usize).map_or([NONE; 2], |pair| [pair.row, pair.column])
        };
        let [gone, come] = [step[0][0], step[1][0]].map(ends);
        // In an exchange, every vertex stays as matched as it was.
        for side in (0..2).filter(|&side| step[0][1] == NONE && gone[side] != come[side]) {
            for (vertex, sign) in
                [(gone[side], -1.0), (come[side], 1.0)].into_iter().filter(|end| end.0 != NONE)
            {
                let exposed = &mut self.exposed[side];
                self.field
                    .score
                    .for_tolls(side, vertex as usize, |near, toll| exposed[near] += sign * toll);
            }
        }
        for (pairs, is_held) in step.into_iter().zip([false, true]) {
            pairs.into_iter().filter(|&at| at != NONE).for_each(|at| self.hold(at, is_held));
        }
    }

    #[inline]
    fn hold(&mut self, at: u32, is_held: bool) {
        let Pair { row, column, .. } = self.field.pairs[at as usize];
        let (place, partner, sign) = if is_held { (at, column, 1) } else { (NONE, NONE, -1) };
        (self.held[0][row as usize], self.held[1][column as usize]) = (place, place);
        self.partner[row as usize] = partner;
        self.times[at as usize] -= sign * self.now;
        let (others, worths) = self.field.links.parts(at as usize);
        let gross = &mut self.gross[..];
        others
            .iter()
            .zip(worths)
            .for_each(|(&other, worth)| gross[other as usize] += sign as f32 * worth);
        self.work += others.len();
    }
}
