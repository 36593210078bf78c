//! The edges of a template, weighted by their support.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;
use crate::graph::Graph;
use crate::join::Network;

/// An edge is left out if under this share of the graphs with both its ends have it. Otherwise the
/// stray edges of many graphs would add up to a template far denser than any of them.
const LEAST_SUPPORT: f64 = 0.1;
/// The graphs without an edge that are imagined beside the real ones, so that one of one counts for
/// less than seven of seven.
const DOUBT: f64 = 1.0;

/// The graph on `size` groups in which an edge's weight is the share of the networks that have it.
/// `places` has the group of each of their vertices.
pub fn shares(networks: &[Network], places: &[Vec<u32>], size: usize) -> Graph {
    let directed = networks.iter().any(|network| network.graph.directed);
    let mut counts: FxHashMap<(u32, u32), u32> = FxHashMap::default();
    for (network, place) in networks.iter().zip(places) {
        for (i, k, _) in once(&network.graph, directed) {
            *counts.entry(ends(place[i], place[k], directed)).or_default() += 1;
        }
    }
    let share = |((x, y), count)| (x, y, f64::from(count) / networks.len() as f64);
    graph(size, counts.into_iter().map(share), directed)
}

/// Each layer of the template. An edge's weight is its mean strength in the graphs that have both
/// its ends, so the solver, which fits a rate of survival for each level of weight, learns what
/// each degree of support is worth.
pub fn consensus(parts: &[Part<'_>], size: usize) -> Vec<Graph> {
    let presence = Presence::new(parts, size);
    let layer = |at: usize| {
        let graphs = parts.iter().filter_map(|part| part.network.all_layers().nth(at));
        let directed = graphs.clone().any(|graph| graph.directed);
        let mut sums: FxHashMap<(u32, u32), (u32, f32)> = FxHashMap::default();
        for (graph, Part { place, .. }) in graphs.clone().zip(parts) {
            let strengths = Strengths::new(graph);
            for (i, k, weight) in once(graph, directed) {
                let sum = sums.entry(ends(place[i], place[k], directed)).or_default();
                *sum = (sum.0 + 1, sum.1 + strengths.of(weight));
            }
        }
        // An edge that all the graphs have keeps its strength.
        let scale = 1.0 + DOUBT / parts.len() as f64;
        let edges = sums.into_iter().filter_map(|((x, y), (count, sum))| {
            let could = f64::from(presence.both(x, y));
            let weight = f64::from(sum) * scale / (could + DOUBT);
            (f64::from(count) >= LEAST_SUPPORT * could).then_some((x, y, f64::from(weight as f32)))
        });
        with_relations(graph(size, edges, directed), graphs.zip(parts))
    };
    (0..=parts[0].network.layers.len()).map(layer).collect()
}

/// The edges and self-loops of `graph`: each edge once, or as two arcs if the result is `directed`.
fn once(graph: &Graph, directed: bool) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
    graph.entries().filter(move |&(i, k, _)| directed || i <= k)
}

fn ends(x: u32, y: u32, directed: bool) -> (u32, u32) {
    if directed { (x, y) } else { (x.min(y), x.max(y)) }
}

fn graph(size: usize, edges: impl Iterator<Item = (u32, u32, f64)>, directed: bool) -> Graph {
    let names = (1..=size).map(|number| number.to_string()).collect();
    Graph::assemble(names, &edges.collect::<Vec<_>>(), directed, f64::max)
}

/// Gives each edge its relations in the first graph that has any there. The graphs need not name
/// their relations alike, so those of each are kept apart.
fn with_relations<'a>(
    template: Graph,
    graphs: impl Iterator<Item = (&'a Graph, &'a Part<'a>)>,
) -> Graph {
    let (mut names, mut triples, mut known) = (Vec::new(), Vec::new(), FxHashSet::default());
    for (number, (graph, Part { place, .. })) in graphs.enumerate() {
        let Some(relations) = graph.relations() else { continue };
        let (first_name, first_triple) = (names.len() as u32, triples.len());
        names.extend(relations.names.iter().map(|name| format!("{number}: {name}")));
        let moved = relations.triples.iter().map(|&[head, relation, tail]| {
            [place[head as usize], first_name + relation, place[tail as usize]]
        });
        triples.extend(moved.filter(|&[x, _, y]| !known.contains(&ends(x, y, false))));
        known.extend(triples[first_triple..].iter().map(|&[x, _, y]| ends(x, y, false)));
    }
    template.related(&names, triples)
}

/// Puts the weights of any graph on one scale, by their rank.
pub struct Strengths {
    /// In ascending order. Empty if all are the same.
    magnitudes: Vec<f64>,
}

impl Strengths {
    pub fn new(graph: &Graph) -> Self {
        let mut magnitudes: Vec<f64> = once(graph, graph.directed).map(|e| e.2.abs()).collect();
        magnitudes.sort_unstable_by(f64::total_cmp);
        if magnitudes.first() == magnitudes.last() {
            magnitudes.clear();
        }
        Self { magnitudes }
    }

    /// One more than the value of that rank in an exponential distribution, with the weight's sign.
    pub fn of(&self, weight: f64) -> f32 {
        let below = self.magnitudes.partition_point(|&other| other < weight.abs());
        let up_to = self.magnitudes.partition_point(|&other| other <= weight.abs());
        let rank = (below + up_to) as f64 / (2 * self.magnitudes.len().max(1)) as f64;
        (1.0 - (1.0 - rank).ln()).copysign(weight) as f32
    }
}

/// For each group, a bit for each graph that has a vertex in it.
struct Presence {
    words: usize,
    bits: Vec<u64>,
}

impl Presence {
    fn new(parts: &[Part<'_>], size: usize) -> Self {
        let words = parts.len().div_ceil(64);
        let mut bits = vec![0; size * words];
        for (at, part) in parts.iter().enumerate() {
            part.place.iter().for_each(|&x| bits[x as usize * words + at / 64] |= 1 << (at % 64));
        }
        Self { words, bits }
    }

    /// The number of graphs that have a vertex in both groups.
    fn both(&self, x: u32, y: u32) -> u32 {
        let of = |group: u32| &self.bits[group as usize * self.words..][..self.words];
        of(x).iter().zip(of(y)).map(|(here, there)| (here & there).count_ones()).sum()
    }
}
