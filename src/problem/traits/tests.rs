use super::*;
use crate::problem::examples::{featured, normal, random_likeness};
use crate::random;

fn numbers(a: &[f64], b: &[f64]) -> [Column; 2] {
    [a, b].map(|values| Column::Numbers(values.to_vec()))
}

#[test]
fn nats_follow_the_formula() {
    for features in [1, 8, 21, 128] {
        let likeness = random_likeness(12, 15, features, &mut random::stream(1, "test"));
        for (i, j) in (0..12).flat_map(|i| (0..15).map(move |j| (i, j))) {
            let term = |c: usize| {
                let [twin, centre, peak, equal] =
                    [0, 1, 2, 3].map(|part| f64::from(likeness.row(i)[part * likeness.width + c]));
                let y = f64::from(likeness.column(j)[c]);
                if twin.max(y) == f64::from(GAP) {
                    0.0
                } else if twin == y {
                    equal
                } else {
                    f64::from(likeness.floor[c]).max(peak - (centre - y).powi(2))
                }
            };
            let sum: f64 = (0..features).map(term).sum();
            let mut fast = [0.0];
            likeness.sums(i, &[j as u32], &mut fast);
            assert!((f64::from(fast[0]) - sum).abs() < 1e-4);
            let nats = (0.05 + 0.95 * sum.exp()).ln();
            assert!((f64::from(likeness.nats(i, j)) - nats).abs() < 1e-4);
        }
    }
}

#[test]
fn normal_scores_are_those_of_the_tables() {
    for (share, score) in [(0.5, 0.0), (0.841_345, 1.0), (0.025, -1.959_964), (1e-6, -4.753_424)] {
        assert!((normal_score(share) - score).abs() < 0.01);
        assert!((share_below(normal_score(share)) / share - 1.0).abs() < 1e-6);
    }
}

#[test]
fn one_hot_columns_collapse_and_constant_ones_go() {
    let columns = [
        numbers(&[1.0, 0.0, 0.0], &[0.0, 0.0, 1.0, 1.0]),
        numbers(&[0.0, 1.0, f64::NAN], &[0.0, 1.0, 0.0, 0.0]),
        numbers(&[0.0, 0.0, 0.0], &[1.0, 0.0, 0.0, 0.0]),
        numbers(&[7.0; 3], &[7.0; 4]),
        numbers(&[f64::NAN; 3], &[1.0, 2.0, 3.0, 4.0]),
    ];
    let traits = featured([3, 4], &columns).traits.unwrap();
    let [only] = &traits.columns[..] else { panic!("{} features", traits.columns.len()) };
    assert!(only.categorical);
    assert_eq!(only.share, [0.5, 0.25, 0.0]);
    assert_eq!(only.twin[1..], [1, NONE]);
    assert_eq!(only.sides[0].read[0][2], GAP);
}

#[test]
fn ranks_ignore_scale_and_outliers() {
    let columns = [numbers(&[1.0, 3.0, 2.0, 4.0], &[-f64::MAX, 1e-300, -0.0, f64::MAX])];
    let traits = featured([4, 4], &columns).traits.unwrap();
    let [a, b] = &traits.columns[0].sides;
    assert_eq!(a.read[Reading::Ranked as usize], b.read[Reading::Ranked as usize]);
    assert!(b.read[Reading::Linear as usize].iter().all(|y| y.abs() <= 1e6));
}

#[test]
fn one_hot_columns_collapse_through_noise_but_an_embedding_does_not() {
    let rng = &mut random::stream(2, "test");
    let mut traits = |one: f64, noise: f64| {
        let mut column = |c: usize| {
            let value = |v: usize| one * f64::from(v % 9 == c) + noise * normal(rng);
            Column::Numbers((0..90).map(value).collect())
        };
        let columns: Vec<_> = (0..9).map(|c| [column(c), column(c)]).collect();
        featured([90; 2], &columns).traits.unwrap()
    };
    let blurred = traits(1.0, 0.1);
    assert_eq!(blurred.columns.len(), 1);
    assert!((0..90).all(|v| blurred.columns[0].twin[v] as usize % 9 == v % 9));
    assert_eq!(traits(0.0, 0.4).columns.len(), 9);
}
