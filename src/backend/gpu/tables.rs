//! The sparse matrices, laid out so that a hub costs an invocation no more than a bounded share.
//!
//! A multiplies from the left. Its rows are cut into *pieces*, and the pieces are sorted into
//! *waves*: no two pieces of a wave share a row, so a dispatch adds to the result without atomics.
//! B multiplies from the right. Each of its rows gets a *team* of lanes in one workgroup, in
//! proportion to its degree, and the lanes' entries are interleaved so that their reads coalesce.

use std::collections::BTreeMap;
use std::ops::Range;

use super::kernels::{CLOSES, Entry, GROUP, OPENS, Piece};
use super::layout::{Blocks, Pace};
use crate::backend::Terms;
use crate::graph::Csr;

/// The entries that a lane of B takes before its team grows.
const LANE_SHARE: usize = 32;
/// The most entries in a piece of A, for a product.
const PRODUCT_SHARE: usize = 512;
/// The most product edges for an invocation of the subgradient. Mesa ends a shader's loops, without
/// a word, after 65,535 iterations in all.
const GATHER_SHARE: usize = 8192;

/// Pieces of A that lie in one block of rows and point into one block of rows.
pub struct Wave {
    pub block: usize,
    pub source: usize,
    pub pieces: Range<usize>,
}

/// Where the lanes of B lie among the pieces.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub start: usize,
    /// The workgroups that they fill.
    pub tiles: usize,
    /// Their entries, with the padding that makes each tile even.
    pub entries: usize,
    /// The most entries in one lane.
    longest: usize,
}

/// One pair `(A, B)`.
pub struct Channel {
    /// A, cut for the products and cut finer for the subgradient.
    pub products: Vec<Wave>,
    pub gathers: Vec<Wave>,
    pub lanes: Lanes,
}

/// What the host keeps of the terms, to plan dispatches.
#[derive(Default)]
pub struct Tables {
    /// The pairs `(A, B)`, and then the pairs inside the logarithm if they differ.
    pairs: Vec<Channel>,
    /// The number of pairs `(A, B)`.
    pub channels: usize,
    /// The number of rank-one terms.
    pub factors: usize,
    /// Where the bonus starts among the pieces. It has one for each stored row.
    pub bonus: usize,
    /// For each piece, the entries in the pieces before it; then their total.
    before: Vec<u64>,
}

/// What the device keeps of the terms.
#[derive(Default)]
pub struct Contents {
    pub entries: Vec<Entry>,
    pub pieces: Vec<Piece>,
}

impl Tables {
    pub fn new(terms: &Terms, blocks: Blocks, pace: Pace) -> (Self, Contents) {
        let mut contents = Contents::default();
        let pairs = terms.channels.iter().chain(&terms.inner);
        let pairs = pairs.map(|(a, b)| contents.add_channel(a, b, blocks, pace)).collect();
        let bonus = contents.add_rows(&terms.bonus, blocks.shape.stored_rows());
        let mut before = vec![0];
        for (at, piece) in contents.pieces.iter().enumerate() {
            before.push(before[at] + u64::from(piece.count));
        }
        let (channels, factors) = (terms.channels.len(), terms.factors.len());
        (Self { pairs, channels, factors, bonus, before }, contents)
    }

    /// The pair at `index`, which is that of a channel or comes from [`Tables::inner`].
    pub fn pair(&self, index: usize) -> &Channel {
        &self.pairs[index]
    }

    /// The index of the pair inside the logarithm of `channel`.
    pub fn inner(&self, channel: usize) -> usize {
        self.pairs.len() - self.channels + channel
    }

    /// The entries in these pieces.
    pub fn entries_in(&self, pieces: &Range<usize>) -> u64 {
        self.before[pieces.end] - self.before[pieces.start]
    }
}

impl Contents {
    fn add_channel(&mut self, a: &Csr, b: &Csr, blocks: Blocks, pace: Pace) -> Channel {
        let lanes = self.add_lanes(b);
        let start = self.add_entries(a);
        // One piece against all of B cannot be split between submits, so it has to be small too.
        let gather = (GATHER_SHARE / lanes.longest.max(1))
            .min(pace.submit as usize / lanes.entries.max(1))
            .clamp(8, 64);
        Channel {
            products: self.add_waves(a, start, blocks, PRODUCT_SHARE),
            gathers: self.add_waves(a, start, blocks, gather),
            lanes,
        }
    }

    fn add_entries(&mut self, matrix: &Csr) -> usize {
        let start = self.entries.len();
        let entries = matrix.columns.iter().zip(&matrix.values);
        self.entries.extend(entries.map(|(&column, &value)| Entry { column, value }));
        start
    }

    /// Adds one piece for each of `rows` rows, and returns the index of the first.
    fn add_rows(&mut self, matrix: &Csr, rows: usize) -> usize {
        let (first, start) = (self.pieces.len(), self.add_entries(matrix));
        let whole = |i: usize| piece(i, start + matrix.offsets[i], matrix.degree(i), 0);
        self.pieces.extend((0..matrix.rows()).map(whole));
        self.pieces.resize(first + rows, Piece::default());
        first
    }

    /// Cuts `a`, whose entries begin at `start`, into pieces of at most `share` entries.
    fn add_waves(&mut self, a: &Csr, start: usize, blocks: Blocks, share: usize) -> Vec<Wave> {
        // The order of the keys is the order in which a row's pieces are cut, and so added up.
        let mut waves: BTreeMap<(usize, usize, usize), Vec<Piece>> = BTreeMap::new();
        let block_of = |row: u32| row as usize / blocks.height;
        for i in 0..a.rows() {
            let (block, span) = (block_of(i as u32), a.span(i));
            if span.is_empty() {
                waves.entry((block, 0, 0)).or_default().push(piece(i, 0, 0, OPENS | CLOSES));
            }
            let mut at = span.start;
            for run in a.neighbours(i).chunk_by(|&k, &l| block_of(k) == block_of(l)) {
                for (round, heads) in run.chunks(share).enumerate() {
                    let role = if at == span.start { OPENS } else { 0 }
                        | if at + heads.len() == span.end { CLOSES } else { 0 };
                    let wave = waves.entry((block, block_of(heads[0]), round)).or_default();
                    wave.push(piece(i, start + at, heads.len(), role));
                    at += heads.len();
                }
            }
        }
        let store = |((block, source, _), pieces): (_, Vec<Piece>)| {
            let first = self.pieces.len();
            self.pieces.extend(pieces);
            Wave { block, source, pieces: first..self.pieces.len() }
        };
        waves.into_iter().map(store).collect()
    }

    /// Packs the teams of the rows of `b`, in order, into tiles of [`GROUP`] lanes.
    fn add_lanes(&mut self, b: &Csr) -> Lanes {
        let team = |j: usize| b.degree(j).div_ceil(LANE_SHARE).next_power_of_two().min(GROUP);
        let mut lanes = Lanes { start: self.pieces.len(), tiles: 0, entries: 0, longest: 0 };
        let mut rows = (0..b.rows()).peekable();
        while rows.peek().is_some() {
            let (start, mut lane, mut depth) = (self.entries.len(), 0, 0);
            while let Some(j) = rows.next_if(|&j| lane + team(j) <= GROUP) {
                let size = team(j);
                depth = b.degree(j).div_ceil(size).max(depth);
                self.entries.resize(start + depth * GROUP, Entry::default());
                for (at, (column, value)) in b.row(j).enumerate() {
                    self.entries[start + at / size * GROUP + lane + at % size] =
                        Entry { column: column as u32, value };
                }
                self.pieces.extend((0..size).map(|member| {
                    let count = (b.degree(j) - member).div_ceil(size);
                    piece(
                        j,
                        start + lane + member,
                        count,
                        if member == 0 { size as u32 } else { 0 },
                    )
                }));
                lane += size;
            }
            self.pieces.extend((lane..GROUP).map(|_| Piece::default()));
            lanes.tiles += 1;
            lanes.entries += depth * GROUP;
            lanes.longest = lanes.longest.max(depth);
        }
        lanes
    }
}

fn piece(row: usize, start: usize, count: usize, role: u32) -> Piece {
    Piece { row: row as u32, start: start as u32, count: count as u32, role }
}
