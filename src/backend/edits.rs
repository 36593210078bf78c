//! Runs of simulated annealing on a pair of small graphs, in search of their edit distance.
//!
//! A move gives a row a column, and grows a patch from that pair along the edges of both graphs, as in
//! Lin and Kernighan's search. A row that loses its column gets the one that was left. The best first
//! part of the patch is then accepted or not.
//!
//! A run matches only the vertices that it needs. The others count as matched by their labels alone,
//! so their arbitrary partners never stand in the way of a move.
//!
//! Everything is in whole numbers, so [`cpu::run`] and a lane of `shaders/edits/anneal.wgsl` make the
//! same moves, and end with the same matching.

pub mod cpu;
#[cfg(all(test, feature = "gpu"))]
pub mod tests;

use bytemuck::{Pod, Zeroable};

/// The most vertices in a graph.
pub const MAX_VERTICES: usize = 500;
/// The length of an array with room for every vertex, and for a stand-in after the last.
pub const ROOM: usize = (MAX_VERTICES + 1).next_power_of_two();
/// The partner of a vertex that has none.
pub const UNMATCHED: u16 = u16::MAX;

/// What a conserved edge gains.
pub const EDGE: i32 = 1 << 10;
/// A vertex's links come in bundles of this many, which a processor takes without a branch.
pub const BUNDLE: usize = 4;
/// The most pairs in a patch.
pub const PATCH: usize = 24;
/// The work after which a patch ends, whatever the degrees.
pub const PATCH_WORK: u32 = 1024;
/// The work of a move beside the links that it looks at.
pub const MOVE_WORK: u32 = 8;
/// One patch in this many starts beside a pair of the matching.
pub const NEARBY: usize = 4;
/// What a conserved label adds to the promise of a patch's next pair. Noise adds up to 255.
pub const SAME_LABEL: u32 = 128;
/// What sets the random numbers of one run apart from those of the next.
pub const SEED_STEP: u32 = 0x9e37_79b9;

/// An arc or a self-loop. One that fills up a bundle leads to the stand-in after the last vertex.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Link {
    pub head: u16,
    /// Where the arcs of this way start in a column's part of [`Plan::matrix`].
    pub way: u16,
    pub label: u32,
}

/// One graph.
pub struct Side {
    /// For each vertex, its first bundle, its number of links, and its class of labels.
    pub vertices: Vec<[u32; 3]>,
    pub bundles: Vec<[Link; BUNDLE]>,
}

/// The numbers of a plan. Gains are relative to [`EDGE`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Terms {
    pub rows: u32,
    pub columns: u32,
    /// The entries of [`Plan::matrix`] for each column.
    pub stride: u32,
    /// What a conserved edge gains if its label changes.
    pub unlike_edge: i32,
    /// What is lost with each pair of like vertices that can no longer be made.
    pub label: i32,
    /// What a pair of unlike vertices loses beyond that.
    pub unlike_vertex: i32,
    /// The first and the last temperature, times ln 2.
    pub hot: i32,
    pub cold: i32,
    /// How far a growing patch may fall short of being accepted.
    pub slack: i32,
    /// The most pairs in a patch.
    pub patch: u32,
    /// The links that a run looks at, after which it ends.
    pub work: u32,
    /// How many runs there are, and what their random numbers start from.
    pub runs: u32,
    pub seed: u32,
}

/// All that the runs of one pair read.
pub struct Plan {
    pub terms: Terms,
    pub sides: [Side; 2],
    /// For each class of labels, how many more vertices A has of it than B.
    pub surplus: Vec<i32>,
    /// For each column, way and head, the label of that arc of B or 0. The stand-in is a head too.
    pub matrix: Vec<u32>,
    /// How promising each pair is, row by row. No patch grows into a pair that has 0.
    pub promise: Vec<u8>,
    /// Pairs of a row and a column, each about as often as it is worth trying.
    pub seeds: Vec<[u16; 2]>,
}

impl Plan {
    /// A run's `columns` as a matching, unless one of them is there twice.
    pub fn matching(&self, columns: impl IntoIterator<Item = u32>) -> Option<Vec<u16>> {
        let mut is_taken = [false; ROOM];
        let column = |j: u32| match is_taken[..self.terms.columns as usize].get_mut(j as usize) {
            Some(is_taken) => (!std::mem::replace(is_taken, true)).then_some(j as u16),
            None => Some(UNMATCHED),
        };
        columns.into_iter().take(self.terms.rows as usize).map(column).collect()
    }
}

impl Side {
    #[inline]
    pub fn links(&self, i: usize) -> &[Link] {
        let [first, count, _] = self.vertices[i];
        &self.bundles.as_flattened()[first as usize * BUNDLE..][..count as usize]
    }
}
