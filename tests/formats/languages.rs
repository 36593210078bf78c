//! The freedoms of the formats that are more than tables.

use softmatch::Format;

use crate::support::{counts, directed, noted, read, refused, try_read, undirected};

const ABC: [&str; 3] = ["a", "b", "c"];

#[test]
fn dot_has_chains_subgraphs_defaults_and_ports() {
    let text = "// made by hand\nstrict digraph \"my graph\" {\n graph [rankdir=LR]; size=\"4,4\"\n\
        node [label=\"\\N\"] a:n -> b:p:s->c [color=red; weight=-2]\n\
        subgraph one { edge [weight=1e-1] c -> {a b} } /* a -> a */ \"a\" + \"\" -> <c> }";
    let arcs = [(0, 1, -2.0), (1, 2, -2.0), (2, 0, 0.1), (2, 1, 0.1), (0, 2, 1.0)];
    assert_eq!(read(text).graph, directed(&ABC, &arcs));
    assert_eq!(
        read("graph{1--2;1[label=\"x \\\"y\\\"\"];2[label=z]}").graph.names(),
        ["x \"y\"", "z"]
    );
    assert_eq!(counts("graph theory {'weight': 2}\n"), (2, 1));
}

#[test]
fn json_comes_from_many_programs() {
    for text in [
        r#"{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": 0, "target": 1, "value": 2}]}"#,
        r#"{"nodes": [{"name": "a"}, {"name": "b"}, {"name": "c"}], "links": [{"source": "a", "target": "b", "value": 2}]}"#,
        r#"{"links": [{"source": 0, "target": 1, "weight": 2}], "nodes": [{"id": "a", "x": NaN}, {"id": "\u0062"}, {"id": "c"}]}"#,
        "```json\n// three vertices\n{\"nodes\": [\"a\", \"b\", \"c\"], \"links\": [[0, 1, 2]]}\n```\n",
        r#"{"nodes": ["a", "b", "c"], "edges": [["a", "b", 2]]}"#,
        r#"{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "edges": [{"from": "a", "to": "b", "value": 2}]}"#,
        r#"{"graph": {"directed": false, "nodes": {"a": {}, "b": {}, "c": {}}, "edges": [{"source": "a", "target": "b", "metadata": {"weight": 2}}]}}"#,
        r#"{"elements": {"nodes": [{"data": {"id": "61", "name": "a"}}, {"data": {"id": "62", "name": "b"}}, {"data": {"id": "63", "name": "c"}}], "edges": [{"data": {"id": "70", "source": "61", "target": "62", "weight": 2}}]}}"#,
        r#"[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "c"}}, {"group": "edges", "data": {"source": "a", "target": "b", "weight": "2"}}]"#,
    ] {
        assert_eq!(read(text).graph, undirected(&ABC, &[(0, 1, 2.0)]), "{text}");
    }
    let odd = read(
        r#"[{"source": [0, 1], "target": 720575940600000001}, {"source": "\ud83d\ude00\n", "target": [0, 1]}]"#,
    );
    assert_eq!(odd.graph.names(), ["(0, 1)", "720575940600000001", "😀\n"]);
}

#[test]
fn gephi_and_yed_keep_the_names_in_labels() {
    let gexf = "<gexf><graph defaultedgetype='directed'><nodes><node id='0' label='a'/>\
        <node id='1' label='b'><nodes><node id='2' label='c'/></nodes></node></nodes><edges>\
        <edge source='0' target='1' weight='2'/><edge source='1' target='2' type='mutual'/>\
        </edges></graph></gexf>";
    assert_eq!(read(gexf).graph, directed(&ABC, &[(0, 1, 2.0), (1, 2, 1.0), (2, 1, 1.0)]));
    let node = |id, name| {
        format!(
            "<node id='{id}'><data key='g'><y:S><y:NodeLabel>{name}<y:M/></y:NodeLabel></y:S></data></node>"
        )
    };
    let yed = format!(
        "<graphml><key id='g' for='node' yfiles.type='nodegraphics'/><key id='v' for='edge' \
         attr.name='value'><default>7</default></key><graph>{}{}{}<edge source='n0' target='n4'/>\
         <edge source='n4' target='n5'><data key='v'>3</data></edge></graph></graphml>",
        node("n0", "a"),
        node("n4", "b"),
        node("n5", "c")
    );
    assert_eq!(read(&yed).graph, undirected(&ABC, &[(0, 1, 7.0), (1, 2, 3.0)]));
}

#[test]
fn formats_without_a_mark_are_told_from_edge_lists() {
    for (text, format, sizes) in [
        ("4 2\n2\n1 4\n\n2\n", Format::Metis, (4, 2)),
        ("3 2 11 2\n9 9 2 5\n9 9 1 5 3 6\n9 9 2 6\n", Format::Metis, (3, 2)),
        ("4 2\n2 3\n1 4\n", Format::EdgeList, (4, 3)),
        ("c \"one\np tw 3 2\n1 2\n2 3\n", Format::Dimacs, (3, 2)),
        ("p q 3 2\nq r 1 1\n", Format::EdgeList, (3, 2)),
        ("D~{\n", Format::Graph6, (5, 10)),
        ("&BP_\n", Format::Graph6, (3, 3)),
        ("Bo\n", Format::EdgeList, (1, 0)),
        ("# 3\n# 2\n1 2\n3 1\n", Format::EdgeList, (3, 2)),
        ("# first\n1 2\n# second\n2 3\n", Format::EdgeList, (3, 2)),
    ] {
        assert_eq!((read(text).format, counts(text)), (format, sizes), "{text}");
    }
    refused("g.graph", "3 2\n2\n1 3\n1\n", &["line 3", "does not list it"]);
}

/// A workbook with these rows in its first visible sheet.
fn workbook(rows: &str) -> Vec<u8> {
    crate::support::workbook(&[("name='Old' state='hidden'", ""), ("name='New'", rows)])
}

#[test]
fn a_sheet_may_start_anywhere_and_keeps_its_row_numbers() {
    let row = |number: usize, target: usize, weight: &str| {
        format!(
            "<row r='{number}'><c r='B{number}' t='s'><v>0</v></c><c t='s'><v>{target}</v></c><c r='E{number}'><f>1+1</f><v>{weight}</v></c></row>"
        )
    };
    let file = try_read("g", workbook(&(row(3, 1, "2") + &row(5, 2, "1E+16"))), |_| {}).unwrap();
    assert_eq!(file.graph, undirected(&ABC, &[(0, 1, 2.0), (0, 2, 1e16)]));
    noted(&file, "cell E5");
    refused("g", workbook(&(row(3, 1, "2") + &row(7, 2, "inf"))), &["line 7", "not finite"]);
    refused("g", workbook(&row(1, 9, "2")), &["damaged"]);
}

#[test]
fn a_cell_that_is_merged_downwards_counts_in_each_of_its_rows() {
    let cell = |place: &str, name: usize| format!("<c r='{place}' t='s'><v>{name}</v></c>");
    let rows = [
        cell("A1", 0) + &cell("B1", 1) + "<c r='C1'><v>2</v></c>",
        format!("<c r='A2'/>{}", cell("B2", 2)),
        cell("A3", 1) + &cell("B3", 2),
    ];
    let rows = rows.map(|cells| format!("<row>{cells}</row>")).concat();
    let merges = "<mergeCells><mergeCell ref='A1:A2'/><mergeCell ref='C1:C2'/><mergeCell ref='A9:B9'/></mergeCells>";
    let file = try_read("g", workbook(&(rows + merges)), |o| o.format = Some(Format::EdgeList));
    assert_eq!(file.unwrap().graph, undirected(&ABC, &[(0, 1, 2.0), (0, 2, 2.0), (1, 2, 1.0)]));
}
