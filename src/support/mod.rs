//! Small tools that know nothing of graphs.

pub mod error;
pub mod evenly;
pub mod memory;
pub mod options;
pub mod per_thread;
pub mod random;
