//! The positions of the vertices as the solver reads them.
//!
//! Each graph's points are centred, scaled and turned onto their principal axes, so that the search
//! does not depend on the caller's coordinates. Its [`Basis`] leads back to those.

mod basis;
pub mod earth;
mod index;

use std::sync::Arc;

use rayon::prelude::*;

use self::basis::Basis;
use self::index::Index;
use crate::knowledge::Positions;
use crate::random::mix;
use crate::settings::Frame;

/// The coordinates beyond [`Places::dimensions`] are 0.
pub type Point = nalgebra::Vector3<f64>;

/// The nearest vertices that each vertex knows.
const NEAREST: usize = 31;
/// Points move by up to this much, because an index is slow among many that coincide.
const DITHER: f64 = 1e-8;

/// The positions of the rows and of the columns.
#[derive(Debug)]
pub struct Places {
    /// The axes along which the points differ.
    pub dimensions: usize,
    /// Whether the caller gave two coordinates. A flat set in space can be turned over, but a plane cannot.
    pub is_plane: bool,
    /// What the caller knows of the frames.
    pub frame: Frame,
    pub sides: [Arc<Cloud>; 2],
}

/// The points of one graph.
#[derive(Debug)]
pub struct Cloud {
    /// For each vertex; NaN if it has no position.
    pub points: Vec<Point>,
    /// The vertices that have one.
    pub placed: Vec<u32>,
    pub basis: Basis,
    /// The length of each list of [`Cloud::around`].
    pub width: usize,
    nearest: Vec<u32>,
    index: Index,
}

impl Places {
    /// `None` if the points of the second table coincide, or the first has none.
    pub fn new(tables: [&Positions; 2], frame: Frame) -> Option<Self> {
        let given = tables.map(|table| Vec::from_iter(table.points()));
        let (charts, is_plane) = (earth::charts(tables), tables[0].dimensions == 2);
        let [first, second] = [0, 1].map(|side| Basis::new(&given[side], charts[side], is_plane));
        let bases = [first.or(second)?, second?];
        let dimensions = bases[0].rank().max(bases[1].rank());
        let cloud = |side: usize| Arc::new(Cloud::new(&given[side], bases[side], dimensions));
        let sides: [Arc<Cloud>; 2] = rayon::join(|| cloud(0), || cloud(1)).into();
        let has_points = sides.iter().all(|side| !side.placed.is_empty());
        has_points.then_some(Self { dimensions, is_plane, frame, sides })
    }

    /// The same with the columns as rows, if they are to be `swapped`.
    pub fn oriented(&self, swapped: bool) -> Self {
        Self { sides: [0, 1].map(|side| self.sides[side ^ usize::from(swapped)].clone()), ..*self }
    }

    pub fn bases(&self) -> [&Basis; 2] {
        self.sides.each_ref().map(|side| &side.basis)
    }

    /// The scale of a map from the rows to the columns that keeps the caller's lengths.
    pub fn unit(&self) -> f64 {
        self.sides[0].basis.radius / self.sides[1].basis.radius
    }

    /// The pairs of `partner` whose row and column both have a position.
    pub fn pairs(&self, partner: &[u32]) -> Vec<(usize, usize)> {
        let pairs =
            self.sides[0].placed.iter().map(|&i| (i as usize, partner[i as usize] as usize));
        pairs.filter(|&(_, j)| self.sides[1].has(j)).collect()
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
    fn new(given: &[Point], basis: Basis, dimensions: usize) -> Self {
        let point = |(vertex, given): (usize, &Point)| {
            let point = Some(basis.inward(given)).filter(is_tame);
            let lot = |axis: usize| mix((3 * vertex + axis) as u64) as f64 / u64::MAX as f64;
            let dithered =
                |axis, _, x| if axis < dimensions { x + DITHER * lot(axis) } else { 0.0 };
            point.map_or(Point::repeat(f64::NAN), |point| point.map_with_location(dithered))
        };
        let points: Vec<Point> = given.iter().enumerate().map(point).collect();
        let placed: Vec<u32> =
            (0..points.len() as u32).filter(|&v| !points[v as usize][0].is_nan()).collect();
        let (index, width) =
            (Index::new(&points, &placed, dimensions), placed.len().min(NEAREST + 1));
        let mut nearest = vec![0; points.len() * width];
        nearest.par_chunks_mut(width.max(1)).zip(&points).with_min_len(256).for_each(
            |(list, point)| {
                if !point[0].is_nan() {
                    list.copy_from_slice(&index.nearest(point, width));
                }
            },
        );
        Self { points, placed, basis, width, nearest, index }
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
        (self.points[vertex] - self.points[other as usize]).norm_squared().max(f64::EPSILON.powi(2))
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
