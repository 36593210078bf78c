//! The simplest frame that fits is found, and a doubt about it lowers the confidence.

use nalgebra::{DMatrix, RowDVector};
use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::{Alignment, Frame, FrameKind, Graph, Positions};

use crate::draws::{Draw, rng, simple};
use crate::positions::{Points, normal, placed, scattered, streets};
use crate::solve;

/// Two views of some points, of which the second lies at `x * matrix + shift`.
struct Views {
    draw: Draw,
    points: [Points; 2],
    matrix: DMatrix<f64>,
}

/// A matrix of this `kind`, from the factors of a random one.
fn matrix(kind: FrameKind, size: usize, rng: &mut impl RngExt) -> DMatrix<f64> {
    let mut turn = DMatrix::from_fn(size, size, |_, _| normal(rng)).qr().q();
    if (turn.determinant() < 0.0) != (kind == FrameKind::Mirrored) {
        turn.row_mut(0).neg_mut();
    }
    match kind {
        FrameKind::Same | FrameKind::Shifted => DMatrix::identity(size, size),
        FrameKind::Scaled => turn * 40.0,
        FrameKind::Affine => {
            DMatrix::from_fn(size, size, |u, v| [1.0, 0.15, 0.0][u.abs_diff(v)]) * turn
        }
        _ => turn,
    }
}

impl Views {
    /// Each has the vertices that it `keeps`, with their `edges` and a `noise` of its own.
    fn new(
        (plan, edges): (&Points, &[(usize, usize)]),
        (kind, noise): (FrameKind, f64),
        keeps: impl Fn(usize, usize) -> bool,
        seed: u64,
    ) -> Self {
        let (rng, size) = (&mut rng(seed), plan[0].len());
        let matrix = matrix(kind, size, rng);
        let shift = RowDVector::repeat(size, if kind == FrameKind::Same { 0.0 } else { 7.0 });
        let [(a, in_a, here), (b, in_b, there)] = [0, 1].map(|side| {
            let mut origins = Vec::from_iter((0..plan.len()).filter(|&v| keeps(side, v)));
            origins.shuffle(rng);
            let mut place = vec![None; plan.len()];
            origins.iter().enumerate().for_each(|(v, &origin)| place[origin] = Some(v));
            let own = edges.iter().filter_map(|&(u, v)| place[u].zip(place[v]));
            let graph = simple(origins.len(), own.filter(|_| rng.random_bool(0.9)));
            let point = |&v: &usize| {
                let mut x =
                    RowDVector::from_fn(size, |_, axis| plan[v][axis] + noise * normal(rng));
                x[0] += if kind == FrameKind::Bent && side == 1 {
                    0.6 * (x[1] / 3.0).sin()
                } else {
                    0.0
                };
                Vec::from_iter(if side == 0 { x } else { x * &matrix + &shift }.iter().copied())
            };
            (graph, place, origins.iter().map(point).collect())
        });
        let truth = in_a.into_iter().zip(in_b).filter_map(|(u, v)| u.zip(v)).collect();
        Self { draw: Draw { a, b, truth }, points: [here, there], matrix }
    }

    fn solve(&self, frame: Frame) -> Alignment {
        solve(&self.draw.a, &self.draw.b, |settings| {
            placed(settings, &self.points[0], &self.points[1]);
            settings.frame = frame;
        })
    }

    fn accuracy(&self, found: &Alignment) -> f64 {
        let right = self.draw.truth.iter().filter(|&&(u, v)| found.partners[u] == Some(v));
        right.count() as f64 / self.draw.truth.len() as f64
    }

    /// The sure matches that are right, and those that are wrong.
    fn sure(&self, found: &Alignment) -> [usize; 2] {
        let sure = found.pairs().into_iter().filter(|pair| found.confidence[pair.0] >= 0.9);
        let (right, wrong): (Vec<_>, Vec<_>) =
            sure.partition(|pair| self.draw.truth.contains(pair));
        [right.len(), wrong.len()]
    }
}

fn lattice(side: u32) -> Points {
    (0..side * side).map(|v| vec![f64::from(v / side), f64::from(v % side)]).collect()
}

fn ends(graph: &Graph) -> Vec<(usize, usize)> {
    softmatch::internals::edges(graph).into_iter().map(|(u, v, _)| (u, v)).collect()
}

#[test]
fn each_kind_of_frame_is_found_and_named_where_the_sets_overlap_in_part() {
    use FrameKind::{Affine, Bent, Mirrored, Rigid, Same, Scaled, Shifted};
    for (size, dimensions) in [(16, 2), (16, 3), (600, 2), (600, 3)] {
        let kinds = [Same, Shifted, Rigid, Scaled, Mirrored, Affine, Bent];
        for (seed, kind) in (0..).zip(kinds).filter(|case| case.1 != Bent || size > 100) {
            let plan = scattered(size, dimensions, seed);
            let views = Views::new((&plan, &[]), (kind, 0.005), |side, v| v % 8 != side, seed + 50);
            let (found, case) = (views.solve(Frame::Auto), format!("{kind}, {size}, {dimensions}"));
            let ([right, wrong], shared) = (views.sure(&found), views.draw.truth.len());
            // Two points without partners may lie as close as a pair by chance.
            assert!(
                10 * right >= 9 * shared && wrong <= 1 + right / 50,
                "{case}: {right}, {wrong}"
            );
            let frame = found.frame.unwrap();
            assert_eq!(frame.kind, kind, "{case}");
            let error = DMatrix::from_row_slice(dimensions, dimensions, &frame.matrix.concat())
                - &views.matrix;
            assert!(kind == Bent || error.norm() < 0.01 * views.matrix.norm(), "{case}: {error}");
        }
    }
}

#[test]
fn a_few_points_are_matched_and_their_map_is_as_close_as_their_noise() {
    let (mut solved, mut wrong) = (0, 0);
    for seed in 0..68 {
        let (size, dimensions) = (4 + seed as usize % 17, 2 + seed as usize % 2);
        let kind = if seed < 34 { FrameKind::Shifted } else { FrameKind::Rigid };
        let views = Views::new(
            (&scattered(size, dimensions, seed), &[]),
            (kind, 0.003),
            |_, _| true,
            seed + 99,
        );
        let found = views.solve(Frame::Auto);
        wrong += views.sure(&found)[1];
        let Some(frame) = found.frame.as_ref().filter(|_| views.accuracy(&found) == 1.0) else {
            continue;
        };
        let square = |&(u, v): &(usize, usize)| {
            let [x, y] = [&views.points[0][u], &views.points[1][v]];
            let image =
                |to: usize| (0..dimensions).map(|at| x[at] * frame.matrix[at][to]).sum::<f64>();
            (0..dimensions).map(|to| (image(to) + frame.shift[to] - y[to]).powi(2)).sum::<f64>()
        };
        let rmsd = (views.draw.truth.iter().map(square).sum::<f64>() / size as f64).sqrt();
        assert!((rmsd - frame.rmsd).abs() < 1e-9 && rmsd < 0.012, "{seed}: {rmsd}, {frame:?}");
        solved += 1;
    }
    assert!(solved >= 67 && wrong == 0, "{solved} are solved, and {wrong} sure matches wrong");
}

#[test]
fn a_mirror_image_that_fits_as_well_leaves_nothing_sure_until_the_caller_rules_it_out() {
    for seed in 0..6 {
        let half = scattered(12, 3, seed).into_iter();
        let plan = Vec::from_iter(
            half.flat_map(|x| [vec![-0.5 - x[0], x[1], x[2]], vec![0.5 + x[0], x[1], x[2]]]),
        );
        let views = |kind| Views::new((&plan, &[]), (kind, 0.01), |_, _| true, seed + 20);
        let (mirrored, turned) = (views(FrameKind::Mirrored), views(FrameKind::Rigid));
        assert_eq!(mirrored.sure(&mirrored.solve(Frame::Auto))[1], 0, "{seed}");
        for frame in [Frame::Unmirrored, Frame::Rigid] {
            assert_eq!(turned.sure(&turned.solve(frame)), [24, 0], "{seed}, {frame}");
        }
    }
}

#[test]
fn unrelated_points_and_the_turns_of_a_regular_ring_are_not_sure() {
    let corner = |at: u32| {
        <[f64; 2]>::from((f64::from(at) * std::f64::consts::TAU / 6.0).sin_cos()).to_vec()
    };
    let (ring, mut sure) = (Vec::from_iter((0..6).map(corner)), 0);
    for seed in 0..10 {
        let (plan, kind) = (scattered(12 + 8 * seed as usize, 2, seed), (FrameKind::Rigid, 0.005));
        let apart = Views::new((&plan, &[]), kind, |side, v| v % 2 == side, seed + 30);
        let round = Views::new((&ring, &[]), kind, |_, _| true, seed);
        sure += [apart, round]
            .iter()
            .flat_map(|views| views.sure(&views.solve(Frame::Auto)))
            .sum::<usize>();
    }
    assert_eq!(sure, 0);
}

#[test]
fn a_district_of_a_regular_town_stays_where_it_lies() {
    let plan = lattice(30);
    let grid = (0..900).flat_map(|v| [(v, v + 1), (v, v + 30)]);
    let grid = Vec::from_iter(grid.filter(|&(u, v)| v < 900 && (v == u + 30 || v % 30 != 0)));
    let is_seen = |side, v| side == 0 || (v / 30 < 10 && v % 30 > 18);
    let views = Views::new((&plan, &grid), (FrameKind::Same, 0.05), is_seen, 1);
    for frame in [Frame::Auto, Frame::Same] {
        let found = views.solve(frame);
        assert!(views.accuracy(&found) > 0.98, "{frame}");
        assert_eq!(found.frame.unwrap().kind, FrameKind::Same);
    }
}

#[test]
fn seeds_place_a_turned_district_that_fits_anywhere() {
    let plan = lattice(20);
    let views = Views::new(
        (&plan, &[]),
        (FrameKind::Rigid, 0.02),
        |side, v| side == 0 || (v < 160 && v % 20 < 8),
        2,
    );
    assert_eq!(views.sure(&views.solve(Frame::Auto)), [0, 0]);
    let found = solve(&views.draw.a, &views.draw.b, |settings| {
        placed(settings, &views.points[0], &views.points[1]);
        settings.seeds = views.draw.truth.iter().step_by(11).copied().collect();
    });
    assert_eq!(views.accuracy(&found), 1.0);
}

#[test]
fn a_square_town_is_found_mirrored_though_its_junctions_scatter_by_half_a_block() {
    let (graph, plan) = streets(50);
    let views = Views::new((&plan, &ends(&graph)), (FrameKind::Mirrored, 0.35), |_, _| true, 3);
    let accuracy = views.accuracy(&views.solve(Frame::Auto));
    assert!(accuracy > 0.95, "{accuracy}");
}

/// A thousandth of a degree of latitude is 111.2 metres.
#[test]
fn places_on_the_earth_are_compared_in_metres() {
    let (plan, graph) = (scattered(40, 2, 1), simple(40, []));
    let table = |north: f64| {
        let place = |(v, x): (usize, &Vec<f64>)| {
            [179.8 + x[0] / 10.0, 60.0 + x[1] / 20.0 + north * [1.0, -1.0][v % 2]]
        };
        Positions::geographic(plan.iter().enumerate().flat_map(place)).unwrap()
    };
    let found =
        solve(&graph, &graph, |settings| settings.positions = Some((table(0.0), table(1e-4))));
    assert!(found.pairs().iter().all(|(u, v)| u == v));
    let frame = found.frame.unwrap();
    assert!(frame.kind == FrameKind::Same && frame.in_metres, "{frame:?}");
    assert!((frame.rmsd - 11.12).abs() < 0.01, "{}", frame.rmsd);
}
