//! The objectives that a caller can name: their values, their ceilings, and the scores to search.

use std::sync::Arc;

use super::Problem;
use super::score::{Factors, InA, InB, Kinds, LEVELS, Reward, Score};

/// Under `min`, A's self-loops are rounded down to so many different weights.
const LOOP_WEIGHTS: usize = 64;

/// The share of a value that sums in f32 may have lost.
const ROUND_OFF: f64 = 2e-7;

/// The sum that a [`Score`] gives or, for S3, that sum over the edges of both graphs.
pub struct Goal {
    sum: Score,
    union: Option<Union>,
    /// No matching has a larger value.
    pub ceiling: f64,
}

/// The divisor of S3, in entries of the matrices: all those of the caller's A, and those of its B
/// between matched vertices, counting the conserved ones once.
struct Union {
    /// The entries of the caller's A, and the side that is its B.
    base: f64,
    side: usize,
    multiplicity: f32,
}

impl Goal {
    pub fn overlap(problem: &Problem) -> Self {
        Self::of_sum(problem.overlap())
    }

    /// The smaller of the two weights of each conserved arc, as the caller gave them.
    pub fn least(problem: &Problem) -> Self {
        let lighter = problem.units[0].min(problem.units[1]);
        let scale = problem.units.map(|unit| (unit / lighter).min(1e15) as f32);
        let mut sum = problem.weighted(Reward::Least, Reward::Least, scale);
        if !problem.is_directed() {
            for channel in sum.channels.iter_mut().filter(|channel| !channel.crossed) {
                for marks in [&mut channel.a, &mut channel.b] {
                    Arc::make_mut(marks).values.iter_mut().for_each(|mark| *mark *= 2.0);
                }
            }
        }
        let terms = problem.all_layers().flat_map(|sides| {
            let [a, b] = [0, 1].map(|s| sides[s].loops.iter().map(|w| w * scale[s]).collect());
            least_loops(a, b)
        });
        sum.factors = Factors::new(&terms.collect::<Vec<_>>());
        Self::of_sum(sum)
    }

    /// The layers are pooled. The similarity and the arcs between the graphs add to the dividend.
    pub fn s3(problem: &Problem) -> Self {
        let (multiplicity, side) = (problem.multiplicity(), usize::from(!problem.is_swapped));
        let sum =
            problem.weighted(uniform(multiplicity, [0.0; 2]), uniform(1.0, [0.0; 2]), [0.0; 2]);
        let entries = problem.all_layers().map(|sides| sides[1 - side].out.entry_count());
        let base = entries.sum::<usize>() as f64;
        let ceiling = ceiling(&sum) / base.max(1.0);
        Self { sum, union: Some(Union { base, side, multiplicity }), ceiling }
    }

    fn of_sum(sum: Score) -> Self {
        Self { ceiling: ceiling(&sum), sum, union: None }
    }

    pub fn value(&self, partner: &[u32]) -> f64 {
        let sum = self.sum.value(partner);
        let Some(union) = &self.union else { return sum };
        sum / (union.base + sum - self.score(1.0).value(partner)).round().max(1.0)
    }

    /// Whether `value` is at the ceiling, but for round-off.
    pub fn is_reached(&self, value: f64) -> bool {
        value >= self.ceiling * (1.0 - ROUND_OFF)
    }

    /// What a matching at the ceiling is worth under any [`score`](Self::score).
    pub fn enough(&self) -> f64 {
        self.ceiling
            * self.union.as_ref().map_or(1.0, |union| union.base.max(1.0))
            * (1.0 - ROUND_OFF)
    }

    /// A score under which the matchings that beat one of this `value` are those that beat it here.
    ///
    /// For a quotient that is the dividend less `value` times the divisor (Dinkelbach's method).
    pub fn score(&self, value: f64) -> Score {
        let mut score = self.sum.clone();
        if let Some(Union { side, multiplicity, .. }) = self.union {
            let price = value as f32 * multiplicity;
            let penalties = [0, 1].map(|s| if s == side { price } else { 0.0 });
            let straight = score.channels.iter_mut().filter(|channel| !channel.crossed);
            straight.for_each(|channel| channel.reward = uniform(multiplicity + price, penalties));
        }
        score
    }

    /// Whether [`score`](Self::score) depends on the value.
    pub fn is_quotient(&self) -> bool {
        self.union.is_some()
    }
}

/// The reward of arcs that all have the mark 0.
fn uniform(gain: f32, penalties: [f32; 2]) -> Reward {
    let (gain, penalty) = ([vec![gain], vec![0.0]], penalties.map(|penalty| vec![penalty]));
    let (agreement, answers) = ([0.0; LEVELS * LEVELS], Default::default());
    Reward::Kinds(Arc::new(Kinds { gain, agreement, penalty, answers }))
}

/// The smaller of two self-loops as a sum of products, with one term for each weight of `a`.
fn least_loops(a: Vec<f32>, b: Vec<f32>) -> Vec<(Vec<f32>, Vec<f32>)> {
    let can_meet = b.iter().any(|&w| w != 0.0);
    let mut weights: Vec<f32> = a.iter().copied().filter(|&w| w != 0.0 && can_meet).collect();
    weights.sort_unstable_by(f32::total_cmp);
    weights.dedup();
    let term = |like: &[f32]| {
        let is_like =
            |&w: &f32| f32::from(w != 0.0 && (like[0]..=like[like.len() - 1]).contains(&w));
        let least = |&w: &f32| if w == 0.0 { 0.0 } else { w.min(like[0]) };
        (a.iter().map(is_like).collect(), b.iter().map(least).collect())
    };
    weights.chunks(weights.len().div_ceil(LOOP_WEIGHTS).max(1)).map(term).collect()
}

/// A value that no matching exceeds under a score without penalties: as if the heaviest arcs of each
/// sign could all meet, and every row had its best bonus.
fn ceiling(score: &Score) -> f64 {
    let met = |a: &[f32], b: &[f32], reward: &Reward| -> f64 {
        let of_sign = |is_negative: bool| {
            let [a, b] = [a, b].map(|marks| {
                let mut marks: Vec<f32> =
                    marks.iter().copied().filter(|&x| (x < 0.0) == is_negative).collect();
                marks.sort_unstable_by(|x, y| y.abs().total_cmp(&x.abs()));
                marks
            });
            a.iter()
                .zip(&b)
                .map(|(&x, &y)| f64::from(reward.of(InA(x), InB(y)).max(0.0)))
                .sum::<f64>()
        };
        of_sign(false) + of_sign(true)
    };
    let forth = score.channels.iter().enumerate().filter(|(at, channel)| channel.back >= *at);
    let arcs = forth.map(|(at, channel)| {
        // A channel that is its own way back lists each edge twice.
        met(&channel.a.values, &channel.b.values, &channel.reward)
            / if channel.back == at { 2.0 } else { 1.0 }
    });
    let loops = score.factors.terms().map(|(p, q)| met(&p, &q, &Reward::Product(1.0)));
    let best_bonus = |i| score.bonus.row(i).map(|(_, bonus)| f64::from(bonus)).fold(0.0, f64::max);
    arcs.chain(loops).chain((0..score.shape.rows).map(best_bonus)).sum()
}
