//! Our linear assignment beside the `lsap` and `lapjv` crates, on the matrices that a solve meets.
//!
//! `SOFTMATCH_BENCH_N` sets the size. The crates get their own f64 copy free of charge.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use ndarray::Array2;
use rand::rngs::Xoshiro256PlusPlus as Rng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use softmatch::internals::{Control, Csr, dense_assignment, sparse_assignment};

fn shuffled(n: usize, rng: &mut Rng) -> Vec<usize> {
    let mut order: Vec<usize> = (0..n).collect();
    order.shuffle(rng);
    order
}

/// A frozen soft matrix: a permutation, but for a fifth of the rows, which tie in blocks of 20.
fn frozen(n: usize, rng: &mut Rng) -> Array2<f32> {
    let (rows, columns) = (shuffled(n, rng), shuffled(n, rng));
    let block = |vertex: usize| if vertex < n / 5 { vertex / 20 } else { vertex };
    Array2::from_shape_fn((n, n), |(i, j)| match (rows[i], columns[j]) {
        (i, j) if block(i) != block(j) => 1e-7 * rng.random::<f32>(),
        (i, _) if i < n / 5 => 0.05,
        _ => 0.99,
    })
}

/// An early soft matrix: nearly flat, and nearly the product of two vectors.
fn diffuse(n: usize, rng: &mut Rng) -> Array2<f32> {
    let trait_of: Vec<f32> = (0..2 * n).map(|_| rng.random_range(-0.7..0.7)).collect();
    Array2::from_shape_fn((n, n), |(i, j)| {
        (1.0 + trait_of[i] * trait_of[n + j] + 1e-3 * rng.random::<f32>()) / n as f32
    })
}

/// `A S B` for a graph with hubs against itself, where `S` is half right and half flat.
fn gradient(n: usize, rng: &mut Rng) -> Array2<f32> {
    let mut neighbours = vec![Vec::new(); n];
    for i in 1..n {
        for _ in 0..3 {
            let k = (i as f32 * rng.random::<f32>().powi(2)) as usize;
            neighbours[i].push(k);
            neighbours[k].push(i);
        }
    }
    let (rows, columns) = (shuffled(n, rng), shuffled(n, rng));
    let mut scores = Array2::zeros((n, n));
    for (i, j) in (0..n).flat_map(|i| (0..n).map(move |j| (i, j))) {
        scores[[rows[i], columns[j]]] =
            (neighbours[i].len() * neighbours[j].len()) as f32 / n as f32;
    }
    for around in neighbours.iter().step_by(2) {
        for (&i, &j) in around.iter().flat_map(|i| around.iter().map(move |j| (i, j))) {
            scores[[rows[i], columns[j]]] += 1.0;
        }
    }
    scores
}

fn dense(criterion: &mut Criterion) {
    let n = std::env::var("SOFTMATCH_BENCH_N").map_or(1000, |n| n.parse().expect("a size"));
    let rng = &mut Rng::seed_from_u64(1);
    let cases =
        [("frozen", frozen(n, rng)), ("diffuse", diffuse(n, rng)), ("gradient", gradient(n, rng))];
    for (name, scores) in cases {
        let costs: Vec<f64> = scores.iter().map(|&score| -f64::from(score)).collect();
        let matrix = lapjv::Matrix::from_shape_vec((n, n), costs.clone()).expect("a square");
        let mut group = criterion.benchmark_group(format!("{name}/{n}"));
        group.sampling_mode(SamplingMode::Flat);
        group.bench_function("softmatch", |bencher| {
            bencher.iter(|| dense_assignment(scores.view(), &Control::unlimited()));
        });
        group.bench_function("lsap", |bencher| bencher.iter(|| lsap::solve(n, n, &costs, false)));
        group.bench_function("lapjv", |bencher| bencher.iter(|| lapjv::lapjv(&matrix)));
    }
}

/// A million rows of 8 candidates, which neither crate can take.
fn sparse(criterion: &mut Criterion) {
    const ROWS: usize = 1_000_000;
    let mut group = criterion.benchmark_group("sparse");
    group.sampling_mode(SamplingMode::Flat);
    for (name, clear_share, noise) in [("favourites", 0.9, 0.1), ("ties", 0.0, 0.0)] {
        let rng = &mut Rng::seed_from_u64(2);
        let mut entries = Vec::new();
        for (row, planted) in shuffled(ROWS, rng).into_iter().enumerate() {
            if rng.random_bool(clear_share) {
                entries.push((row as u32, planted as u32, 0.9));
            }
            while entries.len() < 8 * (row + 1) {
                let score = 0.1 + noise * rng.random::<f32>();
                entries.push((row as u32, rng.random_range(0..ROWS as u32), score));
            }
        }
        let scores = Csr::from_entries(ROWS, entries.into_iter(), f32::max);
        group.bench_function(name, |bencher| {
            bencher.iter(|| sparse_assignment(&scores, ROWS, &Control::unlimited()));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500));
    targets = dense, sparse
}
criterion_main!(benches);
