//! The plan, the placement, and the order in which the stages run.

mod advice;
mod attempt;
mod beliefs;
mod conclude;
mod dense;
mod exact;
mod ladder;
mod mend;
mod named;
mod pipeline;
mod placement;
mod plan;
mod pursuit;
#[cfg(feature = "cli")]
mod resume;
mod rivalry;
mod rugged;
mod rungs;
mod search;
mod settle;
mod solution;
mod weigh;
#[cfg(any(feature = "cli", feature = "internals"))]
pub mod workload;

#[cfg(test)]
pub use dense::spread;
pub use pipeline::{align, align_with, in_thread_pool};
pub use plan::DENSE_ENTRY;
#[cfg(feature = "cli")]
pub use resume::refine_relaxed;
