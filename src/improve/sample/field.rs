//! The score among a few pairs, spelled out so that a chain reads no graph.
//!
//! It is the part of the product graph that those pairs induce. The rows that have none hold still.

use rayon::prelude::*;

use crate::graph::{Csr, NONE, invert};
use crate::per_thread::PerThread;
use crate::problem::score::Score;

/// The rate of a pair whose chance is a half.
const RATE: f32 = 8.0;
/// The rows that a thread takes at a time.
const BLOCK: usize = 32;

/// One of the pairs that may come or go. It is known by its place in [`Field::pairs`].
#[derive(Clone, Copy)]
pub struct Pair {
    pub row: u32,
    pub column: u32,
    /// How often it is proposed.
    pub rate: f32,
}

pub struct Field<'a> {
    pub score: &'a Score,
    /// What the nats between two pairs count for.
    pub temper: f32,
    /// The rate of each pair, row by row, and the same pairs one by one.
    rates: Csr,
    pub pairs: Vec<Pair>,
    /// Each pair as many times as its rate says.
    pub tickets: Vec<u32>,
    /// What each earns by itself and with the rows that hold still.
    pub own: Vec<f32>,
    /// For each, the pairs with which it would conserve an arc, and the worths. One may repeat.
    pub links: Csr,
}

/// A pair at a neighbour, the vertex by which a column would be joined to it, and the arc's mark in A.
type Witness = (u32, u32, f32);

impl<'a> Field<'a> {
    /// Of the pairs that have `doubts`. The other rows keep their entries in `partner`.
    pub fn new(score: &'a Score, doubts: &Csr, partner: &[u32], temper: f32) -> Self {
        let rates = doubts.map(|_, _, doubt| (2.0 * RATE * doubt.sqrt()).ceil());
        let is_open = |i: usize| rates.degree(i) > 0;
        let still =
            Vec::from_iter((0..partner.len()).map(|i| if is_open(i) { NONE } else { partner[i] }));
        let owner = invert(&still, score.shape.columns);
        let pair =
            |(i, j, rate): (usize, usize, f32)| Pair { row: i as u32, column: j as u32, rate };
        let pairs = Vec::from_iter(rates.entries().map(pair));
        let own = |&Pair { row, column, .. }: &Pair| {
            let pair = (row as usize, column as usize);
            let mut sum = if owner[pair.1] == NONE { score.pair(pair.0, pair.1) } else { f32::MIN };
            score.for_conserved(pair, (&still, &owner), |_, worth| sum += worth);
            sum
        };
        let own = pairs.par_iter().with_min_len(256).map(own).collect();
        let tickets =
            (0..).zip(&pairs).flat_map(|(at, pair)| std::iter::repeat_n(at, pair.rate as usize));
        let tickets = tickets.collect();
        let mut field = Self { score, temper, rates, pairs, tickets, own, links: Csr::empty(0) };
        field.links = field.linked();
        field
    }

    fn linked(&self) -> Csr {
        let Self { score, rates, pairs, .. } = self;
        let is_crossed = score.channels.iter().any(|channel| channel.crossed);
        let by_column =
            (0..).zip(pairs).filter(|_| is_crossed).map(|(at, pair)| (pair.column, at, ()));
        let by_column = Csr::from_entries(
            if is_crossed { score.shape.columns } else { 0 },
            by_column,
            |(), ()| (),
        );
        let scratch = PerThread::<Vec<u32>>::default();
        let block = |rows: &[u32]| {
            let (mut links, places) = (Csr::empty(0), &mut *scratch.get());
            places.resize(score.shape.columns, 0);
            let mut witnesses = vec![Vec::<Witness>::new(); score.channels.len()];
            for i in rows.iter().map(|&i| i as usize) {
                for (channel, heard) in score.channels.iter().zip(&mut witnesses) {
                    heard.clear();
                    for (near, here) in channel.a.row(i) {
                        if channel.crossed {
                            let all = by_column.neighbours(near).iter();
                            heard.extend(all.map(|&at| (at, pairs[at as usize].row, here)));
                        } else {
                            heard.extend(
                                rates.span(near).map(|at| (at as u32, rates.columns[at], here)),
                            );
                        }
                    }
                }
                for &j in rates.neighbours(i) {
                    self.link((i as u32, j), &witnesses, places, &mut links);
                }
            }
            links
        };
        let open = Vec::from_iter((0..rates.rows() as u32).filter(|&i| self.is_open(i as usize)));
        Csr::stacked(&open.par_chunks(BLOCK).with_max_len(1).map(block).collect::<Vec<_>>())
    }

    /// Appends the links of the pair `(i, j)`, whose row has these `witnesses` in each channel.
    fn link(
        &self,
        (i, j): (u32, u32),
        witnesses: &[Vec<Witness>],
        places: &mut [u32],
        links: &mut Csr,
    ) {
        for (channel, heard) in
            self.score.channels.iter().zip(witnesses).filter(|way| !way.1.is_empty())
        {
            let (far, there) = channel.b.parts(j as usize);
            (0..).zip(far).for_each(|(at, &l)| places[l as usize] = at);
            for &(other, vertex, here) in heard {
                let at = places[vertex as usize] as usize;
                if far.get(at) == Some(&vertex) {
                    let Pair { row, column, .. } = self.pairs[other as usize];
                    if !channel.crossed || (row != i && column != j) {
                        links.columns.push(other);
                        links.values.push(channel.worth.of(here, there[at]));
                    }
                }
            }
        }
        links.offsets.push(links.columns.len());
    }

    /// Whether row `i` has pairs, and so does not hold still.
    pub fn is_open(&self, i: usize) -> bool {
        self.rates.degree(i) > 0
    }

    /// The place of the pair `(i, j)`, or [`NONE`].
    #[inline]
    pub fn place(&self, i: u32, j: u32) -> u32 {
        self.rates.place(i as usize, j as usize).map_or(NONE, |at| at as u32)
    }
}

/// The most links among the pairs of rows that have so many each, which is also what finding them costs.
pub fn most_links(score: &Score, pairs: impl Fn(usize) -> usize + Sync) -> usize {
    let of_row = |i: usize| {
        let straight = score.channels.iter().filter(|channel| !channel.crossed);
        let near = straight.flat_map(|channel| channel.a.neighbours(i));
        if pairs(i) == 0 { 0 } else { pairs(i) * near.map(|&k| pairs(k as usize)).sum::<usize>() }
    };
    (0..score.shape.rows).into_par_iter().with_min_len(1024).map(of_row).sum()
}
