//! The principal axes of a set of points.

use super::{Point, median, squared_distance};

/// A point that is so many times further out than most has no say in the frame.
const OUTLYING: f64 = 6.0;
/// No coordinate is further from 0, so that squares stay exact enough.
const FURTHEST: f64 = 1e4;
/// Along an axis with this share of the spread, the points differ only by rounding.
const FLAT: f64 = 1e-4;

/// A frame in which the points have the mean 0 and the mean square 1. It keeps their handedness.
pub struct Frame {
    /// The largest of the given numbers, by which all are divided first.
    unit: f64,
    centre: Point,
    radius: f64,
    /// By falling variance.
    axes: [Point; 3],
    variances: Point,
}

impl Frame {
    /// `None` if the points, apart from those that are NaN, coincide.
    pub fn new(given: &[Point]) -> Option<Self> {
        let placed = given.iter().filter(|point| !point[0].is_nan());
        let unit = placed.clone().flatten().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
        let mut points: Vec<Point> = placed.map(|point| point.map(|x| x / unit)).collect();
        let middle = [0, 1, 2].map(|axis| median(points.iter().map(|point| point[axis]).collect()));
        let distances = points.iter().map(|point| squared_distance(point, &middle));
        let usual = Some(median(distances.filter(|&x| x > 0.0).collect())).filter(|&x| x > 0.0)?;
        points.retain(|point| squared_distance(point, &middle) <= OUTLYING * OUTLYING * usual);

        let mean =
            |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let centre = [0, 1, 2].map(|axis| mean(&|point| point[axis]));
        let squared = Some(mean(&|point| squared_distance(point, &centre))).filter(|&x| x > 0.0)?;
        let moment =
            |u: usize, v: usize| mean(&|x| (x[u] - centre[u]) * (x[v] - centre[v])) / squared;
        let (variances, mut axes) =
            diagonalised([0, 1, 2].map(|u| [0, 1, 2].map(|v| moment(u, v))));
        // Flat points are mirrored if their plane is turned over.
        if points.iter().all(|point| point[2] == 0.0) && axes[2][2] < 0.0 {
            axes[2] = axes[2].map(|x| -x);
        }
        if determinant(&axes) < 0.0 {
            axes[0] = axes[0].map(|x| -x);
        }
        Some(Self { unit, centre, radius: squared.sqrt(), axes, variances })
    }

    /// The axes along which the points differ.
    pub fn rank(&self) -> usize {
        self.variances.iter().filter(|&&variance| variance > FLAT * FLAT).count()
    }

    /// The standard deviation along each axis. None is 0.
    pub fn spreads(&self) -> Point {
        self.variances.map(|variance| variance.max(FLAT * FLAT).sqrt())
    }

    pub fn apply(&self, given: &Point) -> Point {
        let centred =
            [0, 1, 2].map(|axis| (given[axis] / self.unit - self.centre[axis]) / self.radius);
        let along = |axis: Point| axis.iter().zip(&centred).map(|(u, x)| u * x).sum::<f64>();
        self.axes.map(|axis| along(axis).clamp(-FURTHEST, FURTHEST))
    }
}

pub fn determinant([a, b, c]: &[Point; 3]) -> f64 {
    (0..3).map(|u| a[u] * (b[(u + 1) % 3] * c[(u + 2) % 3] - b[(u + 2) % 3] * c[(u + 1) % 3])).sum()
}

/// The eigenvalues of a symmetric matrix in falling order, and their vectors, by Jacobi's rotations.
fn diagonalised(mut matrix: [Point; 3]) -> (Point, [Point; 3]) {
    let mut vectors = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    for (u, v) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(24) {
        if matrix[u][v] == 0.0 {
            continue;
        }
        let (sin, cos) =
            ((2.0 * matrix[u][v] / (matrix[u][u] - matrix[v][v])).atan() / 2.0).sin_cos();
        let turned = |x: f64, y: f64| (cos * x + sin * y, cos * y - sin * x);
        for at in 0..3 {
            (matrix[u][at], matrix[v][at]) = turned(matrix[u][at], matrix[v][at]);
            (vectors[u][at], vectors[v][at]) = turned(vectors[u][at], vectors[v][at]);
        }
        matrix.iter_mut().for_each(|row| (row[u], row[v]) = turned(row[u], row[v]));
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&u, &v| matrix[v][v].total_cmp(&matrix[u][u]));
    (order.map(|u| matrix[u][u]), order.map(|u| vectors[u]))
}
