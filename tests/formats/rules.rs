//! The one rule for each oddity.

use softmatch::{GraphFile, ReadOptions, Repeats, read_pair};

use crate::support::{SAMPLES, directed, edges_of, noted, read, refused, try_read, undirected};

const AB: [&str; 2] = ["a", "b"];

#[test]
fn repeats_keep_the_largest_weight_or_add_up() {
    let text = "a b 2\nb a 5\na b 1\nb b 3\nb b 4\n";
    assert_eq!(read(text).graph, undirected(&AB, &[(0, 1, 5.0), (1, 1, 4.0)]));
    noted(&read(text), "3 repeated");
    let summed = |text| try_read("g", text, |options| options.repeats = Some(Repeats::Sum));
    assert_eq!(summed(text).unwrap().graph, undirected(&AB, &[(0, 1, 8.0), (1, 1, 7.0)]));
    assert!(summed("a b 1e308\na b 1e308\n").unwrap_err().to_string().contains("overflows"));
    let symmetric = summed(",a,b\na,0,2\nb,2,0\n").unwrap();
    assert_eq!(symmetric.graph, undirected(&AB, &[(0, 1, 2.0)]));
}

#[test]
fn weights_may_have_either_sign() {
    let text = "a b 2\na b -5\nb b -3\nb b 1\n";
    assert_eq!(read(text).graph, undirected(&AB, &[(0, 1, -5.0), (1, 1, -3.0)]));
    assert_ne!(read(text).graph, undirected(&AB, &[(0, 1, -5.0)]));
    let cancelled =
        try_read("g", "a b 2\nb a -2\n", |options| options.repeats = Some(Repeats::Sum));
    assert_eq!(cancelled.unwrap().graph.edge_count(), 0);
    let graph = read(",a,b\na,1,\u{2212}0.5\nb,-0.5,1\n").graph;
    let metrics = softmatch::score(&graph, &graph, &[(0, 1), (1, 0)]).unwrap();
    assert_eq!((graph.is_directed(), metrics.conserved_edges, metrics.overlap), (false, 1, 2.5));
}

#[test]
fn bad_weights_are_refused_with_their_line_unless_ignored() {
    for weight in ["-inf", "NaN", "inf", "1e999"] {
        for text in [
            format!("a b 1\n\nb c {weight}\n"),
            format!(",a,b\na,0,1\nb,{weight},0\n"),
            format!("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 {weight}\n"),
            format!("*Vertices 2\n*Edges\n1 2 {weight}\n"),
            format!("c\np edge 2 1\ne 1 2 {weight}\n"),
            format!("graph {{\na -- b [\nweight={weight}\n] }}"),
            format!("{{\"links\":\n[\n{{\"source\": 1, \"target\": 2, \"weight\": {weight}}}]}}"),
            format!(
                "<gexf><graph><node id='a'/>\n<node id='b'/>\n\
                 <edge source='a' target='b' weight='{weight}'/></graph></gexf>"
            ),
            format!(
                "graph [ node [ id 1 ] node [ id 2 ]\nedge [ source 1\nweight {weight}\ntarget 2 ] ]"
            ),
            format!(
                "<graphml><graph><node id='a'/><node id='b'/>\n<edge source='a' target='b'>\n\
                 <data key='weight'>{weight}</data></edge></graph></graphml>"
            ),
        ] {
            refused("g", &text, &["line 3", "--unweighted"]);
            assert!(
                try_read("g", &text, |o| o.weighted = Some(false)).unwrap().graph.edge_count() > 0
            );
        }
    }
}

#[test]
fn zero_weights_and_lone_names_leave_isolated_vertices() {
    let file = read("c\na b 1\nb d 0\n");
    assert_eq!(file.graph, undirected(&["c", "a", "b", "d"], &[(1, 2, 1.0)]));
    noted(&file, "weight 0");
    noted(&file, "isolated");
    let leda = read("LEDA.GRAPH\nstring\nint\n2\n|{a}|\n|{b}|\n1\n1 2 0 |{0}|\n");
    assert_eq!(leda.graph, undirected(&AB, &[(0, 1, 1.0)]));
}

#[test]
fn direction_is_declared_or_asked_for() {
    let arc = directed(&AB, &[(0, 1, 1.0)]);
    for text in [
        "% asym unweighted\na b\n",
        "# Directed graph: x\na b\n",
        "Source,Target,Type\na,b,Directed\n",
    ] {
        assert_eq!(read(text).graph, arc);
        assert!(!try_read("g", text, |o| o.directed = Some(false)).unwrap().graph.is_directed());
    }
    let asked = |text| try_read("g", text, |o| o.directed = Some(true)).unwrap().graph;
    assert_eq!(asked("a b\n"), arc);
    assert_eq!(asked("% sym\na b\n"), directed(&AB, &[(0, 1, 1.0), (1, 0, 1.0)]));
    let mixed = read("*Vertices 3\n1 a\n2 b\n*Arcslist\n1 2\n*Edges\n2 3 2 c Red\n").graph;
    assert_eq!(mixed, directed(&["a", "b", "3"], &[(0, 1, 1.0), (1, 2, 2.0), (2, 1, 2.0)]));
    assert_eq!(read("*Vertices 2\n1 a\n2 b\n*Matrix\n0 1\n0 0\n").graph, arc);
}

#[test]
fn an_edge_with_a_weight_for_each_way_is_two_arcs() {
    let text = "from,to,tonnes\nOslo,Bergen,70\nBergen,Oslo,4\nOslo,Bodø,12\n";
    assert_eq!(edges_of(&read(text).graph), "Bergen>Oslo:4 Oslo>Bergen:70 Oslo>Bodø:12");
    noted(&read(text), "another weight each way (--undirected");
    let merged = "Bergen-Oslo:70 Bodø-Oslo:12";
    assert_eq!(edges_of(&try_read("g", text, |o| o.directed = Some(false)).unwrap().graph), merged);
    assert_eq!(edges_of(&read(&text.replace(",4\n", ",70\n")).graph), merged);

    // A ring whose edges were measured again, with the ends in any order.
    let ring = (0..200).map(|i| format!("v{i} v{} 1.5\n", (i + 1) % 200));
    let again = (0..40).map(|i| format!("v{} v{} 2.5\n", i + i % 2, i + 1 - i % 2));
    let graph = read(&String::from_iter(ring.chain(again))).graph;
    assert_eq!((graph.is_directed(), graph.edge_count()), (false, 200));
}

#[test]
fn the_order_of_the_ends_is_kept_unless_the_graph_is_called_undirected() {
    let listed = |file: GraphFile| {
        assert!(!file.graph.is_directed());
        Vec::from_iter(softmatch::internals::listed(&file.graph).map(|(i, k, _)| (i, k)))
    };
    let text = "a b\nc b\nb c\nc a\n";
    assert_eq!(listed(read(text)), [(0, 1), (1, 2), (2, 0), (2, 1)]);
    let plain = [(0, 1), (0, 2), (1, 2)];
    assert_eq!(listed(try_read("g", text, |o| o.directed = Some(false)).unwrap()), plain);
    assert_eq!(listed(read(&format!("# undirected\n{text}"))), plain);
    assert_eq!(listed(read(",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n")), plain);
}

#[test]
fn a_pair_is_directed_only_if_both_files_are() {
    let pair = |a: &str, b: &str| {
        read_pair(format!("{SAMPLES}/{a}"), format!("{SAMPLES}/{b}"), &ReadOptions::default())
            .unwrap()
    };
    let (a, b) = pair("directed-networkx.gml", "directed-numpy.npy");
    assert!(a.graph.is_directed() && b.graph.is_directed());
    let (a, b) = pair("directed-networkx.gml", "plain.txt");
    assert_eq!(a.graph, b.graph);
    noted(&a, "the other is not");
}

#[test]
fn the_two_sides_of_a_bipartite_list_stay_apart() {
    assert_eq!(read("% bip unweighted\n1 1\n1 2\n").graph.names(), ["L1", "R1", "R2"]);
}
