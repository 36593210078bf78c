//! The frame that a solve has found: the map from the positions of A to those of B.

use nalgebra::Matrix3;

use crate::knowledge::Positions;
use crate::model::positions::map::Map;
use crate::model::positions::regression::Moments;
use crate::options::named_options;
use crate::problem::places::{Places, Point, earth};
use crate::settings::Frame;

named_options! {
    /// The simplest kind of map that explains the positions of the matched vertices.
    FrameKind {
        /// They have the same coordinates.
        Same = "same",
        /// B is A, shifted.
        Shifted = "shifted",
        /// B is A, turned and perhaps shifted.
        Rigid = "rigid",
        /// B is A at another scale, and perhaps turned and shifted.
        Scaled = "scaled",
        /// B is the mirror image of A, and perhaps scaled, turned and shifted.
        Mirrored = "mirrored",
        /// B is A, stretched or sheared. It may be mirrored too.
        Affine = "affine",
        /// One of those, and a smooth bend that the matrix leaves out.
        Bent = "bent",
    }
}

/// The map between the frames: a row vector `x` of A lies at `x * matrix + shift` in B.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transform {
    /// What the map may do.
    pub kind: FrameKind,
    /// Two or three rows of as many numbers. Longitudes and latitudes are in degrees.
    pub matrix: Vec<Vec<f64>>,
    /// A number for each coordinate.
    pub shift: Vec<f64>,
    /// The root of the mean squared distance between the image of a vertex and its partner, over the
    /// `pairs`. It is in B's unit, or in metres.
    pub rmsd: f64,
    /// Whether B's positions are places on the Earth, so that the distance is in metres.
    pub in_metres: bool,
    /// The pairs `(vertex of A, vertex of B)` that are likelier than not if this frame is the true one.
    pub pairs: Vec<(usize, usize)>,
    /// The maps that the caller allowed.
    allowed: Frame,
}

impl Transform {
    /// The fit to the `inner` pairs of `places`, which are these `pairs` of the caller's `tables`.
    pub(crate) fn fit(
        (places, inner): (&Places, &[(usize, usize)]),
        tables: [&Positions; 2],
        pairs: Vec<(usize, usize)>,
    ) -> Self {
        let (frame, [from, to]) = (Map::fit(places, inner).frame, places.bases());
        let given = tables.map(|table| Vec::from_iter(table.points()));
        let image = |x: &Point| to.outward(&frame.fit.map.apply(&from.inward(x)));
        let centre = from.outward(&frame.fit.map.from);
        let is_charted = from.chart.or(to.chart).is_some();
        let matrix = match frame.axes {
            Some(axes) if !is_charted || !frame.is_shifted => axes,
            _ if is_charted => {
                let images = pairs.iter().map(|&(u, _)| (given[0][u], image(&given[0][u]), 1.0));
                Moments::new(images).affine(&Matrix3::identity()).map.matrix
            }
            _ => to.axes.tr_mul(&frame.fit.map.matrix) * from.axes / places.unit(),
        };
        let is_moved = frame.is_shifted || (is_charted && frame.kind != FrameKind::Same);
        let shift = if is_moved { image(&centre) - matrix * centre } else { Point::zeros() };
        let miss = |&(u, v): &(usize, usize)| match to.chart {
            Some(_) => earth::distance(&image(&given[0][u]), &given[1][v]),
            None => (matrix * given[0][u] + shift - given[1][v]).norm(),
        };
        let squares: f64 = pairs.iter().map(|pair| miss(pair).powi(2)).sum();
        // Adding 0 takes the sign off a zero.
        let row = |all: Point| all.iter().take(tables[0].dimensions).map(|x| x + 0.0).collect();
        Self {
            kind: frame.kind,
            matrix: (0..tables[0].dimensions).map(|axis| row(matrix.column(axis).into())).collect(),
            shift: row(shift),
            rmsd: (squares / pairs.len() as f64).sqrt(),
            in_metres: to.chart.is_some(),
            pairs,
            allowed: places.frame,
        }
    }

    /// The positions of B in the frame of A, with any bend.
    pub(crate) fn carry_back(&self, [here, there]: [&Positions; 2]) -> Option<Positions> {
        carried([there, here], self.pairs.iter().map(|&(u, v)| (v, u)), self.allowed)
    }
}

/// The first of two `tables` in the frame of the second, by the likeliest map of these `pairs`.
pub fn carried(
    tables @ [own, other]: [&Positions; 2],
    pairs: impl Iterator<Item = (usize, usize)>,
    allowed: Frame,
) -> Option<Positions> {
    let places = Places::new(tables, allowed)?;
    let [rows, columns] = &places.sides;
    let pairs = Vec::from_iter(pairs.filter(|&(i, j)| rows.has(i) && columns.has(j)));
    let map = (!pairs.is_empty()).then(|| Map::fit(&places, &pairs))?;
    if map.frame.kind == FrameKind::Same {
        return Some(other.like(own.points()));
    }
    let mut points = vec![Point::repeat(f64::NAN); own.vertices()];
    for (&vertex, forecast) in rows.placed.iter().zip(map.forecasts) {
        points[vertex as usize] = columns.basis.outward(&forecast.centre);
    }
    Some(other.like(points.into_iter()))
}
