//! One law for a few numeric features together, such as the channels of a colour.
//!
//! Their errors are correlated, which a law for each feature cannot use. That tells among the few
//! columns that a position leaves, so it is among those that this law is read.

use rayon::prelude::*;

use super::regression::{Square, Vector};
use super::scatter::{Miss, Scatter, regress};
use crate::evenly::thinned;
use crate::problem::traits::{GAP, Likeness, Reading, Traits};

/// The most features, and the fewest pairs for each.
const MOST: usize = 8;
const PAIRS_EACH: usize = 10;
/// The pairs that the law is fitted to, and the rows that stand for all.
const SAMPLE: usize = 500;
const CROWD: usize = 200;
/// The chance that the features of a true pair have nothing to do with each other.
const STRAY: f64 = 0.005;
/// The density that the fit grants the values of a stray.
const FAINT: f64 = 1e-12;
/// The nats for each pair by which a law that chose the pairs may lead for that reason alone.
const HEAD_START: f32 = 0.6;

type Values = Vector<MOST>;

pub struct Joint {
    /// What each row predicts and what each column has, in units of the scatter; none with a gap.
    values: [Vec<Option<Values>>; 2],
    scatter: Scatter<MOST>,
    /// For each column, the mean of the law's fall over the rows.
    crowding: Vec<f64>,
    sample: Vec<(usize, usize)>,
}

impl Joint {
    /// `None` unless the features are a few numbers, and the `pairs` are enough.
    pub fn fit(traits: &Traits, pairs: &[(usize, usize)]) -> Option<Self> {
        let count = traits.columns.len();
        if !(2..=MOST).contains(&count) || traits.columns.iter().any(|c| c.categorical || c.is_key)
        {
            return None;
        }
        // Normal scores suit errors that are alike everywhere, and plain ranks a crowd of values that
        // is all noise, such as the dark end of a colour.
        let readings: [fn(f32) -> f32; 2] = [|score| score, |score| 2.0 * (0.85 * score).tanh()];
        let fits =
            readings.into_iter().filter_map(|reading| Self::in_reading(traits, pairs, reading));
        fits.map(|fit| (fit.total(None), fit)).max_by(|x, y| x.0.total_cmp(&y.0)).map(|best| best.1)
    }

    /// The fit to what `reading` makes of the normal scores of the features' ranks.
    fn in_reading(
        traits: &Traits,
        pairs: &[(usize, usize)],
        reading: fn(f32) -> f32,
    ) -> Option<Self> {
        let count = traits.columns.len();
        let [rows, columns] = [0, 1].map(|side| {
            let read = traits.columns.iter().map(|c| &c.sides[side].read[Reading::Ranked as usize]);
            let values = |vertex: usize| {
                let mut values = Values::zeros();
                for (value, all) in values.iter_mut().zip(read.clone()) {
                    *value = f64::from(reading(Some(all[vertex]).filter(|&x| x != GAP)?));
                }
                Some(values)
            };
            (0..traits.columns[0].sides[side].read[0].len()).map(values).collect::<Vec<_>>()
        });
        let mut sample = thinned(pairs, SAMPLE);
        sample.retain(|&(i, j)| rows[i].is_some() && columns[j].is_some());
        if sample.len() < PAIRS_EACH * count {
            return None;
        }
        // With next to no background, the law's own tails must account for the pairs that miss far.
        let seen = |&(i, j): &(usize, usize)| Some((rows[i]?, columns[j]?, FAINT));
        let seen: Vec<_> = sample.iter().filter_map(seen).collect();
        let (fit, scatter) = regress(count, &seen, |moments| moments.affine(&Square::zeros()));
        let miss = |&(x, y, background): &(Values, Values, f64)| Miss {
            by: y - fit.map.apply(&x),
            variance: 1.0,
            background,
        };
        let scatter = scatter.with_best_tails(&seen.iter().map(miss).collect::<Vec<_>>());
        let values: [Vec<Option<Values>>; 2] = [
            rows.iter().map(|x| x.map(|x| scatter.whitened(fit.map.apply(&x)))).collect(),
            columns.iter().map(|y| y.map(|y| scatter.whitened(y))).collect(),
        ];
        let present: Vec<Values> = values[0].iter().flatten().copied().collect();
        let crowd = thinned(&present, CROWD);
        let crowding = |y: &Option<Values>| {
            let falls = y.iter().flat_map(|y| crowd.iter().map(|x| scatter.fall(squared(x, y))));
            // A part of one more row keeps an outlier from claiming the nearest for certain.
            falls.sum::<f64>() / crowd.len() as f64 + 0.1 / present.len() as f64
        };
        let crowding = values[1].par_iter().with_min_len(256).map(crowding).collect();
        Some(Self { values, scatter, crowding, sample })
    }

    /// Whether this explains its pairs nearly as well as `likeness`, which has helped to choose them.
    /// It does not where values are copied, for example.
    pub fn rivals(&self, likeness: Option<&Likeness>) -> bool {
        self.total(likeness) > -HEAD_START * self.sample.len() as f32
    }

    /// The summed leads of the pairs that it was fitted to.
    fn total(&self, likeness: Option<&Likeness>) -> f32 {
        self.sample.iter().map(|&(i, j)| self.lead(likeness, i, j)).sum()
    }

    /// The nats that this law gives a pair beyond those of `likeness`.
    pub fn lead(&self, likeness: Option<&Likeness>, i: usize, j: usize) -> f32 {
        let (Some(x), Some(y)) = (&self.values[0][i], &self.values[1][j]) else { return 0.0 };
        let ratio = self.scatter.fall(squared(x, y)) / self.crowding[j];
        (STRAY + (1.0 - STRAY) * ratio).ln() as f32 - likeness.map_or(0.0, |l| l.nats(i, j))
    }
}

#[inline]
fn squared(x: &Values, y: &Values) -> f64 {
    (x - y).norm_squared()
}
