//! Decoding, format detection and the table reader: edge lists, matrices, adjacency lists and SIF.

#![no_main]

use softmatch::Format::{AdjacencyList, EdgeList, Matrix, Sif};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let forced = [EdgeList, Matrix, AdjacencyList, Sif].map(Some);
    softmatch_fuzz::read(bytes, &[None]);
    softmatch_fuzz::read(bytes, &forced);
});
