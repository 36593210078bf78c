//! The positions of a template's vertices: the means of their members', in the first graph's frame.

use super::Part;
use crate::knowledge::Positions;

/// A point of a plane has a third coordinate of 0.
type Point = [f64; 3];

/// 1, the coordinates, and their products in pairs: the terms of a gently bent map.
const TERMS: usize = 10;
const AFFINE_TERMS: usize = 4;
/// The pairs that the belief counts for that a map is not bent.
const STIFFNESS: f64 = 3.0;
/// The fits in which pairs that lie far apart lose their say.
const REWEIGHINGS: usize = 5;
/// The times that each graph is mapped: onto the graphs before it, and then onto all the others.
const PASSES: usize = 2;

pub fn positions(parts: &[Part<'_>], size: usize) -> Option<Positions> {
    let given = parts.iter().map(|part| part.network.positions.as_ref());
    let given = given.collect::<Option<Vec<_>>>()?;
    let dimensions = given[0].dimensions;
    let own: Vec<_> = given.into_iter().map(standardised).collect();
    let mut sums = Sums(vec![([0.0; 3], 0.0, 0); size]);
    let mut mapped: Vec<Vec<(usize, Point)>> = vec![Vec::new(); parts.len()];
    for at in (0..parts.len()).cycle().take(PASSES * parts.len()) {
        let part @ Part { place, .. } = &parts[at];
        sums.add(part, &mapped[at], -1);
        let pair = |&(v, from): &(usize, Point)| {
            Some(Pair { from, to: sums.mean(place[v])?, weight: part.say(v) })
        };
        let pairs: Vec<_> = own[at].iter().filter_map(pair).collect();
        if pairs.len() > dimensions {
            let map = Map::fit(&pairs);
            mapped[at] = own[at].iter().map(|&(v, point)| (v, map.apply(point))).collect();
        } else if sums.0.iter().all(|sum| sum.2 == 0) {
            mapped[at].clone_from(&own[at]);
        }
        sums.add(part, &mapped[at], 1);
    }
    let point =
        |x: usize| sums.mean(x as u32).unwrap_or([f64::NAN; 3]).into_iter().take(dimensions);
    Some(Positions {
        dimensions,
        coordinates: (0..size).flat_map(point).collect(),
        is_geographic: false,
    })
}

/// The vertices that have a position, with it about their centre and at a mean distance of 1.
fn standardised(positions: &Positions) -> Vec<(usize, Point)> {
    let points = positions.coordinates.chunks(positions.dimensions).enumerate();
    let padded = |given: &[f64]| [given[0], given[1], given.get(2).copied().unwrap_or(0.0)];
    let points: Vec<_> =
        points.filter(|point| !point.1[0].is_nan()).map(|(v, given)| (v, padded(given))).collect();
    let count = points.len() as f64;
    let centre: Point = [0, 1, 2].map(|axis| points.iter().map(|p| p.1[axis] / count).sum());
    let radius: f64 = points.iter().map(|point| distance(point.1, centre) / count).sum();
    let radius = if radius.is_normal() { radius } else { 1.0 };
    let scaled = |point: Point| [0, 1, 2].map(|axis| (point[axis] - centre[axis]) / radius);
    points.into_iter().map(|(v, point)| (v, scaled(point))).collect()
}

fn distance(p: Point, q: Point) -> f64 {
    (p[0] - q[0]).hypot(p[1] - q[1]).hypot(p[2] - q[2])
}

/// For each group, the weighted sum of its members' positions, their weight and their number.
struct Sums(Vec<(Point, f64, i32)>);

impl Sums {
    fn add(&mut self, part: &Part<'_>, points: &[(usize, Point)], sign: i32) {
        for &(v, point) in points {
            let ((sum, weight, count), say) =
                (&mut self.0[part.place[v] as usize], f64::from(sign) * part.say(v));
            *sum = [0, 1, 2].map(|axis| sum[axis] + say * point[axis]);
            (*weight, *count) = (*weight + say, *count + sign);
        }
    }

    fn mean(&self, group: u32) -> Option<Point> {
        let (sum, weight, count) = self.0[group as usize];
        let mean = sum.map(|total| total / weight);
        (count > 0 && mean.iter().all(|x| x.is_finite())).then_some(mean)
    }
}

struct Pair {
    from: Point,
    to: Point,
    weight: f64,
}

/// What each term adds to each coordinate.
struct Map([Point; TERMS]);

fn terms([x, y, z]: Point) -> [f64; TERMS] {
    [1.0, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z]
}

impl Map {
    /// The best map under Cauchy's loss, whose scale is the median distance.
    fn fit(pairs: &[Pair]) -> Self {
        let mut map = Self::least_squares(pairs, &vec![1.0; pairs.len()]);
        for _ in 0..REWEIGHINGS {
            let misses: Vec<_> = pairs.iter().map(|p| distance(map.apply(p.from), p.to)).collect();
            let median = *misses.clone().select_nth_unstable_by(pairs.len() / 2, f64::total_cmp).1;
            let say = |miss: &f64| 1.0 / (1.0 + (miss / (2.0 * median).max(1e-9)).powi(2));
            map = Self::least_squares(pairs, &misses.iter().map(say).collect::<Vec<_>>());
        }
        map
    }

    /// Solves the normal equations by elimination. A slight ridge keeps them regular where the
    /// points lie in a plane or on a line.
    fn least_squares(pairs: &[Pair], says: &[f64]) -> Self {
        let mut rows = [[0.0; TERMS + 3]; TERMS];
        for (pair, say) in pairs.iter().zip(says) {
            let terms = terms(pair.from);
            for (row, term) in rows.iter_mut().zip(terms) {
                for (entry, other) in row.iter_mut().zip(terms.iter().chain(&pair.to)) {
                    *entry += pair.weight * say * term * other;
                }
            }
        }
        for (at, row) in rows.iter_mut().enumerate() {
            row[at] += if at < AFFINE_TERMS { 1e-9 * pairs.len() as f64 } else { STIFFNESS };
        }
        for at in 0..TERMS {
            let pivot = rows[at].map(|entry| entry / rows[at][at]);
            for row in &mut rows {
                let factor = row[at];
                row.iter_mut().zip(pivot).for_each(|(entry, own)| *entry -= factor * own);
            }
            rows[at] = pivot;
        }
        Self(rows.map(|row| [row[TERMS], row[TERMS + 1], row[TERMS + 2]]))
    }

    fn apply(&self, point: Point) -> Point {
        let terms = terms(point);
        [0, 1, 2].map(|axis| self.0.iter().zip(terms).map(|(row, term)| row[axis] * term).sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mirrored_and_turned_plane_is_recovered_beside_wrong_pairs() {
        let truth = |[x, y, _]: Point| [0.6 * x + 0.8 * y + 3.0, 0.8 * x - 0.6 * y - 1.0, 0.0];
        let point = |at: u32| [f64::from(at % 10) / 5.0 - 1.0, f64::from(at / 10) / 5.0 - 1.0, 0.0];
        let partner = |at: u32| if at.is_multiple_of(7) { (at * 37 + 11) % 100 } else { at };
        let pair = |at| Pair { from: point(at), to: truth(point(partner(at))), weight: 1.0 };
        let map = Map::fit(&(0..100).map(pair).collect::<Vec<_>>());
        assert!((0..100).all(|at| distance(map.apply(point(at)), truth(point(at))) < 1e-3));
    }
}
