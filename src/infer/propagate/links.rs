//! From the channels of a score to the one pair of graphs on which the messages pass.
//!
//! Directions and layers are merged, so that two vertices hear each other only once. The *kind* of
//! a merged arc stands for its marks in all the channels.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::backend::cpu::Messages;
use crate::backend::propagation::{Links, MOST};
use crate::graph::{Csr, invert};
use crate::problem::score::{Channel, InA, InB, Score};

/// The arcs that one side has in any channel.
struct Merged {
    arcs: Csr<u32>,
    /// For each kind, its mark in each channel that has it.
    marks: Vec<Vec<Option<f32>>>,
}

impl Merged {
    fn new(size: usize, channels: &[&Csr]) -> Self {
        let (mut arcs, mut marks) = (Csr::empty(0), Vec::new());
        let mut known = FxHashMap::<Vec<(usize, u32)>, u32>::default();
        let (mut entries, mut key) = (Vec::new(), Vec::new());
        for v in 0..size {
            entries.clear();
            for (at, channel) in channels.iter().enumerate() {
                entries
                    .extend(channel.row(v).map(|(near, mark)| (near as u32, at, mark.to_bits())));
            }
            entries.sort_unstable();
            arcs.push_row(entries.chunk_by(|x, y| x.0 == y.0).map(|run| {
                key.clear();
                key.extend(run.iter().map(|&(_, at, bits)| (at, bits)));
                let kind = known.get(&key).copied().unwrap_or_else(|| {
                    let mut own = vec![None; channels.len()];
                    key.iter().for_each(|&(at, bits)| own[at] = Some(f32::from_bits(bits)));
                    marks.push(own);
                    *known.entry(key.clone()).or_insert(marks.len() as u32 - 1)
                });
                (run[0].0, kind)
            }));
        }
        Self { arcs, marks }
    }
}

/// The merged graphs of a part, before anything large is allocated.
pub struct Draft<'a> {
    channels: &'a [Channel],
    sides: [Merged; 2],
    /// The columns by falling degree, which is their order in the links.
    pub order: Vec<u32>,
}

impl<'a> Draft<'a> {
    pub fn new(part: &'a Score) -> Self {
        let Score { shape, channels, .. } = part;
        let (of_a, of_b): (Vec<_>, Vec<_>) = channels.iter().map(|c| (&*c.a, &*c.b)).unzip();
        let (a, mut b) = (Merged::new(shape.rows, &of_a), Merged::new(shape.columns, &of_b));
        let mut order: Vec<u32> = (0..shape.columns as u32).collect();
        order.sort_by_cached_key(|&j| std::cmp::Reverse(b.arcs.degree(j as usize)));
        b.arcs = b.arcs.select(&order, &invert(&order, order.len()));
        Self { channels, sides: [a, b], order }
    }

    pub fn messages(&self) -> u64 {
        self.sides.iter().map(|side| side.arcs.entry_count() as u64).product()
    }

    /// The bytes of the messages and of the gains, on the CPU.
    pub fn bytes(&self) -> u64 {
        let [a, b] = &self.sides;
        let gains = a.marks.len() as u64 * b.marks.len() as u64 * size_of::<f32>() as u64;
        Messages::bytes(&a.arcs, &b.arcs).saturating_add(gains)
    }

    /// A conserved arc multiplies a matching's weight by `exp(worth)`. Its gain is the excess over 1.
    pub fn into_links(self) -> Links {
        let Self { channels, sides: [a, b], .. } = self;
        let gain = |here: &[Option<f32>], there: &[Option<f32>]| {
            let marks = channels.iter().zip(here.iter().zip(there));
            let rewards =
                marks.filter_map(|(channel, (&x, &y))| Some(channel.reward.of(InA(x?), InB(y?))));
            rewards.sum::<f32>().exp_m1().clamp(0.0, MOST)
        };
        let mut gains = vec![0.0; a.marks.len() * b.marks.len()];
        gains.par_chunks_mut(b.marks.len().max(1)).zip(&a.marks).for_each(|(row, here)| {
            row.iter_mut().zip(&b.marks).for_each(|(entry, there)| *entry = gain(here, there));
        });
        let penalty = |marks: &Vec<Option<f32>>| {
            channels
                .iter()
                .zip(marks)
                .filter_map(|(c, &mark)| Some(c.reward.penalty(1, mark?)))
                .sum()
        };
        Links { gains, penalties: b.marks.iter().map(penalty).collect(), a: a.arcs, b: b.arcs }
    }
}
