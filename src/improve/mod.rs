//! Searches among hard matchings.

pub mod merge;
pub mod polish;
pub mod region;
pub mod swaps;
pub mod tabu;
#[cfg(test)]
mod tests;
