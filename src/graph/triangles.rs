//! The triangles on each edge.

use std::borrow::Cow;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{Csr, Side};
use crate::control::Control;
use crate::per_thread::PerThread;

/// The rows that a thread takes at a time.
const BLOCK: usize = 64;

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
    let counts: Vec<AtomicU32> = (0..plain.entry_count()).map(|_| AtomicU32::new(0)).collect();
    let marks = PerThread::<Vec<bool>>::default();
    let count_block = |first: usize| {
        let marks = &mut *marks.get();
        marks.resize(plain.rows(), false);
        for i in (first..plain.rows()).take(BLOCK).take_while(|_| !control.should_stop()) {
            plain.neighbours(i).iter().for_each(|&k| marks[k as usize] = true);
            for (at, (k, _)) in plain.span(i).zip(plain.row(i)).filter(|arc| leads(i, arc.1.0)) {
                let far = plain.neighbours(k);
                let common = far.iter().filter(|&&l| marks[l as usize]).count() as u32;
                if common > 0 {
                    let back = plain.offsets[k] + far.partition_point(|&l| (l as usize) < i);
                    [at, back].into_iter().for_each(|at| counts[at].store(common, Relaxed));
                }
            }
            plain.neighbours(i).iter().for_each(|&k| marks[k as usize] = false);
        }
    };
    // Hubs come first, so equal shares of the rows would be unequal shares of the work.
    (0..plain.rows()).into_par_iter().step_by(BLOCK).with_max_len(1).for_each(count_block);
    counts.into_iter().map(|count| count.into_inner() as f32).collect()
}
