//! Searches among hard matchings.

pub mod annealer;
pub mod best;
pub mod complete;
pub mod exhaust;
pub mod fill;
pub mod merge;
pub mod pattern;
pub mod swaps;
pub mod tabu;
#[cfg(test)]
mod tests;
