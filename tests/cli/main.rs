//! Tests that drive the real binary, one module for each behaviour.

mod align;
mod baselines;
mod classes;
mod experiment;
mod info;
mod outputs;
mod perturb;
mod score;
mod support;
