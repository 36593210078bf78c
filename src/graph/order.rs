//! The order in which an input listed the ends of its edges, where it did not say what that means.

use super::{Csr, Graph};

impl Graph {
    /// This directed graph as an undirected one, whose `order` tells which way each arc ran.
    /// `merge` joins the weights of two opposite arcs, and must not heed their order.
    pub(crate) fn folded(self, merge: fn(f64, f64) -> f64) -> Self {
        let (out, into) = (&self.adjacency, self.adjacency.transposed(self.vertex_count()));
        let most = 2 * out.entry_count();
        let (mut adjacency, mut order) = (Csr::empty(0), Vec::with_capacity(most));
        adjacency.columns.reserve_exact(most);
        adjacency.values.reserve_exact(most);
        for row in 0..out.rows() {
            let (mut forward, mut backward) = (out.row(row).peekable(), into.row(row).peekable());
            let next = || {
                let heads = forward.peek().into_iter().chain(backward.peek());
                let column = heads.map(|entry| entry.0).min()?;
                let there = forward.next_if(|entry| entry.0 == column);
                let back = backward.next_if(|entry| entry.0 == column);
                let weight = there.into_iter().chain(back).map(|entry| entry.1).reduce(merge)?;
                Some((column as u32, weight, there.is_some()))
            };
            let entries = std::iter::from_fn(next).filter(|entry| entry.1 != 0.0);
            adjacency.push_row(entries.map(|(column, weight, is_listed)| {
                order.push(is_listed);
                (column, weight)
            }));
        }
        adjacency.columns.shrink_to_fit();
        adjacency.values.shrink_to_fit();
        Self { directed: false, adjacency, order: Some(order), ..self }
    }

    /// The edges and self-loops, each edge in every direction in which the input listed it. Where
    /// that is not known, the lower end comes first.
    pub(crate) fn listed(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let is_listed = |&(at, (i, k, _)): &(usize, (usize, usize, f64))| match &self.order {
            Some(order) => i == k || order[at],
            None => self.directed || i <= k,
        };
        self.entries().enumerate().filter(is_listed).map(|(_, entry)| entry)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use crate::graph::{Graph, NONE, stronger};
    use crate::random::stream;

    #[test]
    fn folding_gives_the_undirected_graph_and_remembers_each_listing() {
        let rng = &mut stream(0, "order");
        for _ in 0..200 {
            let mut draw = || (rng.random_range(0..7), rng.random_range(0..7), 1.0);
            let mut arcs: Vec<_> = (0..15).map(|_| draw()).collect();
            let mut folded = Graph::directed(7, arcs.clone()).unwrap().folded(stronger);
            assert_eq!(folded, Graph::undirected(7, arcs.clone()).unwrap());

            folded.add_isolated(vec!["new".into()]);
            let place = [6, 5, 4, 3, 2, 1, NONE, 0];
            let moved = folded.moved(folded.names[..7].to_vec(), &place);
            let mut found: Vec<_> = moved.listed().map(|(i, k, w)| (6 - i, 6 - k, w)).collect();
            arcs.retain(|arc| arc.0.max(arc.1) < 6);
            for list in [&mut arcs, &mut found] {
                list.sort_by_key(|arc| (arc.0, arc.1));
            }
            arcs.dedup();
            assert_eq!(found, arcs);
        }
    }
}
