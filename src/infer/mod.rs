//! Soft matchings.

pub mod alike;
pub mod anneal;
mod conditioning;
pub mod propagate;
pub mod register;
