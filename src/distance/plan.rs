//! From a pair and a soft matching to the plan of its runs.

use std::f32::consts::LN_2;

use ndarray::Array2;

use super::small::{Pair, Small};
use crate::backend::edits::{BUNDLE, EDGE, Link, PATCH, Plan, Side, Terms};
use crate::random::mix;

/// The most pairs from which a move starts. A random number of 16 bits picks one.
const MOST_SEEDS: usize = 1 << 16;
/// The first and the last temperature, and how far a patch may fall short. They are in
/// edges, for a mean degree of 2, and grow with its square root.
const HOT: f32 = 0.33;
const COLD: f32 = 0.12;
const SLACK: f32 = 2.9;
/// Above this mean degree a patch costs more than it finds, and a move is one exchange.
const DENSE: f32 = 7.0;
/// A smaller share of a soft matching says nothing.
const TRACE: f32 = 5e-4;
/// The work of a long run, for each arc of A and each column.
const WORK: f32 = 192.0;
/// The most work in a run: about a tenth of a second.
const MOST_WORK: f32 = (1 << 25) as f32;

/// A few short runs settle the pairs whose bound is tight. Long ones follow for the others.
#[derive(Clone, Copy, PartialEq)]
pub enum Round {
    Short,
    Long,
}

impl Round {
    pub const ALL: [Self; 2] = [Self::Short, Self::Long];

    /// The most runs.
    fn runs(self) -> u32 {
        if self == Self::Short { 4 } else { 40 }
    }

    /// The work of one run.
    pub fn work(self, Pair { a, b, .. }: &Pair<'_>) -> u32 {
        let long = (WORK * mean_degree(a) * (a.size * b.size) as f32).min(MOST_WORK);
        long as u32 / if self == Self::Short { 8 } else { 1 }
    }
}

/// At least 2.
fn mean_degree(graph: &Small) -> f32 {
    (graph.arcs.len() as f32 / graph.size as f32).max(2.0)
}

impl Pair<'_> {
    /// The plan of a `round`. `shares` is a soft matching that shows where to look.
    pub fn plan(&self, shares: &Array2<f32>, round: Round, seed: u64) -> Plan {
        let Pair { a, b, gains } = *self;
        // Labels that one graph lacks are all alike: 0 in A, and 1 in B.
        let mut common = a.labels.clone();
        common.retain(|&label| b.with_label(label) > 0);
        common.sort_unstable();
        common.dedup();
        let class =
            |side: usize, label: u32| common.binary_search(&label).map_or(side, |at| at + 2);
        let mut surplus = vec![0; common.len() + 2];
        a.labels.iter().for_each(|&label| surplus[class(0, label)] += 1);
        b.labels.iter().for_each(|&label| surplus[class(1, label)] -= 1);

        let heads = b.size + 1;
        let sides =
            [(0, a), (1, b)].map(|(at, graph)| side(graph, heads, |label| class(at, label)));
        let stride = heads * (1 + usize::from(b.is_directed));
        let mut matrix = vec![0; b.size * stride];
        for (j, labels) in matrix.chunks_mut(stride).enumerate() {
            for link in sides[1].links(j) {
                labels[usize::from(link.way + link.head)] = link.label;
            }
        }

        let scaled = |gain: i32| {
            let ratio = f64::from(gain) / f64::from(gains.edge.alike.max(1));
            (ratio * f64::from(EDGE)).min(1e6).ceil() as i32
        };
        let scale = EDGE as f32 * (mean_degree(a) / 2.0).sqrt();
        let terms = Terms {
            rows: a.size as u32,
            columns: b.size as u32,
            stride: stride as u32,
            unlike_edge: scaled(gains.edge.unlike),
            label: scaled(gains.vertex.alike - gains.vertex.unlike.max(0)),
            unlike_vertex: scaled((-gains.vertex.unlike).max(0)),
            hot: (HOT * scale * LN_2) as i32,
            cold: (COLD * scale * LN_2) as i32,
            slack: (SLACK * scale) as i32,
            patch: if mean_degree(a) > DENSE { 1 } else { PATCH as u32 },
            work: round.work(self),
            runs: round.runs(),
            seed: mix(mix(seed) ^ round as u64) as u32,
        };
        let promise = shares.indexed_iter().map(|((i, j), &share)| {
            let least = u8::from(a.labels[i] == b.labels[j]);
            if share > TRACE { (30.0 + 220.0 * share.sqrt()) as u8 } else { least }
        });
        let promise = promise.collect();
        Plan { terms, sides, surplus, matrix, promise, seeds: seeds(self, shares) }
    }
}

fn side(graph: &Small, heads: usize, class: impl Fn(u32) -> usize) -> Side {
    let (mut vertices, mut links) = (Vec::new(), Vec::new());
    for i in 0..graph.size {
        let start = links.len();
        let arcs = graph.arcs_of(i).iter();
        links.extend(arcs.map(|arc| Link {
            head: arc.head,
            way: arc.way * heads as u16,
            label: arc.label,
        }));
        links.extend((graph.loops[i] != 0).then_some(Link {
            head: i as u16,
            way: 0,
            label: graph.loops[i],
        }));
        vertices
            .push([start / BUNDLE, links.len() - start, class(graph.labels[i])].map(|x| x as u32));
        let filler = Link { head: graph.size as u16, way: 0, label: u32::MAX };
        links.resize(links.len().next_multiple_of(BUNDLE), filler);
    }
    Side { vertices, bundles: links.as_chunks().0.to_vec() }
}

/// Evenly spaced draws from the pairs, by their shares and their numbers of edges.
fn seeds(pair: &Pair<'_>, shares: &Array2<f32>) -> Vec<[u16; 2]> {
    let Pair { a, b, .. } = pair;
    // Flattened and lifted, since any pair may be one that the soft matching has missed.
    let floor = 0.1 / b.size as f32;
    let weight = |((i, j), &share): ((usize, usize), &f32)| {
        f64::from(share.powf(0.8) + floor) * (a.degree(i).min(b.degree(j)) as f64 + 0.1)
    };
    let weights: Vec<f64> = shares.indexed_iter().map(weight).collect();
    let count = (2 * weights.len()).min(MOST_SEEDS - 1);
    let spacing = weights.iter().sum::<f64>() / count as f64;
    let (mut seeds, mut sum) = (Vec::with_capacity(count), spacing / 2.0);
    for (at, weight) in weights.into_iter().enumerate() {
        sum += weight;
        seeds.resize((sum / spacing) as usize, [at / b.size, at % b.size].map(|v| v as u16));
    }
    seeds
}
