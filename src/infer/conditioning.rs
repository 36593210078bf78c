//! What the iterations need of a graph to take steps of the right length.

use crate::graph::Csr;
use crate::random::mix;

const POWER_STEPS: usize = 12;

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
