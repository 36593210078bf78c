//! The triangles on each edge.

use rayon::prelude::*;

use super::{Csr, Side};
use crate::control::Control;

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
