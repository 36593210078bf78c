//! The algorithms, and the pipeline that runs them.

#[cfg(test)]
pub mod examples;
mod frank_wolfe;
mod problem;
mod spectral;
