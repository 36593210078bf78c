//! What can be learnt from a matching or a soft matrix.

mod classes;
mod metrics;
#[cfg(feature = "cli")]
pub mod pictures;
pub mod symmetry;

pub use classes::{Class, Classes, classes, classes_with};
pub use metrics::{Metrics, accuracy, measure, score};
