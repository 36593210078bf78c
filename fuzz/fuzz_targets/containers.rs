//! Compressed streams and archives, within each other too.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| softmatch_fuzz::read(bytes, &[None]));
