//! Least squares between points of a few numbers, from the sums of their products.

use nalgebra::{Matrix3, SMatrix, SVector};

pub type Vector<const N: usize> = SVector<f64, N>;
pub type Square<const N: usize> = SMatrix<f64, N, N>;

/// The share of the points' spread that holds a map along an axis on which they do not differ.
const RIDGE: f64 = 1e-10;
/// No pair is taken to pull a map further than to this share of its miss.
const LEAST_SPARED: f64 = 0.2;

/// An affine map.
#[derive(Clone, Copy)]
pub struct Affine<const N: usize = 3> {
    /// A point, and its image.
    pub from: Vector<N>,
    pub to: Vector<N>,
    pub matrix: Square<N>,
}

/// A map, and how loosely its pairs hold it.
#[derive(Clone, Copy)]
pub struct Fit<const N: usize = 3> {
    pub map: Affine<N>,
    /// The variance of its shift and the covariance of a row of its matrix, where a pair's is 1.
    pub slack: (f64, Square<N>),
}

/// All that least squares needs of some weighed pairs `(x, y)`. The products are about the centres.
pub struct Moments<const N: usize = 3> {
    pub mass: f64,
    /// The number of equal pairs that would say as much.
    pub count: f64,
    pub from: Vector<N>,
    pub to: Vector<N>,
    pub xx: Square<N>,
    pub yx: Square<N>,
    pub yy: Square<N>,
}

impl<const N: usize> Affine<N> {
    #[inline]
    pub fn apply(&self, x: &Vector<N>) -> Vector<N> {
        self.to + self.matrix * (x - self.from)
    }

    /// Whether the two differ little but for their shifts.
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        (self.matrix - other.matrix).norm() < self.matrix.norm() / 2.0
    }
}

impl<const N: usize> Fit<N> {
    /// The covariance of two sums of the map's values, where a pair of weight 1 has the variance 1.
    /// Each is given by the sum of its coefficients, and their sum with the points less the centre.
    pub fn between(&self, x: (f64, Vector<N>), y: (f64, Vector<N>)) -> f64 {
        x.0 * y.0 * self.slack.0 + x.1.dot(&(self.slack.1 * y.1))
    }

    /// The share of its miss that is left to a pair of this `weight` at `x`, once it has pulled the map.
    pub fn spared(&self, x: &Vector<N>, weight: f64) -> f64 {
        let own = (1.0, x - self.map.from);
        (1.0 - weight * self.between(own, own)).max(LEAST_SPARED)
    }
}

impl<const N: usize> Moments<N> {
    pub fn new(pairs: impl Iterator<Item = (Vector<N>, Vector<N>, f64)> + Clone) -> Self {
        let (mut mass, [mut from, mut to]) = (f64::MIN_POSITIVE, [Vector::zeros(); 2]);
        for (x, y, weight) in pairs.clone() {
            (mass, from, to) = (mass + weight, from + x * weight, to + y * weight);
        }
        let (from, to, [mut xx, mut yx, mut yy]) = (from / mass, to / mass, [Square::zeros(); 3]);
        let count = mass * mass / pairs.clone().map(|pair| pair.2 * pair.2).sum::<f64>();
        for (x, y, weight) in pairs {
            let (x, y) = (x - from, y - to);
            xx += x * weight * x.transpose();
            yx += y * weight * x.transpose();
            yy += y * weight * y.transpose();
        }
        Self { mass, count, from, to, xx, yx, yy }
    }

    /// The best map with this `matrix`.
    pub fn centred(&self, matrix: Square<N>) -> Affine<N> {
        Affine { from: self.from, to: self.to, matrix }
    }

    /// The best affine map. Where the points do not differ, it does as the matrix `otherwise`.
    pub fn affine(&self, otherwise: &Square<N>) -> Fit<N> {
        let ridge = RIDGE * self.xx.trace() + f64::MIN_POSITIVE.sqrt();
        let factor = (self.xx + Square::identity() * ridge).cholesky();
        let inverse = factor.map_or_else(Square::zeros, |factor| factor.inverse());
        let map = self.centred((self.yx + otherwise * ridge) * inverse);
        Fit { map, slack: (self.mass.recip(), inverse) }
    }

    /// The weighed sum of the outer products of what `map` misses the pairs by.
    pub fn misses(&self, map: &Affine<N>) -> Square<N> {
        let (offset, both) = (self.to - map.apply(&self.from), map.matrix * self.yx.transpose());
        self.yy - both - both.transpose()
            + map.matrix * self.xx * map.matrix.transpose()
            + offset * self.mass * offset.transpose()
    }
}

impl Moments {
    /// The best rotation, and the best reflection, by Kabsch's method. A plane is not turned over.
    pub fn turns(&self, is_plane: bool) -> [Matrix3<f64>; 2] {
        let mut products = self.yx / (self.yx.norm() + f64::MIN_POSITIVE);
        products.m33 += 2.0 * f64::from(is_plane);
        let svd = products.sum().is_finite().then(|| products.try_svd(true, true, 1e-15, 99));
        let factors = svd.flatten().and_then(|svd| svd.u.zip(svd.v_t));
        let (left, right) = factors.unwrap_or((Matrix3::identity(), Matrix3::identity()));
        [1.0, -1.0].map(|hand| {
            let last = hand * (left * right).determinant().signum();
            left * Matrix3::from_diagonal(&Vector::from([1.0, 1.0, last])) * right
        })
    }
}
