//! Tables that data frames write with their index, and headers of two rows.

use crate::support::{edges_of, noted, read, refused};

const ENDS: [(usize, usize); 6] = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 0), (3, 1)];

/// The rows of `ENDS` below `header`, each after its number `indices` times.
fn table(header: &str, indices: usize, separator: &str) -> String {
    let row = |(at, (i, k)): (usize, &(usize, usize))| {
        format!("{}{i},{k}\n", format!("{at},").repeat(indices))
    };
    let rows: String = ENDS.iter().enumerate().map(row).collect();
    format!("{header}{rows}").replace(',', separator)
}

#[test]
fn an_index_is_neither_an_end_nor_a_weight() {
    for (header, indices, separator) in [
        (",source,target\n", 1, " "),
        (",u,v\n", 1, " "),
        ("source,target\n", 1, ","),
        (",Unnamed: 0,u,v\n", 2, ","),
        (",Unnamed: 0.1,Unnamed: 0,u,v\n", 3, "\t"),
        ("X.1,X,u,v\n", 2, ","),
        ("index,u,v\n", 1, ","),
        ("serial,source,target\n", 1, ","),
        ("edge_id,u,v\n", 1, ";"),
    ] {
        let text = table(header, indices, separator);
        assert_eq!(edges_of(&read(&text).graph), "0-1 0-2 0-3 1-2 1-3 2-3", "{text}");
    }
    assert_eq!(edges_of(&read("source,target,n\na,b,0\nb,c,1\nc,d,2\n").graph), "a-b b-c c-d");
}

#[test]
fn an_index_without_a_header_is_dropped_if_that_is_sure_and_else_named() {
    noted(&read(&table("", 1, ",")), "index, pass --columns 2,3");
    let pairs = (0..12).flat_map(|i| (1..4).map(move |step| (i, (i + step) % 12)));
    let long: String = pairs.enumerate().map(|(at, (i, k))| format!("{at},{i},{k}\n")).collect();
    let graph = read(&long).graph;
    assert_eq!((graph.vertex_count(), graph.edge_count()), (12, 36));
    assert!(!edges_of(&graph).contains(':'));
}

#[test]
fn a_path_or_a_tree_with_whole_weights_only_looks_like_an_index() {
    let path = "0 1 2\n1 2 3\n2 3 1\n3 4 2\n";
    for text in [path, &format!("source target weight\n{path}")] {
        let file = read(text);
        assert_eq!(edges_of(&file.graph), "0-1:2 1-2:3 2-3 3-4:2");
        assert!(!file.notes.concat().contains("index"));
    }
    assert_eq!(edges_of(&read(&format!("source target\n{path}")).graph), "0-1 1-2 2-3 3-4");
    for header in ["id,parent,length", "index,parent,length", "X,Y,weight"] {
        let tree = read(&format!("{header}\n1,0,5\n2,0,7\n3,1,6\n4,1,8\n"));
        assert_eq!(edges_of(&tree.graph), "0-1:5 0-2:7 1-3:6 1-4:8", "{header}");
    }
}

#[test]
fn the_id_of_a_row_is_no_end() {
    let rows = "1,ann,tea,4,x,y\n2,ann,jam,5,z,w\n3,bo,tea,2,u,v\n";
    for header in ["id,buyer,good,n,shop,till", "Sale Record ID,buyer,good,n,shop,till"] {
        refused("g", format!("{header}\n{rows}"), &["numbers the rows", "--columns"]);
    }
    let chemicals = "#BioGRID Chemical Interaction ID\tEntrez Gene ID\tOfficial Symbol\tChemical Name\n\
        1\t50\tEGFR\tdrug one\n2\t50\tEGFR\tdrug two\n";
    assert_eq!(edges_of(&read(chemicals).graph), "EGFR-drug one EGFR-drug two");
}

#[test]
fn a_second_row_of_headings_is_no_edge() {
    for text in ["source,target,weight\n,,kg\na,b,2\n", "source,target,\n,,weight\na,b,2\n"] {
        let file = read(text);
        assert_eq!(edges_of(&file.graph), "a-b:2");
        noted(&file, "two rows of a header");
    }
}
