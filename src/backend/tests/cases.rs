//! Seeded inputs for the kernels.

use ndarray::Array2;
use rand::RngExt;

use crate::backend::{Gradient, Projection, Sample, Shape, Step, Terms};
use crate::graph::Csr;
use crate::random::{self, Rng};

/// What a workspace starts from.
#[derive(Clone)]
pub struct Case {
    pub shape: Shape,
    pub terms: Terms,
    pub soft: Array2<f32>,
    pub samples: Vec<Sample>,
}

impl Case {
    /// Weighted graphs of mean degree about `degree`, with factors, a bonus and repeated samples.
    pub fn random(rows: usize, columns: usize, degree: usize, directed: bool) -> Self {
        let rng = &mut random::stream((rows * 1000 + columns) as u64, "case");
        let shape = Shape { rows, columns };
        let [a, b] = [rows, columns].map(|size| {
            let mut arcs = scattered(size, size, size * degree / 2, rng);
            arcs.retain(|arc| arc.0 != arc.1);
            graph(size, &arcs, directed)
        });
        let mut channels = vec![(a.clone(), b.clone())];
        channels.extend(directed.then(|| (a.transposed(rows), b.transposed(columns))));
        let mut vector = |size: usize| (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
        let factors = (0..3).map(|_| (vector(rows), vector(columns))).collect();
        let bonus = scattered(rows, columns, 2 * rows, rng).into_iter();
        let bonus = Csr::from_entries(rows, bonus.map(|(i, j, w)| (i, j, w - 1.0)), f32::max);
        let terms = Terms { channels, inner: Vec::new(), factors, bonus };
        Self { shape, terms, soft: soft(shape, rng), samples: samples(shape, rng) }
    }

    /// A star against a star, without a linear term. The pair of hubs leads every other pair.
    pub fn stars(rows: usize, columns: usize) -> Self {
        let star = |size: usize| {
            let spokes: Vec<_> = (1..size as u32).map(|k| (0, k, 1.0 + (k % 3) as f32)).collect();
            graph(size, &spokes, false)
        };
        let mut case = Self::random(rows, columns, 0, false);
        let channels = vec![(star(rows), star(columns))];
        case.terms = Terms { channels, factors: Vec::new(), bonus: Csr::empty(rows), ..case.terms };
        case.soft[[0, 0]] = 0.5;
        case
    }

    /// `count` directed channels with weights of both signs, each with an inner pair of its own.
    pub fn layered(rows: usize, columns: usize, count: usize) -> Self {
        let rng = &mut random::stream(count as u64, "layers");
        let mut pair = |shift: f32| {
            let graphs = [rows, columns].map(|size| {
                graph(size, &scattered(size, size, size, rng), true).map(|_, _, w| w - shift)
            });
            graphs.into()
        };
        let mut case = Self::random(rows, columns, 0, false);
        case.terms.channels = (0..count).map(|_| pair(1.0)).collect();
        case.terms.inner = (0..count).map(|_| pair(0.0)).collect();
        case
    }

    /// One gradient of each kind.
    pub fn gradients(&self) -> [Gradient<'_>; 3] {
        [
            Gradient::Exact,
            Gradient::Sampled { samples: &self.samples, unit: 1e-6 },
            Gradient::Likelihood { gain: 0.3 * self.shape.columns as f32, crowding: 0.2 },
        ]
    }
}

/// A step of exactly `sweeps` sweeps.
pub fn step(gradient: Option<Gradient<'_>>, scale: f32, sweeps: u32, blend: f32) -> Step<'_> {
    Step { gradient, projection: Projection { scale, carry: 0.9, sweeps, tolerance: -1.0 }, blend }
}

fn scattered(rows: usize, columns: usize, count: usize, rng: &mut Rng) -> Vec<(u32, u32, f32)> {
    let entry = |_| {
        let [i, j] = [rows, columns].map(|size| rng.random_range(0..size as u32));
        (i, j, rng.random_range(0.2..1.8))
    };
    (0..count).map(entry).collect()
}

fn graph(size: usize, arcs: &[(u32, u32, f32)], directed: bool) -> Csr {
    let backward = arcs.iter().filter(|_| !directed).map(|&(i, k, weight)| (k, i, weight));
    Csr::from_entries(size, arcs.iter().copied().chain(backward), f32::max)
}

/// A few levels, so that ties are common, each blurred by less than the tolerance of a tie.
fn soft(shape: Shape, rng: &mut Rng) -> Array2<f32> {
    Array2::from_shape_fn((shape.stored_rows(), shape.columns), |(i, _)| {
        let level = rng.random_range(0..7) as f32 * rng.random_range(0.999_999..1.000_001);
        level * shape.mass(i) / (3 * shape.columns) as f32
    })
}

/// Samples of which many repeat, and whose weights add up to nearly 2^31.
fn samples(shape: Shape, rng: &mut Rng) -> Vec<Sample> {
    let mut entry = || [shape.rows, shape.columns].map(|size| rng.random_range(0..size as u32));
    let mut samples: Vec<_> =
        (0..300).map(|at| Sample { from: entry(), to: entry(), weight: 7000 * at }).collect();
    let repeats: Vec<_> = (0..700).map(|at| samples[296 + at % 4]).collect();
    samples.extend(repeats);
    samples
}
