//! Exact symmetry: colour refinement, isomorphisms and orbits. Weights, direction and loops count.
//!
//! Hashes only guide the searches. Every map that they return has been checked arc by arc.

mod orbits;
mod partition;
mod search;
#[cfg(test)]
mod tests;

pub use orbits::{Orbits, orbits};

use self::partition::Partition;
use self::search::{Goal, Outcome, Search};
use crate::control::Control;
use crate::graph::{Components, NONE, Side};
use crate::random::mix;

/// The coarsest equitable partition that refines `initial`, as a colour from 0 for each vertex.
///
/// Two vertices share a colour if they have equal loops and, towards each colour and in each
/// direction, the same weights. The numbering does not depend on the order of the vertices.
pub fn colours(side: &Side, initial: &[u32]) -> Vec<u32> {
    let keys = (0..side.size()).map(|v| mix(local_key(side, v) ^ u64::from(initial[v])));
    let mut partition = Partition::new([side], [keys.collect()]).expect("one side cannot differ");
    partition.refine(&Control::unlimited());
    (0..side.size() as u32).map(|vertex| partition.cell_of(0, vertex)).collect()
}

/// An isomorphism from `a` to `b` that keeps the pairs of `fixed`, where [`NONE`] is free.
///
/// `None` means that there is none, that a budget linear in the graphs' size did not find one, or
/// that `control` said to stop. Graphs with different degrees are rejected after one pass.
pub fn isomorphism(a: &Side, b: &Side, fixed: &[u32], control: &Control) -> Option<Vec<u32>> {
    let shape = |side: &Side| (side.size(), side.out.entry_count(), side.into.is_some());
    let census = |side| (0..a.size()).fold(0, |sum: u64, v| sum.wrapping_add(local_key(side, v)));
    if shape(a) != shape(b) || census(a) != census(b) {
        return None;
    }
    let mut keys = [a, b].map(invariant_keys);
    for (i, &j) in fixed.iter().enumerate().filter(|(_, j)| **j != NONE) {
        keys[0][i] ^= mix(i as u64);
        keys[1][j as usize] ^= mix(i as u64);
    }
    let mut partition = Partition::new([a, b], keys)?;
    if !partition.refine(control) {
        return None;
    }
    let limit = partition.work + budget(a);
    if Search::new(&mut partition, Goal::Isomorphism, control).run(None, limit) != Outcome::Found {
        return None;
    }
    let image: Vec<u32> = (0..a.size() as u32).map(|vertex| partition.image(vertex)).collect();
    let keeps_pairs = fixed.iter().zip(&image).all(|(&fixed, &to)| fixed == NONE || fixed == to);
    let keeps_arcs = (0..a.size()).all(|vertex| preserves(a, b, vertex, |v| image[v as usize]));
    (keeps_pairs && keeps_arcs).then_some(image)
}

/// The work that a search may do, in vertices and arcs visited.
fn budget(side: &Side) -> u64 {
    let arcs: usize = side.channels().map(|channel| channel.entry_count()).sum();
    30_000_000 + 32 * (side.size() + arcs) as u64
}

/// Whether `image` carries the loop and the arcs of `vertex` exactly onto those of its image.
fn preserves(a: &Side, b: &Side, vertex: usize, image: impl Fn(u32) -> u32) -> bool {
    let to = image(vertex as u32) as usize;
    a.loops[vertex] == b.loops[to]
        && a.channels().zip(b.channels()).all(|(a, b)| {
            a.degree(vertex) == b.degree(to)
                && a.row(vertex)
                    .all(|(k, weight)| b.get(to, image(k as u32) as usize) == Some(weight))
        })
}

/// A hash of one arc. Sums of these stand for multisets of arcs.
#[inline]
fn arc_key(channel: usize, weight: f32) -> u64 {
    mix((channel as u64) << 32 | u64::from(weight.to_bits()))
}

/// A hash of the loop of `vertex` and the weights of its arcs.
fn local_key(side: &Side, vertex: usize) -> u64 {
    let arcs = side.channels().enumerate().flat_map(|(channel, arcs)| {
        arcs.values[arcs.span(vertex)].iter().map(move |&weight| arc_key(channel, weight))
    });
    mix(arcs.fold(arc_key(2, side.loops[vertex]), u64::wrapping_add))
}

/// For each vertex, a hash of itself and of its component.
///
/// Colour refinement alone cannot tell apart regular components of different sizes, such as cycles.
fn invariant_keys(side: &Side) -> Vec<u64> {
    let mut components = Components::new(side.size());
    side.out.entries().for_each(|(i, k, _)| components.join(i, k));
    let local: Vec<u64> = (0..side.size()).map(|vertex| local_key(side, vertex)).collect();
    let mut sums = vec![0_u64; side.size()];
    for (vertex, &key) in local.iter().enumerate() {
        let sum = &mut sums[components.root(vertex)];
        *sum = sum.wrapping_add(key);
    }
    local
        .iter()
        .enumerate()
        .map(|(vertex, &key)| key ^ mix(sums[components.root(vertex)]))
        .collect()
}
