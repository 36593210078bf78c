//! Maps that lay the nearest neighbours of one row on those of a column.
//!
//! They need no common outline, and so find one set of points in a part of the other.

use nalgebra::Matrix3;
use rayon::prelude::*;

use super::Scene;
use crate::evenly::thinned;
use crate::graph::Side;
use crate::model::positions::regression::Affine;
use crate::problem::places::{Cloud, Places, Point};

/// The rows that are tried: so many pairs with all columns, within these bounds.
const PAIRS: usize = 250_000;
const ANCHORS: (usize, usize) = (3, 24);
/// The neighbour of a row that gives the scale and the turn, and the ranks that it may have in B.
const POINTER: usize = 3;
const RANKS: usize = 5;
/// The neighbours of a row that test a map, and those of a column that they may meet.
const TESTS: usize = 7;
const TARGETS: usize = 12;
/// The maps that are returned for each row.
const KEPT: usize = 24;
/// The factor by which a neighbour's miss grows if it looks different. On a lattice, nothing else tells.
const UNLIKE: f64 = 6.0;

/// A neighbour's degree, and whether an arc leads to it.
type Look = (usize, bool);

/// The likeliest maps. Each is centred on a row.
pub fn constellations(scene @ Scene { problem, places, control, .. }: Scene<'_>) -> Vec<Affine> {
    let [rows, columns] = &places.sides;
    let poses = if places.dimensions == 3 { RANKS } else { 1 };
    let count = (PAIRS / poses / columns.placed.len()).clamp(ANCHORS.0, ANCHORS.1);
    let maps = |i: u32| {
        let (around, looks) = neighbours(rows, &problem.a, i as usize, TESTS);
        let (pointer, nearer) = around[..around.len().min(POINTER + 1)].split_last()?;
        let sideways = |x: &&Point| x.cross(pointer).norm();
        let second = nearer.iter().max_by(|x, y| sideways(x).total_cmp(&sideways(y)));
        let inverse = pose(places, pointer, second.unwrap_or(pointer))?.try_inverse()?;
        let tests = Vec::from_iter(around.iter().map(|x| inverse * x).zip(looks));
        let tried = columns.placed.par_iter().with_min_len(256).filter(|_| !control.should_stop());
        let hits = tried.flat_map_iter(|&j| {
            let (from, to) = (rows.points[i as usize], columns.points[j as usize]);
            let poses = best_poses(scene, (&tests, &inverse), j as usize).into_iter().flatten();
            poses.map(move |(misses, pose)| (misses, Affine { from, to, matrix: pose * inverse }))
        });
        let mut hits: Vec<(f64, Affine)> = hits.collect();
        hits.sort_by(|x, y| x.0.total_cmp(&y.0));
        Some(hits.into_iter().take(KEPT).map(|hit| hit.1))
    };
    thinned(&rows.placed, count).into_iter().filter_map(maps).flatten().collect()
}

/// The ways from `vertex` to the `count` nearest to it, and their looks.
fn neighbours(cloud: &Cloud, graph: &Side, vertex: usize, count: usize) -> (Vec<Point>, Vec<Look>) {
    let around = cloud.around(vertex).iter().skip(1).take(count).map(|&other| other as usize);
    let look = |other: usize| (graph.degree(other), graph.out.get(vertex, other).is_some());
    around.map(|other| (cloud.points[other] - cloud.points[vertex], look(other))).unzip()
}

/// Three axes of one length at right angles, beginning with `first`. In space, `second` fixes the turn
/// about it.
fn pose(places: &Places, first: &Point, second: &Point) -> Option<Matrix3<f64>> {
    let normal =
        if places.dimensions < 3 { Point::z() } else { first.cross(second).try_normalize(0.0)? };
    Some(Matrix3::from_columns(&[*first, normal.cross(first), normal * first.norm()]))
}

/// The pose of each handedness at column `j` under which the `tests` miss its neighbours least. They are
/// in the row's own pose, which has this `inverse`.
fn best_poses(
    Scene { problem, places, .. }: Scene<'_>,
    (tests, inverse): (&[(Point, Look)], &Matrix3<f64>),
    j: usize,
) -> [Option<(f64, Matrix3<f64>)>; 2] {
    let ((targets, looks), mut best) =
        (neighbours(&places.sides[1], &problem.b, j, TARGETS), [None; 2]);
    let ranks = &targets[..RANKS.min(targets.len())];
    let (seconds, last) = if places.dimensions == 3 { (ranks.len(), 2) } else { (1, 1) };
    let ways =
        ranks.iter().flat_map(|first| ranks[..seconds].iter().map(move |second| (first, second)));
    for mut axes in ways.filter_map(|(first, second)| pose(places, first, second)) {
        for best in &mut best {
            let squared_scale = axes.column(0).norm_squared();
            let miss = |(test, look): &(Point, Look)| {
                let image = axes * test;
                let misses = targets.iter().zip(&looks).map(|(target, other)| {
                    let miss = (target - image).norm_squared() / squared_scale + 0.002;
                    if look == other { miss } else { miss * UNLIKE }
                });
                // One neighbour that is missing must not outweigh the others.
                misses.fold(0.1 * UNLIKE, f64::min)
            };
            if super::is_allowed(places, &(axes * inverse)) {
                let misses: f64 = tests.iter().map(miss).product();
                *best = best.filter(|best: &(f64, _)| best.0 <= misses).or(Some((misses, axes)));
            }
            axes.column_mut(last).neg_mut();
        }
    }
    best
}
