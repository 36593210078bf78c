//! N-Triples and N-Quads.

#![no_main]

use softmatch::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| softmatch_fuzz::read(bytes, &[Some(Format::NTriples)]));
