//! Maps that lay the nearest neighbours of one row on those of a column.
//!
//! They need no common outline, and so find one set of points in a part of the other.

use rayon::prelude::*;

use crate::control::Control;
use crate::evenly::thinned;
use crate::model::positions::linear::{Affine, add, dot, minus};
use crate::problem::places::{Cloud, Places, Point, squared_distance};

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

/// A scale, and axes of length 1 at right angles.
type Pose = (f64, [Point; 3]);

/// The likeliest maps. Each is centred on a row.
pub fn constellations(places: &Places, control: &Control<'_>) -> Vec<Affine<3>> {
    let [rows, columns] = &places.sides;
    let poses = if places.dimensions == 3 { RANKS } else { 1 };
    let count = (PAIRS / poses / columns.placed.len()).clamp(ANCHORS.0, ANCHORS.1);
    let maps = |i: u32| {
        let offsets_of_row = offsets(rows, i as usize, TESTS);
        let pointer = POINTER.min(offsets_of_row.len() - 1);
        // Of the nearer neighbours, the one that is furthest from the pointer's line.
        let sideways = |x: &&Point| {
            dot(*x, *x)
                - dot(*x, &offsets_of_row[pointer]).powi(2)
                    / rows.squared_gap(i as usize, pointer + 1)
        };
        let second =
            offsets_of_row[..pointer].iter().max_by(|x, y| sideways(x).total_cmp(&sideways(y)));
        let Some((scale, axes)) =
            second.and_then(|second| pose(places, &offsets_of_row[pointer], second))
        else {
            return Vec::new();
        };
        let tests: Vec<Point> =
            offsets_of_row.iter().map(|x| axes.map(|axis| dot(&axis, x) / scale)).collect();
        let hits = columns.placed.par_iter().with_min_len(256).filter(|_| !control.should_stop());
        let hits = hits.filter_map(|&j| best_pose(places, &tests, j as usize).map(|hit| (j, hit)));
        let mut hits: Vec<(u32, (f64, Pose))> = hits.collect();
        hits.sort_by(|x, y| x.1.0.total_cmp(&y.1.0));
        let map = |&(j, (_, (size, images))): &(u32, (f64, Pose))| {
            let mut slopes = [[0.0; 3]; 3];
            for (axis, image) in axes.iter().zip(&images) {
                slopes
                    .iter_mut()
                    .zip(image)
                    .for_each(|(row, along)| add(row, along * size / scale, axis));
            }
            Affine { centres: (rows.points[i as usize], columns.points[j as usize]), slopes }
        };
        hits.iter().take(KEPT).map(map).collect()
    };
    thinned(&rows.placed, count).into_iter().flat_map(maps).collect()
}

/// The ways from `vertex` to the `count` nearest to it.
fn offsets(cloud: &Cloud, vertex: usize, count: usize) -> Vec<Point> {
    let around = cloud.around(vertex).iter().skip(1).take(count);
    around.map(|&other| minus(&cloud.points[other as usize], &cloud.points[vertex])).collect()
}

/// The pose whose first axis runs along `first`. In space, `second` fixes the turn about it.
fn pose(places: &Places, first: &Point, second: &Point) -> Option<Pose> {
    let unit = |x: Point| {
        Some(dot(&x, &x).sqrt()).filter(|&size| size > 0.0).map(|size| (size, x.map(|x| x / size)))
    };
    let (scale, u) = unit(*first)?;
    if places.dimensions < 3 {
        return Some((scale, [u, [-u[1], u[0], 0.0], [0.0; 3]]));
    }
    let mut rest = *second;
    add(&mut rest, -dot(second, &u), &u);
    let v = unit(rest)?.1;
    let w =
        [0, 1, 2].map(|at| u[(at + 1) % 3] * v[(at + 2) % 3] - u[(at + 2) % 3] * v[(at + 1) % 3]);
    Some((scale, [u, v, w]))
}

/// The pose at column `j`, mirrored or not, under which the `tests` miss its neighbours least.
fn best_pose(places: &Places, tests: &[Point], j: usize) -> Option<(f64, Pose)> {
    let targets = offsets(&places.sides[1], j, TARGETS);
    let ranks = RANKS.min(targets.len());
    let (seconds, last) = if places.dimensions == 3 { (ranks, 2) } else { (1, 1) };
    let mut best: Option<(f64, Pose)> = None;
    for (first, second) in
        (1..ranks).flat_map(|first| (0..seconds).map(move |second| (first, second)))
    {
        let posed = (first != second).then(|| pose(places, &targets[first], &targets[second]));
        let Some((scale, mut axes)) = posed.flatten() else { continue };
        for _ in 0..2 {
            let miss = |test: &Point| {
                let mut image = [0.0; 3];
                axes.iter()
                    .zip(test)
                    .for_each(|(axis, along)| add(&mut image, scale * along, axis));
                let gaps = targets.iter().map(|target| squared_distance(target, &image));
                let gap =
                    gaps.fold(f64::INFINITY, |least, gap| if gap < least { gap } else { least });
                // One neighbour that is missing must not outweigh the others.
                (gap / (scale * scale)).min(0.1) + 0.002
            };
            let misses: f64 = tests.iter().map(miss).product();
            if best.is_none_or(|best| misses < best.0) {
                best = Some((misses, (scale, axes)));
            }
            axes[last] = axes[last].map(|x| -x);
        }
    }
    best
}
