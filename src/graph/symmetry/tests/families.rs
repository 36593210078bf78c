//! Families of graphs whose symmetry is known.

use rand::RngExt;

use crate::graph::{Csr, Side};
use crate::random::{Rng, permutation};

pub fn from_edges(size: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Side {
    let both_ways = |(i, k)| [(i as u32, k as u32, 1.0), (k as u32, i as u32, 1.0)];
    let arcs: Vec<_> = edges.into_iter().flat_map(both_ways).collect();
    Side::new(Csr::from_entries(size, arcs.into_iter(), f32::max), vec![0.0; size], false)
}

pub fn from_rule(size: usize, joined: impl Fn(usize, usize) -> bool) -> Side {
    let pairs = (0..size).flat_map(|i| (0..i).map(move |k| (i, k)));
    from_edges(size, pairs.filter(|&(i, k)| joined(i, k)))
}

pub fn union(parts: impl IntoIterator<Item = Side>) -> Side {
    let (mut size, mut edges) = (0, Vec::new());
    for part in parts {
        edges.extend(part.out.entries().map(|(i, k, _)| (size + i, size + k)));
        size += part.size();
    }
    from_edges(size, edges)
}

pub fn path(size: usize) -> Side {
    from_edges(size, (1..size).map(|i| (i - 1, i)))
}

pub fn cycle(size: usize) -> Side {
    from_edges(size, (0..size).map(|i| (i, (i + 1) % size)))
}

pub fn grid(side: usize) -> Side {
    let steps = (0..side).flat_map(|x| (1..side).map(move |y| (x, y)));
    let edges = steps
        .flat_map(|(x, y)| [(x * side + y - 1, x * side + y), ((y - 1) * side + x, y * side + x)]);
    from_edges(side * side, edges)
}

pub fn hypercube(dimension: usize) -> Side {
    let flips = |i: usize| (0..dimension).map(move |bit| (i, i ^ 1 << bit));
    from_edges(1 << dimension, (0..1 << dimension).flat_map(flips))
}

pub fn tree(size: usize, mut parent: impl FnMut(usize) -> usize) -> Side {
    from_edges(size, (1..size).map(|i| (i, parent(i))))
}

pub fn petersen() -> Side {
    from_edges(10, (0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]))
}

pub fn frucht() -> Side {
    let jumps = [7, 10, 8, 2, 5, 10, 2, 5, 10, 7, 4, 2];
    from_edges(12, (0..12).flat_map(|i| [(i, (i + 1) % 12), (i, (i + jumps[i]) % 12)]))
}

pub fn paley(prime: usize) -> Side {
    from_rule(prime, |i, k| (1..prime).any(|root| root * root % prime == i - k))
}

/// Strongly regular, with the same parameters as [`shrikhande`].
pub fn rook() -> Side {
    from_rule(16, |i, k| i / 4 == k / 4 || i % 4 == k % 4)
}

pub fn shrikhande() -> Side {
    let shifted = |i: usize, (x, y): (usize, usize)| (i / 4 + x) % 4 * 4 + (i + y) % 4;
    from_edges(16, (0..16).flat_map(|i| [(0, 1), (1, 0), (1, 1)].map(|step| (i, shifted(i, step)))))
}

/// Two random cycles through all the vertices, which share no edge.
pub fn random_regular(size: usize, rng: &mut Rng) -> Side {
    loop {
        let order = permutation(size, rng);
        let edges =
            |i: usize| [(i, (i + 1) % size), (order[i] as usize, order[(i + 1) % size] as usize)];
        let graph = from_edges(size, (0..size).flat_map(edges));
        if graph.out.entry_count() == 4 * size {
            return graph;
        }
    }
}

/// A graph with hubs, most of whose vertices are twins of others.
pub fn hubs_and_twins(size: usize, rng: &mut Rng) -> Side {
    let mut early = |i: usize| (i as f64 * rng.random::<f64>().powi(6)) as usize;
    from_edges(size, (1..size).chain(1..size / 2).map(|i| (i, early(i))))
}
