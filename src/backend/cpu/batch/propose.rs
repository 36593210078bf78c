//! Chooses the slots of a row among the columns that its witnesses propose.

use fearless_simd::prelude::*;

use super::lanes::{Line, above, choose, fetch, holding, odds, only};
use super::score::Scorer;
use super::{Field, Row, Slot};
use crate::backend::batch::{
    HEADROOM, Mask, Mates, PAST, REPLICAS, SHORT, SLOTS, Sweep, Target, WINDOW, lot, uniform,
    window,
};
use crate::backend::cpu::vector::{Vector, ln, splat};
use crate::graph::{NONE, Tally};
use crate::problem::score::{InA, InB};

/// The sum of a column that has had its turn.
const SPENT: f32 = -1e20;

/// A column that is within reach in some replica.
#[derive(Clone, Copy)]
struct Candidate {
    /// Its earnings, less what its holder would lose.
    profit: [f32; REPLICAS],
    column: u32,
    /// The replicas in which it is free.
    free: Mask,
    origin: Origin,
    pair: f32,
    priority: f32,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Slot(u8),
    Offer,
    Witness,
}

/// One thread's space for tallying columns.
#[derive(Default)]
pub struct Proposer {
    tally: Tally<()>,
    /// For each entry of the tally, the rewards of the arcs that it would conserve. The rest are zero.
    sums: Vec<Line<f32>>,
    shortlist: Vec<usize>,
    candidates: Vec<Candidate>,
    slots: Vec<Slot>,
}

/// What the witnesses that were not heard in full may add.
struct Unheard<S: Simd> {
    /// The rewards of their arcs.
    reward: Vector<S>,
    /// The factor by which the columns of a window stand for more.
    crowd: f32,
    /// The witnesses over those within the budget.
    scale: f32,
}

/// One row's choice, as far as it has come.
struct Choice<'a, S: Simd> {
    simd: S,
    i: usize,
    row: &'a Row,
    target: &'a Target,
    field: &'a Field,
    sweep: &'a Sweep,
    unheard: Unheard<S>,
    /// What a column earns beside its tallied arcs, its exposure and its pair; and the most for a pair.
    base: Vector<S>,
    headroom: f32,
    /// The most profit that is certain to be had.
    top: Vector<S>,
}

/// What a column costs, if its holder may gain this much at the row's own column.
#[inline(always)]
fn cost<S: Simd>(price: Vector<S>, consolation: Vector<S>) -> Vector<S> {
    (price - consolation.max(0.0)).max(0.0)
}

impl<S: Simd> Choice<'_, S> {
    #[inline(always)]
    fn is_in_reach(&self, profit: Vector<S>) -> bool {
        above(profit, self.top - self.sweep.reach()) != 0
    }

    /// What a column with this `sum` earns at most.
    #[inline(always)]
    fn hope(&self, sum: Vector<S>) -> Vector<S> {
        sum.mul_add(self.unheard.scale, self.base) + self.headroom
    }

    #[inline(always)]
    fn consider(&mut self, j: u32, sum: Vector<S>, origin: Origin) -> Option<Candidate> {
        let Self { simd, i, field, sweep, ref unheard, .. } = *self;
        let (own, column) = (&field.partners[i].0, &field.columns[j as usize]);
        let held = holding(simd, own, j);
        let ignored = if sweep.surveys { Mask::MAX } else { held };
        let price = choose(simd, ignored, splat(simd, 0.0), column.price.get(simd));
        let offset =
            choose(simd, holding(simd, own, NONE), splat(simd, SPENT), splat(simd, sweep.offset));
        let hope = self.hope(sum) - column.exposure.get(simd);
        if origin == Origin::Witness && !self.is_in_reach(hope - cost(price, hope + offset)) {
            return None;
        }
        let slot =
            if let Origin::Slot(at) = origin { self.row.slots.get(usize::from(at)) } else { None };
        let pair = slot.map_or_else(|| self.target.pair(i, j as usize), |slot| slot.pair);
        let mut earnings = hope + (pair - self.headroom);
        if let Some(slot) = slot.filter(|_| unheard.scale > 1.0 || unheard.crowd > 1.0) {
            earnings = earnings.max(Line(slot.earnings).get(simd));
        }
        let profit = earnings - cost(price, earnings + offset);
        let is_asked = sweep.surveys && origin != Origin::Witness;
        if !(is_asked || slot.is_some() || self.is_in_reach(profit)) {
            return None;
        } else if !sweep.surveys && slot.is_some() {
            self.top = self.top.max(earnings - price);
        } else if !sweep.surveys && unheard.scale == 1.0 {
            self.top = self.top.max(earnings - price - unheard.reward);
        }
        let (free, priority) = (!field.owned[j as usize] | held, 100.0 * f32::from(is_asked));
        Some(Candidate { profit: profit.into(), column: j, free, origin, pair, priority })
    }
}

impl Proposer {
    #[inline(always)]
    fn sum(&mut self, j: u32) -> &mut Line<f32> {
        let place = self.tally.place(j);
        if place >= self.sums.len() {
            self.sums.resize(2 * place + 64, Line::default());
        }
        &mut self.sums[place]
    }

    /// Tallies what the witnesses propose, the lowest degrees first. Returns what is left out, and the
    /// largest sum.
    #[inline(always)]
    fn gather<S: Simd>(
        &mut self,
        simd: S,
        i: usize,
        (scorer, target): (&Scorer, &Target),
        sweep: &Sweep,
    ) -> (Unheard<S>, Vector<S>) {
        let (score, shift) = (&*target.score, lot(sweep.salt, i as u32, 1));
        let columns = score.shape.columns;
        self.tally.clear(columns, 256);
        let (enough, whole) = (splat(simd, sweep.enough(columns)), WINDOW.max(2 * score.degree(i)));
        let (mut most, mut reward) = (splat(simd, 0.0), splat(simd, 0.0));
        let (mut within, mut all, mut crowd) = (0, 0, 1.0_f32);
        for (at, channel) in score.channels[..target.leading].iter().enumerate() {
            let (leads, witnesses) = (score.proposals(channel), scorer.of(at));
            if target.is_large() {
                let lists = witnesses.iter().map(|witness| leads.parts(witness.vertex as usize));
                fetch(lists.flat_map(|(far, marks)| Some(far.first()? ^ marks[0].to_bits())));
            }
            if let [witness] = witnesses
                && target.is_vague(sweep, leads.degree(witness.vertex as usize))
            {
                continue;
            }
            let mut budget = (target.budget(channel.a.degree(i)) * REPLICAS) as isize;
            // A row of many arcs begins somewhere among its lower half, so that each time others are heard.
            let turns = if channel.a.degree(i) > WINDOW { witnesses.len() / 2 + 1 } else { 1 };
            let (early, late) = witnesses.split_at(witnesses.len() - shift as usize % turns);
            for witness in early.iter().rev().chain(late) {
                let votes = witness.mask.count_ones();
                all += votes;
                if budget <= 0 {
                    continue;
                }
                within += votes;
                let (far, marks) = leads.parts(witness.vertex as usize);
                let Some(&usual) = marks.get(marks.len() / 2) else { continue };
                let usual =
                    only(simd, witness.mask, channel.reward.of(InA(witness.here), InB(usual)));
                if (SHORT + 1..columns / 8).contains(&far.len())
                    && witness.mask & !above(most, enough) == 0
                {
                    reward += usual;
                    continue;
                }
                let mut seen = 0..far.len();
                if far.len() > whole {
                    seen = window(far, target.like_rank(i), shift);
                    crowd = crowd.max(far.len() as f32 / WINDOW as f32);
                }
                budget -= (votes as usize * seen.len()) as isize;
                let lanes = only(simd, witness.mask, 1.0);
                channel.reward.along(
                    InA(witness.here),
                    &far[seen.clone()],
                    &marks[seen],
                    #[inline(always)]
                    |j, reward| {
                        let line = self.sum(j);
                        let sum = line.get(simd) + lanes * reward;
                        line.set(sum);
                        most = most.max(sum);
                    },
                );
                if !channel.crossed {
                    // The neighbour's column may be had by an exchange, which keeps the edge.
                    let line = self.sum(witness.vertex);
                    line.set(line.get(simd) + usual);
                }
            }
        }
        (Unheard { reward, crowd, scale: all.max(1) as f32 / within.max(1) as f32 }, most)
    }

    /// Fills the slots of row `i`, whose witnesses are listed.
    #[inline(always)]
    pub fn propose<S: Simd>(
        &mut self,
        simd: S,
        i: usize,
        row: &mut Row,
        (scorer, target, field): (&Scorer, &Target, &Field),
        sweep: &Sweep,
    ) {
        let (unheard, most) = self.gather(simd, i, (scorer, target), sweep);
        let (base, top) = (unheard.reward - scorer.exposure.get(simd), splat(simd, -sweep.offset));
        let headroom = target.usual_pair(i) + HEADROOM;
        let mut choice =
            Choice { simd, i, row, target, field, sweep, unheard, base, headroom, top };
        self.candidates.clear();
        let slots = row.columns[..row.slots.len()].iter().zip((0..).map(Origin::Slot));
        for (&j, origin) in
            slots.chain(target.offers.neighbours(i).iter().map(|j| (j, Origin::Offer)))
        {
            let sum = std::mem::replace(self.sum(j), Line([SPENT; REPLICAS])).get(simd);
            self.candidates.extend(choice.consider(j, sum, origin));
        }
        // The best sums come first, and raise the bar for the rest.
        for least in [(most - 2.0).max(0.0), splat(simd, SPENT / 2.0)] {
            self.shortlist.clear();
            for (place, sum) in self.sums[..self.tally.list.len()].iter().enumerate() {
                if above(sum.get(simd), least) != 0
                    && choice.is_in_reach(choice.hope(sum.get(simd)))
                {
                    self.shortlist.push(place);
                }
            }
            if target.is_large() {
                let columns = self.shortlist.iter().map(|&place| self.tally.list[place].0 as usize);
                fetch(columns.map(|j| field.columns[j].sample() ^ target.sample(j)));
            }
            for &place in &self.shortlist {
                let sum =
                    std::mem::replace(&mut self.sums[place], Line([SPENT; REPLICAS])).get(simd);
                self.candidates.extend(choice.consider(
                    self.tally.list[place].0,
                    sum,
                    Origin::Witness,
                ));
            }
        }
        self.sums[..self.tally.list.len()].fill(Line::default());
        let (floor, unheard) = (choice.top - sweep.reach(), choice.unheard);
        self.keep(simd, i, row, (&field.partners[i].0, floor, unheard), sweep);
    }

    /// Gives the slots to the candidates of most weight, and sums the weight of the others.
    #[inline(always)]
    fn keep<S: Simd>(
        &mut self,
        simd: S,
        i: usize,
        row: &mut Row,
        (own, floor, unheard): (&Mates, Vector<S>, Unheard<S>),
        sweep: &Sweep,
    ) {
        let visits = |candidate: &Candidate| match candidate.origin {
            Origin::Slot(at) => row.slots[usize::from(at)].visits,
            _ => 0.0,
        };
        let (mut top, mut kept) = (splat(simd, -sweep.offset), 0);
        for at in 0..self.candidates.len() {
            let candidate = self.candidates[at];
            let profit = Line(candidate.profit).get(simd);
            let is_used = visits(&candidate) > 0.1 || holding(simd, own, candidate.column) != 0;
            if is_used || candidate.priority > 0.0 || above(profit, floor) != 0 {
                top = if sweep.surveys && is_used { top } else { top.max(profit) };
                (self.candidates[kept], kept) = (candidate, kept + 1);
            }
        }
        self.candidates.truncate(kept);
        let mut unlisted = splat(simd, 0.0);
        if kept > SLOTS {
            let all = row.slots.iter().map(|slot| slot.visits).sum::<f32>().max(1.0);
            for candidate in &mut self.candidates {
                let weight = odds(simd, (Line(candidate.profit).get(simd) - top) * sweep.beta);
                candidate.priority += weight.reduce_sum()
                    * (1.0 + uniform(sweep.salt, i as u32, candidate.column))
                    + PAST * visits(candidate) / all
                    + 1e3 * holding(simd, own, candidate.column).count_ones() as f32;
            }
            self.candidates.select_nth_unstable_by(SLOTS, |x, y| y.priority.total_cmp(&x.priority));
            for candidate in self.candidates.drain(SLOTS..) {
                let weight = odds(simd, Line(candidate.profit).get(simd) - top);
                unlisted += choose(simd, candidate.free, weight, splat(simd, 0.0));
            }
        }
        self.slots.clear();
        row.columns = [NONE; SLOTS];
        for (column, candidate) in row.columns.iter_mut().zip(&self.candidates) {
            *column = candidate.column;
            self.slots.push(Slot {
                pair: candidate.pair,
                visits: visits(candidate),
                ..Slot::default()
            });
        }
        let unlisted = top + ln(simd, unlisted * unheard.crowd + 1e-30);
        let is_known = if unheard.scale > 1.0 { 0 } else { above(unlisted, top - 30.0) };
        choose(simd, is_known, unlisted - unheard.reward, splat(simd, f32::MIN))
            .store_array(&mut row.unlisted);
        if (self.slots.len()..=2 * self.slots.len() + 2).contains(&row.slots.capacity()) {
            row.slots.clone_from(&self.slots);
        } else {
            row.slots = self.slots.clone();
        }
    }
}
