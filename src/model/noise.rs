//! The noise of one layer: which arcs survive in the other graph, and how their weights agree.

use super::marks::{KINDS, Kind, Marks, height};
use crate::problem::score::{Kinds, LEVELS, split};

/// The survival that is presumed before any pair is known, and the arcs that it counts for.
const PRESUMED_SURVIVAL: f32 = 0.8;
const PRESUMED_ARCS: f32 = 12.0;
/// No arc is ever taken to be surer than this to survive, nor weights to agree better.
const MOST_SURVIVAL: f32 = 0.995;
const MOST_CORRELATION: f32 = 0.985;
/// The precision of the prior on what one property of an arc adds to its log-odds of survival.
const RIDGE: f32 = 4.0;
/// The arcs that the normal copula counts for, beside the observed pairs of levels.
const COPULA_ARCS: f32 = 600.0;
/// The share of conserved arcs whose two weights have nothing to do with each other.
const WILD: f32 = 0.02;

type Table = [f32; LEVELS * LEVELS];

/// What some pairs show of a layer. Index 0 is for A's arcs, and 1 for B's.
pub struct Counts {
    /// By kind: the arcs between matched vertices, and those of them that are conserved.
    exposed: [Vec<f32>; 2],
    conserved: [Vec<f32>; 2],
    /// The conserved arcs by their two levels.
    levels: Table,
}

impl Counts {
    pub fn new() -> Self {
        let zeros = || [vec![0.0; KINDS], vec![0.0; KINDS]];
        Self { exposed: zeros(), conserved: zeros(), levels: [0.0; LEVELS * LEVELS] }
    }

    /// The counts of these pairs and of some `others`.
    pub fn and(mut self, others: Self) -> Self {
        let own =
            self.exposed.iter_mut().chain(&mut self.conserved).flatten().chain(&mut self.levels);
        let theirs = others.exposed.iter().chain(&others.conserved).flatten().chain(&others.levels);
        own.zip(theirs).for_each(|(sum, count)| *sum += count);
        self
    }

    /// Counts `weight` arcs of `side` between matched vertices.
    pub fn expose(&mut self, side: usize, mark: f32, weight: f32) {
        self.exposed[side][split(mark).0] += weight;
    }

    /// Counts `weight` of the exposed arcs as conserved.
    pub fn conserve(&mut self, [here, there]: [f32; 2], weight: f32) {
        self.conserved[0][split(here).0] += weight;
        self.conserved[1][split(there).0] += weight;
        self.levels[here as usize % LEVELS * LEVELS + there as usize % LEVELS] += weight;
    }
}

/// The fitted noise of a layer.
#[derive(Clone)]
pub struct Noise {
    /// The chance that an arc between matched vertices is in the other graph too.
    pub survival: [f32; 2],
    /// The correlation of the normal scores of a conserved arc's two weights.
    pub correlation: f32,
    /// The survival of each kind, and of each level.
    by_kind: [Vec<f32>; 2],
    by_level: [[f32; LEVELS]; 2],
    agreement: Table,
    /// The share of the degrees' variance that is chance.
    evenness: f32,
    /// The arcs whose weights say as much as one independent weight.
    pub(super) redundancy: f32,
    /// What an arc of each level counts for.
    pub(super) says: [[f32; LEVELS]; 2],
}

impl Noise {
    pub fn fit(marks: &[Marks; 2], counts: &Counts, presumed_correlation: f32) -> Self {
        let survival = [0, 1].map(|side| {
            let ratio = marks[1 - side].density / marks[side].density;
            let Marks { density, novelty, repetition, .. } = marks[1 - side];
            let presumed = (PRESUMED_SURVIVAL * ratio.sqrt().min(1.0)).max(density);
            let presumed = presumed * (novelty + (1.0 - novelty) * repetition);
            let [conserved, exposed] =
                [&counts.conserved[side], &counts.exposed[side]].map(|all| all.iter().sum::<f32>());
            ((conserved + PRESUMED_ARCS * presumed) / (exposed + PRESUMED_ARCS)).min(MOST_SURVIVAL)
        });
        let by_kind = [0, 1].map(|side| {
            survival_by_kind(survival[side], &counts.conserved[side], &counts.exposed[side])
        });
        let by_level = [0, 1].map(|side| {
            std::array::from_fn(|level| {
                let sum = |all: &[f32]| all[level..].iter().step_by(LEVELS).sum::<f32>();
                (sum(&counts.conserved[side]) + PRESUMED_ARCS * survival[side])
                    / (sum(&counts.exposed[side]) + PRESUMED_ARCS)
            })
        });
        let (correlation, agreement) = agreement(marks, &counts.levels, presumed_correlation);
        let evenness = 1.0 - marks[0].heterogeneity.min(marks[1].heterogeneity);
        Self {
            survival,
            correlation,
            by_kind,
            by_level,
            agreement,
            evenness,
            redundancy: 1.0,
            says: [[1.0; LEVELS]; 2],
        }
    }

    /// Allows for the `dispersion` of the losses. Arcs that are lost together say less than as many that
    /// are not. So each level counts by the inverse of its design effect, which grows with its part in
    /// the losses; the mean stays as it was. The heavy fibres of a brain thus outweigh its many faint ones.
    pub fn allow_for(&mut self, marks: &[Marks; 2], dispersion: f32) {
        for (side, Marks { levels, .. }) in marks.iter().enumerate() {
            let excess = (dispersion - 1.0).max(0.0) / (1.0 - self.survival[side]);
            let says =
                self.by_level[side].map(|survival| (1.0 + excess * (1.0 - survival)).recip());
            let mean: f32 = says.iter().zip(&levels.shares).map(|(say, share)| say * share).sum();
            self.says[side] = says.map(|say| say / mean);
        }
    }

    /// The chance that an arc of `side` with this mark is conserved.
    pub fn survival_of(&self, side: usize, mark: f32) -> f32 {
        self.by_kind[side][split(mark).0]
    }

    /// What it says that a conserved arc has weights of these two levels: their agreement, and how
    /// much likelier such weights are among conserved arcs than among all.
    pub(super) fn of_weights(&self, levels: [usize; 2]) -> f32 {
        let heft = |side: usize| {
            (self.by_level[side][levels[side]].min(MOST_SURVIVAL) / self.survival[side]).ln()
        };
        let say = (self.says[0][levels[0]] + self.says[1][levels[1]]) / 2.0;
        say * (self.agreement[levels[0] * LEVELS + levels[1]] + (heft(0) + heft(1)) / 2.0)
            / self.redundancy
    }

    /// The rewards and penalties.
    ///
    /// With `s` an arc's survival and `q` its chance, a conserved arc says `ln(s / q)` and a lost
    /// one `-miss = ln((1 - s) / (1 - q))`; the two graphs' views are averaged. Every arc between
    /// matched vertices pays the penalty `miss (1 + s) / 2` and a conserved one gets `miss` back. In
    /// the mean that is the same, and one more conserved arc is worth the whole odds ratio.
    ///
    /// An arc on a triangle surprises by the share `closed` of what its kind says.
    pub fn kinds(&self, closed: f32) -> Kinds {
        let terms = |side: usize, mark: usize| {
            let kind = Kind::of(mark);
            let chance = (-kind.surprise()).exp().min(MOST_SURVIVAL);
            let survival = self.by_kind[side][mark];
            let miss = ((1.0 - chance) / (1.0 - survival)).ln().max(0.0);
            let rarity =
                (survival / chance).ln().max(0.0) * if kind.is_closed { closed } else { 1.0 };
            let gain = rarity / 2.0 + miss;
            // Where the degrees do not tell it, their agreement is a part of what the arcs say.
            let agreeing = (survival - (1.0 - survival) * miss).clamp(0.0, miss) * self.evenness;
            let penalty = (miss * (1.0 + survival) - agreeing) / 2.0;
            let say = self.says[side][kind.level];
            (say * gain, say * penalty)
        };
        let [(gain_a, penalty_a), (gain_b, penalty_b)] =
            [0, 1].map(|side| (0..KINDS).map(|mark| terms(side, mark)).unzip());
        let agreement = std::array::from_fn(|at| self.of_weights([at / LEVELS, at % LEVELS]));
        let answers = Default::default();
        Kinds { gain: [gain_a, gain_b], agreement, penalty: [penalty_a, penalty_b], answers }
    }
}

pub fn sigmoid(x: f32) -> f32 {
    1.0 / (1.0 + (-x).exp())
}

/// A logistic regression of survival on the level, the surprise and the triangles of an arc.
fn survival_by_kind(overall: f32, conserved: &[f32], exposed: &[f32]) -> Vec<f32> {
    let groups = |mark: usize| {
        let Kind { level, band, is_closed } = Kind::of(mark);
        [level, band / 3, usize::from(is_closed)]
    };
    let base = (overall / (1.0 - overall)).ln();
    let mut effects = [[0.0_f32; LEVELS]; 3];
    let predict = |effects: &[[f32; LEVELS]; 3], mark: usize| {
        sigmoid(base + effects.iter().zip(groups(mark)).map(|(all, at)| all[at]).sum::<f32>())
    };
    let seen: Vec<usize> = (0..KINDS).filter(|&mark| exposed[mark] > 0.0).collect();
    for property in (0..3).cycle().take(18) {
        let mut newton = effects[property].map(|effect| (-RIDGE * effect, RIDGE));
        for &mark in &seen {
            let chance = predict(&effects, mark);
            let (slope, curvature) = &mut newton[groups(mark)[property]];
            *slope += conserved[mark] - exposed[mark] * chance;
            *curvature += exposed[mark] * chance * (1.0 - chance);
        }
        for (effect, (slope, curvature)) in effects[property].iter_mut().zip(newton) {
            *effect += (slope / curvature).clamp(-1.0, 1.0);
        }
    }
    (0..KINDS).map(|mark| predict(&effects, mark).clamp(1e-3, MOST_SURVIVAL)).collect()
}

/// The correlation of the weights, and the mutual information of each pair of levels among the
/// conserved arcs: from their counts, smoothed by a normal copula.
fn agreement(marks: &[Marks; 2], counts: &Table, presumed: f32) -> (f32, Table) {
    let [rows, columns] = marks.each_ref().map(|marks| marks.levels.shares.len());
    let mut table = [0.0; LEVELS * LEVELS];
    if rows < 2 || columns < 2 {
        return (0.0, table);
    }
    let cells = || (0..rows).flat_map(|x| (0..columns).map(move |y| (x, y, x * LEVELS + y)));
    let total: f32 = counts.iter().sum();
    let mut margins = marks.each_ref().map(|marks| marks.levels.shares.clone());
    margins.iter_mut().flatten().for_each(|share| *share *= PRESUMED_ARCS);
    for (x, y, at) in cells() {
        margins[0][x] += counts[at];
        margins[1][y] += counts[at];
    }
    margins.iter_mut().flatten().for_each(|share| *share /= total + PRESUMED_ARCS);
    let heights = margins.each_ref().map(|shares| {
        let middles = shares.iter().scan(0.0, |below, share| {
            *below += share;
            Some(height(*below - share / 2.0))
        });
        middles.collect::<Vec<f32>>()
    });
    let spread = |side: usize| {
        heights[side].iter().zip(&margins[side]).map(|(z, share)| share * z * z).sum::<f32>().sqrt()
    };
    let product: f32 = cells().map(|(x, y, at)| counts[at] * heights[0][x] * heights[1][y]).sum();
    let presumed = PRESUMED_ARCS * presumed;
    let correlation = ((product / (spread(0) * spread(1)) + presumed) / (total + PRESUMED_ARCS))
        .clamp(0.0, MOST_CORRELATION);

    let sharpness = correlation / (2.0 * (1.0 - correlation * correlation));
    for (x, y, at) in cells() {
        table[at] = (-sharpness * (heights[0][x] - heights[1][y]).powi(2)).exp().max(1e-12);
    }
    for side in (0..2).cycle().take(24) {
        let mut sums = [0.0; LEVELS];
        cells().for_each(|(x, y, at)| sums[[x, y][side]] += table[at]);
        cells()
            .for_each(|(x, y, at)| table[at] *= margins[side][[x, y][side]] / sums[[x, y][side]]);
    }
    for (x, y, at) in cells() {
        let joint = (counts[at] + COPULA_ARCS * table[at]) / (total + COPULA_ARCS);
        table[at] = (WILD + (1.0 - WILD) * joint / (margins[0][x] * margins[1][y])).ln();
    }
    (correlation, table)
}
