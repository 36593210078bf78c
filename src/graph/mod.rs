//! The graph, with its names and weights.

pub mod answers;
mod common;
mod components;
mod csr;
mod cycles;
mod groups;
mod metrics;
mod pairs;
mod perturb;
pub mod relations;
mod side;
pub mod signature;
pub mod sorts;
pub mod symmetry;
mod tally;
pub mod triangles;

pub use common::for_common;
pub use components::Components;
pub use csr::{Csr, NONE, invert};
pub use cycles::weighted_by_cycles;
pub use groups::{Group, cells, merged_groups};
pub use metrics::{Metrics, accuracy, measure, score};
pub use pairs::{completed, open_vertices, overlay, partners};
pub use perturb::{largest_component, perturb, shuffled_edges};
pub(crate) use relations::Relations;
pub use side::Side;
pub use tally::Tally;
pub use triangles::shared_neighbours;

use crate::error::{Error, Result};

/// The most vertices that a graph may have.
pub const MAX_VERTICES: usize = 1 << 30;

/// A network: named vertices `0..n`, joined by edges or arcs whose weights may have either sign.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph {
    pub(crate) names: Vec<String>,
    pub(crate) directed: bool,
    /// Without the diagonal. It holds both directions of an undirected edge.
    pub(crate) adjacency: Csr<f64>,
    /// The weight of each vertex's self-loop, or zero.
    pub(crate) loops: Vec<f64>,
    /// What the edges stand for, in a knowledge graph.
    pub(crate) relations: Option<Relations>,
}

/// The weight of larger magnitude, and the positive one of two that are equally strong.
pub fn stronger(x: f64, y: f64) -> f64 {
    if (x.abs(), x) >= (y.abs(), y) { x } else { y }
}

impl Graph {
    /// An undirected graph on the vertices `0..vertices`, from `(one end, other end, weight)`.
    ///
    /// A repeated edge keeps the weight of largest magnitude, and a zero weight adds no edge.
    ///
    /// # Errors
    /// If an end is not below `vertices`, or a weight is not finite.
    pub fn undirected(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        Self::checked(vertices, edges, false)
    }

    /// A directed graph on the vertices `0..vertices`, from `(tail, head, weight)`.
    ///
    /// # Errors
    /// As for [`Graph::undirected`].
    pub fn directed(
        vertices: usize,
        arcs: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        Self::checked(vertices, arcs, true)
    }

    fn checked(
        vertices: usize,
        edges: impl IntoIterator<Item = (usize, usize, f64)>,
        directed: bool,
    ) -> Result<Self> {
        if vertices > MAX_VERTICES {
            return Err(Error::too_large(format!(
                "a graph holds at most {MAX_VERTICES} vertices, not {vertices}"
            )));
        }
        let check = |(i, k, weight): (usize, usize, f64)| {
            if i.max(k) >= vertices {
                Err(Error::input(format!("edge ({i}, {k}) has an end outside 0..{vertices}")))
            } else if !weight.is_finite() {
                Err(Error::input(format!(
                    "edge ({i}, {k}) has the weight {weight}; weights must be finite"
                )))
            } else {
                Ok((i as u32, k as u32, weight))
            }
        };
        let edges = edges.into_iter().map(check).collect::<Result<Vec<_>>>()?;
        let names = (0..vertices).map(|i| i.to_string()).collect();
        Ok(Self::assemble(names, &edges, directed, stronger))
    }

    /// Builds a graph from edges that are known to be valid. `merge` joins repeated edges.
    pub(crate) fn assemble(
        names: Vec<String>,
        edges: &[(u32, u32, f64)],
        directed: bool,
        merge: fn(f64, f64) -> f64,
    ) -> Self {
        let mut loops = vec![0.0; names.len()];
        for &(i, _, weight) in edges.iter().filter(|edge| edge.0 == edge.1) {
            let old = loops[i as usize];
            // Adding zero turns -0 into 0.
            loops[i as usize] = if old == 0.0 { weight + 0.0 } else { merge(old, weight) };
        }
        let forward = edges.iter().copied().filter(|&(i, k, weight)| i != k && weight != 0.0);
        // Both directions of an edge then merge their repeats in one order, and round alike.
        let forward =
            forward.map(|(i, k, w)| if directed || i < k { (i, k, w) } else { (k, i, w) });
        let backward = forward.clone().filter(|_| !directed).map(|(i, k, weight)| (k, i, weight));
        let mut adjacency = Csr::from_entries(names.len(), forward.chain(backward), merge);
        if adjacency.values.contains(&0.0) {
            let left = adjacency.entries().filter(|entry| entry.2 != 0.0);
            let left = left.map(|(i, k, weight)| (i as u32, k as u32, weight));
            adjacency = Csr::from_entries(names.len(), left, merge);
        }
        Self { names, directed, adjacency, loops, relations: None }
    }

    /// Names the vertices. Until then, each is named by its index.
    ///
    /// # Errors
    /// Unless there is one name for each vertex, none empty and all different.
    pub fn with_names(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        if names.len() != self.names.len() {
            let (given, needed) = (names.len(), self.names.len());
            return Err(Error::input(format!("{given} names were given for {needed} vertices")));
        }
        let mut seen = std::collections::HashSet::from([""]);
        if let Some(name) = names.iter().find(|name| !seen.insert(name)) {
            return Err(Error::input(format!("the vertex name {name:?} is empty or used twice")));
        }
        self.names = names;
        Ok(self)
    }

    /// Adds vertices without edges, whose `names` must be new.
    pub(crate) fn add_isolated(&mut self, names: Vec<String>) {
        self.names.extend(names);
        self.loops.resize(self.names.len(), 0.0);
        let entries = self.adjacency.entries().map(|(i, k, weight)| (i as u32, k as u32, weight));
        self.adjacency = Csr::from_entries(self.names.len(), entries, stronger);
    }

    /// The name of each vertex.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number of vertices.
    pub fn vertex_count(&self) -> usize {
        self.names.len()
    }

    /// The number of edges, or of arcs if the graph is directed, without self-loops.
    pub fn edge_count(&self) -> usize {
        self.adjacency.entry_count() / if self.directed { 1 } else { 2 }
    }

    /// Whether edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// The number of self-loops.
    pub(crate) fn loop_count(&self) -> usize {
        self.loops.iter().filter(|&&weight| weight != 0.0).count()
    }

    /// Whether any edge or self-loop has a weight other than 1.
    pub(crate) fn is_weighted(&self) -> bool {
        self.adjacency.values.iter().chain(&self.loops).any(|&w| w != 1.0 && w != 0.0)
    }

    /// Each edge once (each arc, if directed), without self-loops.
    pub(crate) fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        self.adjacency.entries().filter(|&(i, k, _)| self.directed || i < k)
    }

    /// Every entry of the adjacency matrix that is not zero, the diagonal included.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        let loops = self.loops.iter().enumerate().filter(|(_, weight)| **weight != 0.0);
        self.adjacency.entries().chain(loops.map(|(i, &weight)| (i, i, weight)))
    }
}
