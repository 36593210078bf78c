//! The sparse step in plain f64 loops over every pair, written from the documentation of
//! [`growth`](super). It passes over no candidate, and keeps no running sum but the unrest.

use std::collections::BTreeSet;

use super::{
    CERTAIN, Census, FAINT, FROZEN, LEAST_PROFIT, Looks, NO_BID, REACH, SETTLED, SLOTS, Spurt,
    UNIT, UNREST, WINDOW, fixed, jitter, price, share, window,
};
use crate::graph::{Csr, NONE};
use crate::problem::score::{Channel, Score};

#[derive(Clone, Copy)]
pub struct Slot {
    pub column: usize,
    pub score: f64,
    bid: f64,
}

/// A vote at a neighbour, for `vertex`, across an arc of the kind `here`.
struct Witness<'a> {
    channel: &'a Channel,
    here: f32,
    vertex: usize,
    vote: f64,
}

pub struct Reference {
    pub score: Score,
    pub looks: Looks,
    pub offers: Csr,
    pub slots: Vec<Vec<Slot>>,
    /// Each row's `(column, vote)`, the stronger first.
    votes: Vec<Vec<(usize, f64)>>,
    unrest: Vec<i32>,
    /// Each column's top bid and sum of shares.
    markets: Vec<(f32, u32)>,
}

impl Reference {
    pub fn new(score: Score, looks: Looks, offers: Csr) -> Self {
        let (rows, markets) = (score.shape.rows, vec![(NO_BID, 0); score.shape.columns]);
        let (slots, votes) = (vec![Vec::new(); rows], vec![Vec::new(); rows]);
        Self { score, looks, offers, slots, votes, unrest: vec![0; rows], markets }
    }

    pub fn plant(&mut self, partner: &[u32], score: f32) {
        for (i, &j) in partner.iter().enumerate() {
            if j != NONE && !self.is_certain(i) {
                let (score, bid) = (score.into(), NO_BID.into());
                self.slots[i] = vec![Slot { column: j as usize, score, bid }];
            }
        }
        self.balance(1);
    }

    pub fn step(&mut self, spurt: &Spurt) -> Census {
        let rows = 0..self.slots.len();
        let restless: Vec<_> = rows.clone().filter(|&i| self.is_restless(i, spurt.stir)).collect();
        for &i in &restless {
            (self.slots[i], self.unrest[i]) = (self.propose(i, spurt), 0);
        }
        self.balance(spurt.sweeps);
        let settled = rows.filter(|&i| self.settled(i) != NONE).count();
        Census { restless: restless.len() as u32, settled: settled as u32 }
    }

    pub fn settled(&self, i: usize) -> u32 {
        self.votes[i]
            .first()
            .filter(|vote| vote.1 >= f64::from(SETTLED))
            .map_or(NONE, |v| v.0 as u32)
    }

    /// The `(column, weight)` of each slot of a row.
    pub fn weights(&self, i: usize) -> Vec<(usize, f64)> {
        let all = self.log_odds(i, usize::MAX);
        self.slots[i].iter().map(|slot| (slot.column, (self.profit(slot) - all).exp())).collect()
    }

    fn is_certain(&self, i: usize) -> bool {
        self.slots[i].first().is_some_and(|slot| slot.score >= f64::from(CERTAIN))
    }

    fn is_restless(&self, i: usize, stir: bool) -> bool {
        let heard: i32 = self.witnesses(i).iter().map(|witness| fixed(witness.vote as f32)).sum();
        let is_uneasy = self.unrest[i] > fixed(UNREST);
        if self.votes[i].first().is_some_and(|vote| vote.1 >= f64::from(FROZEN)) {
            is_uneasy && self.unrest[i] > heard / 2 && !self.is_certain(i)
        } else {
            is_uneasy || (stir && (heard > 0 || self.offers.degree(i) > 0))
        }
    }

    /// Every vote, as `(row, column, vote)`.
    fn all_votes(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        (0..).zip(&self.votes).flat_map(|(k, votes)| votes.iter().map(move |&(l, v)| (k, l, v)))
    }

    fn witnesses(&self, i: usize) -> Vec<Witness<'_>> {
        let mut witnesses = Vec::new();
        for channel in &self.score.channels {
            for (near, here) in channel.a.row(i) {
                let heard = if channel.crossed {
                    let suitors = self.all_votes().filter(|vote| vote.1 == near);
                    Vec::from_iter(
                        suitors.map(|(k, _, v)| (k, v)).max_by(|x, y| x.1.total_cmp(&y.1)),
                    )
                } else {
                    self.votes[near].clone()
                };
                let witness = |(vertex, vote)| Witness { channel, here, vertex, vote };
                witnesses.extend(heard.into_iter().map(witness));
            }
        }
        witnesses
    }

    fn propose(&self, i: usize, spurt: &Spurt) -> Vec<Slot> {
        let (shape, witnesses) = (self.score.shape, self.witnesses(i));
        let leads = |w: &Witness<'_>| self.score.leads(w.channel, &(), &()).0.neighbours(w.vertex);
        let (hubs, others): (Vec<_>, Vec<_>) =
            witnesses.iter().partition(|w| leads(w).len() > WINDOW);
        let mut candidates: BTreeSet<u32> = others.iter().flat_map(|w| leads(w)).copied().collect();
        let bar = hubs.iter().map(|hub| hub.vote).sum::<f64>().min(1.5) + 0.3;
        let support =
            |j| others.iter().filter(|w| leads(w).contains(j)).map(|w| w.vote).sum::<f64>();
        if candidates.iter().all(|j| support(j) < bar) {
            let like_rank = (i * shape.columns / shape.rows) as u32;
            for all in hubs.into_iter().map(leads) {
                candidates.extend(&all[window(all, like_rank, spurt.shift)]);
            }
        }
        candidates.extend(self.slots[i].iter().map(|slot| slot.column as u32));
        candidates.extend(self.offers.neighbours(i));

        let slot = |column: usize| {
            let held = self.slots[i].iter().find(|slot| slot.column == column);
            let score = self.pair_score(i, column, &witnesses) + f64::from(spurt.boldness);
            Slot { column, score, bid: held.map_or(NO_BID.into(), |slot| slot.bid) }
        };
        let mut slots: Vec<Slot> = candidates.iter().map(|&j| slot(j as usize)).collect();
        slots.retain(|slot| self.profit(slot) > f64::from(LEAST_PROFIT));
        slots.sort_by(|x, y| self.profit(y).total_cmp(&self.profit(x)));
        let least = slots.first().map_or(0.0, |first| first.score - f64::from(REACH));
        slots.into_iter().filter(|slot| slot.score >= least).take(SLOTS).collect()
    }

    fn pair_score(&self, i: usize, j: usize, witnesses: &[Witness<'_>]) -> f64 {
        let (mut votes, mut worth) = (0.0, 0.0);
        for &Witness { channel, here, vertex, vote } in witnesses {
            if let Some(there) = channel.b.get(j, vertex) {
                votes += vote;
                worth += vote * f64::from(channel.worth.of(here, there));
            }
        }
        let arcs =
            if votes > 0.0 && votes < 1.0 { (worth / votes + votes.ln()).max(0.0) } else { worth };
        let mut exposure = 0;
        for (k, l, vote) in self.all_votes() {
            for channel in self.score.channels.iter().filter(|channel| !channel.crossed) {
                for (side, mark) in [(0, channel.a.get(k, i)), (1, channel.b.get(l, j))] {
                    exposure +=
                        mark.map_or(0, |m| fixed(vote as f32 * channel.worth.toll(side, m)));
                }
            }
        }
        let own = [self.score.pair(i, j), self.looks.nats(i, j), jitter(i, j as u32)];
        arcs + own.map(f64::from).iter().sum::<f64>() - f64::from(exposure) / f64::from(UNIT)
    }

    fn profit(&self, slot: &Slot) -> f64 {
        let (top, shares) = self.markets[slot.column];
        let own = if slot.bid == f64::from(NO_BID) { 0 } else { share(slot.bid as f32, top) };
        slot.score - f64::from(price(top, shares.saturating_sub(own)))
    }

    /// `ln(1 + sum of exp(profit))` over the slots of a row that are not for column `barred`.
    fn log_odds(&self, i: usize, barred: usize) -> f64 {
        let slots = self.slots[i].iter().filter(|slot| slot.column != barred);
        let profits = slots.map(|slot| self.profit(slot)).chain([0.0]);
        let top = profits.clone().fold(0.0, f64::max);
        top + profits.map(|profit| (profit - top).exp()).sum::<f64>().ln()
    }

    fn balance(&mut self, sweeps: u32) {
        for _ in 0..sweeps {
            for i in 0..self.slots.len() {
                let bid =
                    |slot: &Slot| Slot { bid: slot.score - self.log_odds(i, slot.column), ..*slot };
                self.slots[i] = self.slots[i].iter().map(bid).collect();
            }
            let mut bids = vec![Vec::new(); self.markets.len()];
            self.slots.iter().flatten().for_each(|slot| bids[slot.column].push(slot.bid as f32));
            for (market, bids) in self.markets.iter_mut().zip(bids) {
                let top = bids.iter().copied().fold(NO_BID, f32::max);
                *market = (top, bids.iter().map(|&bid| share(bid, top)).sum());
            }
        }
        (0..self.slots.len()).for_each(|i| self.vote(i));
    }

    fn vote(&mut self, i: usize) {
        let mut new = self.weights(i);
        new.iter_mut()
            .for_each(|vote| vote.1 = if self.is_certain(i) { 1.0 } else { vote.1.powi(2) });
        new.retain(|vote| vote.1 >= f64::from(FAINT));
        new.sort_by(|x, y| y.1.total_cmp(&x.1));
        new.truncate(2);
        let old = &self.votes[i];
        let of = |votes: &[(usize, f64)], j| votes.iter().find(|v| v.0 == j).map_or(0.0, |v| v.1);
        let columns: BTreeSet<usize> = old.iter().chain(&new).map(|vote| vote.0).collect();
        let changes: Vec<_> =
            columns.iter().map(|&j| (j, (of(&new, j) - of(old, j)).abs())).collect();
        if changes.iter().all(|change| change.1 < f64::from(2.0 * FAINT)) {
            return;
        }
        let total = |votes: &[(usize, f64)]| votes.iter().map(|v| fixed(v.1 as f32)).sum::<i32>();
        self.unrest[i] += (total(old) - total(&new)).max(0);
        let mut disturb = |rows: &[u32], by: f64| {
            rows.iter().for_each(|&k| self.unrest[k as usize] += fixed(by as f32));
        };
        for channel in &self.score.channels {
            if channel.crossed {
                changes.iter().for_each(|&(j, by)| disturb(channel.b.neighbours(j), by));
            } else {
                disturb(channel.a.neighbours(i), changes.iter().map(|change| change.1).sum());
            }
        }
        self.votes[i] = new;
    }
}
