//! Lists of pairs, and similarities.

#![no_main]

use softmatch::Graph;
use softmatch::internals::{Origin, read_pairs, read_similarity};
use softmatch_fuzz::options;

fn graph(names: &[&str]) -> Graph {
    Graph::undirected(names.len(), []).unwrap().with_names(names.iter().copied()).unwrap()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = Origin::bytes("input", bytes);
    let (a, b) = (graph(&["0", "1", "a", "Ann"]), graph(&["1", "b", "Bo"]));
    if let Ok(pairs) = read_pairs(&file, [&a, &b], &options(), &mut Vec::new()) {
        softmatch::score(&a, &b, &pairs).expect("the pairs are in range and one to one");
    }
    let _ = read_similarity(&file, [&a, &b], &[], &options(), &mut Vec::new());
});
