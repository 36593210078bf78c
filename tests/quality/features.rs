//! Features and similarities, whose worth is fitted.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::{Alignment, Column, Features, Graph, Mode, Similarity};

use crate::draws::{Draw, by_rule, random, rng, simple};
use crate::solve;

fn normal(rng: &mut impl RngExt) -> f64 {
    (0..12).map(|_| rng.random::<f64>()).sum::<f64>() - 6.0
}

/// `count` columns of normal numbers.
fn hidden(size: usize, count: usize, seed: u64) -> Vec<Vec<f64>> {
    let rng = &mut rng(seed);
    (0..count).map(|_| (0..size).map(|_| normal(rng)).collect()).collect()
}

/// Each graph's view of the `shared` columns, with its own noise and on its own scale, and so many
/// `useless` columns after them.
fn tables(draw: &Draw, shared: &[Vec<f64>], noise: f64, useless: usize) -> (Features, Features) {
    let size = draw.truth.len();
    let table = |side: usize| {
        let (own, rng) = (hidden(size, useless, 50 + side as u64), &mut rng(60 + side as u64));
        let column = |(at, values): (usize, &Vec<f64>)| {
            let mut seen = vec![0.0; size];
            for &(i, j) in &draw.truth {
                seen[[i, j][side]] = (values[i] + noise * normal(rng)) * [1.0, 1e4][side];
            }
            (format!("f{at}"), Column::Numbers(seen))
        };
        Features::new(size, shared.iter().chain(&own).enumerate().map(column)).unwrap()
    };
    (table(0), table(1))
}

fn with(draw: &Draw, features: (Features, Features)) -> Alignment {
    solve(&draw.a, &draw.b, |settings| settings.features = Some(features))
}

/// Checks the accuracy, and that the confidences tell of it.
#[track_caller]
fn assert_reaches(draw: &Draw, found: &Alignment, least: f64) {
    let (accuracy, verdicts) = (draw.accuracy(found), draw.verdicts(found));
    assert!(accuracy >= least, "an accuracy of {accuracy}, for {least}");
    let claimed = verdicts.iter().map(|verdict| verdict.0).sum::<f64>() / draw.truth.len() as f64;
    assert!((claimed - accuracy).abs() <= 0.15, "{claimed} claimed, for {accuracy}");
    let sure = verdicts.iter().filter(|verdict| verdict.0 >= 0.9);
    assert!(10 * sure.clone().filter(|verdict| !verdict.1).count() <= sure.count());
}

fn grid(side: usize) -> Graph {
    by_rule(side * side, |u, v| v - u == side || (v - u == 1 && v % side != 0))
}

#[test]
fn two_noisy_coordinates_settle_a_grid() {
    let draw = Draw::new(grid(30), 0.0, 0.0, 1);
    let places = [|v| v / 30, |v| v % 30]
        .map(|place: fn(u32) -> u32| (0..900).map(|v| f64::from(place(v))).collect());
    assert_reaches(&draw, &with(&draw, tables(&draw, &places, 1.0, 0)), 0.99);
}

#[test]
fn noisy_features_among_useless_ones_never_lower_the_accuracy() {
    let draw = Draw::new(random(300, 4.0, 2), 0.1, 0.1, 2);
    let without = draw.accuracy(&solve(&draw.a, &draw.b, |_| {}));
    assert!(without > 0.8);
    assert_reaches(&draw, &with(&draw, tables(&draw, &[], 0.0, 10)), without - 0.015);
    assert_reaches(&draw, &with(&draw, tables(&draw, &hidden(300, 3, 2), 0.5, 10)), without);
}

#[test]
fn features_alone_match_vertices_without_edges() {
    let draw = Draw::new(simple(400, [(0, 1)]), 0.0, 0.0, 3);
    for mode in [Mode::Auto, Mode::Sparse] {
        let features = Some(tables(&draw, &hidden(400, 16, 3), 0.35, 4));
        let found = solve(&draw.a, &draw.b, |s| (s.features, s.mode) = (features, mode));
        assert_reaches(&draw, &found, 0.97);
    }
}

#[test]
fn a_numbering_counts_only_if_the_edges_bear_it_out() {
    let numbered = |draw: &Draw, of_b: Vec<f64>| {
        let table = |all| Features::new(300, [("id".into(), Column::Numbers(all))]).unwrap();
        with(draw, (table((0..300).map(f64::from).collect()), table(of_b)))
    };
    let draw = Draw::new(random(300, 8.0, 4), 0.1, 0.1, 4);
    let mut arbitrary: Vec<f64> = (0..300).map(f64::from).collect();
    arbitrary.shuffle(&mut rng(44));
    assert_reaches(&draw, &numbered(&draw, arbitrary), 0.97);

    let draw = Draw::new(random(300, 3.0, 4), 0.7, 0.7, 4);
    let mut faithful = vec![0.0; 300];
    draw.truth.iter().for_each(|&(i, j)| faithful[j] = i as f64);
    assert_reaches(&draw, &numbered(&draw, faithful), 0.99);
}

#[test]
fn a_noisy_similarity_helps_and_a_useless_one_does_no_harm() {
    for (noise, shift, least) in [(0.4, 3.0, 0.9), (0.1, 0.0, 0.97)] {
        let (draw, rng) = (Draw::new(random(200, 8.0, 5), noise, noise, 5), &mut rng(5));
        let pairs = draw.truth.iter().flat_map(|&(i, right)| (0..200).map(move |j| (i, j, right)));
        let scores = pairs.map(|(i, j, right)| (i, j, normal(rng) + shift * f64::from(j == right)));
        let similarity = Similarity::new(200, 200, scores).unwrap();
        assert_reaches(&draw, &solve(&draw.a, &draw.b, |s| s.similarity = Some(similarity)), least);
    }
}
