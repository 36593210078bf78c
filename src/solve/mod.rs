//! The algorithms, and the pipeline that runs them.

mod problem;
