//! How far the values of true pairs miss their prediction: Student's law, beside a share of strays.

use std::f64::consts::PI;

use super::regression::{Fit, Moments, Square, Vector};

/// The degrees of freedom that a fit begins with, and those among which it chooses.
const FREEDOM: i32 = 4;
const FREEDOMS: [i32; 4] = [2, 4, 8, 20];
/// No scatter is narrower, in standard deviations of the values.
const LEAST_SCALE: f64 = 1e-6;
/// The rounds of a fit from nothing.
const ROUNDS: usize = 12;

/// What one pair shows.
#[derive(Clone, Copy)]
pub struct Miss<const N: usize> {
    pub by: Vector<N>,
    /// How much wider than the scatter its own law is, as a variance.
    pub variance: f64,
    /// The density of its value if the pair is false.
    pub background: f64,
}

/// A covariance in the first few of `N` dimensions.
#[derive(Clone, Copy)]
pub struct Shape<const N: usize> {
    /// What makes it round and of the size 1.
    whitening: Square<N>,
    /// The square root of its determinant.
    pub volume: f64,
}

impl<const N: usize> Shape<N> {
    /// From the mean `squares` of so many `pairs`. Few lie flat by chance, so it is the rounder the fewer.
    pub fn new(dimensions: usize, squares: &Square<N>, pairs: f64) -> Self {
        let share = (dimensions as f64 / pairs).powi(2).min(1.0);
        let beyond = squares.diagonal().rows_range(dimensions..).sum();
        let round = (share * squares.trace() + beyond) / dimensions as f64 + LEAST_SCALE.powi(2);
        let entry = |u: usize, v: usize| match u.max(v) < dimensions {
            true => (1.0 - share) * squares[(u, v)] + f64::from(u == v) * round,
            false => f64::from(u == v),
        };
        let mut whitening =
            Square::from_diagonal(&Vector::from_fn(|u, _| f64::from(u < dimensions)));
        let Some(factor) = Square::<N>::from_fn(entry).cholesky() else {
            return Self { whitening, volume: f64::INFINITY };
        };
        factor.l_dirty().solve_lower_triangular_unchecked_mut(&mut whitening);
        Self { whitening, volume: factor.l_dirty().diagonal().product() }
    }
}

#[derive(Clone)]
pub struct Scatter<const N: usize> {
    dimensions: usize,
    shape: Shape<N>,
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
        let square = |(miss, weight): (&Miss<N>, &f64)| {
            miss.by * (weight / miss.variance) * miss.by.transpose()
        };
        let squares: Square<N> = misses.iter().zip(weights).map(square).sum();
        let mass = weights.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let shape = Shape::new(dimensions, &(squares / mass), mass);
        let peak = height(freedom, dimensions) / shape.volume;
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
            let peak = height(freedom, self.dimensions) / self.shape.volume;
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
    pub fn whitened(&self, x: Vector<N>) -> Vector<N> {
        self.shape.whitening * x
    }

    /// The squared length of a miss in those units.
    #[inline]
    pub fn squared(&self, by: Vector<N>) -> f64 {
        self.whitened(by).norm_squared()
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

/// The map of `(point, image, background)` and the scatter around it, whatever the strays say. `solve`
/// makes a map of the moments of the pairs.
pub fn regress<const N: usize>(
    dimensions: usize,
    pairs: &[(Vector<N>, Vector<N>, f64)],
    solve: impl Fn(&Moments<N>) -> Fit<N>,
) -> (Fit<N>, Scatter<N>) {
    let fit = |weights: &[f64]| {
        let weighed = pairs.iter().zip(weights).map(|(pair, &weight)| (pair.0, pair.1, weight));
        let fit = solve(&Moments::new(weighed));
        // Each pair is judged by the map of the others.
        let misses = pairs.iter().zip(weights).map(|(&(x, y, background), &weight)| {
            let spared = fit.spared(&x, weight);
            Miss { by: (y - fit.map.apply(&x)) / spared, variance: spared.recip(), background }
        });
        (fit, misses.collect::<Vec<_>>())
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
