//! What the vertices say by themselves, in nats: their features, their texts, and the caller's similarity.

mod choose;
mod discount;
mod law;
mod presume;
mod scores;
mod similarity;
mod standout;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

use self::discount::Discount;
use self::law::{Law, assemble};
pub use self::scores::Scores;
use crate::evenly::{spread, thinned};
use crate::problem::Problem;
use crate::problem::traits::{Likeness, Traits};

/// A row, a column, and the chance that they are partners.
type Pair = (u32, u32, f32);

/// The most pairs that the features are fitted to; or, of many features, the most values, but no
/// fewer pairs than the last number.
const MOST_PAIRS: [usize; 3] = [1000, 40_000, 300];
/// A pair with less chance was chosen for its hints, and so says nothing about them.
const LEAST_CHANCE: f32 = 0.3;

/// The most that features are stressed against the arcs, and the pairs that earn them half of it.
const MOST_EMPHASIS: f32 = 3.0;
const HALF_EMPHASIS: f32 = 50.0;

/// The weight of the features.
#[derive(Clone)]
pub struct Hints {
    /// What was believed of the features before any pair was known.
    presumed: Belief,
    likeness: Option<Likeness>,
    /// The sum of the chances of the pairs that `likeness` was fitted to, and their mean score.
    basis: (f32, f32),
    /// The factor on the features' nats that the next fit is to apply, and that the last one did.
    emphasis: [f32; 2],
}

/// A law for each feature, and how they add up.
#[derive(Clone, Default)]
struct Belief {
    laws: Vec<Law>,
    discount: Discount,
}

impl Hints {
    /// What can be said before any pair is known.
    pub fn presumed(problem: &Problem) -> Self {
        let traits = problem.traits.as_deref();
        let presumed = traits.map(|traits| presume::belief(problem, traits)).unwrap_or_default();
        let likeness = traits.and_then(|traits| presumed.likeness(traits));
        Self { presumed, likeness, basis: (0.0, 0.0), emphasis: [1.0; 2] }
    }

    /// These hints, but with every feature presumed useless until a fit shows otherwise.
    pub fn blind(&self) -> Self {
        let laws = vec![Law::default(); self.presumed.laws.len()];
        let presumed = Belief { laws, discount: Discount::default() };
        Self { presumed, likeness: None, basis: (0.0, 0.0), ..self.clone() }
    }

    /// Has the next fit allow for arcs that overstate their nats by this factor, because they are
    /// lost in bunches. The features then count for as much more.
    pub fn allow_for(&mut self, dispersion: f32) {
        self.emphasis[0] = dispersion.clamp(1.0, MOST_EMPHASIS);
    }

    /// Fits the weights anew to `(row, column, chance that the pair is true)`. The chances must not
    /// rest on the hints. The fewer the pairs, the nearer the result is to the presumption.
    pub fn fit(&mut self, problem: &Problem, pairs: &[(u32, u32, f32)]) {
        let likely = pairs.iter().filter(|pair| pair.2 >= LEAST_CHANCE);
        let pairs: Vec<Pair> = likely.map(|&(i, j, chance)| (i, j, chance.min(1.0))).collect();
        let Some(traits) = &problem.traits else { return };
        let most =
            (MOST_PAIRS[1] / traits.columns.len().max(1)).clamp(MOST_PAIRS[2], MOST_PAIRS[0]);
        let pairs: Vec<Pair> = thinned(&pairs, most);
        let mass: f32 = pairs.iter().map(|pair| pair.2).sum();
        let mean = |likeness: &Likeness| {
            let nats = |&(i, j, chance): &Pair| chance * likeness.nats(i as usize, j as usize);
            pairs.iter().map(nats).sum::<f32>() / mass.max(LEAST_CHANCE)
        };
        // As many pairs that score as before would give the same fit.
        let is_near = |new: f32, old: f32, share: f32| (new - old).abs() <= share * old.abs();
        if self.likeness.as_ref().is_some_and(|likeness| {
            is_near(mass, self.basis.0, 0.2)
                && is_near(self.emphasis[0], self.emphasis[1], 0.15)
                && is_near(mean(likeness), self.basis.1, 0.03)
        }) {
            return;
        }
        self.likeness = None;
        let mut belief = self.presumed.fitted(traits, &pairs);
        // Only copies are stressed. Between twins, stressed noise would pass for certainty.
        let weight: f32 = belief.laws.iter().map(|law| law.weight).sum();
        let copied: f32 = belief.laws.iter().map(|law| law.weight * law.copy).sum();
        let earned = copied / weight.max(f32::MIN_POSITIVE) * mass / (mass + HALF_EMPHASIS);
        let emphasis = 1.0 + (self.emphasis[0] - 1.0) * earned;
        belief.discount = belief.discount.times(emphasis);
        self.likeness = belief.likeness(traits);
        self.emphasis[1] = self.emphasis[0];
        self.basis = (mass, self.likeness.as_ref().map_or(0.0, mean));
    }

    /// What the features score, unless there are none of any worth.
    pub fn likeness(&self) -> Option<Likeness> {
        self.likeness.clone()
    }
}

impl Belief {
    fn likeness(&self, traits: &Traits) -> Option<Likeness> {
        let sides = &traits.columns.first()?.sides;
        let [rows, columns] = [0, 1].map(|side| spread(sides[side].read[0].len(), usize::MAX));
        assemble(traits, &self.laws, self.discount, [&rows, &columns])
    }

    /// This belief after seeing `pairs`. A second round leaves out those that the first found stray.
    fn fitted(&self, traits: &Traits, pairs: &[Pair]) -> Self {
        let mut belief = self.clone();
        let mut weighed = pairs.to_vec();
        for _ in 0..if pairs.is_empty() { 0 } else { 2 } {
            let columns = traits.columns.par_iter().zip(&self.laws);
            belief.laws = columns.map(|(column, law)| choose::law(column, law, &weighed)).collect();
            let Some(trial) = discount::Trial::new(traits, &belief.laws, pairs) else { break };
            belief.discount = trial.best_discount(self.discount);
            for (at, pair) in weighed.iter_mut().enumerate() {
                pair.2 = pairs[at].2 * trial.chance_related(at, belief.discount);
            }
        }
        belief
    }
}
