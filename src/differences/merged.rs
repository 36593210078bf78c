//! Two matched graphs as one.

use rustc_hash::FxHashMap;

use super::owners;
use crate::graph::Graph;
use crate::knowledge::Positions;

/// Two graphs as one. It holds every vertex, edge and self-loop of both.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Merged {
    /// Whether the edges are arcs, as they are if either graph is directed.
    pub directed: bool,
    /// The vertices of A in their order, and then those of B that have no partner.
    pub vertices: Vec<MergedVertex>,
    /// The edges of A, and then those that only B has.
    pub edges: Vec<MergedEdge>,
}

/// A matched pair, or a vertex without a partner.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MergedVertex {
    /// Its name in A.
    pub a: Option<String>,
    /// Its name in B.
    pub b: Option<String>,
    /// The chance that the pair is right.
    pub confidence: Option<f64>,
    /// The first two coordinates of where it lies in A, and else in B, if the graphs have positions.
    /// B's are taken into A's frame if the alignment has found the map.
    pub position: Option<[f64; 2]>,
}

/// An edge of either graph, or of both.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MergedEdge {
    /// The place of one end, or of the tail, in [`Merged::vertices`].
    pub source: usize,
    /// The place of the other end.
    pub target: usize,
    /// Its weight in A, if A has it.
    pub weight_a: Option<f64>,
    /// Its weight in B, if B has it.
    pub weight_b: Option<f64>,
    /// Its relations in A, if A is a knowledge graph.
    pub relations_a: Vec<String>,
    /// Its relations in B.
    pub relations_b: Vec<String>,
}

impl Merged {
    /// About the most memory that merging these `graphs` takes.
    pub(crate) fn bytes(graphs: [&Graph; 2]) -> u64 {
        let of_graph = |graph: &Graph| {
            let names = graph.names.iter().map(|name| size_of::<MergedVertex>() + 64 + name.len());
            let related = graph.relations().map_or(0, |all| {
                all.triples.iter().map(|triple| 320 + all.names[triple[1] as usize].len()).sum()
            });
            names.sum::<usize>() + graph.edge_count() * size_of::<MergedEdge>() + related
        };
        graphs.map(of_graph).iter().sum::<usize>() as u64
    }

    pub(super) fn new(
        [a, b]: [&Graph; 2],
        partners: &[Option<usize>],
        confidence: &[f64],
        positions: [Option<&Positions>; 2],
    ) -> Self {
        let position = |side: usize, vertex: usize| {
            let point =
                positions[side]?.coordinates.chunks(positions[side]?.dimensions).nth(vertex)?;
            point.first_chunk().copied().filter(|[x, _]| !x.is_nan())
        };
        let of_a = |(i, partner): (usize, &Option<usize>)| MergedVertex {
            a: Some(a.names[i].clone()),
            b: partner.map(|j| b.names[j].clone()),
            confidence: partner.map(|_| confidence[i]),
            position: position(0, i).or_else(|| position(1, (*partner)?)),
        };
        let mut vertices: Vec<_> = partners.iter().enumerate().map(of_a).collect();
        let owners = owners(partners, b.vertex_count());
        let mut places = Vec::with_capacity(owners.len());
        for (j, (owner, name)) in owners.iter().zip(&b.names).enumerate() {
            places.push(owner.unwrap_or(vertices.len()));
            if owner.is_none() {
                vertices.push(MergedVertex {
                    a: None,
                    b: Some(name.clone()),
                    confidence: None,
                    position: position(1, j),
                });
            }
        }

        let directed = a.directed || b.directed;
        let [in_a_as, in_b_as] = [a, b].map(|graph| relations(graph, directed));
        let once = |&(u, v, _): &(usize, usize, f64)| directed || u <= v;
        let in_a = a.entries().filter(once).map(|(i, k, here)| MergedEdge {
            source: i,
            target: k,
            weight_a: Some(here),
            weight_b: weight(b, partners[i], partners[k]),
            relations_a: in_a_as(Some((i, k))),
            relations_b: in_b_as(partners[i].zip(partners[k])),
        });
        let only_in_b =
            b.entries().filter(once).filter(|&(j, l, _)| weight(a, owners[j], owners[l]).is_none());
        let only_in_b = only_in_b.map(|(j, l, there)| MergedEdge {
            source: places[j],
            target: places[l],
            weight_a: None,
            weight_b: Some(there),
            relations_a: Vec::new(),
            relations_b: in_b_as(Some((j, l))),
        });
        Self { directed, vertices, edges: in_a.chain(only_in_b).collect() }
    }
}

/// The weight of the edge or self-loop from `tail` to `head`, if both exist and `graph` has it.
fn weight(graph: &Graph, tail: Option<usize>, head: Option<usize>) -> Option<f64> {
    match (tail?, head?) {
        (tail, head) if tail == head => Some(graph.loops[tail]).filter(|&weight| weight != 0.0),
        (tail, head) => graph.adjacency.get(tail, head),
    }
}

/// The names of the relations on an edge of `graph`, or on an arc if the pair is `directed`.
fn relations(graph: &Graph, directed: bool) -> impl Fn(Option<(usize, usize)>) -> Vec<String> {
    let key = move |(u, v): (usize, usize)| if directed { (u, v) } else { (u.min(v), u.max(v)) };
    let mut on_edges: FxHashMap<_, Vec<&String>> = FxHashMap::default();
    if let Some(relations) = graph.relations() {
        for &[head, relation, tail] in &relations.triples {
            let names = on_edges.entry(key((head as usize, tail as usize))).or_default();
            let name = &relations.names[relation as usize];
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    move |ends| {
        let names = ends.and_then(|ends| on_edges.get(&key(ends)));
        names.into_iter().flatten().map(|&name| name.clone()).collect()
    }
}
