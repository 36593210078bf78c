//! What the iterations need of a graph to take steps of the right length.

use crate::graph::{Csr, Side};
use crate::random::mix;

const POWER_STEPS: usize = 12;

/// The same graph with the square roots of the weights, at a mean size of 1. The few heaviest edges
/// then no longer freeze long before all others.
pub fn tempered(side: Side) -> Side {
    if !side.is_weighted() {
        return side;
    }
    let sum: f64 = side.out.values.iter().map(|&weight| f64::from(weight.abs().sqrt())).sum();
    let mean = (sum / side.out.entry_count() as f64) as f32;
    let out = side.out.map(|_, _, weight| weight.abs().sqrt().copysign(weight) / mean);
    Side::new(out, side.loops, side.into.is_some())
}

/// About the largest singular value of the matrix whose `channels` these are, on vectors that sum
/// to zero. That is how fast a product with it can amplify a change of a doubly stochastic matrix.
pub fn spectral_radius<'a>(channels: impl Iterator<Item = &'a Csr> + Clone) -> f32 {
    let size = channels.clone().next().map_or(0, Csr::rows);
    let mut vector: Vec<f32> = (0..size as u64).map(|i| (mix(i) >> 40) as f32).collect();
    let mut length = 0.0;
    for channel in channels.cycle().take(POWER_STEPS) {
        let mean = vector.iter().sum::<f32>() / vector.len() as f32;
        length = vector.iter().map(|x| (x - mean).powi(2)).sum::<f32>().sqrt();
        let inverse = 1.0 / length.max(1e-3);
        let product = |i| channel.row(i).map(|(k, w)| w * (vector[k] - mean)).sum::<f32>();
        vector = (0..size).map(|i| product(i) * inverse).collect();
    }
    length
}
