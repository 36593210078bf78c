//! Graph matching: which vertex of one network is which vertex of another, and how sure that is.
//!
//! [`align`] takes two [`Graph`]s and one [`Settings`] value, and returns an [`Alignment`]. The
//! graphs may differ in size, and may be weighted and directed.
//!
//! ```
//! use softmatch::{Graph, Settings, align};
//!
//! let a = Graph::undirected(3, [(0, 1, 1.0), (1, 2, 5.0)])?.with_names(["p", "q", "r"])?;
//! let b = Graph::undirected(3, [(0, 1, 4.0), (0, 2, 1.0)])?.with_names(["x", "y", "z"])?;
//! let mut settings = Settings::default();
//! settings.seed = 7;
//!
//! let alignment = align(&a, &b, &settings)?;
//! let partners: Vec<_> = alignment.pairs().iter().map(|&(_, j)| &b.names()[j]).collect();
//! assert_eq!(partners, ["z", "x", "y"]);
//! assert_eq!(alignment.metrics.edge_correctness, 1.0);
//! # Ok::<(), softmatch::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read files | [`read_pair`], [`read_graph`] |
//! | Give known pairs, or vertex scores | [`Settings::seeds`], [`Similarity`] |
//! | Reject pairs, or say where the vertices lie | [`Settings::forbid`], [`Positions`] |
//! | See what is new, gone and changed | [`Alignment::vertices`], [`Alignment::merged`] |
//! | See the progress, or cancel | [`align_with`], [`Observer`] |
//! | Match many graphs at once | [`join`] |
//! | Find edit distances between many small graphs | [`distance()`], [`read_collection`] |
//! | Measure any matching | [`score`] |
//! | Find the vertices that cannot be told apart | [`classes`] |
//!
//! The library never prints: results carry their notes and warnings. Each solve has a thread pool
//! of its own, and the number of threads never changes its result.
//!
//! # Features
//!
//! All but `arrow` are on by default. A library user needs `default-features = false, features = ["gpu"]`.
//!
//! - `gpu`: the wgpu backend. Without it, every solve runs on the CPU.
//! - `report`: pictures and reports, which only the command and the Python package show.
//! - `arrow`: Parquet and Feather files. It needs a C compiler.
//! - `cli`: the `softmatch` command and its dependencies.

// The writers, the perturbation and parts of the backends have no caller but the command. A build
// with it checks that nothing is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod assign;
mod backend;
mod classes;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod differences;
mod distance;
mod graph;
mod improve;
mod infer;
mod inputs;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod io;
mod join;
mod model;
mod paper;
mod problem;
#[cfg(feature = "report")]
mod report;
mod run;
mod solve;
mod support;
#[cfg(any(feature = "cli", feature = "internals"))]
mod workload;

use api::{alignment, knowledge, settings, transform};
use run::{context, control, journal};
use support::{error, evenly, memory, options, per_thread, random};

pub use alignment::{Alignment, Evidence, RelationMatch, SoftMatrix};
pub use classes::{Class, Classes, classes, classes_with};
pub use control::{Observer, Progress, Status};
pub use differences::{Merged, MergedEdge, MergedVertex, VertexMatch, VertexStatus};
pub use distance::{Costs, Distance, DistanceRun, DistanceSettings, distance, distance_with};
pub use error::{Error, ErrorKind};
pub use graph::{Collection, Graph, Metrics, score};
pub use io::{
    CollectionFile, CollectionOptions, Format, GraphFile, ReadOptions, Repeats, bipartite_types,
    read_collection, read_graph, read_pair,
};
pub use join::{Joined, Network, join, join_with};
pub use knowledge::{Between, Column, Features, Positions, Similarity};
pub use settings::{Backend, EdgeWeights, Frame, Mode, Objective, Refine, Relax, Settings};
pub use solve::{align, align_with};
pub use transform::{FrameKind, Transform};
