//! Finds and scores the candidates of a row.
//!
//! Each vote `(k, l)` of a neighbour `k` is a *witness* for the neighbours of `l`. The first witness
//! narrows the choice to those; each further one adds its surprise; each vote around either vertex
//! that the pair does not conserve takes some away.

use rustc_hash::FxHashMap;

use super::belief::Belief;
use super::model::{Model, Witness};
use crate::graph::{Csr, Side};
use crate::model::evidence::bonus_nats;
use crate::random::mix;

/// The most candidates that a row keeps.
pub const CANDIDATES: usize = 8;
/// The candidates that are scored in full.
const SHORTLIST: usize = 16;
/// The most vertices that one witness proposes, so that hubs cost no more than other vertices.
const WINDOW: usize = 96;
/// The nats of a bonus that is worth one edge.
const BONUS_NATS: f32 = 4.0;
/// A candidate is dropped if it is this many nats behind the favourite, or has less profit than that.
const REACH: f32 = 7.0;
const LEAST_PROFIT: f32 = -3.0;
/// The nats of a faint random field, without which a symmetric choice would never be made.
const NOISE: f32 = 0.1;

/// The sums over a pair's witnesses, each term times the witness's vote.
#[derive(Clone, Copy, Default)]
struct Support {
    votes: f32,
    spread: f32,
    nats: f32,
    agreement: f32,
}

impl Support {
    #[inline]
    fn add(&mut self, vote: f32, witness: Witness, agreement: f32) {
        self.votes += vote;
        self.spread += vote * witness.spread;
        self.nats += vote * witness.nats;
        self.agreement += vote * agreement;
    }
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    column: u32,
    /// From all witnesses but the hubs.
    support: Support,
    /// The votes of the hubs that proposed it.
    glimpsed: f32,
    score: f32,
    /// The score, less what the column would cost.
    profit: f32,
}

/// A witness with too many neighbours to propose them all.
struct Hub<'a> {
    channel: &'a Csr,
    vertex: usize,
    vote: f32,
    witness: Witness,
    /// The weight of the edge in A.
    here: f32,
}

/// One thread's space for scoring rows.
pub struct Proposer<'a> {
    belief: &'a Belief<'a>,
    model: &'a Model,
    /// Nats added to every score.
    boldness: f32,
    salt: u64,
    list: Vec<Candidate>,
    places: FxHashMap<u32, u32>,
    hubs: Vec<Hub<'a>>,
}

impl<'a> Proposer<'a> {
    pub fn new(belief: &'a Belief<'a>, model: &'a Model, boldness: f32, salt: u64) -> Self {
        let (list, places, hubs) = Default::default();
        Self { belief, model, boldness, salt, list, places, hubs }
    }

    /// The best candidates of row `i`, by ascending column, with their scores.
    pub fn propose(&mut self, i: usize) -> impl Iterator<Item = (u32, f32)> + '_ {
        self.gather(i);
        self.shortlist(i);
        let mut list = std::mem::take(&mut self.list);
        list.iter_mut().for_each(|candidate| self.score_in_full(i, candidate));
        list.retain(|candidate| candidate.profit > LEAST_PROFIT);
        list.sort_unstable_by(|x, y| y.profit.total_cmp(&x.profit));
        let least = list.first().map_or(0.0, |best| best.score - REACH);
        list.retain(|candidate| candidate.score >= least);
        list.truncate(CANDIDATES);
        list.sort_unstable_by_key(|candidate| candidate.column);
        self.list = list;
        self.list.iter().map(|candidate| (candidate.column, candidate.score))
    }

    #[inline]
    fn candidate(&mut self, column: u32) -> &mut Candidate {
        let place = *self.places.entry(column).or_insert_with(|| {
            self.list.push(Candidate { column, ..Candidate::default() });
            self.list.len() as u32 - 1
        });
        &mut self.list[place as usize]
    }

    /// Lists what the witnesses, the similarity and the row's past propose.
    fn gather(&mut self, i: usize) {
        let (belief, model) = (self.belief, self.model);
        let problem = belief.problem;
        self.list.clear();
        self.hubs.clear();
        // Clearing takes as long as the table is large, and a hub may have made it so.
        self.places.clear();
        self.places.shrink_to(1024);
        for (forward, channel) in problem.return_channels() {
            for (k, here) in forward.row(i) {
                for (vertex, vote) in belief.votes.row(k) {
                    let witness = model.witness(&problem.b, vertex);
                    if channel.degree(vertex) > WINDOW {
                        self.hubs.push(Hub { channel, vertex, vote, witness, here });
                        continue;
                    }
                    for (j, there) in channel.row(vertex) {
                        let agreement = model.agreement(here, there);
                        self.candidate(j as u32).support.add(vote, witness, agreement);
                    }
                }
            }
        }
        let unheard: f32 = self.hubs.iter().map(|hub| hub.vote).sum();
        // Hubs propose only if the other witnesses do not agree on a candidate that outvotes them.
        if self.list.iter().all(|candidate| candidate.support.votes < unheard.min(1.5) + 0.3) {
            for at in 0..self.hubs.len() {
                let vote = self.hubs[at].vote;
                for &j in self.window(i, &self.hubs[at]) {
                    self.candidate(j).glimpsed += vote;
                }
            }
        }
        for &j in problem.bonus.neighbours(i) {
            self.candidate(j);
        }
        for &j in belief.scores.neighbours(i) {
            self.candidate(j).glimpsed = unheard;
        }
    }

    /// The hub's neighbours that are nearest to `i` in degree. Vertices are numbered by falling
    /// degree, so they lie side by side. Among equals, each row looks at another stretch.
    fn window(&self, i: usize, hub: &Hub<'a>) -> &'a [u32] {
        let (a, b) = (&self.belief.problem.a, &self.belief.problem.b);
        let all = hub.channel.neighbours(hub.vertex);
        let mean = |side: &Side| side.out.entry_count() as f32 / side.size() as f32;
        let degree = (a.degree(i) as f32 * mean(b) / mean(a)).round() as usize;
        let first = all.partition_point(|&j| b.degree(j as usize) > degree);
        let equals = all[first..].partition_point(|&j| b.degree(j as usize) == degree);
        let middle = first + (mix(self.salt ^ i as u64) % (equals as u64 + 1)) as usize;
        &all[middle.saturating_sub(WINDOW / 2).min(all.len() - WINDOW)..][..WINDOW]
    }

    /// Keeps the most promising candidates, by a rough score that leaves out most of the hubs.
    fn shortlist(&mut self, i: usize) {
        if self.list.len() <= SHORTLIST {
            return;
        }
        let mut list = std::mem::take(&mut self.list);
        let [miss_a, miss_b] = self.model.miss;
        let bonus = &self.belief.problem.bonus;
        let mut best = f32::NEG_INFINITY;
        for candidate in &mut list {
            let Candidate { column, support, glimpsed, .. } = *candidate;
            let votes = support.votes + glimpsed;
            let around = self.belief.columns[column as usize].around;
            candidate.profit = support.nats + support.agreement + glimpsed + miss_a * votes
                - miss_b * (around - votes).max(0.0)
                + bonus.get(i, column as usize).map_or(0.0, |bonus| BONUS_NATS * bonus)
                - self.toll(i, column);
            best = best.max(candidate.profit);
        }
        list.retain(|candidate| candidate.profit > best - 2.0 * REACH);
        if list.len() > SHORTLIST {
            list.iter_mut().for_each(|c| c.profit += self.model.likeness(i, c.column as usize));
            list.select_nth_unstable_by(SHORTLIST, |x, y| y.profit.total_cmp(&x.profit));
            list.truncate(SHORTLIST);
        }
        self.list = list;
    }

    /// The price of column `j`, unless `i` holds it.
    #[inline]
    fn toll(&self, i: usize, j: u32) -> f32 {
        let column = &self.belief.columns[j as usize];
        if column.holder == i as u32 { 0.0 } else { column.price }
    }

    fn score_in_full(&self, i: usize, candidate: &mut Candidate) {
        let (belief, model, j) = (self.belief, self.model, candidate.column as usize);
        let problem = belief.problem;
        let mut support = candidate.support;
        for hub in &self.hubs {
            if let Some(there) = hub.channel.get(hub.vertex, j) {
                support.add(hub.vote, hub.witness, model.agreement(hub.here, there));
            }
        }
        let Support { votes, spread, nats, agreement } = support;
        let blind = -(problem.b.size() as f32).ln();
        let by_witness = if votes > 0.0 { votes.min(1.0).ln() - spread / votes } else { blind };
        let by_hint = if belief.hints[i] == candidate.column { 0.0 } else { blind };
        let first = by_witness.max(by_hint).max(blind + bonus_nats(problem, i, candidate.column));
        let further = nats * (1.0 - votes.max(1.0).recip());
        let missed = model.miss[0] * (belief.around[i] - votes).max(0.0)
            + model.miss[1] * (belief.columns[j].around - votes).max(0.0);
        let bonus = problem.bonus.get(i, j).unwrap_or(0.0) * BONUS_NATS / problem.multiplicity();
        let noise = (mix((i as u64) << 32 | j as u64) >> 40) as f32 / (1 << 24) as f32 * NOISE;
        candidate.score = first + further + agreement - missed
            + model.likeness(i, j)
            + bonus
            + noise
            + self.boldness;
        candidate.profit = candidate.score - self.toll(i, candidate.column);
    }
}
