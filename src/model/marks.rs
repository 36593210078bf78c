//! Sorts the arcs of one graph into kinds, by their weight and by how much they surprise.
//!
//! An arc surprises as far as a graph of these degrees and this clustering would not have it.

use std::sync::Arc;

use rayon::prelude::*;

use crate::graph::Csr;
use crate::problem::score::LEVELS;

/// The nats between two bands of surprise, and their number.
const BAND: f32 = 0.4;
const BANDS: usize = 48;
pub const KINDS: usize = 2 * BANDS * LEVELS;
/// In a cluster, a wrong partner has an arc with this share of the chance that two ends have a
/// neighbour in common. An arc on so many triangles is halfway from the degrees' chance to that.
const CLOSURE: f32 = 0.7;
const HALF_FORESEEN: f32 = 6.0;
/// The weights from which the levels are worked out.
const SAMPLE: usize = 50_000;
/// The arcs that a thread marks at a time.
const TASK: usize = 2048;

/// What the arcs of a kind have in common.
#[derive(Clone, Copy)]
pub struct Kind {
    pub level: usize,
    pub band: usize,
    /// Whether the arc lies on a triangle.
    pub is_closed: bool,
}

impl Kind {
    pub fn of(mark: usize) -> Self {
        Self { level: mark % LEVELS, band: mark / LEVELS / 2, is_closed: mark / LEVELS % 2 == 1 }
    }

    fn mark(self) -> f32 {
        ((2 * self.band + usize::from(self.is_closed)) * LEVELS + self.level) as f32
    }

    /// Minus the logarithm of the chance of such an arc between vertices that are wrongly matched.
    pub fn surprise(self) -> f32 {
        self.band as f32 * BAND
    }
}

/// One graph of a layer.
pub struct Marks {
    /// The kind of each arc.
    pub arcs: Arc<Csr>,
    pub levels: Levels,
    pub density: f32,
    /// The share of the degrees' variance that chance does not explain.
    pub heterogeneity: f32,
    /// The share of the arcs that no earlier layer has, and the chance of the others given that one.
    pub novelty: f32,
    pub repetition: f32,
}

impl Marks {
    /// The marks of `arcs` into `columns` vertices. `triangles` has the shared neighbours of each edge.
    /// Once it `is_late`, the arcs that are left are all of one kind.
    pub fn new(
        arcs: &Csr,
        columns: usize,
        triangles: Option<&Csr>,
        earlier: &[&Csr],
        is_late: &(dyn Fn() -> bool + Sync),
    ) -> Self {
        let levels = Levels::new(&arcs.values);
        let total = arcs.entry_count().max(1) as f32;
        let cells = arcs.rows() as f32 * (columns - usize::from(triangles.is_some())).max(1) as f32;
        let density = (total / cells).min(1.0);
        let mut into = vec![0.0; columns];
        arcs.columns.iter().for_each(|&k| into[k as usize] += 1.0);
        let out: Vec<f32> = (0..arcs.rows()).map(|i| arcs.degree(i) as f32).collect();
        let heterogeneity = heterogeneity(&out);
        let [out, into] = [out, into].map(propensities);

        // Without direction, the triangles stand at the arcs' own places.
        let is_aligned = triangles.is_some_and(|counts| counts.columns == arcs.columns);
        let scale = (arcs.rows() * columns) as f32 / cells / total;
        // An earlier layer foretells the arcs that this one repeats.
        let repeated = |layer: &&Csr| {
            let sample = layer.entries().step_by(layer.entry_count() / SAMPLE + 1);
            let (all, both) = sample.fold((1.0, 0.5), |(all, both), (i, k, _)| {
                (all + 1.0, both + f32::from(arcs.get(i, k).is_some()))
            });
            (all / both).ln()
        };
        let foretold = Vec::from_iter(earlier.iter().map(repeated));
        let sample =
            arcs.entries().step_by(arcs.entry_count() / SAMPLE + 1).filter(|_| !earlier.is_empty());
        let is_old = |&(i, k, _): &(usize, usize, f32)| {
            earlier.iter().any(|layer| layer.get(i, k).is_some())
        };
        let novelty =
            1.0 - sample.clone().filter(is_old).count() as f32 / sample.count().max(1) as f32;
        let repetition = foretold.iter().map(|nats| (-nats).exp()).fold(0.0, f32::max);
        let mark = |i: usize, at: usize, into: f32| {
            let (k, expected) = (arcs.columns[at] as usize, out[i] * into * scale);
            let mut surprise = ((1.0 + expected - density) / expected).max(1.0).ln();
            let count =
                |counts: &Csr| if is_aligned { Some(counts.values[at]) } else { counts.get(i, k) };
            let shared = triangles.and_then(count).unwrap_or(0.0);
            if let Some(counts) = triangles.filter(|_| shared > 0.0) {
                let others = (counts.degree(i) - 1) as f32 * (counts.degree(k) - 1) as f32;
                let closed = (others.sqrt() / (CLOSURE * shared)).ln().min(surprise);
                surprise = closed + (surprise - closed) * HALF_FORESEEN / (shared + HALF_FORESEEN);
            }
            for (layer, &nats) in earlier.iter().zip(&foretold) {
                if nats < surprise && layer.get(i, k).is_some() {
                    surprise = nats;
                }
            }
            let band = ((surprise / BAND + 0.5) as usize).min(BANDS - 1);
            Kind { level: levels.of(arcs.values[at]), band, is_closed: shared > 0.0 }.mark()
        };
        // The scattered reads have a loop of their own, in which they overlap.
        let mut values: Vec<f32> =
            arcs.columns.par_iter().with_min_len(16 * TASK).map(|&k| into[k as usize]).collect();
        values.par_chunks_mut(TASK).enumerate().for_each(|(task, values)| {
            if is_late() {
                return values.fill(0.0);
            }
            for ((i, at), value) in arcs.places_from(task * TASK).zip(values) {
                *value = mark(i, at, *value);
            }
        });
        let arcs = Csr { offsets: arcs.offsets.clone(), columns: arcs.columns.clone(), values };
        Self { arcs: Arc::new(arcs), levels, density, heterogeneity, novelty, repetition }
    }
}

/// The share of the degrees' variance that chance does not explain.
pub fn heterogeneity(degrees: &[f32]) -> f32 {
    let (mean, variance) = moments(degrees);
    let by_chance = mean * (1.0 - mean / degrees.len() as f32).max(0.0);
    (1.0 - by_chance / variance.max(1e-9)).max(0.0)
}

/// The mean and the variance.
pub fn moments(values: &[f32]) -> (f32, f32) {
    let count = values.len().max(1) as f64;
    let mean = values.iter().map(|&x| f64::from(x)).sum::<f64>() / count;
    let squares: f64 = values.iter().map(|&x| (f64::from(x) - mean).powi(2)).sum();
    (mean as f32, (squares / count) as f32)
}

/// The degrees, drawn towards their mean as far as chance explains their differences.
fn propensities(degrees: Vec<f32>) -> Vec<f32> {
    let (mean, trust) = (moments(&degrees).0, heterogeneity(&degrees));
    degrees.into_iter().map(|degree| mean + trust * (degree - mean)).collect()
}

/// The weights of a graph, cut into levels by rank, and more finely at both ends.
pub struct Levels {
    /// The least weight of each level but the lowest.
    cuts: Vec<f32>,
    /// The share of the arcs at each level.
    pub shares: Vec<f32>,
    /// The level that has the first weight above zero.
    pub first_positive: usize,
}

impl Levels {
    fn new(weights: &[f32]) -> Self {
        let mut sample: Vec<f32> =
            weights.iter().step_by((weights.len() / SAMPLE) | 1).copied().collect();
        sample.sort_unstable_by(f32::total_cmp);
        let runs: Vec<&[f32]> = sample.chunk_by(|x, y| x == y).collect();
        let (mut cuts, mut shares, mut below, mut last) = (Vec::new(), Vec::new(), 0.0, None);
        for (at, run) in runs.iter().enumerate() {
            let share = run.len() as f32 / sample.len() as f32;
            let step = (height(below + share / 2.0) * 2.6 + 7.0).clamp(0.0, LEVELS as f32 - 2.0);
            let step = if runs.len() <= LEVELS { at } else { step as usize };
            // No level holds both signs.
            if last.replace((step, run[0] > 0.0)) != Some((step, run[0] > 0.0)) {
                cuts.extend((at > 0).then_some(run[0]));
                shares.push(0.0);
            }
            *shares.last_mut().expect("the first run opens a level") += share;
            below += share;
        }
        let negative = usize::from(sample.first().is_some_and(|&least| least < 0.0));
        let first_positive = negative + cuts.partition_point(|&cut| cut < 0.0);
        Self { cuts, shares, first_positive }
    }

    fn of(&self, weight: f32) -> usize {
        self.cuts.partition_point(|&cut| cut <= weight)
    }

    /// The normal score of each level's middle rank.
    pub fn heights(&self) -> [f32; LEVELS] {
        let ranks = self.ranks();
        std::array::from_fn(|level| ranks.get(level).map_or(0.0, |&rank| height(rank)))
    }

    /// The middle rank of each level, as a share of the arcs.
    pub fn ranks(&self) -> Vec<f32> {
        let middle = |below: &mut f32, share: &f32| {
            *below += share;
            Some(*below - share / 2.0)
        };
        self.shares.iter().scan(0.0, middle).collect()
    }
}

/// About the value of a standard normal variable that has this `rank` (Tukey's approximation).
pub fn height(rank: f32) -> f32 {
    let rank = rank.clamp(1e-6, 1.0 - 1e-6);
    4.91 * (rank.powf(0.14) - (1.0 - rank).powf(0.14))
}
