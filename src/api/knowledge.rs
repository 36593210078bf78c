//! What a caller can know about the vertices beside the two graphs.

use crate::error::{Error, Result};
use crate::graph::{Csr, MAX_VERTICES, stronger};
use crate::problem::places::Point;

/// Scores that say how alike a vertex of A and a vertex of B are. Larger means more alike.
#[derive(Clone, Debug, PartialEq)]
pub struct Similarity {
    pub(crate) scores: Csr<f64>,
    pub(crate) columns: usize,
}

impl Similarity {
    /// Scores for graphs of `a_vertices` and `b_vertices` vertices, from `(a, b, score)`.
    ///
    /// A pair that is not listed scores zero, and a repeated pair keeps its largest score.
    ///
    /// # Errors
    /// If a vertex is out of range or a score is not finite.
    pub fn new(
        a_vertices: usize,
        b_vertices: usize,
        scores: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        let scores = matrix("similarity", (a_vertices, b_vertices), scores, f64::max)?;
        Ok(Self { scores, columns: b_vertices })
    }
}

/// One feature: a value or a gap for each vertex of a graph.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Column {
    /// Numbers on any scale. NaN is a gap.
    Numbers(Vec<f64>),
    /// Labels, which either agree or do not.
    Categories(Vec<Option<String>>),
}

/// A table with a row for each vertex of one graph. The reward of each column is fitted.
#[derive(Clone, Debug, PartialEq)]
pub struct Features {
    pub(crate) vertices: usize,
    pub(crate) columns: Vec<(String, Column)>,
}

impl Features {
    /// A table for a graph of `vertices` vertices, from `(heading, column)`. The two graphs' tables
    /// must have the same headings and kinds of column, in the same order.
    ///
    /// # Errors
    /// If a column has another length, or a number is infinite.
    pub fn new(
        vertices: usize,
        columns: impl IntoIterator<Item = (String, Column)>,
    ) -> Result<Self> {
        let columns: Vec<(String, Column)> = columns.into_iter().collect();
        for (heading, column) in &columns {
            let (length, infinite) = match column {
                Column::Numbers(all) => (all.len(), all.iter().any(|x| x.is_infinite())),
                Column::Categories(all) => (all.len(), false),
            };
            if length != vertices {
                return Err(Error::input(format!(
                    "the feature {heading:?} has {length} values for {vertices} vertices"
                )));
            } else if infinite {
                return Err(Error::input(format!(
                    "the feature {heading:?} has an infinite value; use NaN for a gap"
                )));
            }
        }
        Ok(Self { vertices, columns })
    }

    /// The first column in which two tables are unlike.
    pub(crate) fn first_difference(&self, other: &Self) -> Option<String> {
        let describe = |table: &Self, at: usize| match table.columns.get(at) {
            Some((heading, Column::Numbers(_))) => format!("the numbers {heading:?}"),
            Some((heading, Column::Categories(_))) => format!("the categories {heading:?}"),
            None => "missing".into(),
        };
        (0..self.columns.len().max(other.columns.len())).find_map(|at| {
            let (here, there) = (describe(self, at), describe(other, at));
            (here != there).then(|| format!("column {} is {here} in A and {there} in B", at + 1))
        })
    }
}

/// Where the vertices of one graph lie, in a frame of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Positions {
    /// 2 or 3.
    pub(crate) dimensions: usize,
    /// Vertex after vertex. All of a vertex's coordinates are finite, or all are NaN.
    pub(crate) coordinates: Vec<f64>,
    /// Whether the two coordinates are longitude and latitude, in degrees.
    pub(crate) is_geographic: bool,
}

impl Positions {
    /// From `dimensions` coordinates for each vertex, vertex after vertex. A vertex with a NaN
    /// among them has no position.
    ///
    /// # Errors
    /// If `dimensions` is neither 2 nor 3, the last vertex is cut short, or a number is infinite.
    pub fn new(dimensions: usize, coordinates: impl IntoIterator<Item = f64>) -> Result<Self> {
        let mut coordinates: Vec<f64> = coordinates.into_iter().collect();
        if !(2..=3).contains(&dimensions) {
            return Err(Error::input(format!(
                "a position has 2 or 3 coordinates, not {dimensions}"
            )));
        } else if !coordinates.len().is_multiple_of(dimensions) {
            return Err(Error::input(format!(
                "{} coordinates are not {dimensions} for each vertex",
                coordinates.len()
            )));
        }
        for (vertex, point) in coordinates.chunks_mut(dimensions).enumerate() {
            if point.iter().any(|x| x.is_infinite()) {
                return Err(Error::input(format!(
                    "the position of vertex {vertex} is infinite; use NaN for a gap"
                )));
            } else if point.iter().any(|x| x.is_nan()) {
                point.fill(f64::NAN);
            }
        }
        Ok(Self { dimensions, coordinates, is_geographic: false })
    }

    /// Places on the Earth: the longitude and then the latitude of each vertex, in degrees. A vertex
    /// with a NaN among them has no position.
    ///
    /// # Errors
    /// As for [`Positions::new`], or if a longitude is beyond ±360 or a latitude beyond ±90.
    pub fn geographic(coordinates: impl IntoIterator<Item = f64>) -> Result<Self> {
        let plane = Self::new(2, coordinates)?;
        let is_off = |place: &&[f64]| place[0].abs() > 360.0 || place[1].abs() > 90.0;
        match plane.coordinates.chunks(2).find(is_off) {
            Some(place) => Err(Error::input(format!(
                "no place has the longitude {} and the latitude {}; give degrees, longitude first",
                place[0], place[1]
            ))),
            None => Ok(Self { is_geographic: true, ..plane }),
        }
    }

    /// The positions of `vertices`. One that is out of range has none.
    pub(crate) fn picked(&self, vertices: &[u32]) -> Self {
        let point = |&vertex: &u32| {
            let own = self.coordinates.chunks(self.dimensions).nth(vertex as usize);
            (0..self.dimensions).map(move |axis| own.map_or(f64::NAN, |own| own[axis]))
        };
        Self { coordinates: vertices.iter().flat_map(point).collect(), ..*self }
    }

    /// Each vertex's position, with 0 as the third coordinate in a plane.
    pub(crate) fn points(&self) -> impl Iterator<Item = Point> + Clone {
        let padded = |own: &[f64]| Point::new(own[0], own[1], own.get(2).copied().unwrap_or(0.0));
        self.coordinates.chunks(self.dimensions).map(padded)
    }

    /// Those that are not missing.
    pub(crate) fn placed(&self) -> impl Iterator<Item = Point> + Clone {
        self.points().filter(|point| !point.x.is_nan())
    }

    /// These `points`, with coordinates of the same kind.
    pub(crate) fn like(&self, points: impl Iterator<Item = Point>) -> Self {
        let tame = points.map(|x| if x.sum().is_finite() { x } else { Point::repeat(f64::NAN) });
        let coordinates = tame.flat_map(|x| <[f64; 3]>::from(x).into_iter().take(self.dimensions));
        Self { coordinates: coordinates.collect(), ..*self }
    }

    pub(crate) fn vertices(&self) -> usize {
        self.coordinates.len() / self.dimensions
    }
}

/// The arcs that join A and B, where the two are halves of one graph.
///
/// An arc from `i` in A to `l` in B is conserved if the partner of `i` has an arc to that of `l`.
#[derive(Clone, Debug, PartialEq)]
pub struct Between {
    pub(crate) ab: Csr<f64>,
    pub(crate) ba: Csr<f64>,
}

impl Between {
    /// From the arcs `(vertex of A, vertex of B, weight)` and `(vertex of B, vertex of A, weight)`.
    ///
    /// A repeated arc keeps the weight of largest magnitude, and a zero weight adds no arc.
    ///
    /// # Errors
    /// If a vertex is out of range or a weight is not finite.
    pub fn new(
        a_vertices: usize,
        b_vertices: usize,
        ab: impl IntoIterator<Item = (usize, usize, f64)>,
        ba: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        Ok(Self {
            ab: matrix("AB", (a_vertices, b_vertices), ab, stronger)?,
            ba: matrix("BA", (b_vertices, a_vertices), ba, stronger)?,
        })
    }
}

/// The entries that are not zero. `what` names the matrix in errors.
pub fn matrix(
    what: &str,
    (rows, columns): (usize, usize),
    given: impl IntoIterator<Item = (usize, usize, f64)>,
    merge: fn(f64, f64) -> f64,
) -> Result<Csr<f64>> {
    if rows.max(columns) > MAX_VERTICES {
        return Err(Error::too_large(format!("the {what} is larger than any graph can be")));
    }
    let mut entries = Vec::new();
    for (i, j, value) in given {
        if i >= rows || j >= columns {
            return Err(Error::input(format!(
                "the {what} pair ({i}, {j}) is outside a {rows} x {columns} matrix"
            )));
        }
        if !value.is_finite() {
            return Err(Error::input(format!(
                "the {what} of ({i}, {j}) is {value}; scores must be finite"
            )));
        }
        if value != 0.0 {
            entries.push((i as u32, j as u32, value));
        }
    }
    Ok(Csr::from_entries(rows, entries.iter().copied(), merge))
}
