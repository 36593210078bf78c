//! Tests that drive the real binary, one module for each behaviour.

mod info;
mod support;
