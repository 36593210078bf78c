//! Maps that lay one whole set of points on the other.
//!
//! From each of many turns and mirror images, a soft assignment and the map are fitted by turns
//! while the assignment sharpens. The map is rigid at first, then affine and gently curved.

use std::f64::consts::TAU;

use rayon::prelude::*;

use crate::assign;
use crate::control::Control;
use crate::evenly::thinned;
use crate::graph::{Csr, NONE};
use crate::model::positions::linear::{Affine, add, dot, minus};
use crate::problem::places::{Cloud, Places, Point, determinant, median, squared_distance};
use crate::problem::score::Score;

/// Up to this many points are taken as they are. More give way to so many centres of clusters.
const MOST_POINTS: usize = 400;
const CENTRES: usize = 256;
const POINTS_EACH: usize = 100;
/// The turns that are tried in a plane, and about each axis in space.
const TURNS: [usize; 2] = [16, 8];
/// A start may stretch the points this much more than the one that stretches least.
const STRETCH: f64 = 2.0;
const ROUNDS: usize = 10;
const RIGID_ROUNDS: usize = 4;
/// The starts of each handedness that go on after the rigid rounds, and that are returned.
const HOPEFUL: usize = 12;
const KEPT: usize = 4;
/// The variance of the first assignment, where all the points have 1.
const FIRST_VARIANCE: f64 = 0.06;
/// From this many points, the map may curve along the longest axis.
const CURVED: usize = 50;
/// The weight of having no partner, where a perfect hit has 1.
const SLACK: f32 = 0.01;

type Matrix = [Point; 3];

/// What a start has led to.
pub enum Outline {
    /// The matching of a few points.
    Pairs(Vec<u32>),
    /// A rough map of many.
    Map(Affine<3>),
}

/// The points that stand for the two graphs.
struct Sketch<'a> {
    places: &'a Places,
    points: [Vec<Point>; 2],
    /// For each row and column, the factor from all but their positions. Empty for clusters.
    odds: Vec<f32>,
    /// The usual squared distance between neighbouring columns.
    spacing: f64,
}

#[derive(Clone)]
struct Trial {
    /// Where the rows are now.
    moved: Vec<Point>,
    is_mirrored: bool,
    value: f32,
}

/// The best distinct ends of each handedness. `score` has the features, the similarity and the rules.
pub fn outlines(places: &Places, score: &Score, control: &Control<'_>) -> Vec<Outline> {
    let sketch = Sketch::new(places, score);
    let advance = |trials: &mut Vec<Trial>, rounds: std::ops::Range<usize>| {
        trials.par_iter_mut().for_each(|trial| {
            rounds
                .clone()
                .take_while(|_| !control.should_stop())
                .for_each(|round| sketch.step(trial, round));
        });
        trials.sort_by(|x, y| y.value.total_cmp(&x.value));
    };
    let mut trials: Vec<Trial> = starts(places).iter().map(|turn| sketch.start(turn)).collect();
    advance(&mut trials, 0..RIGID_ROUNDS);
    let mut trials = sketch.distinct(trials, HOPEFUL);
    advance(&mut trials, RIGID_ROUNDS..ROUNDS);
    sketch.distinct(trials, KEPT).iter().map(|trial| sketch.outline(trial, control)).collect()
}

/// Orthogonal matrices between the two sets, each scaled to the variance 1 along its axes.
fn starts(places: &Places) -> Vec<Matrix> {
    let mut all = Vec::new();
    let is_solid = places.dimensions == 3;
    let (turns, axes) = if is_solid { (TURNS[1], 3) } else { (TURNS[0], 1) };
    for (axis, mirror) in (0..axes).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        for turn in 0..turns {
            let (sin, cos) = (TAU * turn as f64 / turns as f64).sin_cos();
            if is_solid {
                for end in [1.0, -1.0] {
                    let mut matrix =
                        [[end, 0.0, 0.0], [0.0, cos, -sin * mirror], [0.0, sin, cos * mirror]];
                    matrix.rotate_right(axis);
                    all.push(matrix);
                }
            } else if places.dimensions == 2 {
                all.push([[cos, -sin * mirror, 0.0], [sin, cos * mirror, 0.0], [0.0, 0.0, 1.0]]);
            } else if turn == 0 {
                all.push([[mirror, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]);
            }
        }
    }
    let [from, to] = places.sides.each_ref().map(|side| side.spreads);
    let stretch = |matrix: &Matrix| {
        let cells =
            (0..places.dimensions).flat_map(|u| (0..places.dimensions).map(move |v| (u, v)));
        cells.map(|(u, v)| matrix[u][v].powi(2) * (to[u] / from[v]).ln().abs()).sum::<f64>()
    };
    let least = all.iter().map(stretch).fold(f64::INFINITY, f64::min);
    all.retain(|matrix| stretch(matrix) <= least + 2.0 * STRETCH.ln());
    all
}

impl<'a> Sketch<'a> {
    fn new(places: &'a Places, score: &Score) -> Self {
        let [rows, columns] = &places.sides;
        let is_whole = rows.placed.len().max(columns.placed.len()) <= MOST_POINTS;
        let points = places.sides.each_ref().map(|cloud| {
            if is_whole {
                cloud.placed.iter().map(|&v| cloud.points[v as usize]).collect()
            } else {
                centres(cloud)
            }
        });
        let odds = rows.placed.iter().filter(|_| is_whole).flat_map(|&i| {
            columns
                .placed
                .iter()
                .map(move |&j| super::hint(score, i as usize, j as usize).min(10.0).exp())
        });
        let gap = |(at, y): (usize, &Point)| {
            let others = points[1].iter().enumerate().filter(|other| other.0 != at);
            others.map(|other| squared_distance(other.1, y)).fold(f64::INFINITY, f64::min)
        };
        let spacing = median(points[1].iter().enumerate().map(gap).collect()).clamp(1e-5, 1.0);
        Self { places, points, odds: odds.collect(), spacing }
    }

    fn start(&self, turn: &Matrix) -> Trial {
        let moved = self.rigid(turn, ([0.0; 3], [0.0; 3]));
        Trial { moved, is_mirrored: determinant(turn) < 0.0, value: 0.0 }
    }

    /// The rows, turned about the first of `centres` and laid on the second.
    fn rigid(&self, turn: &Matrix, centres: (Point, Point)) -> Vec<Point> {
        let [from, to] = self.places.sides.each_ref().map(|side| side.spreads);
        let slopes = [0, 1, 2].map(|u| [0, 1, 2].map(|v| to[u] * turn[u][v] / from[v]));
        let map = Affine { centres, slopes };
        self.points[0].iter().map(|x| map.apply(x)).collect()
    }

    /// How near each row is to each column, from 0 to 1, and that with the odds of the pair.
    fn kernel(&self, moved: &[Point], variance: f64) -> (Vec<f32>, Vec<f32>) {
        let columns: Vec<[f32; 3]> = self.points[1].iter().map(|y| y.map(|y| y as f32)).collect();
        let (sharpness, mut near) =
            ((0.25 / variance) as f32, Vec::with_capacity(moved.len() * columns.len()));
        for x in moved.iter().map(|x| x.map(|x| x as f32)) {
            let squared = |y: &[f32; 3]| {
                (x[0] - y[0]).powi(2) + (x[1] - y[1]).powi(2) + (x[2] - y[2]).powi(2)
            };
            near.extend(columns.iter().map(|y| (1.0 + sharpness * squared(y)).min(1e4).recip()));
        }
        let mut kernel: Vec<f32> = near.iter().map(|near| near.powi(4)).collect();
        kernel.iter_mut().zip(&self.odds).for_each(|(entry, odds)| *entry *= odds);
        (near, kernel)
    }

    /// Assigns softly, and fits the map to that.
    fn step(&self, trial: &mut Trial, round: usize) {
        let (first, last) = (FIRST_VARIANCE.max(2.0 * self.spacing), self.spacing / 2.0);
        let variance = first * (last / first).powf(round as f64 / (ROUNDS - 1) as f64);
        let (near, kernel) = self.kernel(&trial.moved, variance);
        let width = self.points[1].len();
        let (mut of_rows, mut of_columns) =
            (vec![1.0_f32; trial.moved.len()], vec![1.0_f32; width]);
        for _ in 0..3 {
            let mut sums = vec![SLACK; width];
            for (scale, row) in of_rows.iter_mut().zip(kernel.chunks_exact(width)) {
                *scale =
                    (SLACK + row.iter().zip(&of_columns).map(|(x, y)| x * y).sum::<f32>()).recip();
                sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += *scale * entry);
            }
            of_columns = sums.into_iter().map(f32::recip).collect();
        }
        trial.value = -of_rows.iter().chain(&of_columns).map(|scale| scale.ln()).sum::<f32>();

        let is_rigid = round < RIGID_ROUNDS;
        let rows = kernel.chunks_exact(width).zip(near.chunks_exact(width)).zip(&of_rows);
        let targets = rows.map(|((row, near), scale)| {
            let (mut mass, mut sum) = (f64::MIN_POSITIVE, [0.0; 3]);
            for (((entry, near), other), y) in
                row.iter().zip(near).zip(&of_columns).zip(&self.points[1])
            {
                let weight = f64::from(entry * scale * other * if is_rigid { 1.0 } else { *near });
                mass += weight;
                add(&mut sum, weight, y);
            }
            (sum.map(|sum| sum / mass), mass)
        });
        let targets: Vec<(Point, f64)> = targets.collect();
        trial.moved = if is_rigid { self.turned(&targets) } else { self.bent(&targets) };
    }

    /// The rows under the rigid map that brings them nearest to their weighed `targets`.
    fn turned(&self, targets: &[(Point, f64)]) -> Vec<Point> {
        let pairs = self.points[0].iter().zip(targets).map(|(&x, &(y, weight))| (x, y, weight));
        let centres = Affine::fit(self.places.dimensions, pairs.clone()).0.centres;
        let [from, to] = self.places.sides.each_ref().map(|side| side.spreads);
        let mut moments = [[0.0; 3]; 3];
        for (x, y, weight) in pairs {
            let (x, y) = (minus(&x, &centres.0), minus(&y, &centres.1));
            let x = [0, 1, 2].map(|v| x[v] / from[v]);
            (0..3).for_each(|u| add(&mut moments[u], weight * y[u] / to[u], &x));
        }
        self.rigid(&orthogonal(moments), centres)
    }

    /// The same under an affine map, which may curve if the points are many.
    fn bent(&self, targets: &[(Point, f64)]) -> Vec<Point> {
        let terms = |x: &Point| [x[0], x[1], x[2], x[0] * x[0], x[0] * x[1], x[0] * x[2]];
        let is_curved = targets.len() >= CURVED && !self.odds.is_empty();
        let pairs =
            self.points[0].iter().zip(targets).map(|(x, &(y, weight))| (terms(x), y, weight));
        let map = Affine::fit(if is_curved { 6 } else { 3 }, pairs).0;
        self.points[0].iter().map(|x| map.apply(&terms(x))).collect()
    }

    /// The first `most` of each handedness that lay the rows elsewhere than those before them.
    fn distinct(&self, trials: Vec<Trial>, most: usize) -> Vec<Trial> {
        let mut kept: Vec<Trial> = Vec::new();
        for trial in trials {
            let is_same = |other: &Trial| {
                let gaps =
                    trial.moved.iter().zip(&other.moved).map(|(x, y)| squared_distance(x, y));
                gaps.sum::<f64>() < self.spacing / 4.0 * trial.moved.len() as f64
            };
            let like = kept.iter().filter(|other| other.is_mirrored == trial.is_mirrored);
            if like.count() < most && !kept.iter().any(is_same) {
                kept.push(trial);
            }
        }
        kept
    }

    fn outline(&self, trial: &Trial, control: &Control<'_>) -> Outline {
        if self.odds.is_empty() {
            let pairs = self.points[0].iter().zip(&trial.moved).map(|(&x, &y)| (x, y, 1.0));
            return Outline::Map(Affine::fit(self.places.dimensions, pairs).0);
        }
        let [rows, columns] = &self.places.sides;
        let mut gains = Csr::empty(0);
        for row in
            self.kernel(&trial.moved, self.spacing / 2.0).1.chunks_exact(columns.placed.len())
        {
            let hopeful = (0..).zip(row).filter(|entry| *entry.1 > SLACK / 100.0);
            gains.push_row(hopeful.map(|(at, entry)| (at, (entry / SLACK).ln_1p())));
        }
        let mut partner = vec![NONE; rows.points.len()];
        for (&i, at) in
            rows.placed.iter().zip(assign::sparse(&gains, columns.placed.len(), control))
        {
            partner[i as usize] = columns.placed.get(at as usize).copied().unwrap_or(NONE);
        }
        Outline::Pairs(partner)
    }
}

/// The orthogonal factor of a matrix, by Newton and Schulz's iteration.
fn orthogonal(matrix: Matrix) -> Matrix {
    let size = dot(matrix.as_flattened(), matrix.as_flattened()).sqrt().max(f64::MIN_POSITIVE);
    (0..30).fold(matrix.map(|row| row.map(|x| x / size)), |matrix, _| {
        matrix.map(|row| {
            let mut next = row.map(|x| 1.5 * x);
            matrix.iter().for_each(|other| add(&mut next, -0.5 * dot(&row, other), other));
            next
        })
    })
}

/// The centres of clusters of the points, by a few rounds of Lloyd's method.
fn centres(cloud: &Cloud) -> Vec<Point> {
    let point = |&vertex: &u32| cloud.points[vertex as usize];
    let sample: Vec<Point> =
        thinned(&cloud.placed, CENTRES * POINTS_EACH).iter().map(point).collect();
    let mut centres = thinned(&sample, CENTRES);
    for _ in 0..6 {
        let closest = |x: &Point| {
            let gaps = centres.iter().map(|centre| squared_distance(x, centre)).enumerate();
            gaps.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best }).0
        };
        let homes: Vec<usize> = sample.par_iter().with_min_len(512).map(closest).collect();
        let mut sums = vec![([0.0; 3], 0.0); centres.len()];
        for (x, home) in sample.iter().zip(homes) {
            add(&mut sums[home].0, 1.0, x);
            sums[home].1 += 1.0;
        }
        centres = sums
            .iter()
            .filter(|sum| sum.1 > 0.0)
            .map(|(sum, count)| sum.map(|x| x / count))
            .collect();
    }
    centres
}
