//! What each kind of evidence for a pair is worth, in nats. All of it is measured on the two graphs.
//!
//! A pair's *rivals* are the other vertices that one of its matched neighbours proposes. Evidence
//! counts as far as it tells the true partner from them.

use rand::RngExt;

use crate::control::Control;
use crate::graph::signature::{
    FEATURES, Signature, centre, distance, drop_constant_features, gaps, mostly_repeat, signatures,
};
use crate::graph::{NONE, Side, invert};
use crate::problem::Problem;
use crate::random::Rng;
use crate::solve::plan::CORE_VERTICES;

/// The random walks that measure rivals, and the matched vertices that measure the noise.
const WALKS: usize = 100_000;
const SAMPLE: usize = 4000;
/// How many observations the guesses count for, with which the noise is estimated at first.
const PRIOR: f32 = 20.0;
/// Below this surprise of a second witness, a graph is full of short cycles.
const LATTICE_NATS: f32 = 3.0;
/// The share of lost edges is taken to lie between these.
const LEAST_LOST: f32 = 0.02;
const MOST_LOST: f32 = 0.7;
/// The features overlap, so each counts for this share of what it would alone.
const FEATURE_SHARE: f32 = 0.6;

/// What a conserved edge says, by the vertex of B at its far end.
#[derive(Clone, Copy)]
pub struct Witness {
    /// The logarithm of the number of vertices that it proposes.
    pub spread: f32,
    /// The surprise that a vertex which another witness has proposed is its neighbour too.
    pub nats: f32,
}

pub struct Model {
    pub signatures: [Vec<Signature>; 2],
    /// Whether many more than the usual number of edges meet at some vertices.
    pub has_hubs: bool,
    /// Whether a graph is mostly a repeating pattern of short cycles. A matching that is shifted
    /// along such a lattice conserves nearly as much as the right one.
    pub is_lattice: bool,
    /// By the logarithm of the degree.
    surprises: [f32; 33],
    /// The mean gaps between rivals' signatures, and between logarithmic weights.
    rival_gaps: Signature,
    rival_weight_gap: f32,
    /// The cost of an edge to a matched vertex that is not conserved, in A and in B.
    pub miss: [f32; 2],
    /// The ratio of two Laplace densities, true pairs' over rivals': its peak and its slopes.
    likeness: (f32, Signature),
    weight_likeness: (f32, f32),
}

impl Model {
    /// Measures the rivals, and guesses the noise.
    pub fn new(problem: &Problem, rng: &mut Rng, control: &Control<'_>) -> Self {
        let b = &problem.b;
        let mut signatures = [&problem.a, b].map(|side| signatures(side, control));
        drop_constant_features(&mut signatures);
        let (mut tried, mut closed) = ([0.0_f32; 33], [0.0_f32; 33]);
        let (mut rival_gaps, mut rival_weight_gap, mut walks) = ([0.0; FEATURES], 0.0, 1e-3);
        for _ in 0..WALKS.min(20 * b.size()) {
            let j = rng.random_range(0..b.size());
            let Some([(first, here), (second, _)]) = two_neighbours(b, j, rng) else { continue };
            let Some(pair) = two_neighbours(b, first, rng) else { continue };
            let (rival, there) = if pair[0].0 == j { pair[1] } else { pair[0] };
            let class = degree_class(b, second);
            tried[class] += 1.0;
            closed[class] += f32::from(b.channels().any(|c| c.get(rival, second).is_some()));
            let apart = gaps(&signatures[1][j], &signatures[1][rival]);
            (0..FEATURES).for_each(|f| rival_gaps[f] += apart[f].min(2.0));
            rival_weight_gap += (here / there).ln().abs();
            walks += 1.0;
        }
        let mut model = Self {
            signatures,
            has_hubs: b.degree(0) > 4 * b.degree(CORE_VERTICES.min(b.size() / 2)),
            is_lattice: false,
            surprises: std::array::from_fn(|c| ((tried[c] + 2.0) / (closed[c] + 1.0)).ln()),
            rival_gaps: rival_gaps.map(|sum| sum / walks),
            rival_weight_gap: rival_weight_gap / walks,
            miss: [0.0; 2],
            likeness: (0.0, [0.0; FEATURES]),
            weight_likeness: (0.0, 0.0),
        };
        let [of_a, of_b] = &model.signatures;
        model.is_lattice = !model.has_hubs
            && model.witness(b, b.size() / 2).nats < LATTICE_NATS
            && (mostly_repeat(&problem.a, of_a) || mostly_repeat(b, of_b));
        // On a lattice, the signatures that noise has spared are equal as they are.
        if !model.is_lattice {
            model.signatures.iter_mut().for_each(|signatures| centre(signatures));
        }
        model.fit(problem, &[]);
        model
    }

    /// Measures the noise on the pairs of `partner`, which are taken to be right.
    pub fn fit(&mut self, problem: &Problem, partner: &[u32]) {
        let owner = invert(partner, problem.b.size());
        let matched: Vec<usize> = (0..partner.len()).filter(|&i| partner[i] != NONE).collect();
        let (mut pairs, mut true_gaps) = (PRIOR, self.rival_gaps.map(|gap| gap * 0.4 * PRIOR));
        let (mut conserved, mut edges) = (PRIOR, [PRIOR / 0.9; 2]);
        let mut weight_gap = self.rival_weight_gap * 0.4 * PRIOR;
        for &i in matched.iter().step_by(matched.len() / SAMPLE + 1) {
            let j = partner[i] as usize;
            let apart = gaps(&self.signatures[0][i], &self.signatures[1][j]);
            (0..FEATURES).for_each(|f| true_gaps[f] += apart[f].min(2.0));
            pairs += 1.0;
            for (a, b) in problem.channels() {
                for (k, here) in a.row(i).filter(|&(k, _)| partner[k] != NONE) {
                    edges[0] += 1.0;
                    if let Some(there) = b.get(j, partner[k] as usize) {
                        conserved += 1.0;
                        weight_gap += (here / there).ln().abs();
                    }
                }
                edges[1] += b.row(j).filter(|&(l, _)| owner[l] != NONE).count() as f32;
            }
        }
        self.miss = edges.map(|all| -(1.0 - conserved / all).clamp(LEAST_LOST, MOST_LOST).ln());
        let ratios: [_; FEATURES] =
            std::array::from_fn(|f| laplace_ratio(true_gaps[f] / pairs, self.rival_gaps[f]));
        let peak: f32 = ratios.iter().map(|&(peak, _)| peak).sum();
        self.likeness = (peak * FEATURE_SHARE, ratios.map(|(_, slope)| slope * FEATURE_SHARE));
        self.weight_likeness = laplace_ratio(weight_gap / conserved, self.rival_weight_gap);
    }

    /// The rates at which each feature makes rivals one unit apart, on average.
    pub fn rates(&self) -> Signature {
        self.rival_gaps.map(|gap| if gap > 1e-6 { gap.recip() } else { 0.0 })
    }

    pub fn witness(&self, b: &Side, vertex: usize) -> Witness {
        let spread = (b.degree(vertex).max(1) as f32).ln();
        Witness { spread, nats: self.surprises[degree_class(b, vertex)] }
    }

    /// What the signatures say for the pair. One changed edge can move them far, hence the flat tail.
    #[inline]
    pub fn likeness(&self, i: usize, j: usize) -> f32 {
        let (peak, slopes) = &self.likeness;
        let nats = peak - distance(&self.signatures[0][i], &self.signatures[1][j], slopes);
        if nats < -1.0 { -1.0 - 1.5 * (-nats).ln() } else { nats }
    }

    /// What the two weights of a conserved edge say.
    #[inline]
    pub fn agreement(&self, here: f32, there: f32) -> f32 {
        let (peak, slope) = self.weight_likeness;
        if slope == 0.0 { 0.0 } else { (peak - slope * (here / there).ln().abs()).max(-2.0) }
    }
}

/// The peak and the slope of the logarithmic ratio of two Laplace densities with these mean gaps.
fn laplace_ratio(true_gap: f32, rival_gap: f32) -> (f32, f32) {
    if rival_gap < 1e-6 {
        return (0.0, 0.0);
    }
    let true_gap = true_gap.clamp(rival_gap / 16.0, rival_gap);
    ((rival_gap / true_gap).ln(), true_gap.recip() - rival_gap.recip())
}

fn degree_class(side: &Side, vertex: usize) -> usize {
    side.degree(vertex).max(1).ilog2() as usize
}

/// Two different edges at `vertex`, at random, as `(neighbour, weight)`.
fn two_neighbours(side: &Side, vertex: usize, rng: &mut Rng) -> Option<[(usize, f32); 2]> {
    let degree = Some(side.degree(vertex)).filter(|&degree| degree >= 2)?;
    let first = rng.random_range(0..degree);
    Some([first, (first + rng.random_range(1..degree)) % degree].map(|place| {
        let (channel, place) = match (&side.into, place.checked_sub(side.out.degree(vertex))) {
            (Some(into), Some(beyond)) => (into, beyond),
            _ => (&side.out, place),
        };
        let at = channel.offsets[vertex] + place;
        (channel.columns[at] as usize, channel.values[at])
    }))
}
