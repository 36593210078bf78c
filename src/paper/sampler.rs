//! Uniform samples of the product graph's edges, without the product graph (equations 45 to 47).

use rand::RngExt;

use crate::backend::{Gradient, Sample, Terms};
use crate::graph::Csr;
use crate::random::Rng;

/// Draws batches of product edges. A uniform arc of each graph makes one; on undirected graphs the
/// arcs' directions are the paper's coin toss.
pub struct Sampler {
    /// `(tail, head, weight as a share of the graph's largest)`.
    arcs: [Vec<(u32, u32, f32)>; 2],
    batch: usize,
    /// The fixed-point weight of the heaviest product edge. `batch` of them fit in an i32.
    full_weight: f32,
    /// What one unit of fixed-point weight stands for, so that the estimate has no bias.
    unit: f32,
    samples: Vec<Sample>,
}

impl Sampler {
    pub fn new(terms: &Terms, batch: usize) -> Self {
        let list = |graph: &Csr| {
            let largest = graph.values.iter().copied().fold(0.0, f32::max);
            let arcs = graph.entries().map(|(i, k, weight)| (i as u32, k as u32, weight / largest));
            (arcs.collect::<Vec<_>>(), f64::from(largest))
        };
        let (a, b) = &terms.channels[0];
        let ((arcs_a, largest_a), (arcs_b, largest_b)) = (list(a), list(b));
        // Over all channels, the pairs of arcs meet each product edge from both of its ends.
        let edges = arcs_a.len() as f64 * arcs_b.len() as f64 * terms.channels.len() as f64 / 2.0;
        let full_weight = (i32::MAX as usize / batch).min(1 << 20) as f32;
        let unit = (edges / batch as f64 * largest_a * largest_b / f64::from(full_weight)) as f32;
        let batch = if edges > 0.0 { batch } else { 0 };
        Self {
            arcs: [arcs_a, arcs_b],
            batch,
            full_weight,
            unit,
            samples: Vec::with_capacity(batch),
        }
    }

    /// The next batch.
    pub fn draw(&mut self, rng: &mut Rng) -> Gradient<'_> {
        self.samples.clear();
        for _ in 0..self.batch {
            let [(i, k, here), (j, l, there)] =
                self.arcs.each_ref().map(|arcs| arcs[rng.random_range(0..arcs.len())]);
            let weight = (here * there * self.full_weight + 0.5) as i32;
            self.samples.push(Sample { from: [i, j], to: [k, l], weight });
        }
        Gradient::Sampled { samples: &self.samples, unit: self.unit }
    }
}
