//! The measures of a matching.

#[cfg(test)]
mod tests;

use rayon::prelude::*;

use crate::error::Result;
use crate::graph::{Components, Graph, NONE, invert, partners};

/// How well a matching conserves the edges of two graphs.
///
/// The shares and counts ignore weights and self-loops, and count arcs if either graph is directed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The number of matched pairs.
    pub matched: usize,
    /// The edges of A that land on edges of B.
    pub conserved_edges: usize,
    /// The conserved edges as a share of A's edges. Zero if A has none.
    pub edge_correctness: f64,
    /// The conserved edges as a share of B's edges between matched vertices.
    pub induced_conserved_structure: f64,
    /// The conserved edges as a share of the union of A's edges and those edges of B.
    pub s3: f64,
    /// The vertices of the largest connected piece that conserved edges form.
    pub lccs_vertices: usize,
    /// The edges of that piece.
    pub lccs_edges: usize,
    /// The sum of `A[i,k] B[p(i),p(k)]` over all `i` and `k`, with weights and self-loops.
    pub overlap: f64,
    /// The same sum over the conserved entries, of the smaller of the two weights.
    pub min_overlap: f64,
    /// The squared Frobenius distance of the two adjacency matrices after matching.
    pub disagreement: f64,
}

/// Measures any matching, given as pairs `(vertex of A, vertex of B)`.
///
/// # Errors
/// If a vertex is out of range or has two partners.
pub fn score(a: &Graph, b: &Graph, pairs: &[(usize, usize)]) -> Result<Metrics> {
    Ok(measure(a, b, &partners(a, b, pairs, "matching")?))
}

/// Measures a valid partner array.
pub fn measure(a: &Graph, b: &Graph, partner: &[u32]) -> Metrics {
    let is_taken: Vec<bool> =
        invert(partner, b.vertex_count()).iter().map(|&i| i != NONE).collect();
    let entries_per_edge = if a.directed || b.directed { 1 } else { 2 };
    let places = images(a, b, partner);

    let (mut overlap, mut min_overlap, mut disagreement) = (0.0, 0.0, 0.0);
    let mut meet = |here: f64, there: f64| {
        overlap += here * there;
        min_overlap += if here == 0.0 || there == 0.0 { 0.0 } else { here.min(there) };
        disagreement += (here - there).powi(2);
    };
    let mut is_met = vec![false; b.adjacency.entry_count()];
    let mut induced = 0;
    let sum = || {
        for (&here, &at) in a.adjacency.values.iter().zip(&places) {
            meet(here, b.adjacency.values.get(at).copied().unwrap_or(0.0));
            is_met.get_mut(at).into_iter().for_each(|is_met| *is_met = true);
        }
        for (&here, &j) in a.loops.iter().zip(partner) {
            meet(here, b.loops.get(j as usize).copied().unwrap_or(0.0));
        }
        for (&there, &is_met) in b.adjacency.values.iter().zip(&is_met) {
            meet(0.0, if is_met { 0.0 } else { there });
        }
        for (j, (&there, &is_own)) in b.loops.iter().zip(&is_taken).enumerate() {
            let near =
                b.adjacency.neighbours(j).iter().filter(|&&l| is_own && is_taken[l as usize]);
            induced += near.count();
            meet(0.0, if is_own { 0.0 } else { there });
        }
    };
    let connect = || {
        let mut pieces = Components::new(a.vertex_count());
        let mut conserved_at = vec![0; a.vertex_count()];
        for (i, conserved) in conserved_at.iter_mut().enumerate() {
            for at in a.adjacency.span(i).filter(|&at| places[at] != usize::MAX) {
                *conserved += 1;
                if i < a.adjacency.columns[at] as usize || entries_per_edge == 1 {
                    pieces.join(i, a.adjacency.columns[at] as usize);
                }
            }
        }
        let mut sizes = vec![(0, 0); a.vertex_count()];
        for i in (0..a.vertex_count()).filter(|&i| partner[i] != NONE) {
            let size = &mut sizes[pieces.root(i)];
            *size = (size.0 + conserved_at[i], size.1 + 1);
        }
        (sizes.into_iter().max().unwrap_or_default(), conserved_at)
    };
    let ((), ((lccs_entries, lccs_vertices), conserved_at)) = both(sum, connect);
    let conserved: usize = conserved_at.iter().sum();
    let share = |of: usize| conserved as f64 / of.max(1) as f64;
    Metrics {
        matched: partner.iter().filter(|&&j| j != NONE).count(),
        conserved_edges: conserved / entries_per_edge,
        edge_correctness: share(a.adjacency.entry_count()),
        induced_conserved_structure: share(induced),
        s3: share(a.adjacency.entry_count() + induced - conserved),
        lccs_vertices,
        lccs_edges: lccs_entries / entries_per_edge,
        overlap,
        min_overlap,
        disagreement,
    }
}

/// Both results: at once within a solve, and else in turn, for the reason that [`images`] gives.
fn both<X: Send, Y: Send>(
    first: impl FnOnce() -> X + Send,
    second: impl FnOnce() -> Y + Send,
) -> (X, Y) {
    if rayon::current_thread_index().is_some() {
        rayon::join(first, second)
    } else {
        (first(), second())
    }
}

/// Where each entry of A lands among B's, or `usize::MAX`.
fn images(a: &Graph, b: &Graph, partner: &[u32]) -> Vec<usize> {
    const TASK: usize = 1 << 14;
    let (a, b) = (&a.adjacency, &b.adjacency);
    // The reads have no locality. Each kind has a loop of its own, in which they overlap.
    let look_up = |(task, places): (usize, &mut [usize])| {
        let entries = || a.places_from(task * TASK).take(TASK);
        let span = |(i, _): (usize, usize)| {
            if partner[i] == NONE { 0..0 } else { b.span(partner[i] as usize) }
        };
        let spans: Vec<_> = entries().map(span).collect();
        let ends: Vec<u32> = entries().map(|(_, at)| partner[a.columns[at] as usize]).collect();
        for ((place, span), end) in places.iter_mut().zip(spans).zip(ends) {
            let found = b.columns[span.clone()].binary_search(&end);
            *place = found.map_or(usize::MAX, |at| span.start + at);
        }
    };
    let mut places = vec![0; a.entry_count()];
    // Outside a solve, no pool is started: a forked process would wait for its threads for ever.
    match rayon::current_thread_index() {
        Some(_) => places.par_chunks_mut(TASK).enumerate().for_each(look_up),
        None => places.chunks_mut(TASK).enumerate().for_each(look_up),
    }
    places
}

/// The share of the true pairs that `pairs` holds. Zero if there are none.
pub fn accuracy(pairs: &[(usize, usize)], truth: &[(usize, usize)]) -> f64 {
    let found: rustc_hash::FxHashSet<_> = pairs.iter().collect();
    truth.iter().filter(|pair| found.contains(pair)).count() as f64 / truth.len().max(1) as f64
}
