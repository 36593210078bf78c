//! Random graphs for the benchmark of the sparse mode and for its tests.

use std::collections::BTreeSet;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

pub type Rng = rand::rngs::Xoshiro256PlusPlus;
pub type Edge = (usize, usize);

/// Holme and Kim's graph: each new vertex brings four edges. An edge goes to a vertex chosen by
/// degree or, three times in ten, closes a triangle on the last edge that did.
pub fn power_law(size: usize, seed: u64) -> Vec<Edge> {
    const EDGES: usize = 4;
    let mut rng = Rng::seed_from_u64(seed);
    let mut neighbours = vec![Vec::new(); size];
    let mut ends: Vec<usize> = (0..EDGES).collect();
    let mut edges = Vec::new();
    for new in EDGES..size {
        let mut chosen: Vec<usize> = Vec::new();
        let mut anchor: Option<usize> = None;
        while chosen.len() < EDGES {
            let around = anchor.filter(|_| rng.random_bool(0.3));
            let closing = around.and_then(|anchor| neighbours[anchor].choose(&mut rng).copied());
            let old =
                closing.unwrap_or_else(|| *anchor.insert(ends[rng.random_range(0..ends.len())]));
            chosen.extend(Some(old).filter(|old| !chosen.contains(old)));
        }
        for old in chosen {
            neighbours[old].push(new);
            neighbours[new].push(old);
            ends.extend([old, new]);
            edges.push((old, new));
        }
    }
    edges
}

/// Erdős and Rényi's graph, of mean degree 10.
pub fn erdos_renyi(size: usize, seed: u64) -> Vec<Edge> {
    let mut rng = Rng::seed_from_u64(seed);
    let mut edges = BTreeSet::new();
    while edges.len() < 5 * size {
        let (u, v) = (rng.random_range(0..size), rng.random_range(0..size));
        edges.extend((u < v).then_some((u, v)));
    }
    edges.into_iter().collect()
}

/// Random points in a square, joined within the distance that gives a mean degree of about 10.
pub fn geometric(size: usize, seed: u64) -> Vec<Edge> {
    let mut rng = Rng::seed_from_u64(seed);
    let radius = (10.0 / std::f64::consts::PI / size as f64).sqrt();
    let mut points: Vec<(f64, f64)> = (0..size).map(|_| rng.random()).collect();
    points.sort_by(|p, q| p.0.total_cmp(&q.0));
    let mut edges = Vec::new();
    for (u, (x, y)) in points.iter().enumerate() {
        let strip = (u + 1..size).take_while(|&v| points[v].0 - x < radius);
        let near = strip.filter(|&v| (points[v].0 - x).hypot(points[v].1 - y) < radius);
        edges.extend(near.map(|v| (u, v)));
    }
    edges
}

/// The lines of an edge list whose names, lines and columns are in random order.
pub fn shuffled_lines(edges: &[Edge]) -> Vec<String> {
    let mut rng = Rng::seed_from_u64(edges.len() as u64);
    let size = edges.iter().map(|&(u, v)| u.max(v) + 1).max().unwrap_or(0);
    let mut names: Vec<usize> = (0..size).collect();
    names.shuffle(&mut rng);
    let line = |&(u, v): &Edge| {
        let (u, v) = if rng.random() { (u, v) } else { (v, u) };
        format!("{} {}", names[u], names[v])
    };
    let mut lines: Vec<String> = edges.iter().map(line).collect();
    lines.shuffle(&mut rng);
    lines
}
