//! Positions in two frames, whose map and scatter are fitted.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::{Alignment, Backend, Graph, Mode, Positions, Settings};

use crate::draws::{Draw, power_law, rng, simple};
use crate::solve;

pub type Points = Vec<Vec<f64>>;

pub fn normal(rng: &mut impl RngExt) -> f64 {
    (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0
}

/// Points in a box, about 1 apart.
pub fn scattered(size: usize, dimensions: usize, seed: u64) -> Points {
    let (rng, side) = (&mut rng(seed), (size as f64).powf(1.0 / dimensions as f64));
    let point =
        |_| [1.5, 1.0, 0.7][..dimensions].iter().map(|x| x * side * rng.random::<f64>()).collect();
    (0..size).map(point).collect()
}

/// A grid that lacks some of its streets, and its junctions.
pub fn streets(side: usize) -> (Graph, Points) {
    let (rng, size) = (&mut rng(1), side * side);
    let all = (0..size).flat_map(|v| [(v, v + 1), (v, v + side)]);
    let all = all.filter(|&(u, v)| v < size && (v == u + side || v % side != 0));
    let graph = simple(size, all.filter(|_| rng.random_bool(0.85)).collect::<Vec<_>>());
    let junction = |v| [v / side, v % side].map(|x| x as f64 + 0.15 * normal(rng)).to_vec();
    (graph, (0..size).map(junction).collect())
}

/// B's view of the `points` of A: with `jitter`, and then in another `frame`.
fn seen(draw: &Draw, points: &Points, jitter: f64, frame: impl Fn(&mut [f64])) -> Points {
    let (rng, mut seen) = (&mut rng(7), points.clone());
    for &(i, j) in &draw.truth {
        seen[j] = points[i].iter().map(|x| x + jitter * normal(rng)).collect();
        frame(&mut seen[j]);
    }
    seen
}

fn turn(point: &mut [f64]) {
    for axis in 1..point.len() {
        let (x, y) = (point[axis - 1], point[axis]);
        (point[axis - 1], point[axis]) = (0.8 * y - 0.6 * x + 5.0, -0.8 * x - 0.6 * y);
    }
}

fn turn_scale_and_mirror(point: &mut [f64]) {
    turn(point);
    point.iter_mut().for_each(|x| *x *= 300.0);
    point[0] = -point[0];
}

pub fn placed(settings: &mut Settings, a: &Points, b: &Points) {
    let table = |points: &Points| Positions::new(points[0].len(), points.concat()).unwrap();
    settings.positions = Some((table(a), table(b)));
}

/// Checks the accuracy, and that the sure matches are right.
#[track_caller]
fn assert_reaches(draw: &Draw, found: &Alignment, least: f64) {
    let (accuracy, verdicts) = (draw.accuracy(found), draw.verdicts(found));
    assert!(accuracy >= least, "an accuracy of {accuracy}, for {least}");
    let sure = verdicts.iter().filter(|verdict| verdict.0 >= 0.9);
    assert!(2 * sure.clone().count() > verdicts.len(), "few are sure");
    assert!(20 * sure.clone().filter(|verdict| !verdict.1).count() <= sure.count());
}

#[test]
fn the_frame_does_not_matter_even_without_edges() {
    let frames: [fn(&mut [f64]); 3] = [|_| (), turn, turn_scale_and_mirror];
    for dimensions in [2, 3] {
        let truth = (0..80).map(|v| (v, v * 7 % 80)).collect();
        let draw = Draw { a: simple(80, []), b: simple(80, []), truth };
        let points = scattered(80, dimensions, 3);
        for frame in frames {
            let there = seen(&draw, &points, 0.04, frame);
            let found = solve(&draw.a, &draw.b, |settings| placed(settings, &points, &there));
            assert_reaches(&draw, &found, 0.95);
        }
    }
}

#[test]
fn a_bent_street_plan_with_gaps_is_matched_on_both_backends() {
    let (graph, mut points) = streets(30);
    let draw = Draw::new(graph, 0.1, 0.0, 2);
    let there = seen(&draw, &points, 0.1, |point| {
        point[0] += (point[1] / 8.0).sin();
        turn_scale_and_mirror(point);
    });
    points.iter_mut().step_by(23).for_each(|point| point.fill(f64::NAN));
    for backend in [Backend::Cpu, Backend::Gpu] {
        let found = solve(&draw.a, &draw.b, |settings| {
            placed(settings, &points, &there);
            (settings.backend, settings.mode) = (backend, Mode::Sparse);
        });
        assert_reaches(&draw, &found, 0.98);
    }
}

#[test]
fn a_corner_is_found_in_the_whole() {
    let points = scattered(600, 2, 4);
    let corner: Vec<usize> = (0..600).filter(|&v| points[v][0] + points[v][1] < 20.0).collect();
    let whole =
        Draw { a: simple(600, []), b: simple(600, []), truth: (0..600).map(|v| (v, v)).collect() };
    let there = seen(&whole, &points, 0.02, turn_scale_and_mirror);
    let here = corner.iter().map(|&v| points[v].clone()).collect();
    let draw = Draw {
        a: simple(corner.len(), []),
        truth: corner.into_iter().enumerate().collect(),
        ..whole
    };
    assert_reaches(
        &draw,
        &solve(&draw.a, &draw.b, |settings| placed(settings, &here, &there)),
        0.95,
    );
}

#[test]
fn positions_that_say_nothing_do_no_harm() {
    let draw = Draw::new(power_law(200, 3, 1), 0.1, 0.1, 2);
    let without = draw.accuracy(&solve(&draw.a, &draw.b, |_| ()));
    let points = scattered(200, 2, 5);
    let mut shuffled = seen(&draw, &points, 0.01, turn);
    shuffled.shuffle(&mut rng(6));
    let on_a_line = (0..200).map(|v| vec![f64::from(v), 0.0]).collect();
    let cases = [shuffled, scattered(200, 2, 8), on_a_line, vec![vec![1e300; 2]; 200]];
    for (case, there) in cases.iter().enumerate() {
        let with =
            draw.accuracy(&solve(&draw.a, &draw.b, |settings| placed(settings, &points, there)));
        assert!(with >= without - 0.02, "case {case}: {with} against {without}");
    }
}

#[test]
fn the_threads_change_nothing() {
    let (graph, points) = streets(9);
    let draw = Draw::new(graph, 0.1, 0.0, 2);
    let there = seen(&draw, &points, 0.25, turn);
    let [one, three] = [1, 3].map(|threads| {
        solve(&draw.a, &draw.b, |settings| {
            placed(settings, &points, &there);
            settings.threads = Some(threads);
        })
    });
    assert_eq!((one.partners, one.confidence), (three.partners, three.confidence));
}
