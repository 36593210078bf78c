//! Files in and out. Nothing here prints: what a user should know comes back as notes.

mod attributes;
mod bipartite;
mod collection;
mod costs;
mod dates;
mod draft;
mod edge_fields;
mod flows;
mod forbid;
mod formats;
mod groups;
mod held;
mod labels;
mod layers;
mod limits;
mod listing;
mod matrix;
mod names;
mod npy;
mod options;
mod orientation;
mod origin;
mod pairs;
mod positions;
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
    collection::read_collection_from, costs::is_cost, held::Held, text::names_vertices,
};
pub use bipartite::bipartite_types;
pub use collection::{CollectionFile, CollectionOptions, read_collection, read_graph_pairs};
pub use forbid::read_forbid;
pub use groups::{read_groups, write_groups, write_template};
pub use layers::{read_further, read_layers};
pub use limits::Budget;
pub use options::{Format, ReadOptions, Repeats};
pub use origin::Origin;
pub use pairs::{read_allowed, read_pairs, read_seeds};
pub use positions::read_positions;
pub use read::{GraphFile, Purpose, read_graph, read_graphs, read_pair};
pub use similarity::read_similarity;
pub use source::{extension, split_part};
pub use vertices::{add_edgeless, read_features, read_labels, read_types};
pub use write::{
    DistanceTables, Kind, MergedOutput, Output, Outputs, SoftOutput, TableWriter, escape,
    write_candidates, write_graph, write_matching, write_pairs, write_vertices,
};
