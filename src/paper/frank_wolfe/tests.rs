use std::time::Duration;

use ndarray::{Array2, s};

use super::{convex, fill_gradient, refine};
use crate::control::{Control, Unobserved};
use crate::problem::Problem;
use crate::problem::examples::{adjacency, full, matchings, random_problem};
use crate::random::{Rng, permutation, stream};

/// A, B and the bonus in full, with A padded to `rows`.
fn matrices(problem: &Problem, rows: usize) -> [Array2<f64>; 3] {
    let columns = problem.b.size();
    [
        adjacency(&problem.a, rows),
        adjacency(&problem.b, columns),
        full(&problem.bonus, (rows, columns)),
    ]
}

/// The quadratic term leaves out self-loops, which earn linearly.
fn naive_terms(problem: &Problem) -> [Array2<f64>; 3] {
    let [mut a, mut b, bonus] = matrices(problem, problem.a.size());
    let loops = Array2::from_shape_fn(bonus.dim(), |(i, j)| a[[i, i]] * b[[j, j]]);
    a.diag_mut().fill(0.0);
    b.diag_mut().fill(0.0);
    [a, b, loops + bonus]
}

fn naive_objective(problem: &Problem, soft: &Array2<f64>) -> f64 {
    let [a, b, linear] = naive_terms(problem);
    ((a.dot(soft).dot(&b.t()) + linear) * soft).sum()
}

fn as_matrix(partner: &[u32], columns: usize) -> Array2<f64> {
    Array2::from_shape_fn((partner.len(), columns), |(i, j)| f64::from(partner[i] as usize == j))
}

/// A mixture of random matchings.
fn random_soft(rows: usize, columns: usize, rng: &mut Rng) -> Array2<f64> {
    let mut part = |share: f64| as_matrix(&permutation(columns, rng)[..rows], columns) * share;
    part(0.25) + part(0.125) + part(0.125) + 0.5 / columns as f64
}

fn assert_close(got: f64, expected: f64) {
    assert!((got - expected).abs() <= 1e-4 * (1.0 + expected.abs()), "{got} against {expected}");
}

#[test]
fn the_gradient_agrees_with_dense_products() {
    let rng = &mut stream(1, "gradient");
    for (rows, columns, directed) in [(37, 37, false), (19, 45, true), (1, 3, true)] {
        let problem = random_problem(rows, columns, directed, rng);
        let soft = random_soft(rows, columns, rng);
        let mut gradient = Array2::ones((rows, columns));
        fill_gradient(&problem, &soft.mapv(|x| x as f32), &mut gradient, &Control::unlimited());
        let [a, b, linear] = naive_terms(&problem);
        let naive = a.dot(&soft).dot(&b.t()) + a.t().dot(&soft).dot(&b) + linear;
        gradient.iter().zip(naive).for_each(|(&got, naive)| assert_close(got.into(), naive));
    }
}

#[test]
fn each_step_of_refine_ends_at_the_best_point_of_its_line() {
    let rng = &mut stream(2, "refine");
    let mut short_steps = 0;
    for case in 0..12 {
        let (rows, columns) = [(18, 18), (11, 20)][case % 2];
        let problem = random_problem(rows, columns, case % 3 == 0, rng);
        let mut soft = random_soft(rows, columns, rng).mapv(|x| x as f32);
        for _ in 0..5 {
            let before = soft.mapv(f64::from);
            let curve = refine(&problem, &mut soft, 1, &Control::unlimited());
            let after = soft.mapv(f64::from);
            assert_close(curve[0], naive_objective(&problem, &after));
            after.rows().into_iter().for_each(|row| assert_close(row.sum(), 1.0));
            assert!(after.columns().into_iter().all(|column| column.sum() < 1.0001));
            for share in [0.0, 0.5, 0.9, 1.1] {
                let other = &before + (&after - &before) * share;
                if other.iter().all(|&entry| entry >= 0.0) {
                    assert!(naive_objective(&problem, &other) <= curve[0] + 1e-3);
                    short_steps += usize::from(share > 1.0 && after != before);
                }
            }
        }
    }
    assert!(short_steps > 0, "no line search ended inside its line");
}

#[test]
fn convex_follows_a_naive_frank_wolfe() {
    let rng = &mut stream(3, "convex");
    for (rows, directed) in [(6, false), (6, true), (5, false), (5, true)] {
        let mut problem = random_problem(rows, 6, directed, rng);
        // Unlike weights leave no ties between assignments.
        for side in [&mut problem.a, &mut problem.b] {
            side.loops.iter_mut().zip(2..).for_each(|(weight, i)| *weight += (i as f32).sqrt());
        }
        let (soft, curve) = convex(&problem, 8, &Control::unlimited());
        assert_eq!(curve.len(), 8);

        let [a, b, bonus] = matrices(&problem, 6);
        let corners: Vec<_> = matchings(6, 6).iter().map(|partner| as_matrix(partner, 6)).collect();
        let mut naive = Array2::from_elem((6, 6), 1.0 / 6.0);
        let residual = |soft: &Array2<f64>| a.dot(soft) - soft.dot(&b);
        for (step, &value) in curve.iter().enumerate() {
            let gradient = a.t().dot(&residual(&naive)) - residual(&naive).dot(&b.t()) - &bonus;
            let cost = |corner: &Array2<f64>| (corner * &gradient).sum();
            let best = corners.iter().min_by(|x, y| cost(x).total_cmp(&cost(y))).unwrap();
            naive = &naive + (best - &naive) * (2.0 / (step as f64 + 2.0));
            assert_close(value, residual(&naive).pow2().sum() / 2.0 - (&bonus * &naive).sum());
        }
        assert_eq!(soft.dim(), (rows, 6));
        let real_rows = naive.slice(s![..rows, ..]);
        soft.iter().zip(real_rows).for_each(|(&got, &naive)| assert_close(got.into(), naive));
    }
}

#[test]
fn a_stopped_run_leaves_the_flat_matrix() {
    let problem = random_problem(4, 8, false, &mut stream(4, "stopped"));
    let stopped = Control::new(&Unobserved, Some(Duration::ZERO));
    let (mut soft, curve) = convex(&problem, 200, &stopped);
    assert!(curve.is_empty() && refine(&problem, &mut soft, 2, &stopped).is_empty());
    assert_eq!(soft, Array2::from_elem((4, 8), 0.125));
}
