//! The paper's edge weights for the total-variation term (its equations 33 and 34).

use rayon::prelude::*;

use super::problem::{Problem, Side};
use crate::control::Control;
use crate::graph::Csr;
use crate::settings::EdgeWeights;

/// Below this share of edges in a triangle, Jaccard weights say next to nothing.
const FEW_TRIANGLES: f64 = 0.05;

/// The two sides, with each edge's own weight multiplied by the weight that `scheme` gives it.
pub fn weigh(problem: &Problem, scheme: EdgeWeights, control: &Control<'_>) -> [Side; 2] {
    let sides = [&problem.a, &problem.b];
    let own_weights = sides.iter().any(|side| side.is_weighted());
    if scheme == EdgeWeights::None || (scheme == EdgeWeights::Auto && own_weights) {
        return sides.map(Side::clone);
    }
    let shared = sides.map(|side| shared_neighbours(side, control));
    let has_triangles = |shared: &Csr| {
        let in_triangles = shared.values.iter().filter(|&&count| count > 0.0).count();
        in_triangles as f64 > FEW_TRIANGLES * shared.entry_count() as f64
    };
    let jaccard = scheme == EdgeWeights::Jaccard
        || (scheme == EdgeWeights::Auto && shared.iter().all(has_triangles));
    [0, 1].map(|which| {
        let (side, shared) = (sides[which], &shared[which]);
        let out = side.out.map(|i, k, weight| {
            let (here, there) = (shared.degree(i) as f32, shared.degree(k) as f32);
            if jaccard {
                let common = shared.get(i, k).unwrap_or(0.0);
                weight * (common + 2.0) / (here + there - common)
            } else {
                weight / (1.0 + 2.0 * (here - there).abs() / (here + there))
            }
        });
        Side::new(out, side.loops.clone(), problem.is_directed())
    })
}

/// The graph without direction, where each edge holds the number of triangles on it.
pub fn shared_neighbours(side: &Side, control: &Control<'_>) -> Csr {
    let arcs = side.channels().flat_map(Csr::entries).map(|(i, k, _)| (i as u32, k as u32, 0.0));
    let merged = side.into.is_some().then(|| Csr::from_entries(side.size(), arcs, f32::max));
    let plain = merged.as_ref().unwrap_or(&side.out);
    // Each edge is counted from its end of higher degree, by walking the shorter list.
    let leads = |i: usize, k: usize| (plain.degree(i), i) > (plain.degree(k), k);
    let count_row = |marks: &mut Vec<bool>, i: usize| -> Vec<f32> {
        if control.should_stop() {
            return vec![0.0; plain.degree(i)];
        }
        plain.neighbours(i).iter().for_each(|&k| marks[k as usize] = true);
        let common = |k: usize| plain.neighbours(k).iter().filter(|&&l| marks[l as usize]).count();
        let counts = plain.row(i).map(|(k, _)| if leads(i, k) { common(k) as f32 } else { 0.0 });
        let counts = counts.collect();
        plain.neighbours(i).iter().for_each(|&k| marks[k as usize] = false);
        counts
    };
    let rows = (0..side.size()).into_par_iter().with_min_len(256);
    let values = rows.map_init(|| vec![false; side.size()], count_row).flatten_iter().collect();
    let mut counts = Csr { offsets: plain.offsets.clone(), columns: plain.columns.clone(), values };
    for i in (0..side.size()).take_while(|i| i % 1024 != 0 || !control.should_stop()) {
        for at in plain.span(i) {
            let k = plain.columns[at] as usize;
            if counts.values[at] > 0.0 && leads(i, k) {
                let back = plain.neighbours(k).partition_point(|&l| (l as usize) < i);
                counts.values[plain.offsets[k] + back] = counts.values[at];
            }
        }
    }
    counts
}
