//! What could be read in two ways is refused or noted, and an option settles it.

use softmatch::Format;

use crate::support::{counts, directed, noted, read, refused, try_read, undirected};

#[test]
fn a_three_by_three_table_needs_a_format() {
    let text = "0 1 1\n1 0 2\n1 2 0\n";
    refused("g", text, &["3 x 3", "--format matrix", "--format edgelist"]);
    let as_format = |format| try_read("g", text, |o| o.format = Some(format)).unwrap().graph;
    let names = ["0", "1", "2"];
    assert_eq!(
        as_format(Format::Matrix),
        undirected(&names, &[(0, 1, 1.0), (0, 2, 1.0), (1, 2, 2.0)])
    );
    assert_eq!(as_format(Format::EdgeList), directed(&names, &[(0, 1, 1.0), (1, 0, 2.0)]));
}

#[test]
fn two_columns_of_numbers_are_always_edges() {
    for rows in 1..8 {
        let text: String = (0..rows).map(|i| format!("{i} {}\n", i + 1)).collect();
        assert_eq!(counts(&text), (rows + 1, rows));
    }
    noted(&read("1 2\n2 3\n"), "--format matrix");
    assert_eq!(counts("source,target,weight\n1,2,1\n2,3,1\n3,4,1\n"), (4, 3));
    assert_eq!(counts("% sym\n1 2 1\n2 3 1\n3 4 1\n"), (4, 3));
    assert_eq!(counts("1 2 1\n2 3 1\n"), (3, 2));
    assert_eq!(counts("1 2 3\n2 3 1\n3 4 1\n4 5 1\n"), (5, 4));
}

#[test]
fn tables_that_are_neither_clearly_one_thing_nor_the_other_are_refused() {
    refused("g", "1 2 1 77\n2 3 1 78\n3 4 1 79\n4 1 1 80\n", &["4 x 4", "--format"]);
    refused("g", "0 1 0 0 0 1\n1 0 1 0 0 0\n", &["not square", "--format edgelist"]);
    refused("g", "1 2 3 4\n2 3\n3 4 5\n4 5\n5 6\n6 7\n", &["--format adjlist"]);
    refused("g", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nTotal,1,2,1\n", &["4 x 3", "square"]);
    refused("g", "Oslo Bergen\nNew York Boston\nOslo Boston\n", &["line 2", "quotes"]);
    refused("g", "a\tb\t1,234\nb\tc\t2\n", &["line 1", "thousands"]);
    refused("g", "a;b;0,5\nb;c;1.234\n", &["line 2", "thousands"]);
}

#[test]
fn timestamps_are_not_taken_for_weights_unasked() {
    let text = "a b 1082040961\nb c 1082155839\n";
    refused("g", text, &["timestamps", "--unweighted", "--weighted"]);
    let with = |weighted| try_read("g", text, |o| o.weighted = Some(weighted)).unwrap().graph;
    let path = |x, y| undirected(&["a", "b", "c"], &[(0, 1, x), (1, 2, y)]);
    assert_eq!(with(false), path(1.0, 1.0));
    assert_eq!(with(true), path(1082040961.0, 1082155839.0));
    assert_eq!(read(&format!("from to time\n{text}")).graph, with(false));
    assert_eq!(read(&format!("from to weight\n{text}")).graph, with(true));
}

#[test]
fn a_first_edge_is_never_lost_without_a_word() {
    let names = ["a", "b", "1", "2", "source", "target", "from", "to", "id1", "id2", "weight"];
    for separator in [" ", "\t", ","] {
        for (first, second) in names.iter().flat_map(|x| names.map(|y| (*x, y))) {
            for rest in ["", "3 4\n4 5\n", "p q\nq r\n", &format!("{second} q\n")] {
                let text = format!("{first} {second}\n{rest}").replace(' ', separator);
                let Ok(file) = try_read("g", &text, |_| {}) else {
                    assert_eq!(rest, "", "{text}");
                    continue;
                };
                let kept = file.graph.names()[0] == first;
                assert!(kept || !rest.starts_with(second), "{text}");
                if !kept {
                    noted(&file, "--no-header");
                }
            }
        }
    }
}

#[test]
fn an_option_settles_the_header() {
    let edges =
        |text, header| try_read("g", text, |o| o.header = header).unwrap().graph.edge_count();
    assert_eq!(edges("source target\nx y\n", None), 1);
    assert_eq!(edges("source target\nx y\n", Some(false)), 2);
    assert_eq!(edges("Who,Whom\nx,y\n", Some(true)), 1);
    noted(&read("Who,Whom\nx,y\n"), "--header");
    noted(&read("a b\n#tag b\n"), "line 2");
}
