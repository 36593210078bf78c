//! What Cytoscape, Neo4j and programs that write records export, and the attributes of edges.

use crate::support::{edges_of, fails, noted, read, refused, try_read};

fn columns(text: &str, chosen: &str) -> Result<softmatch::GraphFile, softmatch::Error> {
    try_read("g", text, |o| o.columns = chosen.split(',').map(Into::into).collect())
}

#[test]
fn json_tables_are_read_in_every_layout() {
    for text in [
        r##"[{"pre": "#a", "post": "b", "weight": 2}, {"post": "c", "pre": "b", "weight": 0.5}]"##,
        "{\"pre\": \"#a\", \"post\": \"b\", \"weight\": 2}\n{\"pre\": \"b\", \"post\": \"c\", \"weight\": 0.5}\n",
        r##"{"pre": {"0": "#a", "1": "b"}, "post": {"0": "b", "1": "c"}, "weight": {"0": 2, "1": 0.5}}"##,
        r##"{"columns": ["pre", "post", "weight"], "index": [0, 1], "data": [["#a", "b", 2], ["b", "c", 0.5]]}"##,
    ] {
        assert_eq!(edges_of(&read(text).graph), "#a>b:2 b>c:0.5", "{text}");
    }
    assert_eq!(edges_of(&read(r#"[["a", "b", 2], ["b", "c", 3]]"#).graph), "a-b:2 b-c:3");
    let links = r#"[{"source": "a", "target": "b", "n": 4, "via": "c"}]"#;
    assert_eq!(edges_of(&read(links).graph), "a-b");
    assert_eq!(edges_of(&columns(links, "source,via,n").unwrap().graph), "a-c:4");
    refused("g", "[{\"u\": 1, \"v\": 2},\n{\"u\" 3}]", &["line 2", "colon"]);
}

#[test]
fn cx_and_cx2_give_names_weights_and_defaults() {
    let second = r#"[{"CXVersion": "2.0"},
        {"attributeDeclarations": [{"nodes": {"name": {"a": "n"}}, "edges": {"weight": {"a": "w", "v": 3}}}]},
        {"nodes": [{"id": 7, "v": {"n": "a"}}, {"id": 8, "v": {"n": "b"}}]},
        {"edges": [{"id": 0, "s": 7, "t": 8, "v": {"w": 2}}, {"id": 1, "s": 8, "t": 9}]},
        {"nodes": [{"id": 9, "x": 1.5, "v": {"n": "c"}}]}]"#;
    let first = r#"[{"numberVerification": [{"longNumber": 281474976710655}]},
        {"edgeAttributes": [{"po": 4, "n": "weight", "v": "2"}, {"po": 5, "n": "weight", "v": 3}]},
        {"nodes": [{"@id": 1, "n": "a"}, {"@id": 2, "n": "b"}, {"@id": 3, "n": "c"}]},
        {"edges": [{"@id": 4, "s": 1, "t": 2, "i": "binds"}, {"@id": 5, "s": 2, "t": 3}]}]"#;
    for text in [first, second] {
        assert_eq!(edges_of(&read(text).graph), "a-b:2 b-c:3");
    }
    refused("g", second.replace("\"t\": 9", "\"t\": 6"), &["line 4", "no node"]);
}

#[test]
fn neo4j_exports_name_vertices_by_their_names() {
    let table = "_id,_labels,name,_start,_end,_type,weight\n5,:P,a,,,,\n9,:P,b,,,,\n2,:P,lone,,,,\n,,,9,5,KNOWS,2\n";
    let lines = r#"{"type":"node","id":"5","labels":["P"],"properties":{"name":"a","id":"x"}}
        {"type":"node","id":"9","labels":["P"],"properties":{"name":"b"}}
        {"type":"node","id":"2","labels":["P"],"properties":{"name":"lone"}}
        {"type":"relationship","id":"0","label":"KNOWS","properties":{"weight":2},"start":{"id":"9"},"end":{"id":"5"}}"#;
    let markup = "<graphml><graph edgedefault='directed'>\
        <node id='n5' labels=':P'><data key='name'>a</data></node>\
        <node id='n9' labels=':P'><data key='name'>b</data></node>\
        <node id='n2' labels=':P'><data key='name'>lone</data></node>\
        <edge source='n9' target='n5'><data key='weight'>2</data></edge></graph></graphml>";
    for text in [table, lines, markup] {
        let graph = read(text).graph;
        assert_eq!((&*edges_of(&graph), graph.vertex_count()), ("b>a:2", 3), "{text}");
    }
    let drawn = r#"{"nodes": [{"id": 1, "type": "node", "name": "a"}, {"id": 2, "name": "b"}],
        "links": [{"source": 1, "target": 2, "start": {"x": 0}}]}"#;
    assert_eq!(edges_of(&read(drawn).graph), "1-2");
    let bulk = ":TYPE,:START_ID(P),weight:float,:END_ID(P)\nKNOWS,b,2,a\n";
    assert_eq!(edges_of(&read(bulk).graph), "a-b:2");
}

#[test]
fn cytoscapes_counters_give_way_to_names_but_other_numbers_stay() {
    let file = |key: &str| {
        let node = |id, name| {
            format!(
                "<node id='{id}'><data key='{key}'>{id}</data><data key='name'>{name}</data></node>"
            )
        };
        let nodes = node(72, "a") + &node(75, "b");
        read(&format!("<graphml><graph>{nodes}<edge source='72' target='75'/></graph></graphml>"))
    };
    assert_eq!(edges_of(&file("SUID").graph), "a-b");
    assert_eq!(edges_of(&file("age").graph), "72-75");
}

#[test]
fn any_attribute_can_be_the_weight_and_a_misspelt_one_is_refused() {
    for text in [
        "<graphml><key id='k' for='edge' attr.name='km'/><graph><node id='a'/><node id='b'/>\
         <edge source='a' target='b'><data key='k'>4</data></edge></graph></graphml>",
        "<gexf><graph><attributes class='edge'><attribute id='0' title='km'/></attributes><node id='a'/>\
         <node id='b'/><edge source='a' target='b'><attvalue for='0' value='4'/></edge></graph></gexf>",
        "graph [ node [ id \"a\" ] node [ id \"b\" ] edge [ source \"a\" target \"b\" km 4 ] ]",
        "graph { a -- b [km=4] }",
        r#"{"links": [{"source": "a", "target": "b", "km": 4}]}"#,
    ] {
        let plain = read(text);
        assert_eq!(edges_of(&plain.graph), "a-b");
        noted(&plain, "--columns source,target,km");
        assert_eq!(edges_of(&columns(text, "source,target,km").unwrap().graph), "a-b:4");
        fails(columns(text, "source,target,kn"), &["\"kn\"", "\"km\""]);
    }
    // These columns are meant for the pair's other file.
    let other = columns("graph { a -- b [weight=2] }", "u,v,w").unwrap();
    assert_eq!(edges_of(&other.graph), "a-b:2");
}

#[test]
fn the_small_samples_hold_what_they_list() {
    let edges =
        |name| edges_of(&try_read(name, crate::support::sample(name), |_| {}).unwrap().graph);
    let iris = edges("people.nt").replace("http://example.org/", "");
    assert_eq!(iris, "_:someone>Ann Ann>Cécile");
    assert_eq!(edges("people.cx2"), "Ann-Bo:2");
    assert_eq!(edges("people.jsonl"), "Ann-Bo:2 Bo-Dee");
}

#[test]
fn cx_takes_names_from_attributes_and_a_failed_export_is_refused() {
    let text = r#"[{"metaData": []}, {"nodeAttributes": [{"po": 1, "n": "name", "v": "a"}]},
        {"nodes": [{"@id": 1}, {"@id": 2, "n": "b"}]}, {"edges": [{"@id": 3, "s": 1, "t": 2}]},
        {"status": [{"error": "time out", "success": true}]}]"#;
    assert_eq!(edges_of(&read(text).graph), "a-b");
    refused("g", text.replace("true", "false"), &["line 3", "failed", "time out"]);
}

#[test]
fn labels_that_are_not_the_names_are_kept() {
    for text in [
        "<graphml><graph><node id='a'><data key='name'>os</data><data key='label'>bone</data></node>\
         <node id='b'><data key='label'>b</data></node></graph></graphml>",
        "<gexf><graph><node id='a' label='bone'><attvalue for='name' value='os'/></node><node id='b' label='b'/></graph></gexf>",
        "graph [ node [ id a label \"bone\" name \"os\" ] node [ id b ] ]",
        "graph { a [label=bone, name=os]; b [label=\"\\N\"] }",
        r#"{"nodes": [{"id": "a", "label": "bone", "name": "os"}, {"id": "b"}], "links": []}"#,
    ] {
        let graph = read(text).graph;
        assert_eq!(graph.names(), ["a", "b"], "{text}");
        assert_eq!(graph.labels(), [&["bone", "os"][..], &[]], "{text}");
    }
    assert_eq!(read("*Vertices 2\n1 C\n2 C\n*Edges\n1 2\n").graph.labels(), [["C"], ["C"]]);
    assert!(read("graph { 1 [label=a]; 2 [label=b] }").graph.labels().is_empty());
}
