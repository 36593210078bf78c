//! The principal axes of a set of points.

use nalgebra::Matrix3;

use super::earth::Chart;
use super::{Point, median};

/// A point that is so many times further out than most has no say in the basis.
const OUTLYING: f64 = 6.0;
/// No coordinate is further from 0, so that squares stay exact enough.
const FURTHEST: f64 = 1e4;
/// Along an axis with this share of the spread, the points differ only by rounding.
const FLAT: f64 = 1e-4;

/// Coordinates in which the points have the mean 0 and the mean square 1. They keep their handedness.
#[derive(Clone, Copy, Debug)]
pub struct Basis {
    /// What takes degrees to metres first, for places on the Earth.
    pub chart: Option<Chart>,
    pub centre: Point,
    pub radius: f64,
    /// A row for each, by falling variance.
    pub axes: Matrix3<f64>,
    variances: Point,
}

impl Basis {
    /// `None` if the `given` points, apart from those that are NaN, coincide. A plane keeps its third axis.
    pub fn new(given: &[Point], chart: Option<Chart>, is_plane: bool) -> Option<Self> {
        let placed = given.iter().filter(|point| !point.x.is_nan());
        let mut points = Vec::from_iter(placed.map(|x| chart.map_or(*x, |chart| chart.metres(x))));
        let unit = points.iter().map(Point::amax).fold(f64::MIN_POSITIVE, f64::max);
        points.iter_mut().for_each(|point| *point /= unit);
        let middle = Point::from_fn(|axis, _| median(points.iter().map(|x| x[axis]).collect()));
        let distances = points.iter().map(|point| (point - middle).norm_squared());
        let usual = Some(median(distances.filter(|&x| x > 0.0).collect())).filter(|&x| x > 0.0)?;
        points.retain(|point| (point - middle).norm_squared() <= OUTLYING * OUTLYING * usual);

        let centre = points.iter().sum::<Point>() / points.len() as f64;
        let squares: Matrix3<f64> =
            points.iter().map(|x| (x - centre) * (x - centre).transpose()).sum();
        let total = Some(squares.trace()).filter(|total| total.is_normal())?;
        let mut shares = squares / total;
        shares.m33 -= f64::from(is_plane);
        let (eigen, mut order) = (shares.symmetric_eigen(), [0, 1, 2]);
        order.sort_by(|&u, &v| eigen.eigenvalues[v].total_cmp(&eigen.eigenvalues[u]));
        let mut axes = Matrix3::from_fn(|axis, at| eigen.eigenvectors[(at, order[axis])]);
        axes.set_row(2, &(axes.row(2) * axes.m33.signum()));
        axes.set_row(0, &(axes.row(0) * axes.determinant().signum()));
        let (radius, variances) = (
            (total / points.len() as f64).sqrt(),
            order.map(|axis| eigen.eigenvalues[axis]).into(),
        );
        Some(Self { chart, centre: centre * unit, radius: radius * unit, axes, variances })
    }

    /// The axes along which the points differ.
    pub fn rank(&self) -> usize {
        self.variances.iter().filter(|&&variance| variance > FLAT * FLAT).count()
    }

    /// The standard deviation along each axis. None is 0.
    pub fn spreads(&self) -> Point {
        self.variances.map(|variance| variance.max(FLAT * FLAT).sqrt())
    }

    /// These coordinates of a point that is `given` in the caller's.
    pub fn inward(&self, given: &Point) -> Point {
        let flat = self.chart.map_or(*given, |chart| chart.metres(given));
        (self.axes * ((flat - self.centre) / self.radius)).map(|x| x.clamp(-FURTHEST, FURTHEST))
    }

    /// The caller's coordinates of a `point`.
    pub fn outward(&self, point: &Point) -> Point {
        let flat = self.centre + self.axes.tr_mul(point) * self.radius;
        self.chart.map_or(flat, |chart| chart.degrees(&flat))
    }
}
