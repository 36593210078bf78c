//! The form that every objective takes, so that each search is written once.
//!
//! The value of a matching `p` is the sum of
//!
//! - [`Score::pair`] of each matched pair;
//! - the [`Reward`] of each arc of A that `p` carries onto an arc of B;
//! - less the *penalty* of each arc, of either graph, whose two ends are both matched.
//!
//! An undirected edge counts once. Each arc is seen from both its ends, through a [`Channel`] and
//! through that channel's `back`.

use std::sync::Arc;

use rayon::prelude::*;

use super::Shape;
use super::rules::Rules;
use super::traits::Likeness;
use crate::graph::{Csr, NONE, for_common, invert};

/// The score of a pair that the rules forbid. Nothing makes up for it.
pub const FORBIDDEN: f32 = -1e30;
/// The kind of an arc, modulo this number, is the level of its weight.
pub const LEVELS: usize = 16;
/// A mark is the kind of its arc, plus this number times its relation.
pub const KIND_RANGE: usize = 1 << 11;

/// The kind and the relation that a mark stands for.
#[inline(always)]
pub fn split(mark: f32) -> (usize, usize) {
    let whole = mark as i32 as usize;
    (whole % KIND_RANGE, whole / KIND_RANGE)
}

/// The mark of an arc of A, and that of one of B. Each graph numbers its kinds and relations by itself, so
/// the tables take the two as different types.
#[derive(Clone, Copy, Debug)]
pub struct InA(pub f32);
#[derive(Clone, Copy, Debug)]
pub struct InB(pub f32);

/// What a conserved arc is worth, from its *marks* in A and in B.
#[derive(Clone, Debug)]
pub enum Reward {
    /// The marks are weights: their product, times this.
    Product(f32),
    /// The marks are weights: the smaller.
    Least,
    /// The marks are whole numbers that stand for kinds of arc.
    Kinds(Arc<Kinds>),
}

/// Rewards and penalties by the kinds of the arcs. Index 0 is for A's arcs, and 1 for B's.
#[derive(Clone, Debug)]
pub struct Kinds {
    /// Arcs of kinds `x` and `y` are worth `gain[0][x] + gain[1][y]`, and the agreement of their
    /// levels and of their relations.
    pub gain: [Vec<f32>; 2],
    /// At `LEVELS * level in A + level in B`.
    pub agreement: [f32; LEVELS * LEVELS],
    pub penalty: [Vec<f32>; 2],
    pub answers: Answers,
}

/// What it says that an arc of one relation in A is conserved as one of another in B.
#[derive(Clone, Debug)]
pub struct Answers {
    /// The relations of B.
    pub width: usize,
    /// At `width * relation in A + relation in B`.
    pub nats: Arc<Vec<f32>>,
}

impl Default for Answers {
    /// For graphs without relations.
    fn default() -> Self {
        Self { width: 1, nats: Arc::new(vec![0.0]) }
    }
}

impl Reward {
    /// The reward of conserving an arc that has the mark `here` in A and `there` in B.
    #[inline(always)]
    pub fn of(&self, InA(here): InA, InB(there): InB) -> f32 {
        match self {
            Self::Product(factor) => factor * here * there,
            Self::Least => here.min(there),
            Self::Kinds(kinds) => {
                let ((x, r), (y, t)) = (split(here), split(there));
                kinds.gain[0][x]
                    + kinds.gain[1][y]
                    + kinds.agreement[x % LEVELS * LEVELS + y % LEVELS]
                    + kinds.answers.nats[r * kinds.answers.width + t]
            }
        }
    }

    /// Visits each of some vertices with the reward of the arc to it, which has its entry in `marks`
    /// in B and the mark `here` in A. It is [`Reward::of`], with all that it can be taken out of the loop.
    #[inline(always)]
    pub fn along(
        &self,
        InA(here): InA,
        far: &[u32],
        marks: &[f32],
        mut visit: impl FnMut(u32, f32),
    ) {
        let arcs = far.iter().copied().zip(marks.iter().copied());
        let Self::Kinds(kinds) = self else {
            for (l, there) in arcs {
                visit(l, self.of(InA(here), InB(there)));
            }
            return;
        };
        let (x, r) = split(here);
        let answers = &kinds.answers.nats[r * kinds.answers.width..];
        let (gain, gains) = (kinds.gain[0][x], &kinds.gain[1][..]);
        let agreement = &kinds.agreement.as_chunks::<LEVELS>().0[x % LEVELS];
        for (l, there) in arcs {
            let (y, t) = split(there);
            visit(l, gain + gains[y] + agreement[y % LEVELS] + answers[t]);
        }
    }

    /// About what an arc with this mark in A is worth if it is conserved as its like.
    pub fn promise(&self, here: f32) -> [f32; 2] {
        let Self::Kinds(kinds) = self else { return [here.abs(), 0.0] };
        let kind = split(here).0;
        [2.0 * kinds.gain[0][kind], kinds.agreement[kind % LEVELS * (LEVELS + 1)]]
    }

    /// The penalty of an arc of `side` (0 for A, 1 for B).
    #[inline(always)]
    pub fn penalty(&self, side: usize, mark: f32) -> f32 {
        match self {
            Self::Kinds(kinds) => kinds.penalty[side][split(mark).0],
            _ => 0.0,
        }
    }
}

/// One way from a pair `(i, j)` to the pairs `(k, l)` with which it would conserve an arc.
#[derive(Clone, Debug)]
pub struct Channel {
    /// Row `i` lists each `k` with its mark; if `crossed`, each `l`.
    pub a: Arc<Csr>,
    /// Row `j` lists each `l` with its mark; if `crossed`, each `k`.
    pub b: Arc<Csr>,
    /// Where an edge of B has another mark from each end: `b` with the marks of the far ends.
    pub turned: Option<Arc<Csr>>,
    /// The channel that leads from `(k, l)` back to `(i, j)`: this one, for undirected edges.
    pub back: usize,
    /// Whether the arcs run between the two graphs. Those pay no penalty.
    pub crossed: bool,
    pub reward: Reward,
}

/// A linear term of low rank: pair `(i, j)` scores the dot product of their `rank` numbers.
#[derive(Clone, Debug, Default)]
pub struct Factors {
    pub rank: usize,
    /// For the rows and for the columns, vertex after vertex.
    pub values: [Vec<f32>; 2],
}

impl Factors {
    /// The sum of the terms `p[i] q[j]`.
    pub fn new(terms: &[(Vec<f32>, Vec<f32>)]) -> Self {
        let weave = |vectors: Vec<&Vec<f32>>| -> Vec<f32> {
            let size = vectors.first().map_or(0, |first| first.len());
            (0..size).flat_map(|v| vectors.iter().map(move |vector| vector[v])).collect()
        };
        let (left, right) = terms.iter().map(|(p, q)| (p, q)).unzip();
        Self { rank: terms.len(), values: [weave(left), weave(right)] }
    }

    /// The numbers of one vertex.
    #[inline]
    pub fn of(&self, side: usize, vertex: usize) -> &[f32] {
        &self.values[side][vertex * self.rank..][..self.rank]
    }

    /// What the pair `(i, j)` scores.
    #[inline]
    pub fn of_pair(&self, i: usize, j: usize) -> f32 {
        self.of(0, i).iter().zip(self.of(1, j)).map(|(p, q)| p * q).sum()
    }

    /// The terms `(p, q)` one by one.
    pub fn terms(&self) -> impl Iterator<Item = (Vec<f32>, Vec<f32>)> {
        let strand = |side: usize, at| self.values[side][at..].iter().step_by(self.rank).copied();
        (0..self.rank).map(move |at| (strand(0, at).collect(), strand(1, at).collect()))
    }
}

/// An objective. See the module's documentation.
#[derive(Clone, Debug)]
pub struct Score {
    pub shape: Shape,
    pub channels: Vec<Channel>,
    pub factors: Factors,
    /// The sparse part of the pairs' scores.
    pub bonus: Csr,
    pub likeness: Option<Likeness>,
    pub rules: Arc<Rules>,
}

impl Score {
    /// The arcs at row `i`, over all channels.
    #[inline]
    pub fn degree(&self, i: usize) -> usize {
        self.channels.iter().map(|channel| channel.a.degree(i)).sum()
    }

    /// The arcs of `side`, each from both its ends.
    pub fn arcs(&self, side: usize) -> usize {
        self.channels.iter().map(|channel| [&channel.a, &channel.b][side].entry_count()).sum()
    }

    /// What matching `i` to `j` earns whatever the other vertices do.
    #[inline]
    pub fn pair(&self, i: usize, j: usize) -> f32 {
        if !self.rules.permits(i, j) {
            return FORBIDDEN;
        }
        self.factors.of_pair(i, j) + self.hints(i, j)
    }

    /// The part of that which the caller's similarity and features give.
    #[inline]
    pub fn hints(&self, i: usize, j: usize) -> f32 {
        self.bonus.get(i, j).unwrap_or(0.0)
            + self.likeness.as_ref().map_or(0.0, |likeness| likeness.nats(i, j))
    }

    /// Visits `(k, reward)` for each arc that matching `i` to `j` would conserve with a row `k` and
    /// its partner. `owner` is the inverse of `partner`. An arc between the graphs from `i` to its
    /// own partner is no such arc: it is a part of the pair's bonus.
    #[inline]
    pub fn for_conserved(
        &self,
        (i, j): (usize, usize),
        (partner, owner): (&[u32], &[u32]),
        mut visit: impl FnMut(usize, f32),
    ) {
        for Channel { a, b, crossed, reward, .. } in &self.channels {
            let maps = if *crossed { [owner, partner] } else { [partner, owner] };
            let ((near, here), (far, there)) = (a.parts(i), b.parts(j));
            for_common([near, far], maps, |x, y| {
                let (k, l) = if *crossed { (far[y], near[x]) } else { (near[x], far[y]) };
                if k as usize != i && l as usize != j {
                    visit(k as usize, reward.of(InA(here[x]), InB(there[y])));
                }
            });
        }
    }

    /// Visits `(neighbour, penalty)` for each arc at a `vertex` of `side` that pays one.
    #[inline]
    pub fn for_penalties(&self, side: usize, vertex: usize, mut visit: impl FnMut(usize, f32)) {
        for channel in self.channels.iter().filter(|channel| !channel.crossed) {
            if let Reward::Kinds(kinds) = &channel.reward {
                let (arcs, penalties) = ([&channel.a, &channel.b][side], &kinds.penalty[side]);
                arcs.row(vertex).for_each(|(near, mark)| visit(near, penalties[split(mark).0]));
            }
        }
    }

    /// The reward of the arcs that two pairs conserve with each other.
    #[inline]
    pub fn between(&self, (i, j): (usize, usize), (k, l): (usize, usize)) -> f32 {
        let rewards = self.channels.iter().filter_map(|channel| {
            let (near, far) = if channel.crossed { (l, k) } else { (k, l) };
            Some(channel.reward.of(InA(channel.a.get(i, near)?), InB(channel.b.get(j, far)?)))
        });
        rewards.sum()
    }

    /// The same for two rows and two columns, summed over both ways to pair them.
    #[inline]
    pub fn mutual(&self, [i, k]: [usize; 2], [j, l]: [usize; 2]) -> f32 {
        let both = |Channel { a, b, crossed, reward, .. }: &Channel| {
            let straight = (!crossed).then(|| a.get(i, k));
            let one = |j: usize, l: usize| {
                let (here, far) = straight.map_or_else(|| (a.get(i, l), k), |here| (here, l));
                here.and_then(|here| Some(reward.of(InA(here), InB(b.get(j, far)?)))).unwrap_or(0.0)
            };
            one(j, l) + one(l, j)
        };
        self.channels.iter().map(both).sum()
    }

    /// The penalties of the arcs between two vertices of a side.
    #[inline]
    pub fn penalty(&self, side: usize, u: usize, v: usize) -> f32 {
        let straight = self.channels.iter().filter(|channel| !channel.crossed);
        let penalties = straight.filter_map(|channel| {
            Some(channel.reward.penalty(side, [&channel.a, &channel.b][side].get(u, v)?))
        });
        penalties.sum()
    }

    /// The penalties of the arcs between a `vertex` of `side` and those that have an entry in `mates`.
    pub fn exposure(&self, side: usize, vertex: usize, mates: &[u32]) -> f32 {
        let mut sum = 0.0;
        self.for_penalties(side, vertex, |near, penalty| {
            sum += if mates[near] == NONE { 0.0 } else { penalty }
        });
        sum
    }

    /// What a pair of a matching adds to its value: its own score, and half of that of its arcs.
    pub fn share(&self, (i, j): (usize, usize), (partner, owner): (&[u32], &[u32])) -> f64 {
        let mut arcs = -f64::from(self.exposure(0, i, partner) + self.exposure(1, j, owner));
        self.for_conserved((i, j), (partner, owner), |_, reward| arcs += f64::from(reward));
        f64::from(self.pair(i, j)) + arcs / 2.0
    }

    /// The value of a matching, whole or in part.
    pub fn value(&self, partner: &[u32]) -> f64 {
        let owner = invert(partner, self.shape.columns);
        let share = |i: usize| self.share((i, partner[i] as usize), (partner, &owner));
        // Blocks of a fixed size keep the sum from depending on the threads.
        let block = |first: usize| {
            let rows = first..partner.len().min(first + 1024);
            rows.filter(|&i| partner[i] != NONE).map(share).sum::<f64>()
        };
        let sums: Vec<f64> = (0..partner.len()).into_par_iter().step_by(1024).map(block).collect();
        sums.iter().sum()
    }
}
