//! Longitude and latitude as places on a sphere, and a flat chart of them in metres.

use nalgebra::{Matrix3, Rotation3};

use super::Point;
use crate::knowledge::Positions;

/// The mean radius of the Earth, in metres.
const RADIUS: f64 = 6_371_008.8;

/// The azimuthal equidistant projection. It has no seam at the poles or at the date line.
#[derive(Clone, Copy, Debug)]
pub struct Chart {
    /// Its rows point east, north and up at the centre.
    axes: Matrix3<f64>,
}

/// The charts of two sets of positions: one for both if both are in degrees, and none for a plane.
///
/// Plain numbers that centre within the other set's longitudes and latitudes count as degrees too.
pub fn charts(tables: [&Positions; 2]) -> [Option<Chart>; 2] {
    let is_within = |own: &Positions, other: &Positions| {
        let middle = own.placed().sum::<Point>() / own.placed().count() as f64;
        let is_between = |axis: usize| {
            other.placed().any(|x| x[axis] <= middle[axis])
                && other.placed().any(|x| x[axis] >= middle[axis])
        };
        other.is_geographic && is_between(0) && is_between(1)
    };
    let in_degrees =
        [0, 1].map(|at| tables[at].is_geographic || is_within(tables[at], tables[1 - at]));
    let places = (0..2).filter(|&at| in_degrees[at]).flat_map(|at| tables[at].placed());
    let centre = place(&places.map(|place| direction(&place)).sum()).map(f64::to_radians);
    let turn = Rotation3::from_axis_angle(&Point::y_axis(), centre.y)
        * Rotation3::from_axis_angle(&Point::z_axis(), -centre.x);
    let chart = Chart { axes: Matrix3::from_fn(|axis, at| turn[((axis + 1) % 3, at)]) };
    in_degrees.map(|is_so| is_so.then_some(chart))
}

impl Chart {
    pub fn metres(&self, place: &Point) -> Point {
        let seen = self.axes * direction(place);
        let (angle, bearing) = (seen.xy().norm().atan2(seen.z), seen.y.atan2(seen.x));
        Point::new(bearing.cos(), bearing.sin(), 0.0) * angle * RADIUS
    }

    pub fn degrees(&self, point: &Point) -> Point {
        let (sine, cosine) = (point.xy().norm() / RADIUS).sin_cos();
        let bearing = point.y.atan2(point.x);
        place(&self.axes.tr_mul(&Point::new(sine * bearing.cos(), sine * bearing.sin(), cosine)))
    }
}

/// The metres between two places, along a great circle.
pub fn distance(from: &Point, to: &Point) -> f64 {
    let (from, to) = (direction(from), direction(to));
    RADIUS * from.cross(&to).norm().atan2(from.dot(&to))
}

/// The unit vector from the middle of the Earth to a longitude and latitude.
fn direction(place: &Point) -> Point {
    let (longitude, latitude) = (place.x.to_radians(), place.y.to_radians());
    Point::new(latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin())
}

/// The longitude and latitude in a `direction`.
fn place(direction: &Point) -> Point {
    let (longitude, latitude) =
        (direction.y.atan2(direction.x), direction.z.atan2(direction.xy().norm()));
    Point::new(longitude.to_degrees(), latitude.to_degrees(), 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A minute of latitude is a nautical mile, of 1,852 metres, and at 60° one of longitude is half.
    #[test]
    fn a_chart_across_the_date_line_keeps_distances_and_gives_its_places_back() {
        let minute = 1.0 / 60.0;
        let corners = [
            180.0 - minute / 2.0,
            60.0,
            minute / 2.0 - 180.0,
            60.0,
            minute / 2.0 - 180.0,
            60.0 + minute,
        ];
        let table = Positions::geographic(corners).unwrap();
        let (chart, places) = (charts([&table; 2])[0].unwrap(), Vec::from_iter(table.placed()));
        for (at, way) in
            [Point::new(926.0, 0.0, 0.0), Point::new(0.0, 1852.0, 0.0)].iter().enumerate()
        {
            let (from, to) = (&places[at], &places[at + 1]);
            assert!((chart.metres(to) - chart.metres(from) - way).norm() < 2.0);
            assert!((distance(from, to) - way.norm()).abs() < 2.0);
            assert!((chart.degrees(&chart.metres(from)) - from).norm() < 1e-9);
        }
    }
}
