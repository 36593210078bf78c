//! What a row would earn at each of its slots, in every replica.

use fearless_simd::prelude::*;

use super::lanes::{Line, Members, choose, distinct, fetch, holding, odds, only};
use super::{Field, Row};
use crate::backend::batch::{Mask, REPLICAS, Sweep, Target};
use crate::backend::cpu::vector::{Vector, ln, splat};
use crate::graph::NONE;
use crate::problem::score::{Channel, InA, InB};

/// The cells of the table that finds the witnesses of a vertex. They fit in a core's cache.
const CELLS: usize = 1 << 15;
/// A list of arcs is searched, and not read, if it is so many times as long as that of the witnesses.
const SEARCHED: usize = 6;

/// The partner that a neighbour has in some replicas.
#[derive(Clone, Copy)]
pub struct Witness {
    pub vertex: u32,
    pub mask: Mask,
    /// The mark of the arc in A.
    pub here: f32,
    /// The next witness in its cell of the table.
    next: u32,
}

/// One thread's space for the witnesses of a row.
#[derive(Default)]
pub struct Scorer {
    /// Channel after channel, and where those of each end.
    witnesses: Vec<Witness>,
    ends: Vec<usize>,
    /// The penalties of the row's arcs to matched rows.
    pub exposure: Line<f32>,
    cells: Vec<u32>,
}

/// The penalties of the arcs from column `j` to the columns that are `owned`.
#[inline(always)]
pub fn exposure<S: Simd>(simd: S, target: &Target, j: usize, owned: &[Mask]) -> Vector<S> {
    let mut sum = splat(simd, 0.0);
    for channel in &target.score.channels[..target.leading] {
        if !channel.crossed {
            for (l, mark) in channel.b.row(j) {
                sum += only(simd, owned[l], channel.reward.penalty(1, mark));
            }
        }
    }
    sum
}

impl Scorer {
    /// The witnesses of the channel at `at`.
    #[inline(always)]
    pub fn of(&self, at: usize) -> &[Witness] {
        &self.witnesses[self.ends[at]..self.ends[at + 1]]
    }

    /// Lists the witnesses of row `i`. Returns their number in all the replicas together.
    #[inline(always)]
    pub fn listen<S: Simd>(&mut self, simd: S, i: usize, target: &Target, field: &Field) -> u32 {
        let (mut exposure, mut heard) = (splat(simd, 0.0), 0);
        self.witnesses.clear();
        self.ends.clear();
        self.ends.push(0);
        for (at, channel) in target.score.channels.iter().enumerate() {
            let mates = if channel.crossed { &field.owners } else { &field.partners };
            if target.is_large() {
                fetch(channel.a.neighbours(i).iter().map(|&near| mates[near as usize].0[0]));
            }
            for (near, here) in channel.a.row(i) {
                let all = distinct(simd, &mates[near].0);
                if at < target.leading {
                    heard += all.left.count_ones();
                    if !channel.crossed {
                        exposure += only(simd, all.left, channel.reward.penalty(0, here));
                    }
                }
                for (vertex, mask) in all {
                    if !channel.crossed || vertex as usize != i {
                        self.witnesses.push(Witness { vertex, mask, here, next: NONE });
                    }
                }
            }
            self.ends.push(self.witnesses.len());
        }
        self.exposure.set(exposure);
        heard
    }

    /// Scores the slots of row `i`, whose witnesses are listed.
    #[inline(always)]
    pub fn score<S: Simd>(
        &mut self,
        simd: S,
        i: usize,
        row: &mut Row,
        (target, field): (&Target, &Field),
        sweep: &Sweep,
    ) {
        let (exposure, own) = (self.exposure.get(simd), &field.partners[i].0);
        for channel in target.score.channels.iter().filter(|_| target.is_large()) {
            let columns = row.columns[..row.slots.len()].iter().map(|&j| j as usize);
            fetch(columns.map(|j| {
                let (far, marks) = channel.b.parts(j);
                far.first().map_or(0, |l| l ^ marks[0].to_bits()) ^ field.columns[j].sample()
            }));
        }
        for (slot, &j) in row.slots.iter_mut().zip(&row.columns) {
            let penalties = exposure + field.columns[j as usize].exposure.get(simd);
            (splat(simd, slot.pair) - penalties).store_array(&mut slot.earnings);
        }
        for (at, channel) in target.score.channels.iter().enumerate() {
            self.add_arcs(simd, row, (at, channel), own, field, sweep.surveys);
        }

        let blind = splat(simd, sweep.blind) - exposure;
        let unlisted = Line(row.unlisted).get(simd);
        let top = blind.max(unlisted).max(-sweep.offset);
        let sum =
            odds(simd, blind - top) + odds(simd, unlisted - top) + odds(simd, -top - sweep.offset);
        let alone = top + ln(simd, sum);
        let mut margin = splat(simd, 0.0);
        for (slot, &j) in row.slots.iter().zip(&row.columns) {
            margin =
                choose(simd, holding(simd, own, j), Line(slot.earnings).get(simd) - alone, margin);
        }
        alone.store_array(&mut row.alone);
        margin.store_array(&mut row.margin);
    }

    /// Adds what the arcs of one channel are worth.
    #[inline(always)]
    fn add_arcs<S: Simd>(
        &mut self,
        simd: S,
        row: &mut Row,
        (at, channel): (usize, &Channel),
        own: &[u32; REPLICAS],
        field: &Field,
        surveys: bool,
    ) {
        let witnesses = &mut self.witnesses[self.ends[at]..self.ends[at + 1]];
        self.cells.resize(CELLS, NONE);
        let cells = &mut self.cells[..CELLS];
        for (place, witness) in (0..).zip(witnesses.iter_mut()) {
            witness.next = std::mem::replace(&mut cells[witness.vertex as usize % CELLS], place);
        }
        let unmatched = holding(simd, own, NONE);
        for (slot, &j) in row.slots.iter_mut().zip(&row.columns) {
            let (far, marks) = channel.b.parts(j as usize);
            // An arc between the graphs that ends at the column itself is a part of the pair's bonus.
            let mut sum = splat(simd, 0.0);
            if far.len() > SEARCHED * witnesses.len() {
                for witness in &*witnesses {
                    if let Ok(x) = far.binary_search(&witness.vertex) {
                        sum += only(
                            simd,
                            witness.mask,
                            channel.reward.of(InA(witness.here), InB(marks[x])),
                        );
                    }
                }
            } else {
                for (&l, &there) in far.iter().zip(marks) {
                    let mut place = cells[l as usize % CELLS];
                    while let Some(witness) = witnesses.get(place as usize) {
                        let mask = if witness.vertex == l { witness.mask } else { 0 };
                        sum += only(simd, mask, channel.reward.of(InA(witness.here), InB(there)));
                        place = witness.next;
                    }
                }
            }
            (Line(slot.earnings).get(simd) + sum).store_array(&mut slot.earnings);
            if channel.crossed || surveys {
                continue;
            }
            // The column's holder may be a neighbour, and the row's present column may be the column's.
            let mut place = cells[j as usize % CELLS];
            while let Some(holder) = witnesses.get(place as usize) {
                let mask = if holder.vertex == j { holder.mask } else { 0 };
                let mut gains =
                    only(simd, mask & unmatched, channel.reward.penalty(0, holder.here));
                let mut columns = distinct(simd, own);
                columns.left &= mask;
                for (present, held) in columns {
                    if let Ok(x) = far.binary_search(&present) {
                        gains += only(
                            simd,
                            mask & held,
                            channel.reward.of(InA(holder.here), InB(marks[x])),
                        );
                    }
                }
                (Line(slot.earnings).get(simd) + gains).store_array(&mut slot.earnings);
                place = holder.next;
            }
            let mut columns = distinct(simd, own);
            columns.left &= !field.owned[j as usize];
            for (present, held) in columns {
                if let Ok(x) = far.binary_search(&present) {
                    let penalty = channel.reward.penalty(1, marks[x]);
                    Members(held & !field.owned[j as usize])
                        .for_each(|r| slot.earnings[r] += penalty);
                }
            }
        }
        witnesses.iter().for_each(|witness| cells[witness.vertex as usize % CELLS] = NONE);
    }
}
