//! What we write reads back unchanged, and similarities in all their forms.

use ndarray::{Array2, array};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::limits::Budget;
use super::matrix::Role;
use super::source::{Content, Source, Use};
use super::*;
use crate::alignment::{Soft, SoftMatrix};
use crate::graph::{Csr, Graph, perturb, shuffled_edges};
use crate::random::{Rng, permutation, stream};

/// Pieces of names that could be taken for something else.
const PIECES: &[&str] = &[
    "a",
    "b",
    "1",
    "07",
    "2.5",
    "source",
    "target",
    "confidence",
    "é",
    " ",
    "\u{a0}",
    "\t",
    "\n",
    "\r",
    "\"",
    "'",
    ",",
    ";",
    "|",
    "#",
    "%",
    "// ",
    "=",
    "+",
    "-",
    "@",
    "{",
    "}",
    "\\",
    "sep=",
    "\u{feff}",
    "</script>",
    "graph [",
    "```",
    "*Vertices",
];

fn odd_graph(rng: &mut Rng) -> Graph {
    let mut name = || (0..rng.random_range(1..4)).map(|_| *PIECES.choose(rng).unwrap()).collect();
    let mut names: Vec<String> = (0..6).map(|_| name()).collect();
    names.sort();
    names.dedup();
    names.truncate(rng.random_range(1..7));
    let n = names.len();
    let weights =
        [&[1.0][..], &[0.1, -1.234, 1.234, 1e-300, 7e22], &[1.5e9]][rng.random_range(0..3)];
    let edges: Vec<_> = (0..rng.random_range(0..8))
        .map(|_| {
            (
                rng.random_range(0..n) as u32,
                rng.random_range(0..n) as u32,
                *weights.choose(rng).unwrap(),
            )
        })
        .collect();
    Graph::assemble(names, &edges, rng.random(), f64::max)
}

fn written(csv: bool, write: impl FnOnce(&mut TableWriter) -> std::io::Result<()>) -> Origin {
    let mut bytes = Vec::new();
    write(&mut TableWriter::with_commas(&mut bytes, csv)).unwrap();
    Origin::bytes(&format!("{:?}", String::from_utf8_lossy(&bytes)), bytes)
}

fn pairs_of(file: &Origin, graphs: [&Graph; 2]) -> Vec<(usize, usize)> {
    read_pairs(file, graphs, &ReadOptions::default(), &mut Vec::new()).unwrap()
}

#[test]
fn matchings_read_back_whatever_the_names() {
    let mut rng = stream(0, "test");
    for case in 0..4000 {
        let (a, b) = (odd_graph(&mut rng), odd_graph(&mut rng));
        let order = permutation(8, &mut rng).into_iter().map(|j| j as usize);
        let partners: Vec<_> =
            order.take(a.vertex_count()).map(|j| (j < b.vertex_count()).then_some(j)).collect();
        let file =
            written(case % 2 == 0, |table| write_matching(table, &a, &b, &partners, &[0.5; 8]));
        let expected: Vec<_> =
            partners.iter().enumerate().filter_map(|(i, j)| Some((i, (*j)?))).collect();
        assert_eq!(pairs_of(&file, [&a, &b]), expected, "{file}");

        // An independent reader sees three cells in each row, and no formula in CSV.
        let delimiter = [b',', b'\t'][case % 2];
        let file = Source::open(file, &ReadOptions::default()).unwrap();
        let text = file.text(Budget(None), &mut Vec::new()).unwrap();
        let mut reader =
            csv::ReaderBuilder::new().delimiter(delimiter).from_reader(text.as_bytes());
        for (row, name) in reader.records().map(Result::unwrap).zip(&a.names) {
            assert!(row[0] == *name || (delimiter == b',' && row[0] == format!("'{name}")));
            assert!(delimiter == b'\t' || !row.iter().any(|c| c.starts_with(['=', '+', '-', '@'])));
        }
    }
}

#[test]
fn a_relabelled_copy_and_its_truth_read_back_as_the_same_graph() {
    let mut rng = stream(1, "test");
    for seed in 0..4000 {
        let (a, csv) = (odd_graph(&mut rng), seed % 2 == 0);
        let copy = perturb(&a, 0.0, 0.0, seed).unwrap();
        let edges = shuffled_edges(&copy.graph, seed);
        let file = written(csv, |table| write_graph(table, &copy.graph, &edges));
        let truth = written(csv, |table| write_pairs(table, &a, &copy.graph, &copy.truth));
        let b =
            read_graphs(Purpose::Graph, &[file], &ReadOptions::default()).unwrap().remove(0).graph;
        let pairs = pairs_of(&truth, [&a, &b]);
        assert_eq!(
            (pairs.len(), b.vertex_count()),
            (a.vertex_count(), a.vertex_count()),
            "{truth}"
        );
        let mut moved: Vec<_> =
            a.entries().map(|(i, k, w)| (pairs[i].1, pairs[k].1, w.to_bits())).collect();
        let mut found: Vec<_> = b.entries().map(|(j, l, w)| (j, l, w.to_bits())).collect();
        moved.sort_unstable();
        found.sort_unstable();
        assert_eq!((moved, a.directed), (found, b.directed), "{a:?}");
    }
}

fn stored_matrix(bytes: Vec<u8>) -> super::matrix::Matrix {
    let source = Source::open(Origin::bytes("soft.npz", bytes), &ReadOptions::default()).unwrap();
    let Ok(Content::Array(stored, _)) = source.content(Use::Side, Budget(None), &mut Vec::new())
    else {
        panic!("no array");
    };
    stored.matrix(Role::Scores, Budget(None)).unwrap()
}

fn named(names: &[&str]) -> Graph {
    Graph::undirected(names.len(), []).unwrap().with_names(names.iter().copied()).unwrap()
}

#[test]
fn a_soft_matrix_is_written_in_either_form_however_it_is_stored() {
    let entries = [(0, 1, 0.75), (1, 0, 0.5), (1, 2, 0.25)];
    let dense = array![[0.0, 0.75, 0.0], [0.5, 0.0, 0.25]];
    let sparse =
        Soft::Sparse { weights: Csr::from_entries(2, entries.into_iter(), f32::max), columns: 3 };
    let folder = tempfile::tempdir().unwrap();
    for soft in [Soft::Dense(dense.clone()), sparse].map(SoftMatrix) {
        for name in ["soft.npy", "soft.npz"] {
            let output = SoftOutput::claim(&mut Outputs::new(["-"]), &folder.path().join(name));
            output.unwrap().write(&soft, &named(&["p", "q"]), &named(&["x", "y", "z"])).unwrap();
        }
        let read = |name| std::fs::read(folder.path().join(name)).unwrap();
        let array: Array2<f32> = ndarray_npy::read_npy(folder.path().join("soft.npy")).unwrap();
        assert_eq!(array, dense);
        let matrix = stored_matrix(read("soft.npz"));
        assert_eq!(matrix.entries, entries.map(|(i, j, weight)| (i, j, f64::from(weight))));
        assert!(read("soft.names.tsv").ends_with(b"a\t1\tq\nb\t0\tx\nb\t1\ty\nb\t2\tz\n"));
    }
}

fn similarity(text: &str, a: &[&str], b: &[&str]) -> Result<Vec<(usize, usize, f64)>, String> {
    let (file, options) = (Origin::bytes("s", text), ReadOptions::default());
    let read = read_similarity(file, [&named(a), &named(b)], &[], &options, &mut Vec::new());
    read.map(|found| found.scores.entries().collect()).map_err(|error| error.to_string())
}

#[test]
fn a_similarity_is_a_list_or_a_matrix() {
    let expected = Ok(vec![(0, 1, 0.5), (1, 2, -2.0)]);
    for text in [
        "p y 0.5\nq z -2\n",
        "a;b;score\np;y;0,5\nq;z;-2\n",
        "p y 0.5 99 1\nq z -2 98 1\n",
        "0 0.5 0\n0 0 -2\n",
        ",z,y\nq,-2,0\np,0,0.5\n",
        "x y z\n0 0.5 0\n0 0 -2\n",
        "p 0 0.5 0\nq 0 0 -2\n",
        ",0,1,2\n0,0,0.5,0\n1,0,0,-2\n",
        "%%MatrixMarket matrix coordinate real general\n2 3 2\n1 2 0.5\n2 3 -2\n",
    ] {
        assert_eq!(similarity(text, &["p", "q"], &["x", "y", "z"]), expected, "{text}");
    }
    let numbers = ["0", "1", "2"];
    for text in [
        "0 1 0.5\n1 2 -2\n",
        "a b score\n0 1 0.5\n1 2 -2\n2 2 0\n",
        "0 1 .5\n1 2 -2\n2 2 0\n0 0 0\n",
    ] {
        assert_eq!(similarity(text, &numbers, &numbers), expected, "{text}");
    }
    assert_eq!(
        similarity("0 1 0.5\n1 0 2\n", &["0", "1"], &["0", "1"]),
        Ok(vec![(0, 1, 0.5), (1, 0, 2.0)])
    );
}

#[test]
fn a_bad_similarity_is_explained() {
    let numbers = ["0", "1", "2"];
    for (text, cause) in [
        ("0 1 1\n1 2 1\n2 0 1\n", "ambiguous"),
        ("0 8 1\n1 7 1\n", "line 2: \"7\" is unknown"),
        ("a b x y\n0 1 2 3\n", "`similarity_columns`"),
        ("0 1 nan\n", "line 1: the score NaN"),
        ("0 1\n", "score is missing"),
        (".1 .2 .3 .4 .5\n.1 .2 .3 .4 .5\n.1 .2 .3 .4 .5\n", "5 columns"),
    ] {
        let error = similarity(text, &numbers, &numbers).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}
