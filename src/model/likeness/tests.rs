use rand::RngExt;

use super::*;
use crate::graph::Csr;
use crate::knowledge::Column;
use crate::problem::examples::{featured, normal};
use crate::random::{self, Rng};

const SIZE: usize = 600;

/// Normal numbers with this correlation between vertex `v` of one side and `v` of the other.
fn correlated(rho: f64, rng: &mut Rng) -> [Vec<f64>; 2] {
    let y: Vec<f64> = (0..SIZE).map(|_| normal(rng)).collect();
    [y.iter().map(|y| rho * y + (1.0 - rho * rho).sqrt() * normal(rng)).collect(), y]
}

fn problem(columns: impl IntoIterator<Item = [Vec<f64>; 2]>) -> Problem {
    let columns: Vec<_> = columns.into_iter().map(|pair| pair.map(Column::Numbers)).collect();
    featured([SIZE; 2], &columns)
}

fn truth(count: usize) -> Vec<Pair> {
    (0..count as u32).map(|v| (v, v, 1.0)).collect()
}

fn fitted(problem: &Problem) -> Hints {
    let mut hints = Hints::presumed(problem);
    hints.fit(problem, &truth(SIZE));
    hints
}

/// The mean score of the true pairs, which for the right law is the mutual information.
fn information(hints: &Hints) -> f64 {
    let likeness = hints.likeness().unwrap();
    (0..SIZE).map(|v| f64::from(likeness.nats(v, v))).sum::<f64>() / SIZE as f64
}

fn of_normals(rho: f64) -> f64 {
    -(1.0 - rho * rho).ln() / 2.0
}

#[track_caller]
fn assert_near(found: f64, expected: f64, within: f64) {
    assert!((found - expected).abs() <= within, "{found} for {expected}");
}

#[test]
fn the_fit_gives_the_ratio_of_a_bivariate_normal_on_any_scale() {
    let [x, y] = correlated(0.9, &mut random::stream(1, "test"));
    let warped = [x.iter().map(|x| (3.0 * x).exp()).collect(), y.iter().map(|y| 1e9 + y).collect()];
    for column in [[x.clone(), y.clone()], warped] {
        let likeness = fitted(&problem([column])).likeness().unwrap();
        let error = |v: usize| {
            let (x, y) = (x[v], y[v]);
            let exact = of_normals(0.9) + x * x / 2.0 - (x - 0.9 * y).powi(2) / (2.0 * 0.19);
            (f64::from(likeness.nats(v, v)) - exact).abs()
        };
        assert_near((0..SIZE).map(error).sum::<f64>() / SIZE as f64, 0.0, 0.15);
    }
}

#[test]
fn useless_features_are_dropped_and_repeated_ones_count_once() {
    let rng = &mut random::stream(2, "test");
    let useless: Vec<_> = (0..12).map(|_| correlated(0.0, rng)).collect();
    assert!(fitted(&problem(useless.clone())).likeness().is_none());

    let useful = [correlated(0.9, rng), correlated(0.7, rng)];
    let expected = of_normals(0.9) + of_normals(0.7);
    let mixed = fitted(&problem(useless.into_iter().chain(useful.clone())));
    assert_eq!(mixed.likeness().unwrap().trust.len(), 2);
    assert_near(information(&mixed), expected, 0.15);
    let repeated = fitted(&problem(useful.into_iter().cycle().take(16)));
    assert_near(information(&repeated), expected, 0.15);
}

#[test]
fn categories_score_by_their_rarity_and_gaps_score_nothing() {
    let rng = &mut random::stream(3, "test");
    let draw = |rng: &mut Rng| if rng.random_bool(0.5) { 0 } else { rng.random_range(1..=10) };
    let y: Vec<u32> = (0..SIZE).map(|_| draw(rng)).collect();
    let x: Vec<u32> = y.iter().map(|&y| if rng.random_bool(0.7) { y } else { draw(rng) }).collect();
    let labels = |all: &[u32]| {
        let label = |(v, code): (usize, &u32)| (v > 0).then(|| code.to_string());
        Column::Categories(all.iter().enumerate().map(label).collect())
    };
    let likeness = fitted(&featured([SIZE; 2], &[[labels(&x), labels(&y)]])).likeness().unwrap();
    for (i, j) in (1..40).flat_map(|i| (1..40).map(move |j| (i, j))) {
        let share = y.iter().filter(|y| **y == x[i]).count() as f64 / SIZE as f64;
        let exact = (0.3 + if x[i] == y[j] { 0.7 / share } else { 0.0 }).ln();
        assert_near(likeness.nats(i, j).into(), exact, 0.2);
        assert_near(f64::from(likeness.nats(0, j).abs() + likeness.nats(i, 0).abs()), 0.0, 1e-6);
    }
}

#[test]
fn the_presumption_finds_what_stands_out_and_grants_little_else() {
    let rng = &mut random::stream(4, "test");
    let useless: Vec<_> = (0..24).map(|_| correlated(0.0, rng)).collect();
    let likeness = Hints::presumed(&problem(useless.clone())).likeness().unwrap();
    assert_near((0..SIZE).map(|v| f64::from(likeness.nats(v, v))).sum::<f64>() / 600.0, 0.0, 1.3);

    let embedding = (0..24).map(|_| correlated(0.9, rng)).chain(useless);
    let hints = Hints::presumed(&problem(embedding));
    assert_near(information(&hints), 24.0 * of_normals(0.9), 3.0);
}

#[test]
fn rows_that_are_near_only_because_features_are_correlated_earn_nothing() {
    let rng = &mut random::stream(5, "test");
    let hidden = [0, 1, 2].map(|_| correlated(0.0, rng));
    let mixture = |_| {
        let weights = [0, 1, 2].map(|_| normal(rng));
        let value = |side: usize, v: usize| (0..3).map(|h| weights[h] * hidden[h][side][v]).sum();
        [0, 1].map(|side| (0..SIZE).map(|v| value(side, v)).collect())
    };
    let hints = Hints::presumed(&problem((0..30).map(mixture)));
    assert!(hints.presumed.laws.iter().map(|law| law.weight).sum::<f32>() < 1.1);
}

#[test]
fn few_pairs_and_tiny_tables_are_safe() {
    let rng = &mut random::stream(6, "test");
    for size in 1..12 {
        let mut column = || Column::Numbers((0..size).map(|_| normal(rng).round()).collect());
        let problem = featured([size; 2], &[[column(), column()], [column(), column()]]);
        let mut hints = Hints::presumed(&problem);
        for count in 0..=size {
            hints.fit(&problem, &truth(count));
            let nats = |v: usize| hints.likeness().map_or(0.0, |l| l.nats(v / size, v % size));
            assert!((0..size * size).all(|v| nats(v).abs() < 12.0), "{count} of {size}");
        }
    }
}

#[test]
fn a_similarity_gets_its_due() {
    let rng = &mut random::stream(7, "test");
    let mut scored = |score: &mut dyn FnMut(bool, &mut Rng) -> f64| {
        let mut bonus = Csr::empty(0);
        for i in 0..SIZE as u32 {
            let row = (0..SIZE as u32).map(|j| (j, score(i == j, rng) as f32));
            bonus.push_row(row.filter(|entry| entry.1 != 0.0));
        }
        let problem = Problem { bonus, ..problem([]) };
        let mut scores = Scores::presumed(&problem, &[crate::graph::NONE; SIZE], false);
        let partner = Vec::from_iter(0..SIZE as u32);
        let tested = Vec::from_iter((0..SIZE).map(|v| (v, v, f32::INFINITY)));
        scores.fit(&tested, (&partner, &partner));
        f64::from(scores.weights(&partner)[0].1)
    };
    // Normal scores that true pairs shift by d are worth d^2 / 2.
    assert_near(scored(&mut |right, rng| normal(rng) + 2.0 * f64::from(right)), 2.0, 0.25);
    assert_near(scored(&mut |_, rng| normal(rng)), 0.0, 0.05);
    let listed = scored(&mut |right, rng| rng.random_bool(if right { 0.8 } else { 0.01 }).into());
    assert_near(listed, 0.8 * (0.8f64 / 0.01).ln() + 0.2 * (0.2f64 / 0.99).ln(), 0.3);
}
