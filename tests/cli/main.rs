//! Tests that drive the real binary, one module for each behaviour.

mod align;
mod baselines;
mod classes;
mod devices;
mod distance;
mod experiment;
mod gpu;
mod info;
mod join;
mod outputs;
mod perturb;
mod released;
mod score;
mod sparse;
mod support;
