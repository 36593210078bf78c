//! How much less the weights of a full table say than as many independent ones.
//!
//! Distances follow from a few coordinates, and correlations from a few signals. So the errors of a
//! matching hang together, and a search finds much agreement between unrelated tables. With `R` the
//! differences of the matched weights, the products round cycles of four rows show that: their mean is 0
//! for independent errors, and `1 / rank` of the squared variance for errors of low rank.

use ndarray::Array2;

use crate::evenly::thinned;
use crate::problem::score::{Channel, LEVELS, split};

/// The pairs among which the cycles are counted.
const SAMPLE: usize = 64;

/// The design effect of the weights of a straight `channel` among some `pairs`: at least 1.
pub fn design_effect(
    channel: &Channel,
    pairs: &[(usize, usize)],
    heights: &[[f32; LEVELS]; 2],
) -> f32 {
    let sample = thinned(pairs, SAMPLE);
    let size = sample.len();
    let error = |(x, y): (usize, usize)| {
        let ((i, j), (k, l)) = (sample[x], sample[y]);
        let marks = channel.a.get(i, k).zip(channel.b.get(j, l));
        marks.map_or(0.0, |(here, there)| {
            heights[0][split(here).0 % LEVELS] - heights[1][split(there).0 % LEVELS]
        })
    };
    let errors = Array2::from_shape_fn((size, size), error);
    let (squares, products) = (errors.pow2(), errors.dot(&errors.t()));
    // Walks that come back the way they went are no cycles.
    let [rows, columns] = [0, 1].map(|axis| squares.sum_axis(ndarray::Axis(axis)).pow2().sum());
    let returning = rows + columns - squares.pow2().sum();
    let excess = (products.pow2().sum() / returning.max(1e-9) - 1.0).max(0.0);
    1.0 + excess * pairs.len() as f32 / size.max(1) as f32
}
