//! The score of some vertices while others hold still, in a form that the dense kernels can read.

use std::sync::Arc;

use rayon::prelude::*;

use super::Shape;
use super::score::{Channel, Factors, InA, Score};
use crate::graph::{Csr, NONE, invert};

/// The most entries that features and rules may add to the bonus of a part, and the fewest a row.
const MOST_ENTRIES: usize = 1 << 23;
const LEAST_WIDTH: usize = 64;
/// What a forbidden pair scores in a part, below the worst permitted one of its row.
const BARRIER: f32 = 60.0;

impl Score {
    /// The score of matching `rows` into `columns` while the pairs of `fixed` stay.
    ///
    /// The result has straight channels, factors and a bonus, and keeps the rules for those who
    /// ask. Arcs to fixed pairs become bonuses, and their penalties factors. Features and rules are
    /// spelled out in the bonus too, up to a constant in each row; in a large part, only for each
    /// row's best columns. Arcs between the graphs count only where their other pair is fixed.
    pub fn part(&self, rows: &[u32], columns: &[u32], fixed: &[u32]) -> Self {
        let places = [invert(rows, self.shape.rows), invert(columns, self.shape.columns)];
        let owner = invert(fixed, self.shape.columns);
        let channels = self.channels.iter().filter(|channel| !channel.crossed);
        let channels = channels.map(|channel| Channel {
            a: Arc::new(channel.a.select(rows, &places[0])),
            b: Arc::new(channel.b.select(columns, &places[1])),
            turned: channel.turned.as_ref().map(|b| Arc::new(b.select(columns, &places[1]))),
            ..channel.clone()
        });

        let picked = |all: &[f32], kept: &[u32]| kept.iter().map(|&v| all[v as usize]).collect();
        let mut terms: Vec<(Vec<f32>, Vec<f32>)> =
            self.factors.terms().map(|(p, q)| (picked(&p, rows), picked(&q, columns))).collect();
        let penalties = |side: usize, kept: &[u32], mates: &[u32]| -> Vec<f32> {
            kept.iter().map(|&v| -self.exposure(side, v as usize, mates)).collect()
        };
        let (of_rows, of_columns) = (penalties(0, rows, fixed), penalties(1, columns, &owner));
        if of_rows.iter().chain(&of_columns).any(|&penalty| penalty != 0.0) {
            terms.push((of_rows, vec![1.0; columns.len()]));
            terms.push((vec![1.0; rows.len()], of_columns));
        }

        let blocks: Vec<Csr> = (rows.par_chunks(64))
            .map(|block| self.bonuses(block, rows.len(), (columns, &places[1]), (fixed, &owner)))
            .collect();
        Self {
            shape: Shape { rows: rows.len(), columns: columns.len() },
            channels: channels.collect(),
            factors: Factors::new(&terms),
            bonus: Csr::stacked(&blocks),
            likeness: None,
            rules: Arc::new(self.rules.among(rows, columns)),
        }
    }

    /// The bonus of the rows of `block`, in a part of `rows` rows.
    fn bonuses(
        &self,
        block: &[u32],
        rows: usize,
        (columns, place): (&[u32], &[u32]),
        (fixed, owner): (&[u32], &[u32]),
    ) -> Csr {
        let mut bonus = Csr::empty(0);
        // The last sum is for the columns outside the part.
        let (mut sums, mut touched) = (vec![0.0; columns.len() + 1], Vec::new());
        let spot = |j: u32| columns.len().min(place[j as usize] as usize);
        for i in block.iter().map(|&i| i as usize) {
            let witnesses = self.channels.iter().flat_map(|channel| {
                let (leads, mates) = self.leads(channel, fixed, owner);
                let known = channel.a.row(i).filter(|&(near, _)| mates[near] != NONE);
                known.map(move |(near, here)| {
                    (&channel.reward, here, leads.parts(mates[near] as usize))
                })
            });
            for (reward, here, (all, marks)) in witnesses {
                reward.along(InA(here), all, marks, |j, reward| sums[spot(j)] += reward);
                touched.extend(
                    all.iter().take(columns.len().saturating_sub(touched.len())).map(|&j| spot(j)),
                );
            }
            let mut add = |at: usize, value: f32| {
                sums[at] += value;
                touched.push(at);
            };
            self.bonus.row(i).for_each(|(j, value)| add(spot(j as u32), value));
            if self.likeness.is_some() || !self.rules.is_free() {
                let width = (MOST_ENTRIES / rows).max(LEAST_WIDTH);
                self.spelled_out(i, columns, width)
                    .into_iter()
                    .for_each(|(at, x)| add(at as usize, x));
            }
            if touched.len() >= columns.len() {
                touched.clear();
                touched.extend((0..columns.len()).filter(|&at| sums[at] != 0.0));
                touched.extend(self.bonus.neighbours(i).iter().map(|&j| spot(j)));
            }
            touched.sort_unstable();
            touched.dedup();
            let inside = touched.drain(..).filter(|&at| at < columns.len());
            bonus.push_row(inside.map(|at| (at as u32, std::mem::take(&mut sums[at]))));
        }
        bonus
    }

    /// For a `channel`: the matrix whose row `mates[near]` lists the columns that would conserve
    /// the arc from a row to `near`, with their marks; and those `mates`.
    #[inline]
    pub fn leads<'a, T>(&self, channel: &Channel, partner: &'a T, owner: &'a T) -> (&Csr, &'a T)
    where
        T: ?Sized,
    {
        (self.proposals(channel), if channel.crossed { owner } else { partner })
    }

    /// That matrix alone.
    #[inline]
    pub fn proposals(&self, channel: &Channel) -> &Csr {
        let back = &self.channels[channel.back];
        if channel.crossed { &back.a } else { back.turned.as_ref().unwrap_or(&back.b) }
    }

    /// What features and rules say for about the `width` best `columns` of row `i`, over the rest.
    fn spelled_out(&self, i: usize, columns: &[u32], width: usize) -> Vec<(u32, f32)> {
        let nats = |j: u32| self.likeness.as_ref().map_or(0.0, |l| l.nats(i, j as usize));
        let permitted = (0..).zip(columns).filter(|(_, j)| self.rules.permits(i, **j as usize));
        let mut entries: Vec<(u32, f32)> = permitted.map(|(at, &j)| (at, nats(j))).collect();
        // A few forbidden columns take fewer entries than all the others.
        if self.likeness.is_none()
            && columns.len() - entries.len() <= LEAST_WIDTH.min(entries.len() / 8)
        {
            let forbidden =
                (0..).zip(columns).filter(|(_, j)| !self.rules.permits(i, **j as usize));
            return forbidden.map(|(at, _)| (at, -BARRIER)).collect();
        }
        let worst = entries.iter().map(|entry| entry.1).fold(f32::INFINITY, f32::min);
        let floor = if entries.len() < columns.len() {
            worst - BARRIER
        } else if entries.len() > width {
            entries.select_nth_unstable_by(width, |x, y| y.1.total_cmp(&x.1)).1.1
        } else {
            worst
        };
        entries.retain(|entry| entry.1 > floor);
        entries.iter_mut().for_each(|entry| entry.1 -= floor);
        entries
    }
}
