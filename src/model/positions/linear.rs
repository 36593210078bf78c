//! Least squares in a few variables, as it is solved for every row in every fit.

/// The factor of a small positive definite matrix.
#[derive(Clone, Default)]
pub struct Cholesky {
    size: usize,
    /// The lower triangle, row after row.
    lower: Vec<f64>,
}

impl Cholesky {
    /// `entry` is asked for the lower triangle. A singular matrix gets a faint ridge.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut lower = Vec::with_capacity(start(size));
        for row in 0..size {
            for column in 0..=row {
                let given = entry(row, column);
                let rest = given - dot(&lower[start(row)..], &lower[start(column)..][..column]);
                lower.push(if column < row {
                    rest / lower[start(column) + column]
                } else {
                    rest.max(1e-10 * given).max(1e-30).sqrt()
                });
            }
        }
        Self { size, lower }
    }

    /// Divides `x` by the factor, so that its dot products are those of the inverse matrix.
    #[inline]
    pub fn whiten(&self, x: &mut [f64]) {
        for row in 0..self.size {
            let entries = &self.lower[start(row)..=start(row) + row];
            x[row] = (x[row] - dot(&entries[..row], x)) / entries[row];
        }
    }

    /// Divides a whitened `x` by the transposed factor, which solves the system.
    pub fn finish(&self, x: &mut [f64]) {
        for row in (0..self.size).rev() {
            let entries = &self.lower[start(row)..=start(row) + row];
            let value = x[row] / entries[row];
            x[row] = value;
            x.iter_mut().zip(&entries[..row]).for_each(|(x, entry)| *x -= entry * value);
        }
    }

    /// The square root of the determinant.
    pub fn root_determinant(&self) -> f64 {
        (0..self.size).map(|row| self.lower[start(row) + row]).product()
    }
}

fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

#[inline]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

#[inline]
pub fn minus<const N: usize>(x: &[f64; N], y: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|at| x[at] - y[at])
}

/// Adds `factor` times `y` to `x`.
#[inline]
pub fn add<const N: usize>(x: &mut [f64; N], factor: f64, y: &[f64; N]) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x += factor * y);
}

/// An affine map from `N` numbers to `M`.
#[derive(Clone)]
pub struct Affine<const N: usize, const M: usize = N> {
    /// A point, and its image.
    pub centres: ([f64; N], [f64; M]),
    /// A row for each number of the image.
    pub slopes: [[f64; N]; M],
}

/// How firmly the pairs of a fit hold an [`Affine`] map.
pub struct Leverage {
    mass: f64,
    moments: Cholesky,
}

impl<const N: usize, const M: usize> Affine<N, M> {
    /// The least squares fit to `(point, image, weight)`, from the first `inputs` numbers of each point.
    pub fn fit(
        inputs: usize,
        pairs: impl Iterator<Item = ([f64; N], [f64; M], f64)> + Clone,
    ) -> (Self, Leverage) {
        let (mut mass, mut from, mut to) = (f64::MIN_POSITIVE, [0.0; N], [0.0; M]);
        for (x, y, weight) in pairs.clone() {
            mass += weight;
            add(&mut from, weight, &x);
            add(&mut to, weight, &y);
        }
        let centres = (from.map(|sum| sum / mass), to.map(|sum| sum / mass));
        let (mut squares, mut slopes) = ([[0.0; N]; N], [[0.0; N]; M]);
        for (x, y, weight) in pairs {
            let (x, y) = (minus(&x, &centres.0), minus(&y, &centres.1));
            squares.iter_mut().zip(&x).for_each(|(row, along)| add(row, weight * along, &x));
            slopes.iter_mut().zip(&y).for_each(|(row, along)| add(row, weight * along, &x));
        }
        let ridge = 1e-10 * (0..inputs).map(|at| squares[at][at]).sum::<f64>();
        let moments =
            Cholesky::new(inputs, |u, v| squares[u][v] + if u == v { ridge } else { 0.0 });
        for row in &mut slopes {
            moments.whiten(row);
            moments.finish(row);
            row[inputs..].fill(0.0);
        }
        (Self { centres, slopes }, Leverage { mass, moments })
    }

    #[inline]
    pub fn apply(&self, x: &[f64; N]) -> [f64; M] {
        let x = minus(x, &self.centres.0);
        std::array::from_fn(|at| self.centres.1[at] + dot(&self.slopes[at], &x))
    }
}

impl Leverage {
    /// The covariance of two sums of the map's values, where a pair of weight 1 has the variance 1.
    /// Each is given by the sum of its coefficients, and their sum with the points less the centre.
    pub fn between<const N: usize>(&self, mut x: (f64, [f64; N]), mut y: (f64, [f64; N])) -> f64 {
        self.moments.whiten(&mut x.1);
        self.moments.whiten(&mut y.1);
        x.0 * y.0 / self.mass + dot(&x.1[..self.moments.size], &y.1)
    }
}
