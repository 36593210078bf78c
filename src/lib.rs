//! Graph matching: which vertex of one network is which vertex of another, and how sure that is.

mod alignment;
mod analysis;
mod assign;
mod backend;
mod control;
mod error;
mod graph;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod options;
mod random;
mod settings;
mod solve;

pub use alignment::{Alignment, SoftMatrix};
pub use analysis::{Metrics, score};
pub use control::{Observer, Progress, Status};
pub use error::{Error, ErrorKind};
pub use graph::Graph;
pub use settings::{Backend, EdgeWeights, Mode, Refine, Relax, Settings, Similarity};
pub use solve::{align, align_with};
