//! Searches among hard matchings.

pub mod complete;
pub mod exhaust;
pub mod merge;
pub mod pattern;
pub mod polish;
pub mod region;
pub mod swaps;
pub mod tabu;
#[cfg(test)]
mod tests;
