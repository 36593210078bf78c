//! Private items for this repository's benchmarks, fuzz targets and bindings. Not a stable interface.

pub use crate::assign::{dense as dense_assignment, sparse as sparse_assignment};
pub use crate::backend::Device;
pub use crate::backend::cpu::Cpu;
#[cfg(feature = "gpu")]
pub use crate::backend::gpu::{Adapter, Gpu, Kind};
pub use crate::control::Control;
pub use crate::graph::Csr;
pub use crate::graph::perturb;
pub use crate::io::{Budget, Source, parse_graph, parse_pairs, parse_similarity};
pub use crate::io::{parse_features, parse_types};
pub use crate::io::{
    read_allowed, read_features, read_layers, read_pairs, read_similarity, read_types,
};
pub use crate::options::{flag, spell_flags_with};
pub use crate::solve::workload::{Operation, Workload};

/// Where and how long the solve behind `alignment` ran.
pub fn run(alignment: &crate::Alignment) -> &crate::alignment::Run {
    &alignment.run
}

/// Each edge or arc of `graph`, without self-loops.
pub fn edges(graph: &crate::Graph) -> Vec<(usize, usize, f64)> {
    graph.edges().collect()
}
