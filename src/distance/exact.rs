//! Branch and bound, for pairs whose vertices fit in two vectors.
//!
//! A node has matched some rows. Every other pair of a row and a column gets a *profit*: its own gain,
//! that of its edges to the matched rows, and half of the most that its other edges can gain. The best
//! assignment under these profits bounds the node, and is itself a matching to try. Its dual prices
//! rule out most pairs for all the nodes below. Profits are doubled, so that halves are whole.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, mask32x16};

use super::small::{Pair, Small};
use crate::backend::edits::UNMATCHED;

const LANES: usize = 16;
/// The most columns.
const WIDEST: usize = 2 * LANES;
/// The profit of a pair that is ruled out.
const BARRED: i32 = -(1 << 29);

/// Some rows or columns, as bits.
type Set = u32;

/// What a search has shown.
pub struct Outcome {
    /// The best matching that it met, if that exceeds the floor.
    pub partner: Option<Vec<u16>>,
    /// No matching gains more.
    pub ceiling: i32,
}

/// Looks for the best matching that gains more than `floor`, as long as `goes_on` says so when it is
/// told the number of nodes so far. `None` if the pair is too large.
pub fn search(pair: &Pair<'_>, floor: i32, goes_on: &dyn Fn(u64) -> bool) -> Option<Outcome> {
    // Where an unlike partner is worse than none, each row may take a column that stands for none.
    let columns = pair.b.size + if pair.gains.vertex.unlike < 0 { pair.a.size } else { 0 };
    dispatch!(Level::new(), simd => match columns {
        ..=LANES => Some(Search::<_, 1, LANES>::run(simd, pair, columns, floor, goes_on)),
        _ if columns <= WIDEST => Some(Search::<_, 2, WIDEST>::run(simd, pair, columns, floor, goes_on)),
        _ => None,
    })
}

#[inline(always)]
fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

fn first(count: usize) -> Set {
    ((1u64 << count) - 1) as Set
}

/// The arcs of one way, with any label or with one. A matching gains `gain` for each that it conserves.
struct Channel<const W: usize> {
    gain: i32,
    /// The heads of each vertex's arcs, in A and in B.
    heads: [[Set; W]; 2],
}

fn channels<const W: usize>(pair: &Pair<'_>) -> Vec<Channel<W>> {
    let (Pair { a, b, .. }, gain) = (pair, pair.gains.edge);
    let is_plain = a.edge_labels().count() == 1 && a.edge_labels().eq(b.edge_labels());
    let common = a.edge_labels().filter(|&label| !is_plain && b.edge_labels().any(|l| l == label));
    let any = (None, gain.of(is_plain));
    let kinds = common.map(|label| (Some(label), gain.alike - gain.unlike)).chain([any]);
    let mut channels = Vec::new();
    for (label, gain) in kinds.filter(|&(_, gain)| gain > 0) {
        for way in 0..=u16::from(a.is_directed) {
            let mut heads = [[0; W]; 2];
            for (graph, heads) in [a, b].into_iter().zip(&mut heads) {
                for (i, heads) in heads.iter_mut().enumerate().take(graph.size) {
                    let arcs = graph.arcs_of(i).iter();
                    let arcs =
                        arcs.filter(|arc| arc.way == way && label.is_none_or(|l| l == arc.label));
                    *heads = arcs.fold(0, |set, arc| set | 1 << arc.head);
                }
            }
            channels.push(Channel { gain, heads });
        }
    }
    channels
}

/// For each vertex, those with which it can change places, itself too. The vertices from the graph's
/// size up to `count` stand for no partner, and are all alike.
fn twins<const W: usize>(
    graph: &Small,
    side: usize,
    count: usize,
    channels: &[Channel<W>],
) -> [Set; W] {
    let mut twins = [first(count) & !first(graph.size); W];
    for i in 0..graph.size {
        twins[i] = 1 << i;
        for k in (0..i).rev().take_while(|&k| graph.degree(k) == graph.degree(i)) {
            let both: Set = 1 << i | 1 << k;
            let agrees = |Channel { heads, .. }: &Channel<W>| {
                let apart = heads[side][i] ^ heads[side][k];
                apart == 0 || apart == both
            };
            if (graph.labels[i], graph.loops[i]) == (graph.labels[k], graph.loops[k])
                && channels.iter().all(agrees)
            {
                twins[i] |= 1 << k;
                twins[k] |= 1 << i;
            }
        }
    }
    twins
}

/// A number for each of `16 K` columns.
#[derive(Clone, Copy)]
struct Row<S: Simd, const K: usize>([i32x16<S>; K]);

impl<S: Simd, const K: usize> Row<S, K> {
    #[inline(always)]
    fn from_fn(simd: S, part: impl Fn(usize) -> i32x16<S>) -> Self {
        let mut parts = [i32x16::splat(simd, 0); K];
        for (at, slot) in parts.iter_mut().enumerate() {
            *slot = part(at);
        }
        Self(parts)
    }

    #[inline(always)]
    fn splat(simd: S, value: i32) -> Self {
        Self([i32x16::splat(simd, value); K])
    }

    #[inline(always)]
    fn load(simd: S, values: &[i32]) -> Self {
        Self::from_fn(
            simd,
            #[inline(always)]
            |at| i32x16::from_slice(simd, &values[LANES * at..][..LANES]),
        )
    }

    #[inline(always)]
    fn get(&self, j: usize) -> i32 {
        self.0[j / LANES % K].as_array()[j % LANES]
    }

    #[inline(always)]
    fn plus(mut self, other: Self) -> Self {
        for at in 0..K {
            self.0[at] += other.0[at];
        }
        self
    }

    #[inline(always)]
    fn minus(mut self, other: Self) -> Self {
        for at in 0..K {
            self.0[at] -= other.0[at];
        }
        self
    }

    /// Its own numbers, but those of `other` in `columns`.
    #[inline(always)]
    fn with(mut self, simd: S, columns: Set, other: Self) -> Self {
        for at in 0..K {
            let mask = mask32x16::from_bitmask(simd, u64::from(columns >> (LANES * at)));
            self.0[at] = mask.select(other.0[at], self.0[at]);
        }
        self
    }

    #[inline(always)]
    fn largest(self) -> i32 {
        let mut largest = self.0[0];
        for at in 1..K {
            largest = largest.max(self.0[at]);
        }
        largest.reduce_max()
    }

    /// The columns in which it is at least `other`.
    #[inline(always)]
    fn reaches(self, other: Self) -> Set {
        let mut columns = 0;
        for at in 0..K {
            columns |= (self.0[at].simd_ge(other.0[at]).to_bitmask() as Set) << (LANES * at);
        }
        columns
    }
}

/// An assignment of the largest profit, with the prices that prove it.
struct Assignment<S: Simd, const K: usize, const W: usize> {
    partner: [u8; W],
    /// What each row keeps of its profit, and what each column costs.
    keeps: [i32; W],
    prices: Row<S, K>,
    /// By how much its profit exceeds what was needed.
    slack: i32,
}

/// `W` is `16 K`.
struct Search<'a, S: Simd, const K: usize, const W: usize> {
    simd: S,
    channels: Vec<Channel<W>>,
    twins: [[Set; W]; 2],
    /// The columns of the rows that the current node has matched.
    partner: [u8; W],
    best: Option<[u8; W]>,
    /// The gain to beat.
    floor: i32,
    /// The bound of the first node.
    ceiling: i32,
    nodes: u64,
    goes_on: &'a dyn Fn(u64) -> bool,
    is_stopped: bool,
}

impl<'a, S: Simd, const K: usize, const W: usize> Search<'a, S, K, W> {
    #[inline(always)]
    fn run(
        simd: S,
        pair: &Pair<'_>,
        columns: usize,
        floor: i32,
        goes_on: &'a dyn Fn(u64) -> bool,
    ) -> Outcome {
        let (Pair { a, b, .. }, channels) = (pair, channels::<W>(pair));
        let mut certain = [Row::<S, K>::splat(simd, 0); W];
        for (i, row) in certain.iter_mut().enumerate().take(a.size) {
            let mut own = [0; W];
            (0..b.size).for_each(|j| own[j] = 2 * pair.own(i, j));
            *row = Row::load(simd, &own);
        }
        let mut search = Self {
            simd,
            twins: [twins(a, 0, a.size, &channels), twins(b, 1, columns, &channels)],
            channels,
            partner: [0; W],
            best: None,
            floor,
            ceiling: floor,
            nodes: 0,
            goes_on,
            is_stopped: false,
        };
        search.descend([first(a.size), first(columns)], 0, &mut certain);
        let column = |&j: &u8| if usize::from(j) < b.size { j.into() } else { UNMATCHED };
        Outcome {
            partner: search.best.map(|best| best[..a.size].iter().map(column).collect()),
            ceiling: if search.is_stopped { search.ceiling } else { search.floor },
        }
    }

    /// A call of itself cannot be inlined, so each one asks for the vector instructions again.
    fn descend(&mut self, free: [Set; 2], gained: i32, certain: &mut [Row<S, K>; W]) {
        self.simd.vectorize(
            #[inline(always)]
            || self.visit(free, gained, certain),
        );
    }

    /// Searches below a node whose matched rows have `gained` this much. For the `free` rows and
    /// columns, `certain` has the part of each profit that does not depend on other free rows.
    #[inline(always)]
    fn visit(&mut self, free: [Set; 2], gained: i32, certain: &mut [Row<S, K>; W]) {
        let (simd, [rows, columns]) = (self.simd, free);
        self.nodes += 1;
        let profits = self.profits(free, certain);
        let needed = 2 * (self.floor + 1) - gained;
        let Some(best) = Self::assign(simd, &profits, free, needed) else { return };
        let bound = gained + needed + best.slack;
        self.ceiling = self.ceiling.max(bound / 2);
        self.try_out(rows, gained, certain, &best.partner);
        let slack = bound - 2 * (self.floor + 1);
        self.is_stopped |= self.nodes.is_multiple_of(64) && !(self.goes_on)(self.nodes);
        if slack < 0 {
            return;
        }

        // A pair lowers the bound by at least what it falls short of its row's and its column's price.
        let (mut i, mut urgency, barred) = (0, i32::MIN, Row::splat(simd, BARRED));
        for k in members(rows) {
            let k = k % W;
            let open =
                profits[k].minus(best.prices).reaches(Row::splat(simd, best.keeps[k] - slack));
            certain[k] = certain[k].with(simd, !open, barred);
            let own = self.urgency(k, rows, open);
            if own > urgency {
                (i, urgency) = (k, own);
            }
        }
        let mut worth = profits[i].minus(best.prices).plus(Row::splat(simd, bound - best.keeps[i]));
        while !self.is_stopped {
            let most = worth.largest();
            if most < 2 * (self.floor + 1) {
                return;
            }
            let j = worth.reaches(Row::splat(simd, most)).trailing_zeros() as usize % W;
            let mut below = *certain;
            for Channel { gain, heads: [a, b] } in &self.channels {
                let added = Row::splat(simd, 0).with(simd, b[j], Row::splat(simd, 2 * gain));
                for k in members(a[i] & rows) {
                    below[k % W] = below[k % W].plus(added);
                }
            }
            self.partner[i] = j as u8;
            self.descend(
                [rows & !(1 << i), columns & !(1 << j)],
                gained + certain[i].get(j),
                &mut below,
            );
            // Twins of the row in twins of the column would give the same matchings again.
            worth = worth.with(simd, self.twins[1][j], barred);
            for k in members(self.twins[0][i] & rows) {
                certain[k % W] = certain[k % W].with(simd, self.twins[1][j], barred);
            }
        }
    }

    /// How much it helps to branch on row `i`: its free neighbours for each of its `open` columns.
    #[inline(always)]
    fn urgency(&self, i: usize, rows: Set, open: Set) -> i32 {
        let heads = self.channels.iter().fold(0, |all, channel| all | channel.heads[0][i]);
        ((1 + (heads & rows).count_ones()) * 1024 / open.count_ones().max(1)) as i32
    }

    #[inline(always)]
    fn profits(&self, [rows, columns]: [Set; 2], certain: &[Row<S, K>; W]) -> [Row<S, K>; W] {
        let (simd, mut profits) = (self.simd, *certain);
        for i in members(rows) {
            profits[i % W] = profits[i % W].with(simd, !columns, Row::splat(simd, BARRED));
        }
        for Channel { gain, heads: [a, b] } in &self.channels {
            let mut ends = Row::<S, K>::load(simd, bytemuck::cast_slice(b));
            for part in &mut ends.0 {
                *part = (*part & columns as i32).count_ones() * *gain;
            }
            for i in members(rows) {
                let own = gain * (a[i % W] & rows).count_ones() as i32;
                for at in 0..K {
                    profits[i % W].0[at] += ends.0[at].min(own);
                }
            }
        }
        profits
    }

    /// Shortest augmenting paths, which give up once the prices show that the profit is less than `needed`.
    #[inline(always)]
    fn assign(
        simd: S,
        profits: &[Row<S, K>; W],
        [rows, columns]: [Set; 2],
        needed: i32,
    ) -> Option<Assignment<S, K, W>> {
        let (mut partner, mut owner, mut keeps) = ([0u8; W], [0u8; W], [0; W]);
        let (mut prices, mut slack) = (Row::<S, K>::splat(simd, 0), -i64::from(needed));
        let (mut unowned, mut waiting) = (columns, 0);
        for i in members(rows) {
            let i = i % W;
            keeps[i] = profits[i].largest();
            slack += i64::from(keeps[i]);
            let favourites = profits[i].reaches(Row::splat(simd, keeps[i])) & unowned;
            if favourites == 0 {
                waiting |= 1 << i;
            } else {
                let j = favourites.trailing_zeros() as usize % W;
                (partner[i], owner[j], unowned) = (j as u8, i as u8, unowned & !(1 << j));
            }
        }
        let mut slack = i32::try_from(slack).ok().filter(|&slack| slack >= 0)?;
        let far = Row::splat(simd, i32::MIN);
        for root in members(waiting) {
            // Lengths are negated, so the nearest column has the largest.
            let (mut lengths, mut from, mut settled) = (far, far, 0);
            let (mut i, mut length, mut met) = (root % W, 0, 0);
            let mut end = loop {
                met |= 1 << i;
                let through = profits[i].minus(prices).plus(Row::splat(simd, length - keeps[i]));
                keeps[i] -= length;
                let nearer = !(lengths.reaches(through) | settled);
                lengths = lengths.with(simd, nearer, through);
                from = from.with(simd, nearer, Row::splat(simd, i as i32));
                let open = lengths.with(simd, settled, far);
                length = open.largest();
                if length < -slack {
                    return None;
                }
                let nearest = open.reaches(Row::splat(simd, length));
                if nearest & unowned != 0 {
                    break (nearest & unowned).trailing_zeros() as usize % W;
                }
                let j = nearest.trailing_zeros() as usize % W;
                settled |= 1 << j;
                i = usize::from(owner[j]) % W;
            };
            slack += length;
            members(met).for_each(|i| keeps[i % W] += length);
            let raised = prices.plus(lengths.with(simd, !settled, Row::splat(simd, length)));
            prices = raised.minus(Row::splat(simd, length));
            unowned &= !(1 << end);
            loop {
                let i = from.get(end) as usize % W;
                owner[end] = i as u8;
                end = usize::from(std::mem::replace(&mut partner[i], end as u8)) % W;
                if i == root {
                    break;
                }
            }
        }
        Some(Assignment { partner, keeps, prices, slack })
    }

    /// Completes the node's matching by giving the free `rows` these partners, and keeps it if it is the best.
    #[inline(always)]
    fn try_out(&mut self, rows: Set, mut gained: i32, certain: &[Row<S, K>; W], partner: &[u8; W]) {
        for i in members(rows) {
            let j = usize::from(partner[i % W]) % W;
            gained += certain[i % W].get(j);
            for Channel { gain, heads: [a, b] } in &self.channels {
                for k in members(a[i % W] & rows & first(i)) {
                    gained += 2 * gain * (b[j] >> partner[k % W] & 1) as i32;
                }
            }
        }
        if gained / 2 > self.floor {
            members(rows).for_each(|i| self.partner[i] = partner[i]);
            (self.floor, self.best) = (gained / 2, Some(self.partner));
        }
    }
}
