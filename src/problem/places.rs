//! The positions of the vertices as the solver reads them.
//!
//! Each graph's points are centred, scaled and turned onto their principal axes, so that nothing
//! later depends on the caller's frames, apart from their handedness.

mod frame;
mod index;

use rayon::prelude::*;

use self::frame::Frame;
pub use self::frame::determinant;
use self::index::Index;
use crate::knowledge::Positions;
use crate::random::mix;

/// The coordinates beyond [`Places::dimensions`] are 0.
pub type Point = [f64; 3];

/// The nearest vertices that each vertex knows.
const NEAREST: usize = 31;
/// Points move by up to this much, because an index is slow among many that coincide.
const DITHER: f64 = 1e-8;

pub fn squared_distance(x: &Point, y: &Point) -> f64 {
    (x[0] - y[0]).powi(2) + (x[1] - y[1]).powi(2) + (x[2] - y[2]).powi(2)
}

/// The positions of the rows and of the columns.
#[derive(Debug)]
pub struct Places {
    /// The axes along which the points differ.
    pub dimensions: usize,
    /// Whether the points fill their space. A flat set can be turned into its mirror image.
    pub is_handed: bool,
    pub sides: [Cloud; 2],
}

/// The points of one graph.
#[derive(Debug)]
pub struct Cloud {
    /// For each vertex; NaN if it has no position.
    pub points: Vec<Point>,
    /// The vertices that have one.
    pub placed: Vec<u32>,
    /// The standard deviation along each axis.
    pub spreads: Point,
    /// The length of each list of [`Cloud::around`].
    pub width: usize,
    nearest: Vec<u32>,
    index: Index,
}

impl Places {
    /// `origins` has each vertex's row in its table. `None` if the points of a graph coincide, or
    /// are too few to test a map between the frames.
    pub fn new(tables: [&Positions; 2], origins: [&[u32]; 2]) -> Option<Self> {
        let given = [0, 1].map(|side| {
            let Positions { dimensions, coordinates, .. } = tables[side];
            let point = |&vertex: &u32| {
                let all = &coordinates[vertex as usize * dimensions..][..*dimensions];
                std::array::from_fn(|axis| all.get(axis).copied().unwrap_or(0.0))
            };
            origins[side].iter().map(point).collect::<Vec<Point>>()
        });
        let frames = [Frame::new(&given[0])?, Frame::new(&given[1])?];
        let dimensions = frames[0].rank().max(frames[1].rank());
        let sides = [0, 1].map(|side| Cloud::new(&given[side], &frames[side], dimensions));
        let places = Self { dimensions, is_handed: dimensions == tables[0].dimensions, sides };
        places.sides.iter().all(|side| side.placed.len() >= places.least_pairs()).then_some(places)
    }

    /// The pairs that it takes to fit an affine map without one of them, and to see its errors.
    pub fn least_pairs(&self) -> usize {
        self.dimensions + 4
    }

    /// The volume of a ball with this squared radius.
    pub fn volume(&self, squared: f64) -> f64 {
        match self.dimensions {
            1 => 2.0 * squared.sqrt(),
            2 => std::f64::consts::PI * squared,
            _ => 4.0 * std::f64::consts::FRAC_PI_3 * squared * squared.sqrt(),
        }
    }

    /// The columns in a unit of volume around column `j`.
    pub fn density(&self, j: usize) -> f64 {
        let columns = &self.sides[1];
        columns.width as f64 / self.volume(columns.squared_reach(j))
    }
}

impl Cloud {
    fn new(given: &[Point], frame: &Frame, dimensions: usize) -> Self {
        let point = |(vertex, given): (usize, &Point)| {
            let mut point = frame.apply(given);
            for (axis, x) in point.iter_mut().enumerate() {
                let lot = mix((3 * vertex + axis) as u64) as f64 / u64::MAX as f64;
                *x = if axis < dimensions { *x + DITHER * lot } else { 0.0 };
            }
            point
        };
        let points: Vec<Point> = given.iter().enumerate().map(point).collect();
        let placed: Vec<u32> =
            (0..points.len() as u32).filter(|&v| !points[v as usize][0].is_nan()).collect();
        let (index, width) =
            (Index::new(&points, &placed, dimensions), placed.len().min(NEAREST + 1));
        let mut nearest = vec![0; points.len() * width];
        nearest.par_chunks_mut(width).zip(&points).with_min_len(256).for_each(|(list, point)| {
            if !point[0].is_nan() {
                list.copy_from_slice(&index.nearest(point, width));
            }
        });
        Self { points, placed, spreads: frame.spreads(), width, nearest, index }
    }

    /// Whether `vertex` has a position. [`NONE`](crate::graph::NONE) has none.
    #[inline]
    pub fn has(&self, vertex: usize) -> bool {
        self.points.get(vertex).is_some_and(|point| !point[0].is_nan())
    }

    /// A placed `vertex` and those nearest to it, by rising distance.
    #[inline]
    pub fn around(&self, vertex: usize) -> &[u32] {
        &self.nearest[vertex * self.width..][..self.width]
    }

    /// The squared distance from a placed `vertex` to the one of this `rank` around it.
    #[inline]
    pub fn squared_gap(&self, vertex: usize, rank: usize) -> f64 {
        let other = self.around(vertex)[rank.min(self.width - 1)];
        squared_distance(&self.points[vertex], &self.points[other as usize])
            .max(f64::EPSILON.powi(2))
    }

    /// The same to the last around it.
    #[inline]
    pub fn squared_reach(&self, vertex: usize) -> f64 {
        self.squared_gap(vertex, usize::MAX)
    }

    /// The vertex that is closest to `point`, unless that is no number.
    pub fn closest(&self, point: &Point) -> Option<usize> {
        is_tame(point).then(|| self.index.closest(point)).flatten()
    }

    /// The `count` vertices that are nearest to `point`, by rising distance.
    pub fn nearest(&self, point: &Point, count: usize) -> Vec<u32> {
        if is_tame(point) { self.index.nearest(point, count) } else { Vec::new() }
    }
}

/// Whether distances from `point` are finite.
fn is_tame(point: &Point) -> bool {
    point.iter().all(|x| x.abs() < 1e100)
}

/// The middle of some numbers, or 0 of none.
pub fn median(mut all: Vec<f64>) -> f64 {
    let middle = all.len() / 2;
    if all.is_empty() { 0.0 } else { *all.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
