//! What can be said of a pair in an occurrence without a search.

use crate::graph::{Csr, NONE};
use crate::problem::Problem;

/// Weights that differ by less than this share are equal but for their rounding to f32.
const ROUNDING: f32 = 4e-7;
/// What the similarity says, in nats, where it is worth one edge.
const EDGE_NATS: f32 = 8.0;

/// The problem as one of finding A in B. Index 0 is for A, and 1 for B.
pub struct Pattern<'a> {
    pub problem: &'a Problem,
    /// Each direction of each layer.
    pub channels: Vec<[&'a Csr; 2]>,
    /// Over all channels.
    pub degrees: [Vec<u32>; 2],
    /// For each channel, in place of each vertex's neighbours: their degrees, falling.
    around: Vec<[Vec<u32>; 2]>,
    /// B's weight for a weight of 1 in A.
    ratio: f32,
}

impl<'a> Pattern<'a> {
    /// `None` if the degrees alone rule out an occurrence, or the problem is of another kind.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let layers = problem.all_layers();
        let channels: Vec<[&Csr; 2]> =
            layers.flat_map(|[a, b]| a.channels().zip(b.channels())).map(Into::into).collect();
        let degrees_in = |arcs: &Csr| falling((0..arcs.rows()).map(|v| arcs.degree(v) as u32));
        let has_room = |[a, b]: &[&Csr; 2]| {
            a.entry_count() <= b.entry_count() && is_below(&degrees_in(a), &degrees_in(b))
        };
        let has_arcs = channels.iter().any(|[a, _]| a.entry_count() > 0);
        if !has_arcs || !problem.between.is_empty() || !channels.iter().all(has_room) {
            return None;
        }
        let degrees = [0, 1].map(|side| -> Vec<u32> {
            let degree = |v| channels.iter().map(|arcs| arcs[side].degree(v) as u32).sum();
            (0..channels[0][side].rows()).map(degree).collect()
        });
        let around = |arcs: &Csr, degrees: &[u32]| {
            let mut all: Vec<u32> = arcs.columns.iter().map(|&v| degrees[v as usize]).collect();
            (0..arcs.rows()).for_each(|v| all[arcs.span(v)].sort_unstable_by(|x, y| y.cmp(x)));
            all
        };
        let around = channels.iter().map(|arcs| [0, 1].map(|s| around(arcs[s], &degrees[s])));
        let (around, ratio) = (around.collect(), (problem.units[0] / problem.units[1]) as f32);
        Some(Self { problem, channels, degrees, around, ratio })
    }

    /// The number of edges or arcs of a `side`, over all layers.
    pub fn arcs(&self, side: usize) -> usize {
        self.channels.iter().map(|arcs| arcs[side].entry_count()).sum::<usize>() / 2
    }

    /// Whether a weight of A and one of B were given as the same number.
    #[inline]
    pub fn same(&self, here: f32, there: f32) -> bool {
        (here * self.ratio - there).abs() <= ROUNDING * there.abs()
    }

    /// Whether the rules, the self-loops and the degrees of the neighbours let `i` go to `j`.
    #[inline]
    pub fn fits(&self, i: usize, j: usize) -> bool {
        let has_room = |([a, b], around): (&[&Csr; 2], &[Vec<u32>; 2])| {
            is_below(&around[0][a.span(i)], &around[1][b.span(j)])
        };
        self.degrees[0][i] <= self.degrees[1][j]
            && self.channels.iter().zip(&self.around).all(has_room)
            && (self.problem.all_layers())
                .all(|[a, b]| a.loops[i] == 0.0 || self.same(a.loops[i], b.loops[j]))
            && self.problem.rules.permits(i, j)
    }

    /// Whether row `i` fits its partner, and all its arcs are conserved.
    pub fn holds(&self, i: usize, partner: &[u32]) -> bool {
        let j = partner[i] as usize;
        let conserved = |[a, b]: &[&Csr; 2]| {
            a.row(i).all(|(k, here)| {
                b.get(j, partner[k] as usize).is_some_and(|there| self.same(here, there))
            })
        };
        self.channels.iter().all(conserved) && self.fits(i, j)
    }

    /// The neighbours of a `vertex` of `side`, once for each channel.
    #[inline]
    pub fn neighbours(&self, side: usize, vertex: usize) -> impl Iterator<Item = usize> {
        self.channels
            .iter()
            .flat_map(move |arcs| arcs[side].neighbours(vertex))
            .map(|&v| v as usize)
    }

    /// The arcs between column `j` and the columns that have an `owner`.
    pub fn crowd(&self, j: usize, owner: &[u32]) -> usize {
        self.neighbours(1, j).filter(|&l| owner[l] != NONE).count()
    }

    /// What the similarity says for a pair, in nats.
    pub fn likeness(&self, i: usize, j: usize) -> f32 {
        self.problem.bonus.get(i, j).map_or(0.0, |x| x * EDGE_NATS / self.problem.multiplicity())
    }
}

fn falling(numbers: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut numbers: Vec<u32> = numbers.collect();
    numbers.sort_unstable_by(|x, y| y.cmp(x));
    numbers
}

/// Whether each of the falling numbers `low` has one of its own in `high` that is no smaller.
#[inline]
fn is_below(low: &[u32], high: &[u32]) -> bool {
    low.len() <= high.len() && low.iter().zip(high).all(|(low, high)| low <= high)
}
