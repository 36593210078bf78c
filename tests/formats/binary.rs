//! MATLAB's variables, arrays of edges, Parquet and Feather, as SciPy and pandas write them.

use softmatch::Format;

use crate::support::{edges_of, fails, noted, refused, sample, try_open, try_read};

#[test]
fn a_variable_is_named_where_there_are_several() {
    let file = sample("variables.mat");
    let read = |name: &str| try_open(&file, |o| o.sheet = Some(name.into()));
    let edges = |name| edges_of(&read(name).unwrap().graph);
    refused("g", &file, &["\"before\", \"after\"", "--sheet"]);
    assert_eq!(edges("before"), "1>2 2>3 3>1 3>4 4>5 5>2");
    assert_eq!(edges("after"), "1>2 2>3");
    assert_eq!(edges("edges"), "1-2 1-3 2-3 2-5 3-4 4-5");
    fails(read("waves"), &["complex"]);
    fails(read("later"), &["later", "after"]);
}

#[test]
fn a_matrix_may_lie_in_a_cell_array_and_truth_values_stay_so() {
    let file = sample("cells.mat");
    refused("g", &file, &["\"series{1}\", \"series{2}\"", "--sheet"]);
    let second = try_open(&file, |o| o.sheet = Some("series{2}".into())).unwrap();
    assert_eq!(edges_of(&second.graph), "1>2 2>3");
    for name in ["stored-false.mat", "true-twice.npz"] {
        let graph = try_read("g", sample(name), |_| {}).unwrap().graph;
        assert_eq!(edges_of(&graph), if name.ends_with("mat") { "1>2 3>1" } else { "0>1 2>0" });
    }
}

#[test]
fn a_big_endian_file_may_store_doubles_as_bytes() {
    let words = |all: &[u32]| all.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<_>>();
    let matrix = words(&[14, 48, 6, 8, 6, 0, 5, 8, 2, 2, 0x1_0001, 0x4100_0000, 0x4_0002, 0x700]);
    let file = [&[b' '; 124][..], b"\x01\0MI", &matrix].concat();
    assert_eq!(edges_of(&try_read("g", file, |_| {}).unwrap().graph), "1>2:7");
}

#[test]
fn an_array_of_pairs_is_a_list_of_edges() {
    let lying = sample("edge-index.npy");
    let file = try_read("g", &lying, |o| o.directed = Some(true)).unwrap();
    assert_eq!(edges_of(&file.graph), "0>1 1>2 2>0 2>3 3>4 4>1");
    noted(&file, "list of edges");
    fails(try_read("g", &lying, |o| o.format = Some(Format::Matrix)), &["2 x 6", "--bipartite"]);

    let array = |shape: &str, values: &[i64]| {
        let header = format!("{{'descr':'<i8','fortran_order':False,'shape':{shape}}}");
        let values: Vec<_> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        [b"\x93NUMPY\x01\0", &[header.len() as u8, 0][..], header.as_bytes(), &values].concat()
    };
    let large = (1 << 60) + 1;
    let file = try_read("g", array("(3,2)", &[large, 2, 2, 3, 3, large - 1]), |_| {}).unwrap();
    assert_eq!(file.graph.names(), [large, 2, 3, large - 1].map(|name| name.to_string()));
    refused("g", array("(3,2)", &[0, 1, 1, 0, 1, 1]), &["3 x 2", "--format edgelist"]);
    let weighted = try_read("g", array("(3,3)", &[0, 1, 5, 1, 2, 7, 2, 0, 9]), |o| {
        o.format = Some(Format::EdgeList)
    });
    assert_eq!(edges_of(&weighted.unwrap().graph), "0-1:5 0-2:9 1-2:7");
}

#[cfg(not(feature = "arrow"))]
#[test]
fn a_build_without_the_feature_names_it() {
    refused("g", sample("pandas.parquet"), &["Parquet", "--features arrow"]);
    refused("g", sample("pandas.feather"), &["Feather", "--features arrow"]);
}

#[cfg(feature = "arrow")]
mod arrow {
    use softmatch::internals::read_features;
    use softmatch::{Column, Features, ReadOptions};

    use crate::support::{
        EDGES, NAMES, directed, refused, sample, try_read, undirected, with_files,
    };

    #[test]
    fn a_frame_is_read_as_its_csv_would_be() {
        for name in ["pandas.parquet", "pandas-indexed.parquet", "pandas.feather"] {
            let whole = sample(name);
            assert_eq!(try_read("g", &whole, |_| {}).unwrap().graph, undirected(&NAMES, &EDGES));
            refused("g", &whole[..whole.len() / 2], &["damaged"]);
        }
        let matrix = try_read("g", sample("pandas-matrix.parquet"), |_| {}).unwrap();
        assert_eq!(matrix.graph, directed(&NAMES, &EDGES));
    }

    #[test]
    fn binary_and_decimal_ids_keep_their_values() {
        let names = |name| try_read("g", sample(name), |_| {}).unwrap().graph.names().to_vec();
        let uuid = "ffffffff-ffff-ffff-ffff-fffffffffffe";
        for name in ["binary-ids.parquet", "binary-ids.feather"] {
            assert_eq!(names(name), ["Ann", "0x80", "0x81", uuid]);
        }
        assert_eq!(names("decimal-ids.parquet"), ["10", "20", "30"]);
    }

    #[test]
    fn features_keep_their_index_and_their_dates() {
        let graph = undirected(&["z", "y", "x"], &[]);
        let (read, notes) =
            with_files(["dated.parquet", "dated.feather"].map(sample), |paths, notes| {
                read_features(paths, [&graph; 2], &[], &ReadOptions::default(), notes)
            });
        // As a spreadsheet numbers 29 February 2000, and 18:00 on the last day of 1999.
        let born = Column::Numbers(vec![36585.0, f64::NAN, 36525.75]);
        let expected = Features::new(3, [("born".to_owned(), born)]).unwrap();
        assert_eq!(format!("{:?}", read.unwrap()), format!("{:?}", (&expected, &expected)));
        assert!(notes.contains("left out \"pets\""), "{notes}");
    }
}
