//! What can be learnt from a matching or a soft matrix.

mod metrics;
pub mod symmetry;

pub use metrics::{Metrics, accuracy, measure, score};
