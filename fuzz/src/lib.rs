//! What the fuzz targets share.

use softmatch::internals::{
    Origin, Purpose, read_features, read_graphs, read_positions, read_types,
};
use softmatch::{Format, Graph, ReadOptions, Repeats};

/// The limit is small, so that a parser which allocates past it soon meets libFuzzer's.
pub fn options() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.max_memory = Some(4 << 20);
    options
}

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
    let mut options = options();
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
    if let Ok(files) = read_graphs(Purpose::Graph, &[Origin::bytes("input", bytes)], &options) {
        let graph = &files[0].graph;
        let itself: Vec<_> = (0..graph.vertex_count()).map(|i| (i, i)).collect();
        let metrics = softmatch::score(graph, graph, &itself).unwrap();
        assert_eq!((metrics.conserved_edges, metrics.disagreement), (graph.edge_count(), 0.0));
        graph.clone().with_names(graph.names()).expect("names are distinct and not empty");
    }
}

/// Reads `bytes` as the features, the positions and the types of a small graph.
pub fn describe(bytes: &[u8]) {
    let graph = Graph::undirected(3, []).unwrap().with_names(["x", "1", "Ann"]).unwrap();
    let chosen = if bytes.len().is_multiple_of(8) { vec!["2".to_owned()] } else { Vec::new() };
    // B's file is the start of A's, so that the two may disagree.
    let lengths = [bytes.len(), bytes.len() - bytes.len() % 4 * (bytes.len() / 8)];
    let (files, notes) =
        (lengths.map(|end| Origin::bytes("input", &bytes[..end])), &mut Vec::new());
    let _ = read_features(files.each_ref(), [&graph; 2], &chosen, &options(), notes);
    let _ = read_positions(&files, &[&graph; 2], &options(), notes);
    let types = read_types(&files, &[&graph; 2], &chosen, &options(), notes);
    assert!(types.iter().flatten().all(|types| types.len() == graph.vertex_count()));
}
