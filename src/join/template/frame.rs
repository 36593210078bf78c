//! The positions of a template's vertices: the means of their members', in the first graph's frame.

use super::{LEAST_SAY, Part};
use crate::knowledge::Positions;
use crate::problem::places::Point;
use crate::settings::Frame;
use crate::transform::carried;

/// Each graph is mapped onto the mean of those before it, and then onto that of all the others, by a map
/// that `frame` allows.
pub fn positions(parts: &[Part<'_>], size: usize, frame: Frame) -> Option<Positions> {
    let given = parts.iter().map(|part| part.network.positions.as_ref());
    let given = given.collect::<Option<Vec<_>>>()?;
    let (mut sums, mut mapped) = (Sums(vec![(Point::zeros(), 0.0); size]), vec![None; parts.len()]);
    mapped[0] = Some(given[0].clone());
    sums.add(&parts[0], mapped[0].as_ref(), 1.0);
    for at in (1..parts.len()).chain(0..parts.len()) {
        sums.add(&parts[at], mapped[at].as_ref(), -1.0);
        let pairs = parts[at].place.iter().map(|&x| x as usize).enumerate();
        mapped[at] =
            carried([given[at], &sums.means(given[0])], pairs, frame).or(mapped[at].take());
        sums.add(&parts[at], mapped[at].as_ref(), 1.0);
    }
    Some(sums.means(given[0]))
}

/// For each group, the weighted sum of its members' positions, and their weight.
struct Sums(Vec<(Point, f64)>);

impl Sums {
    fn add(&mut self, part: &Part<'_>, positions: Option<&Positions>, sign: f64) {
        let points = positions.into_iter().flat_map(Positions::points).enumerate();
        for (v, point) in points.filter(|(_, point)| !point.x.is_nan()) {
            let ((sum, weight), say) = (&mut self.0[part.place[v] as usize], sign * part.say(v));
            (*sum, *weight) = (*sum + point * say, *weight + say);
        }
    }

    /// In coordinates like those of `kind`.
    fn means(&self, kind: &Positions) -> Positions {
        let mean = |&(sum, weight): &(Point, f64)| {
            sum / if weight > LEAST_SAY / 2.0 { weight } else { f64::NAN }
        };
        kind.like(self.0.iter().map(mean))
    }
}
