//! Tests that drive the real binary, one module for each behaviour.

mod baselines;
mod classes;
mod info;
mod outputs;
mod perturb;
mod score;
mod support;
