//! Maps that lay one whole set of points on the other.
//!
//! From each of many turns and mirror images, a soft assignment and the map are fitted by turns
//! while the assignment sharpens. The map keeps the spread along each axis at first, and is then affine.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Rotation3};
use rayon::prelude::*;

use super::{Scene, is_allowed, moments};
use crate::model::positions::regression::{Affine, Moments};
use crate::problem::places::{Places, Point, median};

/// More points than this are laid on each other by their moments alone.
const MOST_POINTS: usize = 400;
/// The turns that are tried in a plane, and about each axis in space.
const TURNS: [usize; 2] = [16, 8];
/// A start may stretch the points this much more than the one that stretches least.
const STRETCH: f64 = 2.0;
/// The rounds of each stage, and the maps of each handedness that are left after it.
const STAGES: [(usize, usize); 2] = [(4, 12), (6, 4)];
/// Maps that differ by a smaller share are one.
const SAME: f64 = 0.2;
/// The variance of the first assignment, where all the points have 1.
const FIRST_VARIANCE: f64 = 0.06;
/// The weight of having no partner, where a perfect hit has 1.
const SLACK: f32 = 0.01;

/// The points that have a position.
struct Sketch<'a> {
    places: &'a Places,
    points: [Vec<Point>; 2],
    /// For each row and column, the factor from all but their positions.
    odds: Vec<f32>,
    /// The usual squared distance between neighbouring columns.
    spacing: f64,
}

/// The best distinct ends of each handedness.
pub fn outlines(scene: Scene<'_>) -> Vec<Affine> {
    let (places, rough) = (scene.places, starts(scene.places));
    let is_large = places.sides.iter().any(|side| side.placed.len() > MOST_POINTS);
    let turns = if is_large { moments::turns(places, rough) } else { rough };
    let map =
        |turn| Affine { from: Point::zeros(), to: Point::zeros(), matrix: stretched(places, turn) };
    let (mut maps, mut done) = (Vec::from_iter(turns.iter().map(map)), 0);
    if is_large {
        return maps;
    }
    let sketch = Sketch::new(scene);
    for (rounds, most) in STAGES {
        let advance = |map: Affine| {
            let rounds = (done..done + rounds).take_while(|_| !scene.control.should_stop());
            rounds.fold((0.0, map), |(_, map), round| sketch.step(&map, round))
        };
        let mut ends: Vec<(f32, Affine)> = maps.par_drain(..).map(advance).collect();
        ends.sort_by(|x, y| y.0.total_cmp(&x.0));
        for (_, map @ Affine { matrix, .. }) in ends {
            let like =
                maps.iter().filter(|other| other.matrix.determinant() * matrix.determinant() > 0.0);
            if like.count() < most
                && !maps.iter().any(|other| (other.matrix - matrix).norm() < SAME * matrix.norm())
            {
                maps.push(map);
            }
        }
        done += rounds;
    }
    maps
}

/// Turns and mirror images that lay the middles and the spreads of the two sets on each other.
fn starts(places: &Places) -> Vec<Matrix3<f64>> {
    let (turns, ends) = if places.dimensions == 3 { (TURNS[1], 0..6) } else { (TURNS[0], 4..5) };
    let mut all = Vec::new();
    for (end, hand) in ends.flat_map(|end| [(end, 1.0), (end, -1.0)]) {
        let mut signs = Point::repeat(1.0);
        (signs[end / 2], signs[(end / 2 + 2) % 3]) = (if end % 2 == 0 { 1.0 } else { -1.0 }, hand);
        let turn = |at: usize| Rotation3::new(Point::ith(end / 2, TAU * at as f64 / turns as f64));
        all.extend((0..turns).map(|at| turn(at) * Matrix3::from_diagonal(&signs)));
    }
    let [from, to] = places.bases().map(|basis| basis.spreads());
    let stretch = |turn: &Matrix3<f64>| {
        turn.map_with_location(|u, v, x| x * x * (to[u] / from[v]).ln().abs()).sum()
    };
    let least = all.iter().map(stretch).fold(f64::INFINITY, f64::min);
    all.retain(|turn| stretch(turn) <= least + 2.0 * STRETCH.ln());
    all.retain(|turn| is_allowed(places, &stretched(places, turn)));
    all
}

/// A `turn` between the two sets, each scaled to the variance 1 along its axes.
fn stretched(places: &Places, turn: &Matrix3<f64>) -> Matrix3<f64> {
    let [from, to] = places.bases().map(|basis| basis.spreads());
    turn.map_with_location(|u, v, x| x * to[u] / from[v])
}

impl<'a> Sketch<'a> {
    fn new(scene @ Scene { places, .. }: Scene<'a>) -> Self {
        let [rows, columns] = &places.sides;
        let points = [rows, columns]
            .map(|side| Vec::from_iter(side.placed.iter().map(|&v| side.points[v as usize])));
        let pairs = rows.placed.iter().flat_map(|&i| columns.placed.iter().map(move |&j| (i, j)));
        let odds = pairs.map(|(i, j)| scene.hint(i as usize, j as usize).min(10.0).exp());
        let gaps = columns.placed.iter().map(|&j| columns.squared_gap(j as usize, 1));
        let spacing = median(gaps.collect()).clamp(1e-5, 1.0);
        Self { places, odds: odds.collect(), points, spacing }
    }

    /// Assigns softly under `map`. Returns how well that went, and the map that is fitted to it.
    fn step(&self, map: &Affine, round: usize) -> (f32, Affine) {
        let (first, last) = (FIRST_VARIANCE.max(2.0 * self.spacing), self.spacing / 2.0);
        let variance =
            first * (last / first).powf(round as f64 / (STAGES[0].0 + STAGES[1].0 - 1) as f64);
        let ([rows, columns], sharpness) = (&self.points, (0.25 / variance) as f32);
        let (targets, mut near) =
            (Vec::from_iter(columns.iter().map(|y| y.cast::<f32>())), Vec::new());
        for x in rows.iter().map(|x| map.apply(x).cast::<f32>()) {
            near.extend(
                targets.iter().map(|y| (1.0 + sharpness * (y - x).norm_squared()).min(1e4).recip()),
            );
        }
        let mut kernel = Vec::from_iter(near.iter().map(|near| near.powi(4)));
        kernel.iter_mut().zip(&self.odds).for_each(|(entry, odds)| *entry *= odds);
        let (mut of_rows, mut of_columns) =
            (vec![1.0_f32; rows.len()], vec![1.0_f32; columns.len()]);
        for _ in 0..3 {
            let mut sums = vec![SLACK; columns.len()];
            for (scale, row) in of_rows.iter_mut().zip(kernel.chunks_exact(columns.len())) {
                *scale =
                    (SLACK + row.iter().zip(&of_columns).map(|(x, y)| x * y).sum::<f32>()).recip();
                sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += *scale * entry);
            }
            of_columns = sums.into_iter().map(f32::recip).collect();
        }
        let value = -of_rows.iter().chain(&of_columns).map(|scale| scale.ln()).sum::<f32>();

        let is_rigid = round < STAGES[0].0;
        let lines = kernel.chunks_exact(columns.len()).zip(near.chunks_exact(columns.len()));
        let pairs = lines.zip(rows).zip(&of_rows).map(|(((row, near), &x), &scale)| {
            let (mut mass, mut sum) = (f32::MIN_POSITIVE, nalgebra::Vector3::zeros());
            for (((entry, near), other), y) in row.iter().zip(near).zip(&of_columns).zip(&targets) {
                let weight = entry * other * if is_rigid { 1.0 } else { *near };
                (mass, sum) = (mass + weight, sum + y * weight);
            }
            (x, (sum / mass).cast::<f64>(), f64::from(mass * scale))
        });
        let mut moments = Moments::new(pairs.collect::<Vec<_>>().into_iter());
        if !is_rigid {
            return (value, moments.affine(&map.matrix).map);
        }
        let [from, to] = self.places.bases().map(|basis| basis.spreads());
        moments.yx = moments.yx.map_with_location(|u, v, x| x / to[u] / from[v]);
        let turn =
            moments.turns(self.places.dimensions < 3)[usize::from(map.matrix.determinant() < 0.0)];
        (value, moments.centred(stretched(self.places, &turn)))
    }
}
