//! Soft matchings.

pub mod alike;
pub mod anneal;
mod conditioning;
pub mod descent;
pub mod grow;
pub mod lookalikes;
pub mod propagate;
pub mod register;
pub mod relational;
