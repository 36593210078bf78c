//! The plan, the placement, and the order in which the stages run.

mod dense;
mod pipeline;
mod placement;
mod plan;
mod repair;
#[cfg(feature = "cli")]
mod resume;
mod search;
mod sparse;
#[cfg(any(feature = "cli", feature = "internals"))]
pub mod workload;

#[cfg(test)]
pub use dense::spread;
pub use pipeline::{align, align_with, in_thread_pool};
pub use plan::DENSE_ENTRY;
#[cfg(feature = "cli")]
pub use resume::refine_relaxed;
