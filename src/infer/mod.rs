//! Soft matchings.

pub mod anneal;
mod conditioning;
pub mod descent;
