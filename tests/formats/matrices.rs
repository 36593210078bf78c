//! Matrices of any shape, and the arithmetic of their entries.

use crate::support::{directed, noted, read, refused, sample, try_read, undirected};

#[test]
fn labels_may_stand_under_the_headings_of_groups() {
    let expected = undirected(&["x", "y", "z"], &[(0, 1, 2.0), (1, 2, 3.0)]);
    for text in [
        ",,,HEAD,,TAIL\n,,,,,\n,,,x,y,z\nSENSORY,,x,,2,\n,,y,2,,3\nMOTOR,,z,,3,\n",
        ",,x,y,z,\n,x,0,2,0,x\n,y,2,0,3,y\n,z,0,3,0,z\n,,x,y,z,\n",
        "group,,g,g,h\nname,,x,y,z\ngroup,name,,,\ng,x,0,2,0\ng,y,2,0,3\nh,z,0,3,0\n",
        ",x,y,z\nSENSORY,,,\nx,0,2,0\ny,2,0,3\nMOTOR,,,\nz,0,3,0\n",
    ] {
        assert_eq!(read(text).graph, expected, "{text}");
    }
    assert_eq!(
        read(",a.1,X2b,c\na-1,0,1,0\n2b,1,0,1\nc,0,1,0\n").graph.names(),
        ["a-1", "2b", "c"]
    );
}

#[test]
fn a_rectangular_matrix_is_read_by_label() {
    let arcs = directed(&["x", "y", "z", "w"], &[(0, 1, 2.0), (3, 2, 3.0)]);
    assert_eq!(read(",x,y,z\nx,0,2,0\nw,0,0,3\n").graph, arcs);
    let keyed = read("pre,11,12,13\n11,0,2,0\n14,0,0,3\n").graph;
    assert_eq!(keyed, arcs.with_names(["11", "12", "13", "14"]).unwrap());
    refused("g", ",x,y,z\nx,0,2,0\nY,2,0,3\nz,0,3,0\n", &["\"Y\" has no column"]);
}

#[test]
fn rows_and_columns_may_be_two_kinds_of_vertex() {
    let edges = [(0, 3, 1.0), (0, 5, 2.0), (1, 4, 1.0), (2, 4, 1.0)];
    let expected = undirected(&["p", "q", "r", "x", "y", "z"], &edges);
    for text in [
        ",x,y,z\np,1,0,2\nq,0,1,0\nr,0,1,0\n",
        "plant,x,y,z\np,1,0,2\nq,0,1,0\nr,0,1,0\n",
        "x y z\np 1 0 2\nq 0 1 0\nr 0 1 0\n",
        "*Vertices 6 3\n1 p\n2 q\n3 r\n4 x\n5 y\n6 z\n*Matrix\n1 0 2\n0 1 0\n0 1 0\n",
    ] {
        assert_eq!(read(text).graph, expected, "{text}");
    }
    noted(&read(",x,y,z\np,1,0,2\nq,0,1,0\n"), "bipartite");
    refused("g", ",x,y,z,remark\np,1,0,0,ok\nq,0,0,1,ok\nr,0,1,0,ok\n", &["looks like a matrix"]);
    refused("g", "who,x,y,z\np,1,5,2\nq,4,1,7\nr,3,1,9\n", &["--format matrix"]);
    refused("g", ",x,y,z\np,1,0,2\nq,0,1,0\nTotal,1,1,2\n", &["\"Total\""]);
}

/// A 2 x 2 array with `upper` and `lower` off its diagonal.
fn array(dtype: &str, upper: &[u8], lower: &[u8]) -> Vec<u8> {
    let header = String::from_utf8_lossy(&sample("numpy.npy")[10..128]).replace("(5, 5)", "(2, 2)");
    let zero = vec![0; upper.len()];
    [
        &sample("numpy.npy")[..10],
        header.replace("<f8", dtype).as_bytes(),
        &zero,
        upper,
        lower,
        &zero,
    ]
    .concat()
}

#[test]
fn symmetry_is_judged_at_the_precision_of_the_type() {
    let is_directed = |bytes: Vec<u8>| try_read("g", bytes, |_| {}).unwrap().graph.is_directed();
    let (x, next) = (0.3_f32, 0.3_f32.next_up());
    assert!(!is_directed(array("<f4", &x.to_le_bytes(), &next.to_le_bytes())));
    assert!(is_directed(array("<f4", &x.to_le_bytes(), &0.30001_f32.to_le_bytes())));
    assert!(is_directed(array("<f4", &8e6_f32.to_le_bytes(), &8_000_001_f32.to_le_bytes())));
    assert!(is_directed(array("<f8", &f64::from(x).to_le_bytes(), &f64::from(next).to_le_bytes())));
    assert!(!is_directed(format!(",a,b\na,0,{x}\nb,{next},0\n").into()));
    assert!(is_directed(",a,b\na,0,0.3\nb,0.300000001234,0\n".into()));
}

#[test]
fn the_repeated_entries_of_a_sparse_matrix_add_up() {
    let text = "%%MatrixMarket matrix coordinate real general\n3 3 5\n2 1 1\n1 2 4\n2 1 3\n1 3 1\n1 3 -1\n";
    assert_eq!(read(text).graph, undirected(&["1", "2", "3"], &[(0, 1, 4.0)]));
    noted(&read(text), "2 repeated");
}
