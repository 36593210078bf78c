//! Tables and arrays of features and of types.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| softmatch_fuzz::describe(bytes));
