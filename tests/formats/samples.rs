//! Files as networkx, igraph, openpyxl, NumPy and SciPy write them (see `write_samples.py`), and a few of our own.

use std::io::Write;

use softmatch::Format;

use crate::support::{EDGES, NAMES, SAMPLES, directed, sample, try_read, undirected};

const FROM_0: [&str; 5] = ["0", "1", "2", "3", "4"];
const FROM_1: [&str; 5] = ["1", "2", "3", "4", "5"];

/// Each sample with its format, its names, and whether it has a directed twin.
const CASES: &[(&str, Format, [&str; 5], bool)] = &[
    ("plain.txt", Format::EdgeList, NAMES, false),
    ("named.csv", Format::EdgeList, NAMES, false),
    ("labelled.csv", Format::Matrix, NAMES, false),
    ("leda.gw", Format::Leda, NAMES, false),
    ("networkx.gml", Format::Gml, NAMES, true),
    ("networkx.graphml", Format::GraphMl, NAMES, true),
    ("networkx.net", Format::Pajek, NAMES, true),
    ("networkx.gexf", Format::Gexf, NAMES, true),
    ("networkx.json", Format::Json, NAMES, true),
    ("networkx-adjacency.json", Format::Json, NAMES, true),
    ("networkx.cyjs", Format::Json, NAMES, true),
    ("igraph.dot", Format::Dot, NAMES, true),
    ("openpyxl.xlsx", Format::Xlsx, NAMES, false),
    ("dimacs.col", Format::Dimacs, FROM_1, false),
    ("metis.graph", Format::Metis, FROM_1, false),
    ("numpy.txt", Format::Matrix, FROM_0, true),
    ("numpy.npy", Format::Npy, FROM_0, true),
    ("numpy-fortran-half.npy", Format::Npy, FROM_0, true),
    ("numpy.npz", Format::Npz, FROM_0, true),
    ("scipy-csr.npz", Format::Npz, FROM_0, true),
    ("scipy-csc.npz", Format::Npz, FROM_0, true),
    ("scipy-coo.npz", Format::Npz, FROM_0, true),
    ("scipy-dense.mat", Format::Mat, FROM_1, true),
    ("scipy-sparse.mat", Format::Mat, FROM_1, true),
    ("scipy.mtx", Format::MatrixMarket, FROM_1, true),
    ("scipy-array.mtx", Format::MatrixMarket, FROM_1, true),
];

#[test]
fn every_format_gives_the_same_graph() {
    for (name, format, names, twin) in CASES {
        let read = |name: &str| {
            softmatch::read_graph(format!("{SAMPLES}/{name}"), &Default::default()).unwrap()
        };
        let file = read(name);
        assert_eq!((file.format, file.graph), (*format, undirected(names, &EDGES)), "{name}");
        if *twin {
            assert_eq!(read(&format!("directed-{name}")).graph, directed(names, &EDGES), "{name}");
        }
    }
}

#[test]
fn content_tells_the_format_through_gzip_and_without_a_name() {
    for (name, format, names, _) in CASES {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packer.write_all(&sample(name)).unwrap();
        let file = try_read("nameless", packer.finish().unwrap(), |_| {}).unwrap();
        assert_eq!((file.format, file.graph), (*format, undirected(names, &EDGES)), "{name}");
    }
}

#[test]
fn lists_of_neighbours_have_no_weights() {
    let expected = undirected(&NAMES, &EDGES.map(|(i, k, _)| (i, k, 1.0)));
    assert_eq!(
        try_read("g", sample("cytoscape.sif"), |o| o.no_relations = true).unwrap().graph,
        expected
    );
    let graph = try_read("g.adjlist", sample("networkx.adjlist"), |_| {}).unwrap().graph;
    assert_eq!(graph, undirected(&["Ann", "Bo", "Cécile", "Ed", "Dee"], &swapped(false)));
}

#[test]
fn networkx_keeps_weights_in_dictionaries() {
    let graph = try_read("g", sample("networkx.edgelist"), |_| {}).unwrap().graph;
    assert_eq!(graph, undirected(&["Ann", "Bo", "Cécile", "Ed", "Dee"], &swapped(true)));
    let text = "a b {'kind': 'x', 'weight': np.float64(2.5)}\nb c {'u': 1, 'v': 2}\n";
    let expected = undirected(&["a", "b", "c"], &[(0, 1, 2.5), (1, 2, 1.0)]);
    assert_eq!(try_read("g", text, |_| {}).unwrap().graph, expected);
}

#[test]
fn igraph_writes_flows_and_lists_of_neighbours() {
    let read = |name| try_read("g", sample(name), |_| {}).unwrap().graph;
    assert_eq!(read("directed-igraph.dimacs"), directed(&FROM_1, &EDGES));
    assert_eq!(
        read("igraph.lgl"),
        undirected(&["Ann", "Bo", "Cecile", "Ed", "Dee"], &swapped(true))
    );
}

#[test]
fn graph6_and_sparse6_decode_as_networkx_encodes() {
    for line in String::from_utf8(sample("networkx-codes.txt")).unwrap().lines() {
        let (code, numbers) = line.split_once(' ').unwrap();
        let numbers: Vec<usize> = numbers.split(' ').map(|word| word.parse().unwrap()).collect();
        let edges = numbers[1..].chunks(2).map(|ends| (ends[0], ends[1], 1.0));
        let expected = softmatch::Graph::undirected(numbers[0], edges).unwrap();
        assert_eq!(try_read("g.g6", code, |_| {}).unwrap().graph, expected, "{code}");
    }
}

/// The edges with the last two vertices exchanged, as networkx first mentions them.
fn swapped(weighted: bool) -> [(usize, usize, f64); 6] {
    let place = [0, 1, 2, 4, 3];
    EDGES.map(|(i, k, weight)| (place[i], place[k], if weighted { weight } else { 1.0 }))
}

#[test]
fn a_file_that_is_cut_short_is_refused_where_its_format_can_tell() {
    let can_tell = |format| ![Format::EdgeList, Format::Pajek].contains(&format);
    for (name, format, ..) in CASES.iter().filter(|case| can_tell(case.1)) {
        let whole = sample(name);
        let cut = try_read(name, &whole[..whole.len() * 3 / 4], |o| o.format = Some(*format));
        assert!(cut.is_err(), "{name}");
    }
}
