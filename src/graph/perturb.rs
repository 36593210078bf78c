//! Noisy copies of a graph with a known truth, and the largest component that studies start from.

use rand::RngExt;
use rand::seq::SliceRandom;
use rustc_hash::FxHashSet;

use super::{Components, Graph, invert};
use crate::error::{Error, Result};
use crate::random::{Rng, permutation, stream};

/// The most edges that one perturbation adds, so that a slip in the share cannot exhaust memory.
const MAX_ADDED: usize = 50_000_000;

type Edge = (u32, u32, f64);

/// A noisy copy of a graph.
pub struct Perturbed {
    /// The copy, with fresh names and its vertices in random order.
    pub graph: Graph,
    /// Each vertex of the original, in order, with its vertex in the copy.
    pub truth: Vec<(usize, usize)>,
    /// The number of edges added.
    pub added: usize,
    /// The number of edges that were to be added, but for which the graph had no room.
    pub shortfall: usize,
    /// The number of edges removed.
    pub removed: usize,
}

/// Copies `graph`, removes the share `remove` of its edges and adds the share `add`.
///
/// Both shares are of the original edge count, rounded. New edges join pairs that the original does
/// not join, and take the weight of a random old edge. Direction and self-loops are kept.
pub fn perturb(graph: &Graph, add: f64, remove: f64, seed: u64) -> Result<Perturbed> {
    if !(add.is_finite() && add >= 0.0) {
        return Err(Error::input(format!("--add must be a share of 0 or more, not {add}")));
    }
    if !(0.0..=1.0).contains(&remove) {
        return Err(Error::input(format!("--remove must be a share from 0 to 1, not {remove}")));
    }
    let mut rng = stream(seed, "perturb");
    let mut edges: Vec<Edge> = graph.edges().map(|(i, k, w)| (i as u32, k as u32, w)).collect();
    let count = |share: f64| (share * edges.len() as f64).round() as usize;
    let (wanted, removed) = (count(add), count(remove));
    let new = new_edges(graph, &edges, wanted, &mut rng)?;
    let added = new.len();
    edges.shuffle(&mut rng);
    edges.truncate(edges.len() - removed);
    edges.extend(new);
    edges.extend(graph.loops.iter().zip(0..).map(|(&weight, i)| (i, i, weight)));

    let place = permutation(graph.vertex_count(), &mut rng);
    for edge in &mut edges {
        *edge = (place[edge.0 as usize], place[edge.1 as usize], edge.2);
    }
    Ok(Perturbed {
        graph: Graph::assemble(fresh_names(graph), &edges, graph.directed, f64::max),
        truth: place.iter().map(|&j| j as usize).enumerate().collect(),
        added,
        shortfall: wanted - added,
        removed,
    })
}

/// Draws `wanted` of the pairs that `graph` does not join, or all if there are fewer.
fn new_edges(graph: &Graph, old: &[Edge], wanted: usize, rng: &mut Rng) -> Result<Vec<Edge>> {
    let n = graph.vertex_count() as u32;
    let pairs = u64::from(n) * u64::from(n.saturating_sub(1)) / if graph.directed { 1 } else { 2 };
    let count = (wanted as u64).min(pairs - old.len() as u64) as usize;
    if count > MAX_ADDED {
        return Err(Error::too_large(format!(
            "--add asks for {count} new edges, more than the limit of {MAX_ADDED}; it is a share, \
             so 0.2 adds 20%"
        )));
    }
    let is_free = |&(i, k): &(u32, u32)| {
        (i < k || (graph.directed && i != k))
            && graph.adjacency.get(i as usize, k as usize).is_none()
    };
    let chosen: Vec<_> = if 2 * (old.len() + count) as u64 > pairs {
        // Guessing would mostly miss, and listing all pairs costs no more than the result does.
        let all = (0..n).flat_map(|i| (0..n).map(move |k| (i, k)));
        let mut free: Vec<_> = all.filter(is_free).collect();
        free.partial_shuffle(rng, count).0.to_vec()
    } else {
        let mut seen = FxHashSet::default();
        let guesses = std::iter::repeat_with(|| (rng.random_range(0..n), rng.random_range(0..n)));
        guesses.filter(|pair| is_free(pair) && seen.insert(*pair)).take(count).collect()
    };
    Ok(chosen.into_iter().map(|(i, k)| (i, k, old[rng.random_range(0..old.len())].2)).collect())
}

/// `b0`, `b1` and so on, with a longer prefix if `graph` has any of those names.
fn fresh_names(graph: &Graph) -> Vec<String> {
    let numbered = graph.names.iter().filter(|name| name.ends_with(|c: char| c.is_ascii_digit()));
    let taken: FxHashSet<_> =
        numbered.map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit())).collect();
    let mut prefix = String::from("b");
    while taken.contains(&*prefix) {
        prefix.push('b');
    }
    (0..graph.vertex_count()).map(|i| format!("{prefix}{i}")).collect()
}

/// The edges and self-loops of `graph` in random order, each undirected edge either way round.
pub fn shuffled_edges(graph: &Graph, seed: u64) -> Vec<(usize, usize, f64)> {
    let mut rng = stream(seed, "edge order");
    let mut edges: Vec<_> = graph.entries().filter(|&(i, k, _)| graph.directed || i <= k).collect();
    edges.shuffle(&mut rng);
    for (i, k, _) in edges.iter_mut().filter(|_| !graph.directed && rng.random()) {
        std::mem::swap(i, k);
    }
    edges
}

/// The graph on the [`largest_component_vertices`].
pub fn largest_component(graph: &Graph) -> Graph {
    let kept = largest_component_vertices(graph);
    let names = kept.iter().map(|&i| graph.names[i as usize].clone()).collect();
    graph.moved(names, &invert(&kept, graph.vertex_count()))
}

/// The vertices of the component that has the most (the first, of equals), ignoring direction.
pub fn largest_component_vertices(graph: &Graph) -> Vec<u32> {
    let n = graph.vertex_count();
    let mut components = Components::new(n);
    graph.edges().for_each(|(i, k, _)| components.join(i, k));
    let mut sizes = vec![0_usize; n];
    (0..n).for_each(|i| sizes[components.root(i)] += 1);
    let largest = (0..n).rev().max_by_key(|&root| sizes[root]);
    (0..n).filter(|&i| Some(components.root(i)) == largest).map(|i| i as u32).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A graph that joins each pair with the chance `density`, with weights from -3 to 3.
    fn random_graph(n: usize, density: f64, directed: bool, rng: &mut Rng) -> Graph {
        let pairs = (0..n).flat_map(|i| (0..n).map(move |k| (i, k)));
        let joined: Vec<_> = pairs.filter(|_| rng.random_bool(density)).collect();
        let edges = joined.into_iter().map(|(i, k)| (i, k, f64::from(rng.random_range(-3..4))));
        Graph::checked(n, edges, directed).unwrap()
    }

    #[test]
    fn exactly_the_edges_asked_for_change() {
        let mut rng = stream(0, "test");
        for seed in 0..300 {
            let (n, directed) = (rng.random_range(1..12), rng.random());
            let graph = random_graph(n, [0.1, 0.5, 1.0][seed as usize % 3], directed, &mut rng);
            let (add, remove) = (rng.random_range(0.0..2.0), rng.random_range(0.0..=1.0));
            let copy = perturb(&graph, add, remove, seed).unwrap();

            let edges = graph.edge_count();
            let room = n * (n - 1) / if directed { 1 } else { 2 } - edges;
            let added = room.min((add * edges as f64).round() as usize);
            let kept = edges - (remove * edges as f64).round() as usize;
            let there =
                |i: usize, k: usize| copy.graph.adjacency.get(copy.truth[i].1, copy.truth[k].1);
            assert_eq!(graph.edges().filter(|&(i, k, w)| there(i, k) == Some(w)).count(), kept);
            assert_eq!((copy.added, copy.graph.edge_count()), (added, kept + added));
            assert!(copy.truth.iter().all(|&(i, j)| graph.loops[i] == copy.graph.loops[j]));
        }
    }

    #[test]
    fn a_copy_of_a_copy_shares_no_name_with_it() {
        let first = perturb(&Graph::undirected(12, []).unwrap(), 0.0, 0.0, 0).unwrap().graph;
        let second = perturb(&first, 0.0, 0.0, 0).unwrap().graph;
        assert!(second.names.iter().all(|name| !first.names.contains(name)));
    }

    #[test]
    fn the_largest_component_keeps_names_weights_and_direction() {
        let graph =
            Graph::directed(6, [(0, 2, 1.0), (1, 3, 2.0), (5, 3, 3.0), (5, 5, 4.0)]).unwrap();
        let expected = Graph::directed(3, [(0, 1, 2.0), (2, 1, 3.0), (2, 2, 4.0)]).unwrap();
        assert_eq!(largest_component(&graph), expected.with_names(["1", "3", "5"]).unwrap());
    }
}
