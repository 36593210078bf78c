//! The graph, with its names and weights.

pub mod answers;
mod collection;
mod common;
mod components;
mod csr;
mod cycles;
mod groups;
mod metrics;
mod order;
mod pairs;
mod perturb;
pub mod relations;
mod side;
pub mod signature;
pub mod sorts;
pub mod symmetry;
mod tally;
pub mod triangles;

pub use collection::Collection;
pub(crate) use collection::Member;
pub use common::for_common;
pub use components::Components;
pub use csr::{Csr, NONE, invert};
pub use cycles::weighted_by_cycles;
pub use groups::{Group, cells, merged_groups};
pub use metrics::{Metrics, accuracy, measure, score};
pub use pairs::{completed, open_vertices, overlay, partners};
pub use perturb::{largest_component, largest_component_vertices, perturb, shuffled_edges};
pub(crate) use relations::Relations;
pub use side::Side;
pub use tally::Tally;
pub use triangles::shared_neighbours;

use crate::error::{Error, Result};
use crate::knowledge::Positions;

/// The most vertices that a graph may have.
pub const MAX_VERTICES: usize = 1 << 30;

/// A network: named vertices `0..n`, joined by edges or arcs whose weights may have either sign.
#[derive(Clone, Debug)]
pub struct Graph {
    pub(crate) names: Vec<String>,
    /// Whether someone gave those names. Otherwise they only count the rows of a matrix.
    pub(crate) is_named: bool,
    pub(crate) directed: bool,
    /// Without the diagonal. It holds both directions of an undirected edge.
    pub(crate) adjacency: Csr<f64>,
    /// The weight of each vertex's self-loop, or zero.
    pub(crate) loops: Vec<f64>,
    /// What the edges stand for, in a knowledge graph.
    pub(crate) relations: Option<Relations>,
    /// For each entry of `adjacency`, whether the input listed its row before its column. Only an
    /// undirected graph has it, and only if neither its input nor the caller called it undirected.
    pub(crate) order: Option<Vec<bool>>,
    /// Empty, or the texts of each vertex: its preferred label, and then its synonyms.
    pub(crate) labels: Vec<Vec<String>>,
    /// Where the vertices lie, if the graph's format is a map.
    pub(crate) positions: Option<Positions>,
}

/// Graphs are equal if their vertices, labels, edges and relations are, however a file listed them.
impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        (&self.names, &self.labels, self.directed) == (&other.names, &other.labels, other.directed)
            && (&self.adjacency, &self.loops) == (&other.adjacency, &other.loops)
            && self.relations == other.relations
    }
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
        Ok(Self { is_named: false, ..Self::assemble(names, &edges, directed, stronger) })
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
        let (relations, order, labels, positions) = Default::default();
        Self {
            names,
            is_named: true,
            directed,
            adjacency,
            loops,
            relations,
            order,
            labels,
            positions,
        }
    }

    /// Where the vertices lie, if the graph was read from a map or a table of points.
    pub fn positions(&self) -> Option<&Positions> {
        self.positions.as_ref()
    }

    /// Names the vertices. Until then, each is named by its index, which is no evidence.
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
        (self.names, self.is_named) = (names, true);
        Ok(self)
    }

    /// Gives each vertex its texts: the preferred label first, and then any synonyms. Unlike names,
    /// they may repeat, and a vertex may have none.
    ///
    /// ```
    /// # use softmatch::Graph;
    /// let graph = Graph::undirected(2, [(0, 1, 1.0)])?
    ///     .with_labels([vec!["kneecap", "patella"], vec![]])?;
    /// assert_eq!(graph.labels()[0][1], "patella");
    /// # Ok::<(), softmatch::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there is one list for each vertex.
    pub fn with_labels(
        mut self,
        labels: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<String>>>,
    ) -> Result<Self> {
        let texts = labels.into_iter().map(|own| own.into_iter().map(Into::into).collect());
        self.labels = texts.collect();
        if self.labels.len() != self.names.len() {
            let (given, needed) = (self.labels.len(), self.names.len());
            let fault = format!("{given} lists of labels were given for {needed} vertices");
            return Err(Error::input(fault));
        } else if self.labels.iter().all(Vec::is_empty) {
            self.labels = Vec::new();
        }
        Ok(self)
    }

    /// The preferred label of `vertex`, or an empty text.
    pub(crate) fn label(&self, vertex: usize) -> &str {
        self.labels.get(vertex).and_then(|own| own.first()).map_or("", |text| text)
    }

    /// Adds vertices without edges, whose `names` must be new.
    pub(crate) fn add_isolated(&mut self, names: Vec<String>) {
        self.names.extend(names);
        let count = self.names.len();
        self.loops.resize(count, 0.0);
        self.adjacency.offsets.resize(count + 1, self.adjacency.entry_count());
        if !self.labels.is_empty() {
            self.labels.resize(count, Vec::new());
        }
        if let Some(positions) = &mut self.positions {
            positions.coordinates.resize(count * positions.dimensions, f64::NAN);
        }
    }

    /// This graph on the vertices `names`, with each old vertex at its `place`, or left out where
    /// that is [`NONE`].
    pub(crate) fn moved(&self, names: Vec<String>, place: &[u32]) -> Self {
        let old = invert(place, names.len());
        let arcs = self.listed().map(|(i, k, weight)| (place[i], place[k], weight));
        let arcs: Vec<_> = arcs.filter(|arc| arc.0.max(arc.1) != NONE).collect();
        let mut graph = match self.order {
            Some(_) => Self::assemble(names, &arcs, true, stronger).folded(stronger),
            None => Self::assemble(names, &arcs, self.directed, stronger),
        };
        graph.is_named = self.is_named;
        if !self.labels.is_empty() {
            let texts = |&v: &u32| self.labels.get(v as usize).cloned().unwrap_or_default();
            graph.labels = old.iter().map(texts).collect();
        }
        graph.positions = self.positions.as_ref().map(|positions| positions.picked(&old));
        let Some(Relations { names, triples }) = &self.relations else { return graph };
        let triples = triples.iter().map(|&[i, r, k]| [place[i as usize], r, place[k as usize]]);
        graph.related(names, triples.filter(|triple| !triple.contains(&NONE)).collect())
    }

    /// The texts of each vertex, the preferred label first. It is empty if no vertex has any.
    pub fn labels(&self) -> &[Vec<String>] {
        &self.labels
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

    /// Each edge once (each arc, if directed) as its two ends and its weight, without self-loops.
    ///
    /// ```
    /// let graph = softmatch::Graph::undirected(3, [(1, 0, 2.0), (2, 2, 0.5)])?;
    /// assert_eq!(Vec::from_iter(graph.edges()), [(0, 1, 2.0)]);
    /// assert_eq!(Vec::from_iter(graph.self_loops()), [(2, 0.5)]);
    /// # Ok::<(), softmatch::Error>(())
    /// ```
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        self.adjacency.entries().filter(|&(i, k, _)| self.directed || i < k)
    }

    /// Each vertex that has a self-loop, and the loop's weight.
    pub fn self_loops(&self) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.loops.iter().copied().enumerate().filter(|&(_, weight)| weight != 0.0)
    }

    /// Every entry of the adjacency matrix that is not zero, the diagonal included.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone + '_ {
        self.adjacency.entries().chain(self.self_loops().map(|(i, weight)| (i, i, weight)))
    }
}
