//! What the fuzz targets share.

use softmatch::internals::{Budget, Source, parse_features, parse_graph, parse_types};
use softmatch::{Format, Graph, ReadOptions, Repeats};

/// Small, so that a parser which allocates past its limit soon meets libFuzzer's.
pub const BUDGET: Budget = Budget(Some(4 << 20));

/// Reads `bytes` in one of `formats`, and checks the graph that comes out, if any does.
///
/// The length picks the format and the options, so that any sample file is a seed as it stands.
pub fn read(bytes: &[u8], formats: &[Option<Format>]) {
    let mut choice = bytes.len();
    let mut pick = |count: usize| {
        let picked = choice % count;
        choice /= count;
        picked
    };
    let mut options = ReadOptions::default();
    options.max_memory = BUDGET.0;
    options.format = formats[pick(formats.len())];
    match pick(12) {
        0 => options.weighted = Some(false),
        1 => (options.directed, options.repeats) = (Some(true), Some(Repeats::Sum)),
        2 => options.header = Some(pick(2) == 0),
        3 => options.columns = vec!["2".into(), ["1", "a"][pick(2)].into(), "4".into()],
        4 => options.relation_column = Some(["2", "a"][pick(2)].into()),
        5 => options.bipartite = true,
        6 => options.transpose = true,
        _ => {}
    }
    let source = Source::new("input", bytes.to_vec(), BUDGET);
    if let Ok(file) = source.and_then(|source| parse_graph(source, &options)) {
        let graph = &file.graph;
        let itself: Vec<_> = (0..graph.vertex_count()).map(|i| (i, i)).collect();
        let metrics = softmatch::score(graph, graph, &itself).unwrap();
        assert_eq!((metrics.conserved_edges, metrics.disagreement), (graph.edge_count(), 0.0));
        graph.clone().with_names(graph.names()).expect("names are distinct and not empty");
    }
}

/// Reads `bytes` as the features and as the types of a small graph.
pub fn describe(bytes: &[u8]) {
    let graph = Graph::undirected(3, []).unwrap().with_names(["x", "1", "Ann"]).unwrap();
    let mut options = ReadOptions::default();
    options.max_memory = BUDGET.0;
    let chosen = if bytes.len().is_multiple_of(8) { vec!["2".to_owned()] } else { Vec::new() };
    // B's file is the start of A's, so that the two may disagree.
    let lengths = [bytes.len(), bytes.len() - bytes.len() % 4 * (bytes.len() / 8)];
    let open = |side: usize| Source::new("input", bytes[..lengths[side]].to_vec(), BUDGET);
    let _ = parse_features(open, [&graph; 2], &chosen, &options, &mut Vec::new());
    let chosen = chosen.first().map(String::as_str);
    let types =
        open(0).and_then(|file| parse_types(&file, &graph, chosen, &options, &mut Vec::new()));
    assert!(types.iter().all(|types| types.len() == graph.vertex_count()));
}
