//! Relations, and edges that join two kinds of vertex.

use softmatch::internals::triples;
use softmatch::{Graph, ReadOptions, Settings, align, bipartite_types};

use crate::support::{edges_of, fails, noted, read, refused, try_read};

pub fn triples_of(graph: &Graph) -> String {
    let names = graph.names();
    let mut all: Vec<_> =
        triples(graph).map(|(i, r, k)| format!("{} {r} {}", names[i], names[k])).collect();
    all.sort();
    all.join(", ")
}

fn column(name: &str) -> impl FnOnce(&mut ReadOptions) {
    move |options| options.relation_column = Some(name.into())
}

const TRIPLES: &str = "a likes b, b helps a, b likes c";

#[test]
fn relations_keep_their_direction_and_add_no_weight() {
    for text in [
        "head\trelation\ttail\na\tlikes\tb\nb\thelps\ta\nb\tlikes\tc\na\tlikes\tb\n",
        "predicate,object,subject\nlikes,b,a\nhelps,a,b\nlikes,c,b\n",
        r#"[{"source":"a","target":"b","relation":"likes"},{"source":"b","target":"a","relation":"helps"},
            {"source":"b","target":"c","relation":"likes"}]"#,
        "graph { edge [relation=likes]; a -- b -- c; b -- a [relation=helps] }",
    ] {
        let file = read(text);
        assert_eq!(
            [edges_of(&file.graph), triples_of(&file.graph)],
            ["a-b b-c", TRIPLES],
            "{text}"
        );
        noted(&file, "2 relations in 3 triples");
        let without = try_read("g", text, |o| o.no_relations = true).unwrap().graph;
        assert_eq!([edges_of(&without), triples_of(&without)], ["a-b b-c", ""]);
    }
    let sif = try_read("g.sif", "a likes b\nb helps a\nb likes c\n", |_| {}).unwrap();
    assert_eq!(triples_of(&sif.graph), TRIPLES);
}

#[test]
fn a_named_column_of_relations_is_no_end_and_no_weight() {
    for (text, name, edges) in [
        ("0 7 1\n1 8 2\n", "2", "0-1 1-2"),
        ("0 1 7\n1 2 8\n", "3", "0-1 1-2"),
        ("7 0 1 2.5\n8 1 2 4\n", "1", "0-1:2.5 1-2:4"),
        ("u,v,kind\n0,1,7\n1,2,8\n", "kind", "0-1 1-2"),
    ] {
        let graph = try_read("g", text, column(name)).unwrap().graph;
        assert_eq!([edges_of(&graph), triples_of(&graph)], [edges, "0 7 1, 1 8 2"], "{text}");
    }
    let text = "source,relation,target\na,likes,b\n";
    fails(try_read("g", text, column("kind")), &["--relation-column", "kind"]);
    fails(try_read("g", text, column("4")), &["--relation-column", "3 columns"]);
    let named = try_read("g", text, |o| o.columns = vec!["source".into(), "target".into()]);
    assert_eq!(triples_of(&named.unwrap().graph), "");
}

#[test]
fn numbers_that_may_be_relations_or_weights_are_pointed_out() {
    let rows = |row: fn(usize) -> [usize; 3]| -> String {
        (0..60).map(row).map(|[x, y, z]| format!("{x} {y} {z}\n")).collect()
    };
    noted(&read(&rows(|i| [7 * i % 20, i % 3, 11 * i % 19])), "--relation-column 2");
    let ratings = read(&rows(|i| [7 * i % 20, 20 + i % 9, 1 + i % 5]));
    noted(
        &ratings,
        "read as source, target and weight; if they are head, relation and tail, pass --relation-column",
    );
    assert!(!ratings.notes.concat().contains("warning"));
    noted(&try_read("g.sif", "a 3 b\nb 0.5 c\n", |_| {}).unwrap(), "numbers in the middle");
}

#[test]
fn n_triples_are_arcs_and_literals_are_no_vertices() {
    let text = "# people\n<a> <likes> <caf\\u00E9> .\n_:x <helps> <a> <graph> . # a quad\n\
        <d> <name> \"D \\\"<a> .\\\\\"@en-GB .\n<a> <age> \"7\"^^<int>.\n<a>\t<likes>\t_:x.\n";
    let file = read(text);
    assert_eq!(file.graph.names(), ["a", "café", "_:x", "d"]);
    assert_eq!(triples_of(&file.graph), "_:x helps a, a likes _:x, a likes café");
    assert!(file.graph.is_directed());
    noted(&file, "1 statement");
    assert_eq!(file.graph.labels()[3], ["D \"<a> .\\"]);
    assert_eq!(read("<a> <p> _:x.#why\n<a> <p> <c> .\n").graph.names(), ["a", "_:x", "c"]);
    refused("g.nt", "<a> <b> <c> .\n<a> <b> \"c .\n", &["line 2", "malformed RDF"]);
}

#[test]
fn the_labels_of_edges_are_relations() {
    let xml = |first: &str, second: &str| {
        let edge = |ends: &str, inner: &str, label: &str| {
            format!("<edge {ends}{}</edge>", inner.replace('?', label))
        };
        let edges = edge("source='a' target='b'", second, "likes")
            + &edge("source='b' target='c'", second, "helps");
        format!(
            "<{first}><graph><node id='a'/><node id='b'/><node id='c'/>{edges}</graph></{first}>"
        )
    };
    let nodes = r#"{"nodes": [{"id": 0, "v": {"name": "a"}}, {"id": 1, "v": {"name": "b"}}, {"id": 2, "v": {"name": "c"}}]}"#;
    let pajek = "*Network x\n*Description \"three\"\n*Vertices 3\n1 a\n2 b\n3 c\n";
    for text in [
        xml("graphml", "><data key='label'>?</data>"),
        xml("graphml", "><data key='d'><y:PolyLineEdge><y:EdgeLabel>?</y:EdgeLabel></y:PolyLineEdge></data>"),
        xml("gexf", " label='?'>"),
        xml("gexf", " kind='?'>"),
        "digraph { a -> b [label=likes]; b -> c [relation=helps, label=x] }".into(),
        "graph [ node [ id a ] node [ id b ] node [ id c ] edge [ source a target b label \"likes\" ] \
         edge [ source b target c label \"helps\" ] ]".into(),
        format!(r#"[{{"hasFragments": false, "CXVersion": "2.0"}}, {nodes}, {{"edges": [
            {{"s": 0, "t": 1, "v": {{"interaction": "likes"}}}}, {{"s": 1, "t": 2, "v": {{"interaction": "helps"}}}}]}}]"#),
        format!("{pajek}*Arcs :1 \"likes\"\n1 2\n*Arcslist : 2 \"helps\"\n2 3\n"),
        format!("{pajek}*Arcs :1 \"likes\"\n*Arcs :2 \"helps\"\n*Arcs\n1: 1 2\n2: 2 3\n"),
        format!("{pajek}*Matrix :1 likes\n0 1 0\n0 0 0\n0 0 0\n*Edges\n2 3 1 l \"helps\"\n"),
    ] {
        assert_eq!(triples_of(&read(&text).graph), "a likes b, b helps c", "{text}");
    }
    let path = |label: fn(usize) -> usize| {
        let edges = (0..150).map(|i| format!("v{i} -- v{} [label={}];", i + 1, label(i)));
        triples(&read(&format!("graph {{ {} }}", String::from_iter(edges))).graph).count()
    };
    assert_eq!([path(|i| i % 3), path(|i| i), path(|_| 1)], [150, 0, 0]);
}

#[test]
fn a_graph_takes_relations_only_on_its_edges() {
    let graph = Graph::directed(3, [(0, 1, 1.0), (2, 2, 1.0)]).unwrap();
    let related = graph.clone().with_relations([(2, "is", 2), (0, "has", 1), (0, "has", 1)]);
    assert_eq!(triples_of(&related.unwrap()), "0 has 1, 2 is 2");
    for (head, tail) in [(1, 0), (0, 0), (0, 3)] {
        fails(graph.clone().with_relations([(head, "has", tail)]), &["no edge"]);
    }
}

fn two_kinds(text: &str) -> Graph {
    try_read("g", text, |o| o.bipartite = true).unwrap().graph
}

#[test]
fn two_kinds_are_named_by_their_columns() {
    let ratings = "user_id,item_id,rating\n1,1,5\n1,2,3\n2,1,4\n2,1,4\n";
    noted(&read(ratings), "--bipartite");
    assert_eq!(
        edges_of(&two_kinds(ratings)),
        "item_id:1-user_id:1:5 item_id:1-user_id:2:4 item_id:2-user_id:1:3"
    );
    assert_eq!(edges_of(&two_kinds("1 1\n1 2\n2 1\n")), "1:1-2:1 1:1-2:2 1:2-2:1");
    assert_eq!(edges_of(&two_kinds(",x,y\nx,0,2\ny,2,0\n")), "1:x-2:y:2 1:y-2:x:2");
    assert_eq!(edges_of(&two_kinds("1 0 0\n0 0 1\n0 0 0\n0 0 0\n")), "1:0-2:0 1:1-2:2");
    for header in ["source,target", "follower,followee", "u,v", "gene1,gene2"] {
        assert!(!read(&format!("{header}\n1,2\n2,3\n")).notes.concat().contains("bipartite"));
    }
    fails(try_read("g", "graph { a -- b }", |o| o.bipartite = true), &["--bipartite", "dot"]);
}

#[test]
fn only_like_columns_are_matched() {
    // By its edges alone, A's busy user would be B's popular item.
    let a = two_kinds("user,item\n1,1\n1,2\n1,3\n2,3\n");
    for (header, user) in [("person,film", "person:"), ("item,user", "user:")] {
        let text = format!("{header}\n,9\n1,1\n2,1\n3,1\n3,2\n");
        let b =
            try_read("g", text, |o| (o.bipartite, o.header) = (true, Some(true))).unwrap().graph;
        let mut settings = Settings::default();
        settings.types = Some(bipartite_types(&a, &b, None));
        let pairs = align(&a, &b, &settings).unwrap().pairs();
        let is_alike = |&(i, j): &(usize, usize)| {
            a.names()[i].starts_with("user:") == b.names()[j].starts_with(user)
        };
        assert!(pairs.len() >= 4 && pairs.iter().all(is_alike), "{header}: {pairs:?}");
    }
}
