//! Results on their way to files.

mod distances;
mod kinds;
mod lists;
mod merged;
mod output;
mod soft;
mod table;

pub use distances::DistanceTables;
pub use kinds::Kind;
pub(super) use lists::labelled;
pub use lists::{write_candidates, write_graph, write_matching, write_pairs, write_vertices};
pub use merged::MergedOutput;
pub use merged::xml::escape;
pub use output::{Output, Outputs};
pub use soft::SoftOutput;
pub use table::TableWriter;
