//! The way from the caller's graphs to a [`Problem`], and back.

use ndarray::Array2;
use rayon::prelude::*;

use super::Problem;
use crate::alignment::Soft;
use crate::error::Result;
use crate::graph::{Csr, Graph, NONE, Side, invert, overlay, partners};
use crate::random;
use crate::settings::Settings;

/// The smallest weight that the solver sees, so that the product of two is a normal f32.
const LEAST_WEIGHT: f64 = 1e-15;

/// A problem, what the caller knows about it, and how its vertices map to the caller's.
///
/// The smaller graph becomes `a`. Vertices are shuffled and then sorted by falling degree: the
/// shuffle keeps the order of a file from breaking ties, and the sort suits the caches.
pub struct Job {
    pub problem: Problem,
    /// The partner of each seeded vertex of `problem.a`, else [`NONE`].
    pub seeds: Vec<u32>,
    /// The caller's start, with the seeds in it. It may be partial.
    pub init: Option<Vec<u32>>,
    /// Whether `problem.a` is the caller's B.
    swapped: bool,
    /// The caller's index of each vertex of `problem.a`, and of `problem.b`.
    origins: [Vec<u32>; 2],
}

impl Job {
    pub fn new(a: &Graph, b: &Graph, settings: &Settings) -> Result<Self> {
        let seeds = partners(a, b, &settings.seeds, "seeds")?;
        let init = partners(a, b, &settings.init, "init")?;
        let swapped = a.vertex_count() > b.vertex_count();
        let directed = a.directed || b.directed;
        let (small, large) = if swapped { (b, a) } else { (a, b) };
        let ((side_a, rows), (side_b, columns)) = rayon::join(
            || side(small, directed, random::stream(settings.seed, "order of a")),
            || side(large, directed, random::stream(settings.seed, "order of b")),
        );
        let place = invert(&columns, columns.len());
        let mut problem = Problem { a: side_a, b: side_b, bonus: Csr::empty(rows.len()) };

        if let Some(similarity) = &settings.similarity {
            let scores = &similarity.scores;
            let largest = scores.values.iter().fold(f64::MIN_POSITIVE, |m, s| s.abs().max(m));
            let worth = settings.similarity_weight * f64::from(problem.multiplicity());
            let scaled = scores.map(|_, _, score| (score / largest * worth) as f32);
            let oriented = if swapped { scaled.transposed(similarity.columns) } else { scaled };
            problem.bonus = oriented.select(&rows, &place);
        }
        let inward = |partner: Vec<u32>| -> Vec<u32> {
            let oriented = if swapped { invert(&partner, rows.len()) } else { partner };
            rows.iter()
                .map(|&i| *place.get(oriented[i as usize] as usize).unwrap_or(&NONE))
                .collect()
        };
        let seeds = inward(seeds);
        let init =
            (!settings.init.is_empty()).then(|| overlay(&inward(init), &seeds, columns.len()));
        Ok(Self { problem, seeds, init, swapped, origins: [rows, columns] })
    }

    /// The caller's `(vertex of A, vertex of B)` for the problem's pair `(i, j)`.
    pub fn original_pair(&self, i: usize, j: usize) -> (usize, usize) {
        let (i, j) = (self.origins[0][i] as usize, self.origins[1][j] as usize);
        if self.swapped { (j, i) } else { (i, j) }
    }

    /// The problem's soft matrix, with the caller's A as rows and the caller's order.
    pub fn original_soft(&self, soft: Soft) -> Soft {
        let [mut rows, mut columns] =
            self.origins.each_ref().map(|order| invert(order, order.len()));
        if self.swapped {
            std::mem::swap(&mut rows, &mut columns);
        }
        match soft {
            Soft::Dense(matrix) => {
                let source = if self.swapped { matrix.t() } else { matrix.view() };
                let mut ordered = Array2::zeros(source.dim());
                let entries = ordered.as_slice_mut().expect("a new array is contiguous");
                entries.par_chunks_mut(columns.len()).zip(&rows).for_each(|(target, &i)| {
                    let row = source.row(i as usize);
                    target
                        .iter_mut()
                        .zip(&columns)
                        .for_each(|(entry, &j)| *entry = row[j as usize]);
                });
                Soft::Dense(ordered)
            }
            Soft::Sparse { weights, .. } => {
                let entries = weights.entries().map(|(i, j, weight)| {
                    let (i, j) = self.original_pair(i, j);
                    (i as u32, j as u32, weight)
                });
                let weights = Csr::from_entries(rows.len(), entries, f32::max);
                Soft::Sparse { weights, columns: columns.len() }
            }
        }
    }
}

/// `graph` with weights of mean 1 in the solver's order, and the origin of each vertex.
fn side(graph: &Graph, directed: bool, mut rng: random::Rng) -> (Side, Vec<u32>) {
    let weights = graph.entries().map(|(.., weight)| weight);
    let largest = weights.clone().fold(0.0, f64::max);
    let mean = weights.clone().map(|weight| weight / largest).sum::<f64>() / weights.count() as f64;
    let scaled = |weight: f64| (weight / largest / mean).max(LEAST_WEIGHT) as f32;
    let loops = graph.loops.iter().map(|&w| if w > 0.0 { scaled(w) } else { 0.0 }).collect();
    let side = Side::new(graph.adjacency.map(|_, _, weight| scaled(weight)), loops, directed);

    let mut order = random::permutation(side.size(), &mut rng);
    order.sort_by_cached_key(|&vertex| std::cmp::Reverse(side.degree(vertex as usize)));
    (side.induced(&order), order)
}
