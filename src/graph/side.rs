//! A graph without names, as the solver sees it.

use super::{Csr, invert};

/// One graph of a problem.
#[derive(Clone, Debug)]
pub struct Side {
    /// The arcs out of each vertex, without loops. Symmetric if the problem is undirected.
    pub out: Csr,
    /// The transpose of `out`, if the problem is directed.
    pub into: Option<Csr>,
    /// The weight of each vertex's self-loop, or zero.
    pub loops: Vec<f32>,
}

impl Side {
    /// A side from its arcs. An undirected side must list both directions.
    pub fn new(out: Csr, loops: Vec<f32>, directed: bool) -> Self {
        let into = directed.then(|| out.transposed(out.rows()));
        Self { out, into, loops }
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.loops.len()
    }

    /// The ways to reach a neighbour: along the arcs and, if directed, against them.
    pub fn channels(&self) -> impl Iterator<Item = &Csr> + Clone {
        std::iter::once(&self.out).chain(&self.into)
    }

    /// The neighbours of `vertex` over all channels. Two opposite arcs give the neighbour twice.
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> + Clone {
        self.channels().flat_map(move |channel| channel.neighbours(vertex)).map(|&k| k as usize)
    }

    /// The number of edges, or of arcs either way, at `vertex`.
    pub fn degree(&self, vertex: usize) -> usize {
        self.channels().map(|channel| channel.degree(vertex)).sum()
    }

    /// Whether any edge has a weight other than 1.
    pub fn is_weighted(&self) -> bool {
        self.out.values.iter().any(|&weight| weight != 1.0)
    }

    /// The subgraph on `vertices`, numbered in that order.
    pub fn induced(&self, vertices: &[u32]) -> Self {
        let out = self.out.select(vertices, &invert(vertices, self.size()));
        let loops = vertices.iter().map(|&v| self.loops[v as usize]).collect();
        Self::new(out, loops, self.into.is_some())
    }
}
