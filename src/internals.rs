//! Private items for this repository's benchmarks, fuzz targets and bindings. Not a stable interface.

pub use crate::assign::{dense as dense_assignment, sparse as sparse_assignment};
pub use crate::control::Control;
pub use crate::graph::Csr;
pub use crate::io::{Budget, Source, parse_graph, parse_pairs, parse_similarity};
