//! A few numbers for each vertex that describe its surroundings, and that noise changes little.

use rayon::prelude::*;

use crate::graph::{Csr, Side};

pub const FEATURES: usize = 8;

/// In order: the root of the degree; the mean and the deviation of the neighbours' logarithmic
/// degrees; the neighbours' mean of that mean; the triangles on an edge, and the neighbours' mean of
/// those; the weights of the edges and the loop; the balance of arcs out and in or, without
/// direction, the lightest edge.
pub type Signature = [f32; FEATURES];

/// The signature of each vertex. `triangles` has the shared neighbours of each edge.
pub fn signatures(side: &Side, triangles: &Csr) -> Vec<Signature> {
    let weighted = side.is_weighted();
    let own = |v: usize| {
        let shared: f32 = triangles.parts(v).1.iter().sum();
        [(side.degree(v) as f32 + 4.0).ln(), (shared / triangles.degree(v).max(1) as f32).ln_1p()]
    };
    let vertices = || (0..side.size()).into_par_iter().with_min_len(1024).with_max_len(4096);
    let own: Vec<[f32; 2]> = vertices().map(own).collect();
    let near = |v: usize| {
        let (count, mut sums) = (f64::from(side.degree(v).max(1) as u32), [0.0; 3]);
        for [level, closure] in side.neighbours(v).map(|k| own[k].map(f64::from)) {
            sums = [sums[0] + level, sums[1] + level * level, sums[2] + closure];
        }
        let [mean, square, far_closure] = sums.map(|sum| sum / count);
        let deviation = (square - mean * mean - 1e-12).max(0.0).sqrt();
        let edges = side.channels().filter(|_| weighted).flat_map(|channel| channel.row(v));
        let logarithms: f32 = edges.map(|(_, weight)| weight.abs().ln()).sum();
        let weight = logarithms / count as f32 + side.loops[v].abs().ln_1p();
        let flow = match &side.into {
            Some(into) => (side.out.degree(v) as f32).sqrt() - (into.degree(v) as f32).sqrt(),
            None if weighted => side
                .out
                .row(v)
                .map(|(_, weight)| weight.abs())
                .reduce(f32::min)
                .map_or(0.0, f32::ln),
            None => 0.0,
        };
        let root = (side.degree(v) as f32).sqrt();
        [root, mean as f32, deviation as f32, 0.0, own[v][1], far_closure as f32, weight, flow]
    };
    let mut signatures: Vec<Signature> = vertices().map(near).collect();
    let means: Vec<f32> = signatures.par_iter().with_min_len(4096).map(|x| x[1]).collect();
    signatures.par_iter_mut().zip(vertices()).for_each(|(signature, v)| {
        signature[3] =
            side.neighbours(v).map(|k| means[k]).sum::<f32>() / side.degree(v).max(1) as f32;
    });
    signatures
}

/// Zeroes the features that never vary in one of the graphs. In the other they are all noise.
pub fn drop_constant_features(both: &mut [Vec<Signature>; 2]) {
    for f in 0..FEATURES {
        if both.iter().any(|all| all.iter().all(|x| (x[f] - all[0][f]).abs() < 1e-5)) {
            both.iter_mut().flatten().for_each(|x| x[f] = 0.0);
        }
    }
}

/// Subtracts the mean, which takes out what noise does to all vertices alike.
pub fn centre(signatures: &mut [Signature]) {
    let mut means = [0.0; FEATURES];
    let share = 1.0 / signatures.len() as f64;
    signatures.iter().for_each(|x| (0..FEATURES).for_each(|f| means[f] += share * f64::from(x[f])));
    signatures.iter_mut().for_each(|x| (0..FEATURES).for_each(|f| x[f] -= means[f] as f32));
}

/// How far apart two signatures are, feature by feature.
#[inline]
pub fn gaps(x: &Signature, y: &Signature) -> Signature {
    std::array::from_fn(|f| (x[f] - y[f]).abs())
}
