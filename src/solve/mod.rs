//! One solve, from two graphs to a matching with its chances.
//!
//! | Step | What it does |
//! |---|---|
//! | [`profile`] | Measures the pair, once |
//! | [`portfolio`] | Lists the methods in order of cost, and when each suits |
//! | [`search`] | Runs them until the *incumbent*, the best matching so far, is convincing |
//! | [`pool`] | Adds *replicas*: independent restarts, and the [`rivals`] of other *modes* |
//! | [`posterior`] | Reads the pool: the chance of each pair is a mean over chains from the replicas |
//! | [`decide`] | Chooses one whole matching, by the objective |
//!
//! [`steps`] calls them in this order, and [`constants`] has every number that tunes them.
//!
//! Three words are the project's own. A *toll* is what an arc between matched vertices costs unless
//! it is conserved. A row is *calm* if it had no other choice when it was last looked at. The
//! *trusted* pairs of a matching are those that repay the choice of their partners.

mod advice;
mod constants;
mod decide;
mod dense;
mod exact;
mod methods;
mod modes;
mod named;
mod neighbourhoods;
mod objective;
mod pipeline;
mod placement;
mod plan;
mod pool;
mod portfolio;
mod posterior;
mod profile;
mod quadratic;
mod replica;
#[cfg(feature = "cli")]
mod resume;
mod rivals;
mod search;
mod seeds;
mod solution;
mod steps;

#[cfg(test)]
pub use dense::spread;
pub use pipeline::{align, align_with, in_thread_pool};
pub use placement::excuse;
pub use plan::DENSE_ENTRY;
#[cfg(feature = "cli")]
pub use resume::refine_relaxed;
