//! Lists of pairs, and similarities.

#![no_main]

use softmatch::Graph;
use softmatch::internals::{Source, parse_pairs, parse_similarity};
use softmatch_fuzz::BUDGET;

fn graph(names: &[&str]) -> Graph {
    Graph::undirected(names.len(), []).unwrap().with_names(names.iter().copied()).unwrap()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(source) = Source::new("input", bytes.to_vec(), BUDGET) else { return };
    let (a, b) = (graph(&["0", "1", "a", "Ann"]), graph(&["1", "b", "Bo"]));
    if let Ok(pairs) = parse_pairs(&source, &a, &b, &mut Vec::new()) {
        softmatch::score(&a, &b, &pairs).expect("the pairs are in range and one to one");
    }
    let _ = parse_similarity(&source, &a, &b, BUDGET, &mut Vec::new());
});
