//! The order in which the graphs are taken up, which is not the order in which they were given.

use std::cmp::Reverse;

use super::Network;
use super::groups::Groups;
use crate::knowledge::Column;
use crate::random::mix;

/// The graphs with the most edges first, since they make the best template. But a graph that seeds
/// tie to those before it goes ahead of the others.
pub fn order(groups: &Groups<'_>) -> Vec<usize> {
    let networks = groups.networks;
    let mut waiting: Vec<usize> = (0..networks.len()).collect();
    waiting.sort_by_cached_key(|&g| {
        let edges: usize = networks[g].all_layers().map(|layer| layer.edge_count()).sum();
        Reverse((edges, networks[g].graph.vertex_count(), fingerprint(&networks[g])))
    });
    let (mut order, mut ties) = (Vec::new(), vec![0; networks.len()]);
    let mut is_reached = vec![false; groups.seeds.len()];
    while let Some(at) = (0..waiting.len()).min_by_key(|&at| Reverse(ties[waiting[at]])) {
        let next = waiting.remove(at);
        for (seed, is_reached) in groups.seeds.iter().zip(&mut is_reached) {
            if !*is_reached && seed.binary_search_by_key(&next, |vertex| vertex.0).is_ok() {
                *is_reached = true;
                seed.iter().for_each(|&(g, _)| ties[g] += 1);
            }
        }
        order.push(next);
    }
    order
}

/// A number that tells networks of one size apart, whatever the names and the order of the vertices.
fn fingerprint(network: &Network) -> u64 {
    let arcs = &network.graph.adjacency;
    let degree = |vertex: usize| arcs.degree(vertex) as u64;
    let edges = arcs.entries().map(|(i, k, w)| mix(degree(i) << 32 | degree(k)) ^ w.to_bits());
    let columns = network.features.iter().flat_map(|table| &table.columns);
    let numbers = columns.flat_map(|(_, column)| match column {
        Column::Numbers(all) => &all[..],
        Column::Categories(_) => &[],
    });
    let coordinates = network.positions.iter().flat_map(|all| &all.coordinates);
    edges.chain(numbers.chain(coordinates).map(|x| x.to_bits())).map(mix).fold(0, u64::wrapping_add)
}
