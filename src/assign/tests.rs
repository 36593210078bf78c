use std::time::Duration;

use ndarray::{Array2, ArrayView2, s};
use rand::RngExt;

use super::dense::dense_within;
use super::{dense, sparse};
use crate::control::{Control, Unobserved};
use crate::graph::{Csr, NONE};
use crate::random::{Rng, permutation, stream};

/// The best total of all matchings of the rows from `row` on that avoid the columns in `used`.
fn brute_force(scores: ArrayView2<f32>, row: usize, used: u32, may_skip: bool) -> f64 {
    if row == scores.nrows() {
        return 0.0;
    }
    let rest = |used| brute_force(scores, row + 1, used, may_skip);
    let free = (0..scores.ncols()).filter(|column| used >> column & 1 == 0);
    let totals = free.map(|column| f64::from(scores[[row, column]]) + rest(used | 1 << column));
    totals.fold(if may_skip { rest(used) } else { f64::NEG_INFINITY }, f64::max)
}

/// The total of a matching, which must be one to one.
fn total(scores: ArrayView2<f32>, partner: &[u32]) -> f64 {
    let mut used = vec![false; scores.ncols()];
    let pairs = partner.iter().enumerate().filter(|pair| *pair.1 != NONE);
    let score = |(row, &column): (usize, &u32)| {
        assert!(!std::mem::replace(&mut used[column as usize], true), "a column is used twice");
        f64::from(scores[[row, column as usize]])
    };
    pairs.map(score).sum()
}

/// Whole numbers of either sign. Few `levels` give many ties.
fn random_scores(shape: (usize, usize), levels: i32, rng: &mut Rng) -> Array2<f32> {
    Array2::from_shape_simple_fn(shape, || rng.random_range(-levels..=levels) as f32)
}

/// The entries that are not zero.
fn stored(scores: &Array2<f32>) -> Csr {
    let entries = scores.indexed_iter().filter(|entry| *entry.1 != 0.0);
    let entries: Vec<_> = entries.map(|((i, j), &score)| (i as u32, j as u32, score)).collect();
    Csr::from_entries(scores.nrows(), entries.into_iter(), f32::max)
}

#[test]
fn paths_and_auction_agree_with_brute_force() {
    let rng = &mut stream(1, "dense");
    for case in 0..600 {
        let rows = rng.random_range(0..=6);
        let columns = rng.random_range(rows..=7);
        let scale = [1.0, 2f32.powi(-100), 2f32.powi(90)][case / 3 % 3];
        let padded = random_scores((rows, columns + 3), [1, 4, 100_000][case % 3], rng) * scale;
        let scores = padded.slice(s![.., ..columns]);
        for budget in [0, 2, usize::MAX] {
            let partner = dense_within(scores, budget, &Control::unlimited());
            assert!(!partner.contains(&NONE));
            assert_eq!(total(scores, &partner), brute_force(scores, 0, 0, false), "{scores}");
        }
    }
}

#[test]
fn sparse_agrees_with_brute_force() {
    let rng = &mut stream(2, "sparse");
    for case in 0..600 {
        let shape = (rng.random_range(0..=7), rng.random_range(0..=6));
        let scores = random_scores(shape, [1, 4, 100_000][case % 3], rng);
        let partner = sparse(&stored(&scores), shape.1, &Control::unlimited());
        assert_eq!(total(scores.view(), &partner), brute_force(scores.view(), 0, 0, true));
    }
}

#[test]
fn every_method_agrees_with_lsap_on_larger_matrices() {
    let (rng, control) = (&mut stream(3, "larger"), &Control::unlimited());
    for (rows, columns) in [(150, 150), (97, 131), (64, 64)] {
        let (left, right) = (random_scores((rows, 2), 9, rng), random_scores((2, columns), 9, rng));
        let low_rank = left.dot(&right);
        let noisy = &low_rank * 50.0 + random_scores((rows, columns), 20, rng);
        for scores in [low_rank, noisy, random_scores((rows, columns), 1000, rng)] {
            let scores = scores.mapv(f32::abs);
            let wide = scores.iter().map(|&score| f64::from(score)).collect();
            let best = lsap::get_assigned_cost(rows, columns, &wide, true).unwrap();
            for budget in [0, 300, usize::MAX] {
                assert_eq!(
                    total(scores.view(), &dense_within(scores.view(), budget, control)),
                    best
                );
            }
            assert_eq!(total(scores.view(), &sparse(&stored(&scores), columns, control)), best);
        }
    }
}

#[test]
fn a_product_of_two_vectors_pairs_them_by_rank() {
    let rng = &mut stream(4, "rank");
    let (left, right) = (permutation(500, rng), permutation(500, rng));
    let scores = Array2::from_shape_fn((500, 500), |(i, j)| (left[i] * right[j]) as f32);
    let partner = dense(scores.view(), &Control::unlimited());
    assert_eq!(partner.iter().map(|&j| right[j as usize]).collect::<Vec<_>>(), left);
}

#[test]
fn a_stopped_solve_is_greedy_and_complete() {
    let stopped = Control::new(&Unobserved, Some(Duration::ZERO));
    let scores = Array2::from_shape_fn((200, 200), |(i, j)| ((i + 1) * (j + 1)) as f32);
    let best = total(scores.view(), &(0..200).collect::<Vec<_>>());
    for partner in [dense(scores.view(), &stopped), sparse(&stored(&scores), 200, &stopped)] {
        assert!(!partner.contains(&NONE));
        assert!(total(scores.view(), &partner) < best);
    }
}

#[test]
fn scores_that_are_not_finite_still_give_a_complete_matching() {
    let rng = &mut stream(5, "not finite");
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        for (share, budget) in [(0.1, 0), (0.9, 0), (0.1, 999), (0.9, 999), (1.0, 999)] {
            let mut scores = random_scores((40, 40), 5, rng);
            scores.mapv_inplace(|score| if rng.random_bool(share) { bad } else { score });
            let mut partner = dense_within(scores.view(), budget, &Control::unlimited());
            partner.sort_unstable();
            assert_eq!(partner, (0..40).collect::<Vec<_>>());
        }
    }
}
