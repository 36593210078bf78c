//! Finds and scores the candidates of a row.

use std::sync::atomic::Ordering::Relaxed;

use super::{Field, Slots};
use crate::backend::growth::{
    LEAST_PROFIT, Looks, NO_BID, REACH, SLOTS, Spurt, UNIT, WINDOW, jitter, window,
};
use crate::graph::{Csr, NONE, Tally};
use crate::problem::score::Score;

/// The candidates that are looked up in the hubs' lists.
const SHORTLIST: usize = 16;
/// The candidates whose own score is worked out, and how far behind they may be by their arcs.
const LONGLIST: usize = 64;
const ROUGH_REACH: f32 = 11.0;
/// Once a candidate has so many votes, and most of those that were heard, lists longer than this
/// propose no more.
const AGREED: f32 = 2.5;
const SHORT: usize = 16;
/// Up to this many columns, what a step reads of them stays in a cache.
const CACHED: usize = 1 << 18;

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The sums of the witnesses' votes, and of their votes times the worths; at first without hubs.
    votes: f32,
    worth: f32,
    /// About what the hubs that proposed it will add.
    glimpsed: f32,
    /// Whether a slot or an offer names it, which spares it the rough judgement.
    is_named: bool,
    bid: Option<f32>,
    /// All of the score but the arcs.
    rest: f32,
    price: f32,
}

impl Candidate {
    #[inline]
    fn score(&self) -> f32 {
        let Self { votes, worth, rest, .. } = *self;
        rest + match votes {
            1.0.. => worth,
            0.0 => 0.0,
            _ => (worth / votes + votes.ln()).max(0.0),
        }
    }

    #[inline]
    fn promise(&self) -> f32 {
        self.worth + self.glimpsed + self.rest - self.price
    }
}

/// A vote at a neighbour: `vertex` lists the columns for which it speaks.
#[derive(Clone, Copy)]
struct Witness {
    channel: usize,
    vertex: usize,
    vote: f32,
    /// The mark of the arc in A.
    here: f32,
}

/// One thread's space for scoring rows.
#[derive(Default)]
pub struct Proposer {
    tally: Tally<Candidate>,
    witnesses: Vec<Witness>,
}

/// The matrix whose rows list the columns that the witnesses of a channel propose.
fn leads(score: &Score, channel: usize) -> &Csr {
    score.leads(&score.channels[channel], &(), &()).0
}

/// Does a `read` for each of `items`, in a loop so short that their cache misses overlap.
#[inline(always)]
fn prefetch<T>(score: &Score, items: &[T], read: impl Fn(&T) -> f32) {
    if score.shape.columns > CACHED {
        std::hint::black_box(items.iter().fold(0, |bits, item| bits | read(item).to_bits()));
    }
}

/// Reads both ends of a row. The result means nothing.
#[inline(always)]
fn ends(arcs: &Csr, row: usize) -> f32 {
    let span = arcs.span(row);
    let read = |at: usize| Some(*arcs.columns.get(at)? as f32 + arcs.values.get(at)?);
    read(span.start).unwrap_or(0.0) + read(span.end.wrapping_sub(1)).unwrap_or(0.0)
}

impl Proposer {
    /// Fills the `slots` of row `i` with its best candidates.
    pub(super) fn propose(
        &mut self,
        i: usize,
        slots: &mut Slots,
        offers: &[u32],
        (score, looks): &(Score, Looks),
        field: &Field,
        spurt: &Spurt,
    ) {
        self.call_witnesses(i, score, field);
        let unheard = self.gather(i, score, spurt.shift);
        for (at, &j) in slots.columns[..slots.count].iter().chain(offers).enumerate() {
            let candidate = self.tally.entry(j);
            (candidate.is_named, candidate.glimpsed) = (true, unheard);
            candidate.bid = candidate.bid.or((at < slots.count).then(|| slots.bids[at]));
        }

        let list = &mut self.tally.list;
        let base = spurt.boldness - field.rows[i].exposure.load(Relaxed) as f32 / UNIT;
        if !score.rules.is_free() {
            list.retain(|(j, _)| score.rules.permits(i, *j as usize));
        }
        let price = |j: u32, candidate: &mut Candidate| {
            let column = &field.columns[j as usize];
            candidate.rest = base - column.exposure.load(Relaxed) as f32 / UNIT;
            candidate.price = candidate.bid.map_or(column.asking, |bid| column.price(bid));
            candidate.worth + candidate.rest - candidate.price
        };
        // Exposures and prices only take away, so most candidates are out before their column is read.
        let favourite = list.iter_mut().max_by(|x, y| x.1.worth.total_cmp(&y.1.worth));
        let mut best = favourite.map_or(0.0, |(j, candidate)| price(*j, candidate));
        list.retain(|(_, c)| c.is_named || c.worth + c.glimpsed + base > best - ROUGH_REACH);
        prefetch(score, list, |&(j, _)| field.columns[j as usize].asking);
        for (j, candidate) in list.iter_mut() {
            let glimpsed = if candidate.is_named { 0.0 } else { candidate.glimpsed };
            best = best.max(price(*j, candidate) + glimpsed);
        }
        list.retain(|(_, c)| c.is_named || c.promise() > best - ROUGH_REACH);
        if list.len() > LONGLIST && score.likeness.is_none() {
            let rank = |c: &Candidate| if c.is_named { f32::MAX } else { c.promise() };
            list.select_nth_unstable_by(LONGLIST, |x, y| rank(&y.1).total_cmp(&rank(&x.1)));
            list.truncate(LONGLIST);
        }
        prefetch(score, list, |&(j, _)| {
            let (factors, signature) =
                (score.factors.of(1, j as usize), &looks.signatures[1][j as usize]);
            factors.first().unwrap_or(&0.0) + signature[0] + signature[signature.len() - 1]
        });
        for (j, candidate) in list.iter_mut() {
            candidate.rest +=
                score.pair(i, *j as usize) + looks.nats(i, *j as usize) + jitter(i, *j);
        }
        if list.len() > SHORTLIST {
            list.select_nth_unstable_by(SHORTLIST, |x, y| y.1.promise().total_cmp(&x.1.promise()));
            list.truncate(SHORTLIST);
        }
        if let Some(hub) = self.witnesses.first() {
            prefetch(score, list, |&(j, _)| ends(&score.channels[hub.channel].b, j as usize));
        }
        for (j, candidate) in list.iter_mut() {
            for hub in &self.witnesses {
                // The candidate's own list is the shorter, and holds the same mark.
                let channel = &score.channels[hub.channel];
                if let Some(there) = channel.b.get(*j as usize, hub.vertex) {
                    candidate.votes += hub.vote;
                    candidate.worth += hub.vote * channel.worth.of(hub.here, there);
                }
            }
            (candidate.rest, candidate.worth, candidate.glimpsed) = (candidate.score(), 0.0, 0.0);
        }

        list.sort_unstable_by(|x, y| y.1.promise().total_cmp(&x.1.promise()));
        let least = list.first().map_or(0.0, |first| first.1.rest - REACH);
        let kept = list.iter().filter(|(_, c)| c.promise() > LEAST_PROFIT && c.rest >= least);
        slots.count = 0;
        for (at, (j, candidate)) in kept.take(SLOTS).enumerate() {
            (slots.columns[at], slots.scores[at]) = (*j, candidate.rest);
            (slots.bids[at], slots.count) = (candidate.bid.unwrap_or(NO_BID), at + 1);
        }
    }

    /// Lists the witnesses before any is heard, so that the reads of their votes overlap.
    fn call_witnesses(&mut self, i: usize, score: &Score, field: &Field) {
        self.witnesses.clear();
        for (channel, arcs) in score.channels.iter().enumerate() {
            for (near, here) in arcs.a.row(i) {
                let votes = if arcs.crossed {
                    let suitor = field.suitors[near].load(Relaxed);
                    [(suitor as u32, f32::from_bits((suitor >> 32) as u32)), (NONE, 0.0)]
                } else {
                    field.votes[near]
                };
                let cast = votes.into_iter().filter(|&(_, vote)| vote > 0.0);
                let witness =
                    |(vertex, vote)| Witness { channel, vertex: vertex as usize, vote, here };
                self.witnesses.extend(cast.map(witness));
            }
        }
    }

    /// Tallies what the witnesses propose, and keeps only those whose lists were not read. Returns about the
    /// most that those can add to a candidate.
    fn gather(&mut self, i: usize, score: &Score, shift: u32) -> f32 {
        let length = |witness: &Witness| leads(score, witness.channel).degree(witness.vertex);
        self.tally
            .clear(score.shape.columns, self.witnesses.iter().map(|w| length(w).min(WINDOW)).sum());
        prefetch(score, &self.witnesses, |w| ends(leads(score, w.channel), w.vertex));
        let tally = &mut self.tally;
        let (mut heard, mut most) = (0.0, 0.0_f32);
        // The lowest degrees first. Once they agree, the longer lists need only confirm it.
        self.witnesses.reverse();
        self.witnesses.retain(|witness| {
            let are_agreed = most >= AGREED.max(heard * 0.6);
            let is_put_off = length(witness) > if are_agreed { SHORT } else { WINDOW };
            if !is_put_off {
                let Witness { channel, vertex, vote, here } = *witness;
                let (all, marks) = leads(score, channel).parts(vertex);
                score.channels[channel].worth.along(here, all, marks, |j, worth| {
                    let candidate = tally.entry(j);
                    candidate.votes += vote;
                    candidate.worth += vote * worth;
                    most = if candidate.votes > most { candidate.votes } else { most };
                });
                heard += witness.vote;
            }
            is_put_off
        });
        let are_heard =
            most < self.witnesses.iter().map(|hub| hub.vote).sum::<f32>().min(1.5) + 0.3;
        let like_rank = (i as u64 * score.shape.columns as u64 / score.shape.rows as u64) as u32;
        let mut unheard = 0.0;
        for hub in &self.witnesses {
            let (worth, leads) = (&score.channels[hub.channel].worth, leads(score, hub.channel));
            let (all, marks) = leads.parts(hub.vertex);
            unheard += hub.vote * worth.of(hub.here, marks[marks.len() / 2]);
            if are_heard {
                let seen = window(all, like_rank, shift);
                worth.along(hub.here, &all[seen.clone()], &marks[seen], |j, worth| {
                    tally.entry(j).glimpsed += hub.vote * worth;
                });
            }
        }
        unheard
    }
}
