//! Searches among hard matchings.

pub mod best;
pub mod complete;
pub mod exhaust;
pub mod fill;
pub mod merge;
pub mod moves;
pub mod pattern;
pub mod polish;
pub mod region;
pub mod sample;
mod sketch;
pub mod swaps;
pub mod tabu;
pub mod temper;
#[cfg(test)]
mod tests;
