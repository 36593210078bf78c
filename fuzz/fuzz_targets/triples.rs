//! RDF in each of its syntaxes, and ontologies.

#![no_main]

use softmatch::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| softmatch_fuzz::read(
    bytes,
    &[Format::NTriples, Format::Turtle, Format::RdfXml].map(Some)
));
