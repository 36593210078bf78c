//! Graph matching: which vertex of one network is which vertex of another, and how sure that is.

mod alignment;
mod analysis;
mod assign;
mod backend;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod control;
mod error;
mod graph;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod io;
mod memory;
mod options;
mod random;
mod settings;
mod solve;

pub use alignment::{Alignment, SoftMatrix};
pub use analysis::{Class, Classes, Metrics, classes, classes_with, score};
pub use control::{Observer, Progress, Status};
pub use error::{Error, ErrorKind};
pub use graph::Graph;
pub use io::{Format, GraphFile, ReadOptions, Repeats, read_graph, read_pair};
pub use settings::{Backend, EdgeWeights, Mode, Refine, Relax, Settings, Similarity};
pub use solve::{align, align_with};
