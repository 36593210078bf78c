use std::time::Duration;

use ndarray::Array2;
use rand::RngExt;

use super::improve;
use super::swaps::{Matrices, Swaps};
use crate::control::{Control, Unobserved};
use crate::problem::Problem;
use crate::problem::examples::{adjacency, data, matchings, plain, random_problem, side};
use crate::random::{permutation, stream};

#[test]
fn the_table_holds_the_true_gain_of_every_swap() {
    let rng = &mut stream(1, "gains");
    for (case, (rows, columns)) in
        [(21, 21), (21, 21), (13, 35), (18, 18), (18, 19)].into_iter().enumerate()
    {
        let mut problem = random_problem(rows, columns, case > 0, rng);
        if let Some(one) = [&mut problem.a, &mut problem.b].get_mut(case.wrapping_sub(3)) {
            let arcs = adjacency(one, one.size());
            **one = side(&arcs + &arcs.t(), true);
        }
        let matrices = Matrices::new(&problem);
        let mut swaps = Swaps::new(&matrices, permutation(columns, rng));
        for _ in 0..10 {
            let row = rng.random_range(0..rows - 1);
            swaps.make(row, rng.random_range(row + 1..columns));
        }
        for (u, v) in (0..rows).flat_map(|u| (u + 1..columns).map(move |v| (u, v))) {
            let mut after = swaps.columns().to_vec();
            after.swap(u, v);
            let gain =
                problem.objective(&after[..rows]) - problem.objective(&swaps.columns()[..rows]);
            let listed = swaps.best(|x, y, _| (x, y) == (u, v)).map_or(0.0, |best| best.2);
            assert!((f64::from(listed) - gain).abs() < 1e-3, "{listed} against {gain}");
        }
    }
}

#[test]
fn tiny_problems_are_solved_exactly() {
    let rng = &mut stream(2, "tiny");
    for case in 0..60 {
        let columns = rng.random_range(1..=7);
        let rows = rng.random_range(1..=columns);
        let problem = random_problem(rows, columns, case % 2 == 0, rng);
        let mut partner = permutation(columns, rng)[..rows].to_vec();
        improve(&problem, &mut partner, f64::MAX, rng, &Control::unlimited());
        let all = matchings(rows, columns);
        let best = all.iter().map(|other| problem.objective(other)).fold(f64::MIN, f64::max);
        assert!(all.contains(&partner) && problem.objective(&partner) > best - 1e-4);
    }
}

#[test]
fn a_stopped_search_keeps_its_start() {
    let rng = &mut stream(3, "stopped");
    let (problem, start) = (random_problem(30, 30, true, rng), permutation(30, rng));
    let mut partner = start.clone();
    improve(
        &problem,
        &mut partner,
        f64::MAX,
        rng,
        &Control::new(&Unobserved, Some(Duration::ZERO)),
    );
    assert_eq!(partner, start);
}

fn numbers(path: &str) -> Vec<f64> {
    let text = data(path).replace(',', " ");
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// The problem of two matrices, each scaled to a mean weight of 1.
fn scaled(a: &Array2<f64>, b: &Array2<f64>) -> Problem {
    let [a, b] = [a, b].map(|x| x * (x.iter().filter(|&&w| w > 0.0).count() as f64 / x.sum()));
    plain(side(a, true), side(b, true))
}

fn overlap(a: &Array2<f64>, b: &Array2<f64>, partner: &[u32]) -> f64 {
    a.indexed_iter().map(|((i, k), w)| w * b[[partner[i] as usize, partner[k] as usize]]).sum()
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn random_starts_end_near_the_best_known_costs_of_qaplib() {
    let names = "bur26a chr12c chr15a chr20a esc16b had20 lipa20a lipa50b lipa90a nug12 nug20 nug30 \
                 rou20 sko100a tai100a tai20a tai256c tai50a";
    let excess = |name: &str| {
        let values = numbers(&format!("qaplib/{name}.dat"));
        let n = values[0] as usize;
        let [flow, distance] =
            [1, 1 + n * n].map(|at| Array2::from_shape_fn((n, n), |(i, k)| values[at + i * n + k]));
        let nearness = distance.fold(0.0, |most, &d| d.max(most)) - &distance;
        let rng = &mut stream(4, name);
        let mut partner = permutation(n, rng);
        improve(&scaled(&flow, &nearness), &mut partner, f64::MAX, rng, &Control::unlimited());
        overlap(&flow, &distance, &partner) / numbers(&format!("qaplib/{name}.sln"))[1] - 1.0
    };
    let mut excesses: Vec<f64> = names.split_whitespace().map(excess).collect();
    excesses.sort_by(f64::total_cmp);
    let (mean, median) = (excesses.iter().sum::<f64>() / 18.0, excesses[9]);
    assert!(excesses[0] >= 0.0 && mean < 0.01 && median < 0.002, "{excesses:?}");
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn a_frank_wolfe_start_ends_above_scipy_on_the_drosophila_pair() {
    let [a, b] = ["left", "right"].map(|half| {
        let values = numbers(&format!("graphs/drosophila-{half}.csv"));
        let size = values.len().isqrt();
        Array2::from_shape_vec((size, size), values).unwrap()
    });
    let (problem, control) = (scaled(&a, &b), &Control::unlimited());
    let mut soft = Array2::from_elem((a.nrows(), b.nrows()), 1.0 / b.nrows() as f32);
    crate::paper::frank_wolfe::refine(&problem, &mut soft, 30, control);
    let mut partner = crate::assign::dense(soft.view(), control);
    improve(&problem, &mut partner, f64::MAX, &mut stream(5, "drosophila"), control);
    let best_of_ten_by_scipy = 172_956.0;
    assert!(overlap(&a, &b, &partner) > best_of_ten_by_scipy);
}
