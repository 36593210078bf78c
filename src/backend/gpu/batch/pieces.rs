//! The arcs of both graphs in pieces of bounded length, so that a hub takes many invocations.

use std::ops::Range;
use std::sync::Arc;

use super::layout::PIECE;
use crate::backend::batch::Target;
use crate::graph::Csr;

#[derive(Default)]
pub struct Pieces {
    /// For each: its vertex, twice its channel plus its side, and its first entry. A's come first.
    pub table: Vec<[u32; 3]>,
    pub of_a: usize,
    /// The arcs in the pieces before each, and in all.
    sums: Vec<usize>,
    graphs: Vec<[Arc<Csr>; 2]>,
}

impl Pieces {
    /// Of B, only the arcs that pay a penalty have pieces.
    pub fn new(target: &Target) -> Self {
        let mut pieces = Self { sums: vec![0], graphs: graphs(target), ..Self::default() };
        for side in 0..2 {
            pieces.of_a = pieces.table.len();
            for (at, channel) in target.score.channels.iter().enumerate() {
                let arcs = [&channel.a, &channel.b][side];
                let is_needed = side == 0 || (at < target.leading && !channel.crossed);
                for vertex in (0..arcs.rows()).filter(|_| is_needed) {
                    let end = arcs.offsets[vertex + 1];
                    for start in (arcs.offsets[vertex]..end).step_by(PIECE) {
                        pieces.table.push([vertex, 2 * at + side, start].map(|word| word as u32));
                        pieces
                            .sums
                            .push(pieces.sums[pieces.table.len() - 1] + PIECE.min(end - start));
                    }
                }
            }
        }
        pieces
    }

    /// Whether these are the pieces of `target` too.
    pub fn suit(&self, target: &Target) -> bool {
        let addresses =
            |graphs: &[[Arc<Csr>; 2]]| Vec::from_iter(graphs.iter().flatten().map(Arc::as_ptr));
        addresses(&self.graphs) == addresses(&graphs(target))
    }

    pub fn arcs(&self, pieces: &Range<usize>) -> u64 {
        (self.sums[pieces.end] - self.sums[pieces.start]) as u64
    }
}

fn graphs(target: &Target) -> Vec<[Arc<Csr>; 2]> {
    target.score.channels.iter().map(|channel| [channel.a.clone(), channel.b.clone()]).collect()
}
