//! The score of some vertices while others hold still, in a form that the dense kernels can read.

use std::sync::Arc;

use rayon::prelude::*;

use super::Shape;
use super::score::{Channel, Factors, Score};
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
    /// ask. Arcs to fixed pairs become bonuses, and their tolls factors. Features and rules are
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
        let tolls = |side: usize, kept: &[u32], mates: &[u32]| -> Vec<f32> {
            kept.iter().map(|&v| -self.exposure(side, v as usize, mates)).collect()
        };
        let (of_rows, of_columns) = (tolls(0, rows, fixed), tolls(1, columns, &owner));
        if of_rows.iter().chain(&of_columns).any(|&toll| toll != 0.0) {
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
        let mut sums = vec![0.0; columns.len()];
        let mut touched = Vec::new();
        for i in block.iter().map(|&i| i as usize) {
            let mut add = |at: u32, value: f32| {
                if let Some(sum) = sums.get_mut(at as usize) {
                    touched.extend((*sum == 0.0).then_some(at));
                    *sum += value;
                }
            };
            self.bonus.row(i).for_each(|(j, value)| add(place[j], value));
            for channel in &self.channels {
                let (leads, mates) = self.leads(channel, fixed, owner);
                for (near, here) in channel.a.row(i).filter(|&(near, _)| mates[near] != NONE) {
                    let offers = leads.row(mates[near] as usize);
                    offers.for_each(|(j, there)| add(place[j], channel.worth.of(here, there)));
                }
            }
            if self.likeness.is_some() || !self.rules.is_free() {
                let width = (MOST_ENTRIES / rows).max(LEAST_WIDTH);
                self.spelled_out(i, columns, width).into_iter().for_each(|(at, x)| add(at, x));
            }
            touched.sort_unstable();
            touched.dedup();
            let entries = touched.drain(..).map(|at| (at, std::mem::take(&mut sums[at as usize])));
            bonus.push_row(entries);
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
        let back = &self.channels[channel.back];
        if channel.crossed {
            (&back.a, owner)
        } else {
            (back.turned.as_ref().unwrap_or(&back.b), partner)
        }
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
