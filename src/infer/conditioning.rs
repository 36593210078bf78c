//! What the iterations need of a graph to take steps of the right length.

use crate::graph::Side;
use crate::random::mix;

const POWER_STEPS: usize = 12;

impl Side {
    /// The same graph with the square roots of the weights, at mean 1. The few heaviest edges then
    /// no longer freeze long before all others.
    pub fn tempered(&self) -> Self {
        if !self.is_weighted() {
            return self.clone();
        }
        let sum: f64 = self.out.values.iter().map(|&weight| f64::from(weight.sqrt())).sum();
        let mean = (sum / self.out.entry_count() as f64) as f32;
        let out = self.out.map(|_, _, weight| weight.sqrt() / mean);
        Self::new(out, self.loops.clone(), self.into.is_some())
    }

    /// About the largest singular value of the adjacency matrix on vectors that sum to zero, which
    /// is how fast a product with it can amplify a change of a doubly stochastic matrix.
    pub fn spectral_radius(&self) -> f32 {
        let mut vector: Vec<f32> = (0..self.size() as u64).map(|i| (mix(i) >> 40) as f32).collect();
        let mut length = 0.0;
        for channel in self.channels().cycle().take(POWER_STEPS) {
            let mean = vector.iter().sum::<f32>() / vector.len() as f32;
            length = vector.iter().map(|x| (x - mean).powi(2)).sum::<f32>().sqrt();
            let inverse = 1.0 / length.max(1e-3);
            let product = |i| channel.row(i).map(|(k, w)| w * (vector[k] - mean)).sum::<f32>();
            vector = (0..self.size()).map(|i| product(i) * inverse).collect();
        }
        length
    }
}
