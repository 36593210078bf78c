//! Draws one of all the moves of a row, each in proportion to `exp(change / temperature)`.
//!
//! One pass over the neighbours of the neighbours' partners tells what the row would earn at every
//! column, and a second what every other row would earn at this row's column. Together they value
//! hundreds of exchanges for the price of a few.

use crate::graph::{Csr, NONE};
use crate::improve::swaps::{Move, Swaps};
use crate::problem::score::{InA, InB, Reward, Score};
use crate::random::mix;

/// Moves that lose more than this many times the temperature are never drawn.
const HOPELESS: f32 = 12.0;
/// The columns that are tried at random, beside those that a neighbour or the similarity proposes.
const STRAYS: u64 = 2;

/// What is worked out once for a score.
pub struct Tables {
    /// The transpose of the bonus.
    admirers: Csr,
    /// For each channel, the reward of a conserved arc if that is always the same.
    flat: Vec<Option<f32>>,
}

impl Tables {
    pub fn new(score: &Score) -> Self {
        let only = |arcs: &Csr| {
            arcs.values.first().filter(|&x| arcs.values.iter().all(|y| x == y)).copied()
        };
        let flat =
            score.channels.iter().map(|c| Some(c.reward.of(InA(only(&c.a)?), InB(only(&c.b)?))));
        Self { admirers: score.bonus.transposed(score.shape.columns), flat: flat.collect() }
    }
}

/// Sums for the vertices of one side, which remember where they are not zero.
struct Sums {
    values: Vec<f32>,
    /// The first `count` are in use. A vertex may come twice.
    touched: Vec<u32>,
    count: usize,
}

impl Sums {
    fn new(size: usize) -> Self {
        Self { values: vec![0.0; size], touched: Vec::new(), count: 0 }
    }

    #[inline(always)]
    fn add(&mut self, entries: impl ExactSizeIterator<Item = (usize, f32)>) {
        if self.touched.len() < self.count + entries.len() {
            self.touched.resize(2 * (self.count + entries.len()), 0);
        }
        let (values, touched, mut count) =
            (&mut self.values[..], &mut self.touched[..], self.count);
        for (vertex, value) in entries {
            let sum = &mut values[vertex];
            touched[count] = vertex as u32;
            count += usize::from(sum.to_bits() == 0);
            *sum += value;
        }
        self.count = count;
    }

    /// Adds the reward of each of the `arcs` of `vertex` on `side`, were it to meet one with `mark`.
    #[inline(always)]
    fn add_arcs(
        &mut self,
        (arcs, vertex): (&Csr, usize),
        side: usize,
        mark: f32,
        reward: &Reward,
        flat: Option<f32>,
    ) {
        let row = arcs.row(vertex);
        match (flat, reward) {
            (Some(reward), _) => {
                self.add(arcs.neighbours(vertex).iter().map(|&v| (v as usize, reward)))
            }
            (_, Reward::Product(factor)) => {
                self.add(row.map(|(v, other)| (v, factor * mark * other)))
            }
            (_, Reward::Least) => self.add(row.map(|(v, other)| (v, mark.min(other)))),
            _ if side == 0 => self.add(row.map(|(v, other)| (v, reward.of(InA(other), InB(mark))))),
            _ => self.add(row.map(|(v, other)| (v, reward.of(InA(mark), InB(other))))),
        }
    }

    fn clear(&mut self) {
        self.touched[..self.count].iter().for_each(|&v| self.values[v as usize] = 0.0);
        self.count = 0;
    }
}

/// The scratch space of one thread.
pub struct Bath {
    /// What the row would earn at each column, and what each row would earn at its column.
    forth: Sums,
    back: Sums,
    short: Vec<(u32, f32)>,
}

impl Bath {
    pub fn new(score: &Score) -> Self {
        let (forth, back) = (Sums::new(score.shape.columns), Sums::new(score.shape.rows));
        Self { forth, back, short: Vec::new() }
    }

    /// The move that row `i` draws, unless it stays, and the work that this took.
    pub fn draw(
        &mut self,
        swaps: &Swaps<'_>,
        tables: &Tables,
        seeds: &[u32],
        i: usize,
        (heat, salt): (f32, u64),
    ) -> (Option<Move>, u64) {
        let (score, old) = (swaps.score, swaps.partner[i]);
        let mut work = 60 + self.gather(swaps, tables, i, salt);
        if old != NONE {
            work += self.gather_back(swaps, tables, i, old as usize);
        }
        work += 2 * self.forth.count;

        let penalty = |j: usize| swaps.exposed[1].get(j).map_or(0.0, |&penalty| penalty);
        let (present, freed) = (swaps.own[i] + swaps.kept[i], penalty(old as usize));
        let product = |i: usize, j: usize| -> f32 {
            score.factors.of(0, i).iter().zip(score.factors.of(1, j)).map(|(p, q)| p * q).sum()
        };
        let least = -HOPELESS * heat;
        self.short.clear();
        for &j in &self.forth.touched[..self.forth.count] {
            let (at, k) = (j as usize, swaps.owner[j as usize] as usize);
            let mut change = std::mem::take(&mut self.forth.values[at]) - present;
            let is_owned = k != NONE as usize;
            let row = if is_owned { k } else { i };
            let exchanged = self.back.values[row] - swaps.own[row] - swaps.kept[row];
            change += if is_owned { exchanged } else { freed - swaps.exposed[1][at] };
            if score.factors.rank > 0 {
                change += product(i, at)
                    + if is_owned && old != NONE { product(k, old as usize) } else { 0.0 };
            }
            if old == NONE {
                change += swaps.exposed[0][row] - swaps.exposed[0][i];
            }
            if change > least {
                self.short.push((j, change));
            }
        }
        self.forth.count = 0;
        self.back.clear();
        work += 4 * self.short.len();

        self.short.retain(|&(j, _)| {
            let k = swaps.owner[j as usize] as usize;
            let may_leave =
                || seeds[k] == NONE && (old == NONE || score.rules.permits(k, old as usize));
            j != old && score.rules.permits(i, j as usize) && (k == NONE as usize || may_leave())
        });
        let drawn = choose(&self.short, heat, salt);
        (drawn.map(|(column, change)| Move { column, evicts: old == NONE, change }), work as u64)
    }

    /// Sums what row `i` would earn at each column that is worth a look. Returns the work.
    fn gather(&mut self, swaps: &Swaps<'_>, tables: &Tables, i: usize, salt: u64) -> usize {
        let (score, mut work) = (swaps.score, 0);
        for (channel, &flat) in score.channels.iter().zip(&tables.flat) {
            let (leads, mates) = score.leads(channel, &swaps.partner[..], &swaps.owner[..]);
            for (near, here) in channel.a.row(i).filter(|&(near, _)| mates[near] != NONE) {
                let mate = mates[near] as usize;
                self.forth.add_arcs((leads, mate), 1, here, &channel.reward, flat);
                work += 16 + leads.degree(mate);
            }
        }
        self.forth.add(score.bonus.row(i));
        let listed = score.rules.lists.as_ref().map_or(&[][..], |lists| lists.pairs.neighbours(i));
        let stray = |at: u64| {
            let lot = (mix(salt.wrapping_add(at + 1)) >> 32) as usize;
            let j = listed
                .get(lot % listed.len().max(1))
                .map_or(lot % score.shape.columns, |&j| j as usize);
            (j, f32::MIN_POSITIVE)
        };
        self.forth.add((0..STRAYS as usize).map(|at| stray(at as u64)));
        work + score.bonus.degree(i)
    }

    /// Sums what each row would earn at the column `old` of row `i`. Returns the work.
    fn gather_back(&mut self, swaps: &Swaps<'_>, tables: &Tables, i: usize, old: usize) -> usize {
        let (score, mut work) = (swaps.score, 0);
        for (channel, &flat) in score.channels.iter().zip(&tables.flat) {
            let reverse = &score.channels[channel.back];
            let (leads, mates) = if channel.crossed {
                (&reverse.b, &swaps.partner)
            } else {
                (&reverse.a, &swaps.owner)
            };
            for (far, there) in channel.b.row(old) {
                let mate = mates[far] as usize;
                if mate == NONE as usize {
                    // The move to this free column would not pay the penalty of the arc to `old`.
                    if !channel.crossed && self.forth.values[far] != 0.0 {
                        self.forth.values[far] += channel.reward.penalty(1, there);
                    }
                    continue;
                }
                self.back.add_arcs((leads, mate), 0, there, &channel.reward, flat);
                work += 16 + leads.degree(mate);
                // An arc between the two rows is in what both keep now, and in neither sum.
                if !channel.crossed {
                    let reward = |arcs: &Csr| {
                        arcs.get(i, mate)
                            .map_or(0.0, |here| channel.reward.of(InA(here), InB(there)))
                    };
                    let kept = reward(&channel.a);
                    let turned =
                        if std::ptr::eq(channel, reverse) { kept } else { reward(&reverse.a) };
                    if kept + turned != 0.0 {
                        self.forth.add([(far, kept + turned)].into_iter());
                    }
                }
            }
            work += channel.b.degree(old);
        }
        self.back.add(tables.admirers.row(old));
        work + tables.admirers.degree(old)
    }
}

/// One of the `moves`, or none: to stay changes nothing.
fn choose(moves: &[(u32, f32)], heat: f32, salt: u64) -> Option<(u32, f32)> {
    let top = moves.iter().fold(0.0, |top, step| step.1.max(top));
    let weight = |change: f32| decay((top - change) / heat);
    let total = weight(0.0) + moves.iter().map(|step| weight(step.1)).sum::<f32>();
    let mut lot = uniform(salt) * total;
    moves.iter().copied().find(|step| {
        lot -= weight(step.1);
        lot < 0.0
    })
}

/// A number from 0 to 1 that depends on `salt` alone.
pub fn uniform(salt: u64) -> f32 {
    (mix(salt) >> 40) as f32 / (1 << 24) as f32
}

/// `exp(-x)` within 6%, for `x` from 0: the exponent is written straight into a float's bits.
#[inline]
pub fn decay(x: f32) -> f32 {
    f32::from_bits(((127.0 - x * std::f32::consts::LOG2_E).max(0.0) * (1 << 23) as f32) as u32)
}
