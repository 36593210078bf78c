//! Maps under which two whole sets of points have the same moments, up to the fourth.
//!
//! They need no pair, and so hold where the points scatter by more than they are apart.

use nalgebra::{Matrix3, Rotation3, SMatrix};

use crate::problem::places::{Cloud, Places, Point};

/// A point that is so many standard deviations out would outweigh the others.
const OUTLYING: f64 = 5.0;
/// The first and the last angle by which a turn is bettered.
const STEPS: [f64; 2] = [0.1, 1e-5];
/// A square has so many turns and mirror images.
const KEPT: usize = 8;

/// The third and fourth moments of points that are scaled to the variance 1 along their axes.
struct Tensors(SMatrix<f64, 3, 9>, SMatrix<f64, 9, 9>);

impl Tensors {
    fn new(cloud: &Cloud) -> Self {
        let (mut sums, spreads) = (Self(SMatrix::zeros(), SMatrix::zeros()), cloud.basis.spreads());
        let points = cloud.placed.iter().map(|&v| cloud.points[v as usize].component_div(&spreads));
        for x in points.filter(|x| x.norm() < OUTLYING) {
            let square = x.kronecker(&x);
            sums = Self(sums.0 + x * square.transpose(), sums.1 + square * square.transpose());
        }
        sums
    }

    /// How alike these are to the `other`, after a `turn`.
    fn likeness(&self, turn: &Matrix3<f64>, other: &Self) -> f64 {
        let twice = turn.kronecker(turn);
        (turn * self.0).dot(&(other.0 * twice)) + (twice * self.1).dot(&(other.1 * twice))
    }
}

/// The best distinct turns to which the `rough` ones climb.
pub fn turns(places: &Places, rough: Vec<Matrix3<f64>>) -> Vec<Matrix3<f64>> {
    let [from, to] = places.sides.each_ref().map(|cloud| Tensors::new(cloud));
    let axes = if places.dimensions == 3 { 0..3 } else { 2..1 + places.dimensions };
    let climb = |turn: Matrix3<f64>| {
        let (mut best, mut step) = ((from.likeness(&turn, &to), turn), STEPS[0]);
        while step > STEPS[1] {
            let nudges = axes.clone().flat_map(|axis| [step, -step].map(|by| Point::ith(axis, by)));
            let mut others = nudges.map(|nudge| Rotation3::new(nudge) * best.1);
            let better =
                |turn| Some((from.likeness(&turn, &to), turn)).filter(|own| own.0 > best.0);
            match others.find_map(better) {
                Some(better) => best = better,
                None => step /= 2.0,
            }
        }
        best
    };
    let (mut ends, mut kept) =
        (Vec::from_iter(rough.into_iter().map(climb)), Vec::<Matrix3<f64>>::new());
    ends.sort_by(|x, y| y.0.total_cmp(&x.0));
    for (_, turn) in ends {
        if kept.len() < KEPT && kept.iter().all(|other| (other - turn).norm() > STEPS[0]) {
            kept.push(turn);
        }
    }
    kept
}
