//! Private items for this repository's benchmarks, fuzz targets and bindings. Not a stable interface.

use crate::alignment::{Soft, SoftMatrix};
use crate::error::{Error, Result};

pub use crate::assign::{dense as dense_assignment, sparse as sparse_assignment};
pub use crate::backend::Device;
pub use crate::backend::cpu::Cpu;
#[cfg(feature = "gpu")]
pub use crate::backend::gpu::{Adapter, Kind, Opening};
pub use crate::control::Control;
pub use crate::graph::Csr;
pub use crate::graph::perturb;
pub use crate::inputs::{Given, INPUTS, Networks, Read, read_inputs, read_networks, sources};
pub use crate::io::{Budget, Held, Origin, Purpose, add_edgeless, is_cost, names_vertices};
pub use crate::io::{
    Kind as OutputKind, MergedOutput, Output, Outputs, write_candidates, write_template,
    write_vertices,
};
pub use crate::io::{
    read_allowed, read_features, read_graphs, read_layers, read_pairs, read_positions, read_seeds,
    read_similarity, read_types,
};
pub use crate::io::{read_collection_from, read_graph_pairs};
pub use crate::memory::parse_size;
pub use crate::options::{flag, spell_flags_with};
#[cfg(feature = "report")]
pub use crate::report::joined;
#[cfg(feature = "report")]
pub use crate::report::{
    Matches, Outcome, Page, RANKS_GRADED, figures, measures, pictures::heatmap, record,
};
pub use crate::workload::{Operation, Workload};

/// Where and how long the solve behind `alignment` ran.
pub fn run(alignment: &crate::Alignment) -> &crate::alignment::Run {
    &alignment.run
}

/// Each edge or arc of `graph`, without self-loops.
pub fn edges(graph: &crate::Graph) -> Vec<(usize, usize, f64)> {
    graph.edges().collect()
}

/// Each edge or arc of `graph`, and its self-loops.
pub fn edges_and_loops(graph: &crate::Graph) -> impl Iterator<Item = (usize, usize, f64)> {
    graph.entries().filter(|&(i, k, _)| graph.directed || i <= k)
}

/// The edges and self-loops of `graph`, each edge in the directions in which it was listed.
pub fn listed(graph: &crate::Graph) -> impl Iterator<Item = (usize, usize, f64)> {
    graph.listed()
}

/// The head, relation and tail of each triple of `graph`.
pub fn triples(graph: &crate::Graph) -> impl Iterator<Item = (usize, &str, usize)> {
    graph.relations().into_iter().flat_map(|all| {
        all.triples.iter().map(|&[i, r, k]| (i as usize, &*all.names[r as usize], k as usize))
    })
}

/// The arcs from A to B, and those from B to A.
pub fn arcs(between: &crate::Between) -> [&Csr<f64>; 2] {
    [&between.ab, &between.ba]
}

/// The number of coordinates of a vertex, and those of all vertices.
pub fn coordinates(positions: &crate::Positions) -> (usize, &[f64]) {
    (positions.dimensions, &positions.coordinates)
}

/// A soft matrix from all its entries, row after row.
pub fn dense_soft(shape: (usize, usize), entries: Vec<f32>) -> Result<SoftMatrix> {
    let matrix = ndarray::Array2::from_shape_vec(shape, entries);
    Ok(SoftMatrix(Soft::Dense(
        matrix.map_err(|_| Error::input("the soft matrix has another shape"))?,
    )))
}

/// A soft matrix from `(row, column, weight)`.
pub fn sparse_soft(shape: (usize, usize), entries: Vec<(usize, usize, f64)>) -> Result<SoftMatrix> {
    let weights = crate::knowledge::matrix("soft matrix", shape, entries, f64::max)?;
    Ok(SoftMatrix(Soft::Sparse {
        weights: weights.map(|_, _, weight| weight as f32),
        columns: shape.1,
    }))
}
