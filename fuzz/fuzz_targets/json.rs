//! JSON and GeoJSON, with the attributes of its vertices.

#![no_main]

use softmatch::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    softmatch_fuzz::read(bytes, &[Format::Json, Format::GeoJson].map(Some));
    softmatch_fuzz::describe(bytes);
});
