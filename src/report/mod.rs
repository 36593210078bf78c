//! What is shown of a result.

pub mod pictures;
