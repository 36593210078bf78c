//! Files in and out. Nothing here prints: what a user should know comes back as notes.

mod attributes;
mod draft;
mod formats;
mod labels;
mod layers;
mod limits;
mod listing;
mod matrix;
mod names;
mod npy;
mod options;
mod pairs;
mod read;
mod similarity;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod vertices;
mod write;

#[cfg(feature = "internals")]
pub use self::{
    pairs::parse_pairs,
    read::parse_graph,
    similarity::parse_similarity,
    source::Source,
    vertices::{parse_features, parse_types},
};
pub use layers::read_layers;
pub use limits::Budget;
pub use options::{Format, ReadOptions, Repeats};
pub use pairs::{read_allowed, read_pairs, read_seeds};
pub use read::{GraphFile, read_graph, read_pair};
pub use similarity::read_similarity;
pub use source::extension;
pub use vertices::{read_features, read_types};
pub use write::{
    Output, Outputs, SoftOutput, TableWriter, write_candidates, write_graph, write_matching,
    write_pairs,
};
