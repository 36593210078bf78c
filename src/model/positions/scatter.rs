//! How far the values of true pairs miss their prediction: Student's law, beside a share of strays.

use std::f64::consts::PI;

use super::linear::{Affine, Cholesky, add, dot, minus};

/// The degrees of freedom that a fit begins with, and those among which it chooses.
const FREEDOM: i32 = 4;
const FREEDOMS: [i32; 4] = [2, 4, 8, 20];
/// No scatter is narrower, in standard deviations of the values.
const LEAST_SCALE: f64 = 1e-6;
/// The pairs that a round scatter counts for, so that a few cannot flatten the fit.
const ROUND_PAIRS: f64 = 0.1;
/// The rounds of a fit from nothing.
const ROUNDS: usize = 12;

/// What one pair shows.
#[derive(Clone, Copy)]
pub struct Miss<const N: usize> {
    pub by: [f64; N],
    /// How much wider than the scatter its own law is, as a variance.
    pub variance: f64,
    /// The density of its value if the pair is false.
    pub background: f64,
}

#[derive(Clone)]
pub struct Scatter<const N: usize> {
    dimensions: usize,
    shape: Cholesky,
    freedom: i32,
    /// The density at the centre.
    peak: f64,
    stray: f64,
}

impl<const N: usize> Scatter<N> {
    /// A law as wide as the `misses`, from which [`Scatter::refit`] can start.
    pub fn around(dimensions: usize, misses: &[Miss<N>]) -> Self {
        Self::weighed(dimensions, misses, &vec![1.0; misses.len()], FREEDOM, 0.1)
    }

    fn weighed(
        dimensions: usize,
        misses: &[Miss<N>],
        weights: &[f64],
        freedom: i32,
        stray: f64,
    ) -> Self {
        let mut squares = [[0.0; N]; N];
        for (Miss { by, variance, .. }, weight) in misses.iter().zip(weights) {
            squares.iter_mut().zip(by).for_each(|(row, x)| add(row, weight * x / variance, by));
        }
        let mass = weights.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let trace = (0..dimensions).map(|at| squares[at][at]).sum::<f64>() / mass;
        let round =
            trace / dimensions as f64 * ROUND_PAIRS / (mass + ROUND_PAIRS) + LEAST_SCALE.powi(2);
        let entry = |u: usize, v: usize| squares[u][v] / mass + if u == v { round } else { 0.0 };
        let shape = Cholesky::new(dimensions, entry);
        let peak = height(freedom, dimensions) / shape.root_determinant();
        Self { dimensions, shape, freedom, peak, stray }
    }

    /// One round of expectation and maximisation.
    pub fn refit(&self, misses: &[Miss<N>]) -> Self {
        let (weights, chances): (Vec<f64>, Vec<f64>) = misses.iter().map(|m| self.weigh(m)).unzip();
        let count = misses.len() as f64;
        let stray = (count - chances.iter().sum::<f64>() + 0.5) / (count + 1.0);
        Self::weighed(self.dimensions, misses, &weights, self.freedom, stray)
    }

    /// The fit with the tails that suit the `misses` best.
    pub fn with_best_tails(&self, misses: &[Miss<N>]) -> Self {
        let fits = FREEDOMS.map(|freedom| {
            let peak = height(freedom, self.dimensions) / self.shape.root_determinant();
            let fit =
                (0..3).fold(Self { freedom, peak, ..self.clone() }, |fit, _| fit.refit(misses));
            (fit.nats(misses), fit)
        });
        let best = fits.into_iter().max_by(|x, y| x.0.total_cmp(&y.0));
        best.map_or_else(|| self.clone(), |best| best.1)
    }

    /// The weight of a pair in least squares, and the chance that it is no stray.
    pub fn weigh(&self, miss: &Miss<N>) -> (f64, f64) {
        let squared = self.squared(miss.by) / miss.variance;
        let near = (1.0 - self.stray) * self.peak(miss.variance) * self.fall(squared);
        let chance = near / (near + self.stray * miss.background + f64::MIN_POSITIVE);
        let freedom = f64::from(self.freedom);
        (chance * (freedom + self.dimensions as f64) / (freedom + squared), chance)
    }

    /// The logarithm of how much likelier the `misses` are under this law than by chance.
    pub fn nats(&self, misses: &[Miss<N>]) -> f64 {
        let ratio = |miss: &Miss<N>| {
            self.peak(miss.variance) * self.fall(self.squared(miss.by) / miss.variance)
                / miss.background
        };
        misses.iter().map(|miss| (self.stray + (1.0 - self.stray) * ratio(miss)).ln()).sum()
    }

    /// The density at the centre, for a pair with this `variance`.
    #[inline]
    pub fn peak(&self, variance: f64) -> f64 {
        self.peak / variance.sqrt().powi(self.dimensions as i32)
    }

    /// `x` in units of the scatter.
    #[inline]
    pub fn whitened(&self, mut x: [f64; N]) -> [f64; N] {
        self.shape.whiten(&mut x);
        x
    }

    /// The squared length of a miss in those units.
    #[inline]
    pub fn squared(&self, by: [f64; N]) -> f64 {
        let by = self.whitened(by);
        dot(&by[..self.dimensions], &by)
    }

    /// The share of the peak that is left at this squared length.
    #[inline]
    pub fn fall(&self, squared: f64) -> f64 {
        let base = 1.0 + squared / f64::from(self.freedom);
        base.sqrt().recip().powi(self.freedom + self.dimensions as i32)
    }
}

/// The density at the centre of Student's law of unit scale.
fn height(freedom: i32, dimensions: usize) -> f64 {
    let gamma_of_half = |twice: i32| {
        let factors = (1..twice - 1).rev().step_by(2).map(|factor| f64::from(factor) / 2.0);
        factors.product::<f64>() * if twice % 2 == 1 { PI.sqrt() } else { 1.0 }
    };
    let dimensions = dimensions as i32;
    gamma_of_half(freedom + dimensions)
        / gamma_of_half(freedom)
        / (f64::from(freedom) * PI).sqrt().powi(dimensions)
}

/// The affine map of `(point, image, background)` and the scatter around it, whatever the strays say.
pub fn regress<const N: usize>(
    dimensions: usize,
    pairs: &[([f64; N], [f64; N], f64)],
) -> (Affine<N>, Scatter<N>) {
    let fit = |weights: &[f64]| {
        let weighed = pairs.iter().zip(weights).map(|(pair, &weight)| (pair.0, pair.1, weight));
        let (map, leverage) = Affine::fit(dimensions, weighed);
        // Each pair is judged by the map of the others.
        let miss = |(&(x, y, background), weight): (&([f64; N], [f64; N], f64), &f64)| {
            let place = (1.0, minus(&x, &map.centres.0));
            let spared = (1.0 - weight * leverage.between(place, place)).max(1e-3);
            Miss { by: minus(&y, &map.apply(&x)).map(|x| x / spared), variance: 1.0, background }
        };
        let misses: Vec<Miss<N>> = pairs.iter().zip(weights).map(miss).collect();
        (map, misses)
    };
    let (mut map, mut misses) = fit(&vec![1.0; pairs.len()]);
    let mut scatter = Scatter::around(dimensions, &misses);
    for _ in 0..ROUNDS {
        let weights: Vec<f64> = misses.iter().map(|miss| scatter.weigh(miss).0).collect();
        (map, misses) = fit(&weights);
        scatter = scatter.refit(&misses);
    }
    (map, scatter)
}
