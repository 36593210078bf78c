//! One solve, from two graphs to a matching with its chances.
//!
//! | Step | What it does |
//! |---|---|
//! | [`exact`] | Answers at once if the graphs are isomorphic, or one occurs in the other |
//! | [`starts`] | Gives partial matchings: from seeds, an annealed core, guessed pairs or propagation |
//! | [`replicas`] | Grows 16 of them side by side on the backend, and samples them |
//! | [`engine`] | The loop over the starts, which keeps the best matching and its rivals in the [`pool`] |
//! | [`posterior`] | Reads the replicas and the pool, and gives the chance of each pair |
//! | [`decide`] | Chooses one whole matching, by the objective |
//!
//! [`steps`] calls them in this order. The *incumbent* is the best matching so far. A *rival* is
//! another that differs from it in most places, such as its mirror image.

mod advice;
mod decide;
mod dense;
mod engine;
mod exact;
mod modes;
mod named;
mod objective;
mod pipeline;
mod placed;
mod placement;
mod plan;
mod pool;
mod posterior;
mod quadratic;
mod replicas;
#[cfg(feature = "cli")]
mod resume;
mod retry;
mod seeds;
mod solution;
mod starts;
mod steps;

#[cfg(test)]
pub use dense::spread;
pub use pipeline::{align, align_with, in_thread_pool};
pub use placement::excuse;
pub use plan::DENSE_ENTRY;
#[cfg(feature = "cli")]
pub use resume::refine_relaxed;
