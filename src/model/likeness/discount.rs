//! How the features add up. Correlated ones say the same thing, and must not be counted twice.

use rayon::prelude::*;

use super::Pair;
use super::law::{Law, assemble};
use crate::evenly::spread;
use crate::problem::traits::Traits;

/// The random columns against which each pair is held.
const DECOYS: usize = 256;
/// Sorted decoys are pooled in runs, each of one part in this many of those above it.
const POOLING: usize = 16;
/// The powers that may be tried, from 1 downwards.
const POWERS: i32 = 24;

/// A sum `s` of terms stands for the ratio `stray + (1 - stray) exp(power * s + offset)`.
#[derive(Clone, Copy, Debug)]
pub struct Discount {
    pub power: f32,
    pub offset: f32,
    pub stray: f32,
}

impl Default for Discount {
    fn default() -> Self {
        Self { power: 1.0, offset: 0.0, stray: 0.1 }
    }
}

impl Discount {
    /// The discount whose nats are about `factor` times these.
    pub fn times(self, factor: f32) -> Self {
        let Self { power, offset, stray } = self;
        Self { power: power * factor, offset: offset * factor, stray: stray.powf(factor) }
    }
    /// The ratio of a pair that is true with this `chance`, and the related pairs' part of it.
    fn ratio(self, sum: f32, chance: f32) -> (f32, f32) {
        let weight = chance * (1.0 - self.stray);
        let related = weight * (self.power * sum + self.offset).clamp(-60.0, 60.0).exp();
        (related + (1.0 - weight), related)
    }
}

/// The undiscounted sums of some pairs, and of their rows with random columns.
pub struct Trial {
    /// Each pair's sum and chance.
    pairs: Vec<(f32, f32)>,
    /// Sums of decoys, with the number that each stands for.
    decoys: Vec<(f32, f32)>,
}

impl Trial {
    /// `None` if no law is useful.
    pub fn new(traits: &Traits, laws: &[Law], pairs: &[Pair]) -> Option<Self> {
        let mut columns = spread(traits.columns.first()?.sides[1].read[0].len(), DECOYS);
        let count = columns.len();
        columns.extend(pairs.iter().map(|pair| pair.1));
        let rows: Vec<u32> = pairs.iter().map(|pair| pair.0).collect();
        let likeness = assemble(traits, laws, Discount::default(), [&rows, &columns])?;
        let of_row = |(at, &(_, j, chance)): (usize, &Pair)| {
            let others = (0..count).filter(|&other| columns[other] != j);
            let chosen: Vec<u32> = others.chain([count + at]).map(|place| place as u32).collect();
            let mut sums = vec![0.0; chosen.len()];
            likeness.sums(at, &chosen, &mut sums);
            ((sums.pop().unwrap_or_default(), chance), sums)
        };
        let (pairs, sums): (Vec<_>, Vec<_>) = pairs.par_iter().enumerate().map(of_row).unzip();
        let mut sums = sums.concat();
        sums.sort_unstable_by(|x, y| y.total_cmp(x));

        let (mut decoys, mut first) = (Vec::new(), 0);
        while first < sums.len() {
            let run = (1 + first / POOLING).min(sums.len() - first);
            decoys.push((sums[first + run / 2], run as f32));
            first += run;
        }
        Some(Self { pairs, decoys })
    }

    /// The chance that the pair at `at` is true and its features related.
    pub fn chance_related(&self, at: usize, discount: Discount) -> f32 {
        let (ratio, related) = discount.ratio(self.pairs[at].0, self.pairs[at].1);
        related / ratio
    }

    /// The discount that best tells the pairs from the decoys, by noise-contrastive estimation.
    /// Where they leave it open, it stays at `presumed`.
    pub fn best_discount(&self, presumed: Discount) -> Discount {
        let count = self.pairs.len() as f32;
        let odds = self.decoys.iter().map(|decoy| decoy.1).sum::<f32>() / count;
        let chance = self.pairs.iter().map(|pair| pair.1).sum::<f32>() / count;
        let value = |discount: Discount| -> f64 {
            let pairs = (self.pairs.iter())
                .map(|&(sum, chance)| (odds / discount.ratio(sum, chance).0).ln_1p());
            let decoys = (self.decoys.iter())
                .map(|&(sum, run)| run * (discount.ratio(sum, chance).0 / odds).ln_1p());
            let prior = 2.0 * (presumed.stray * discount.stray.ln() + (1.0 - discount.stray).ln())
                - 2.0 * (discount.power / presumed.power).ln().abs()
                - (discount.offset - presumed.offset).abs().ln_1p();
            f64::from(prior) - pairs.chain(decoys).map(f64::from).sum::<f64>()
        };
        let with_power = |power: f32| {
            // The search starts where the decoys have a mean ratio of 1, as they should.
            let top = self.decoys.first().map_or(0.0, |decoy| decoy.0);
            let ratios = self.decoys.iter().map(|(sum, run)| run * (power * (sum - top)).exp());
            let excess = power * top + ((ratios.sum::<f32>() + 1.0) / (odds * count + 1.0)).ln();
            let mut discount = Discount { power, offset: -excess.max(0.0), ..presumed };
            let (mut best, mut steps) = (value(discount), [0.5, -0.8f32]);
            for turn in 0..24 {
                let (mut next, step) = (discount, &mut steps[turn % 2]);
                match turn % 2 {
                    0 => next.offset += *step,
                    _ => next.stray = (next.stray * step.exp()).clamp(1e-3, 0.95),
                }
                let found = value(next);
                *step *= if found > best { 1.6 } else { -0.6 };
                if found > best {
                    (best, discount) = (found, next);
                }
            }
            (best, discount)
        };
        let mut best = with_power(1.0);
        let mut worse = 0;
        for step in 1..POWERS {
            let next = with_power(0.8f32.powi(step));
            (best, worse) = if next.0 > best.0 { (next, 0) } else { (best, worse + 1) };
            if worse == 3 {
                break;
            }
        }
        best.1
    }
}
