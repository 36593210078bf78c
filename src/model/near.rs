//! Near edges: an arc that the other graph lacks, but where it would close triangles there.
//!
//! Two vertices with many neighbours in common are probably joined in the network of which both
//! graphs are views. Such *near pairs* are sorted into classes by how often the like of them are
//! joined, and become weak edges. With `s` the survival of an arc, and `p` the fitted chance that the
//! other graph joins a near pair of some class, an arc that lands on one is worth what a conserved
//! arc is, less `logit(s) - logit(p)`. The two graphs' views are averaged.

use std::sync::Arc;

use rayon::prelude::*;

use super::marks::{KINDS, Kind};
use crate::graph::{Csr, NONE, Side, Tally, triangles};
use crate::problem::score::{Channel, Kinds, LEVELS, Reward, Score, split};

/// A common neighbour of more edges than this says nothing, which keeps the cost near linear.
const HUB: usize = 128;
/// The most near pairs for each edge, and the least share of edges among the like of them.
const PAIRS_PER_EDGE: f32 = 4.0;
const LEAST_SHARE: f32 = 0.03;
/// With fewer near pairs than this for each edge, a graph has too few triangles to matter.
const FEW: f32 = 0.1;
/// The share of the lost arcs that must land on near pairs, for those to be worth their time.
const LEAST_CAUGHT: f32 = 0.4;
/// The vertices from which the shares of edges are estimated.
const SAMPLE: usize = 2000;
/// The pairs that the formula for independent losses counts for, beside the observed ones.
const PRESUMED_PAIRS: f32 = 20.0;
/// The cuts in the two measures of a pair: its common neighbours, each counted by the inverse of its
/// degree; and their number over the geometric mean of the pair's degrees.
const ALLOCATIONS: [f32; 9] = [0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.45, 0.7, 1.0];
const COSINES: [f32; 7] = [0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8];
const CELLS: usize = (ALLOCATIONS.len() + 1) * (COSINES.len() + 1);

/// The near pairs of both graphs, and the arcs of the first layer that may land on them.
pub struct Near {
    /// Each pair's class.
    pairs: [Arc<Csr>; 2],
    /// For each channel of the layer: the arcs of both graphs, each marked by its group of surprise.
    arcs: Vec<[Arc<Csr>; 2]>,
}

impl Near {
    /// `None` if neither graph has near pairs to speak of. `layer` has the channels of `sides`.
    pub fn new(sides: [&Side; 2], layer: &[Channel]) -> Option<Self> {
        let pairs = sides.map(|side| Arc::new(near_pairs(&triangles::without_direction(side))));
        let grouped = |arcs: &Csr| Arc::new(arcs.map(|_, _, mark| group(split(mark).0) as f32));
        pairs.iter().any(|pairs| pairs.entry_count() > 0).then(|| Self {
            pairs,
            arcs: layer.iter().map(|channel| [grouped(&channel.a), grouped(&channel.b)]).collect(),
        })
    }

    /// Whether enough of the arcs that some `pairs` of a matching lose land on near pairs.
    pub fn catches(&self, pairs: &[(usize, usize)], mates: [&[u32]; 2]) -> bool {
        let (mut lost, mut caught) = (0.0, 0.0);
        for (ends, side) in pairs.iter().flat_map(|&(i, j)| [([i, j], 0), ([i, j], 1)]) {
            let (arcs, other) = (&self.arcs[0], 1 - side);
            let images = arcs[side].row(ends[side]).map(|(near, _)| mates[side][near]);
            for far in images
                .filter(|&far| far != NONE && arcs[other].get(ends[other], far as usize).is_none())
            {
                lost += 1.0;
                caught += f32::from(self.pairs[other].get(ends[other], far as usize).is_some());
            }
        }
        caught > LEAST_CAUGHT * lost
    }

    /// Adds the channels to `score`, fitted to some `pairs` of a matching and its inverse.
    pub fn add_to(
        &self,
        score: &mut Score,
        survival: [f32; 2],
        pairs: &[(usize, usize)],
        mates: [&[u32]; 2],
    ) {
        let Reward::Kinds(conserved) = score.channels[0].reward.clone() else { return };
        for side in (0..2).filter(|&side| self.pairs[side].entry_count() > 0) {
            let (near, other) = (&self.pairs[side], 1 - side);
            let (mut exposed, mut joined) = ([0.0; LEVELS], [0.0; LEVELS]);
            for ends in pairs.iter().map(|&(i, j)| [i, j]) {
                for (far, class) in
                    near.row(ends[side]).filter(|&(far, _)| mates[side][far] != NONE)
                {
                    let arc = self.arcs[0][other].get(ends[other], mates[side][far] as usize);
                    exposed[class as usize] += 1.0;
                    joined[class as usize] += f32::from(arc.is_some());
                }
            }
            let logit = |chance: f32| (chance / (1.0 - chance)).ln();
            let shortfall: [f32; LEVELS] = std::array::from_fn(|class| {
                let (s, odds) = (survival[side], class_odds(class) / self.arcs.len() as f32);
                let presumed = PRESUMED_PAIRS * ((1.0 - survival[other]) * odds).min(s);
                let chance = (joined[class] + presumed) / (exposed[class] + PRESUMED_PAIRS);
                (logit(s) - logit(chance)).max(0.0)
            });
            let mut gains = [(0.0, 1e-6); LEVELS];
            let marks = &[&score.channels[0].a, &score.channels[0].b][other].values;
            for kind in marks.iter().step_by(marks.len() / KINDS + 1).map(|&mark| split(mark).0) {
                let (sum, count) = &mut gains[group(kind)];
                (*sum, *count) = (*sum + conserved.gain[other][kind], *count + 1.0);
            }
            let agreement = std::array::from_fn(|at| {
                let levels = [at / LEVELS, at % LEVELS];
                let (sum, count) = gains[levels[other]];
                (sum / count - shortfall[levels[side]] / 2.0).max(0.0)
            });
            let zeros = [vec![0.0; LEVELS], vec![0.0; LEVELS]];
            let kinds = Kinds {
                gain: zeros.clone(),
                agreement,
                penalty: zeros,
                answers: Default::default(),
            };
            let (reward, first) = (Reward::Kinds(Arc::new(kinds)), score.channels.len());
            for (way, arcs) in self.arcs.iter().enumerate() {
                let mut ends = arcs.clone();
                ends[side] = near.clone();
                let ([a, b], back) = (ends, first + self.arcs.len() - 1 - way);
                let reward = reward.clone();
                score.channels.push(Channel { a, b, turned: None, back, crossed: false, reward });
            }
        }
    }
}

/// The arcs of one group surprise about as much.
fn group(kind: usize) -> usize {
    (Kind::of(kind).band / 2).min(LEVELS - 1)
}

/// The odds that a pair like those of a `class` is joined.
fn class_odds(class: usize) -> f32 {
    LEAST_SHARE * (0.4 * class as f32).exp()
}

/// The pairs that are no edges of the undirected `graph` but most like them, with their classes.
fn near_pairs(graph: &Csr) -> Csr {
    let (size, step) = (graph.rows(), graph.rows() / SAMPLE + 1);
    let (mut counts, mut tally, mut edges) = ([[0.0_f32; 2]; CELLS], Tally::default(), 0.0);
    for vertex in (step / 2..size).step_by(step) {
        edges += graph.degree(vertex) as f32;
        for_two_steps(graph, vertex, &mut tally, |_, cell, is_edge| {
            counts[cell][usize::from(is_edge)] += 1.0;
        });
    }
    let odds = counts.map(|[apart, joined]| joined / (apart + 2.0));
    let mut order: Vec<usize> = (0..CELLS).filter(|&cell| odds[cell] >= LEAST_SHARE).collect();
    order.sort_by(|&x, &y| odds[y].total_cmp(&odds[x]));
    let (mut classes, mut taken) = ([None; CELLS], 0.0);
    let budget = PAIRS_PER_EDGE * edges;
    for cell in order {
        if taken + counts[cell][0] > budget {
            continue;
        }
        taken += counts[cell][0];
        classes[cell] = (0..LEVELS).rfind(|&class| class_odds(class) <= odds[cell]);
    }
    if taken <= FEW * edges {
        return Csr::empty(size);
    }
    let block = |first: usize| {
        let (mut block, mut tally, mut row) = (Csr::empty(0), Tally::default(), Vec::new());
        for vertex in first..size.min(first + 256) {
            for_two_steps(graph, vertex, &mut tally, |far, cell, is_edge| {
                row.extend(classes[cell].filter(|_| !is_edge).map(|class| (far, class as f32)));
            });
            row.sort_unstable_by_key(|entry| entry.0);
            block.push_row(row.drain(..));
        }
        block
    };
    Csr::stacked(&(0..size).into_par_iter().step_by(256).map(block).collect::<Vec<_>>())
}

#[derive(Default)]
struct Common {
    count: f32,
    allocation: f32,
    is_edge: bool,
}

/// Visits each vertex that shares a neighbour with `vertex`, with the cell of the pair's measures,
/// and whether they are joined. Both ends of a pair see it alike.
fn for_two_steps(
    graph: &Csr,
    vertex: usize,
    tally: &mut Tally<Common>,
    mut visit: impl FnMut(u32, usize, bool),
) {
    tally.clear(graph.rows(), 256);
    for &middle in graph.neighbours(vertex) {
        tally.entry(middle).is_edge = true;
        let onward = graph.neighbours(middle as usize);
        for &far in onward.iter().take(if onward.len() > HUB { 0 } else { HUB }) {
            let common = tally.entry(far);
            common.count += 1.0;
            common.allocation += (onward.len() as f32).recip();
        }
    }
    for (far, common) in
        tally.list.iter().filter(|(far, c)| *far as usize != vertex && c.count > 0.0)
    {
        let others = |end: usize| (graph.degree(end) - usize::from(common.is_edge)) as f32;
        let cosine = common.count / (others(vertex) * others(*far as usize)).sqrt();
        let rank = |cuts: &[f32], value: f32| cuts.iter().filter(|&&cut| cut <= value).count();
        let cell =
            rank(&ALLOCATIONS, common.allocation) * (COSINES.len() + 1) + rank(&COSINES, cosine);
        visit(*far, cell, common.is_edge);
    }
}
