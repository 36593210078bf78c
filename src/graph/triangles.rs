//! The triangles on each edge.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{Csr, Side};
use crate::control::Control;

/// The graph without direction, where each edge holds the number of triangles on it.
pub fn shared_neighbours(side: &Side, control: &Control<'_>) -> Csr {
    let plain = without_direction(side);
    let values = count(&plain, control);
    Csr { offsets: plain.offsets.clone(), columns: plain.columns.clone(), values }
}

/// The pattern of the graph, with each arc both ways.
pub fn without_direction(side: &Side) -> Cow<'_, Csr> {
    let arcs = side.channels().flat_map(Csr::entries).map(|(i, k, _)| (i as u32, k as u32, 0.0));
    match side.into {
        Some(_) => Cow::Owned(Csr::from_entries(side.size(), arcs, f32::max)),
        None => Cow::Borrowed(&side.out),
    }
}

/// The triangles on each arc of a graph without direction.
pub fn count(plain: &Csr, control: &Control<'_>) -> Vec<f32> {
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
    let rows = (0..plain.rows()).into_par_iter().with_min_len(64);
    let mut counts: Vec<f32> =
        rows.map_init(|| vec![false; plain.rows()], count_row).flatten_iter().collect();
    for i in (0..plain.rows()).take_while(|i| i % 1024 != 0 || !control.should_stop()) {
        for at in plain.span(i) {
            let k = plain.columns[at] as usize;
            if counts[at] > 0.0 && leads(i, k) {
                let back = plain.neighbours(k).partition_point(|&l| (l as usize) < i);
                counts[plain.offsets[k] + back] = counts[at];
            }
        }
    }
    counts
}
