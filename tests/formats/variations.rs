//! The ways in which people and programs write the same file.

use crate::support::{EDGES, NAMES, counts, edges_of, noted, read, sample, try_read, undirected};

const TEXTS: &[&str] = &[
    "plain.txt",
    "named.csv",
    "labelled.csv",
    "leda.gw",
    "networkx.gml",
    "networkx.graphml",
    "networkx.net",
    "cytoscape.sif",
    "scipy.mtx",
    "networkx.gexf",
    "networkx.json",
    "networkx.cyjs",
    "igraph.dot",
    "igraph.lgl",
    "dimacs.col",
    "metis.graph",
];

fn text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for name in TEXTS {
        let text = text(name);
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 6] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', "  \n\n").trim_end().into(),
        ];
        for (number, variant) in variants.iter().enumerate() {
            let graph = try_read(name, variant, |_| {}).unwrap().graph;
            assert_eq!(graph, read(&text).graph, "{name}, variant {number}");
        }
    }
}

#[test]
fn dialects_of_a_table_change_nothing() {
    for name in ["named.csv", "labelled.csv", "plain.txt"] {
        let text = text(name).replace(' ', ",");
        let each_line = |change: &dyn Fn(&str) -> String| -> String {
            text.lines().map(|line| change(line) + "\n").collect()
        };
        for variant in [
            text.replace(',', ";").replace('.', ","),
            text.replace(',', "\t").replace('.', ","),
            text.replace(',', " ").replace('.', ","),
            text.replace(',', " | "),
            text.replace(',', ", "),
            format!("sep=;\n{}", text.replace(',', ";")),
            format!("# a comment, with commas\n\n{text}% another\n"),
            format!("Who knows whom here\n\n{text}"),
            format!("Who knows whom,,\n,,\n{text},,\n"),
            format!("```csv\n{text}```\n"),
            text.replace("Source,Target,Weight", "SOURCE,target, Weight "),
            each_line(&|line| format!("{line},")),
            each_line(&|line| format!("\"{}\"", line.replace(',', "\",\""))),
        ] {
            assert_eq!(read(&variant).graph, undirected(&NAMES, &EDGES), "{variant}");
        }
    }
}

#[test]
fn columns_are_found_by_name() {
    let expected = undirected(&["x", "y", "z"], &[(0, 1, 2.0), (1, 2, 3.0)]);
    for text in [
        "Id,Weight,Target,Note,Source\n7,2,y,\"one, two\",x\n8,3,z,,y\n",
        ",from,to,weight\n0,x,y,2\n1,y,z,3\n",
        "\"from\" \"to\" \"weight\"\n\"1\" \"x\" \"y\" 2\n\"2\" \"y\" \"z\" 3\n",
        "protein1 protein2 neighborhood combined_score\nx y 0 2\ny z 0 3\n",
        "Person,Friend,Letters\nx,y,2\ny,z,3\n",
        "source,target,weight\nx,y,2\nsource,target,weight\ny,z,3\n",
    ] {
        assert_eq!(read(text).graph, expected, "{text}");
    }
    let chosen = try_read("g", "when,who,whom,n\n1,x,y,2\n2,y,z,3\n", |options| {
        options.columns = ["WHO", "3", "n"].map(String::from).into();
    });
    assert_eq!(chosen.unwrap().graph, expected);
}

#[test]
fn matrices_take_their_labels_from_either_side() {
    let edges = [(0, 1, 1.0), (1, 2, 2.0), (2, 3, 1.0)];
    for text in [
        "w,x,y,z\n0,1,0,0\n1,0,2,0\n0,2,0,1\n0,0,1,0\n",
        "w 0 1 0 0\nx 1 0 2 0\ny 0 2 0 1\nz 0 0 1 0\n",
        "name,w,x,y,z\nz,0,0,1,0\nx,1,0,2,0\ny,0,2,0,1\nw,0,1,0,0\n",
        ",w,x,y,z\nw,,1,,\nx,1,,2,\ny,,2,,1\nz,,,1,\n",
        ",w,x,y,z\n0,0,1,0,0\n1,1,0,2,0\n2,0,2,0,1\n3,0,0,1,0\n",
    ] {
        assert_eq!(read(text).graph, undirected(&["w", "x", "y", "z"], &edges), "{text}");
    }
    for text in [
        ",0,1,2,3\n0,0,1,0,0\n1,1,0,2,0\n2,0,2,0,1\n3,0,0,1,0\n",
        "0,1,2,3\n0,1,0,0\n1,0,2,0\n0,2,0,1\n0,0,1,0\n",
        "4\n0 1 0 0\n1 0 2 0\n0 2 0 1\n0 0 1 0\n",
    ] {
        assert_eq!(read(text).graph, undirected(&["0", "1", "2", "3"], &edges), "{text}");
    }
}

#[test]
fn a_title_may_have_the_shape_of_an_edge() {
    let file = read("Edge list\nsource target\nx y\n");
    assert_eq!(file.graph.names(), ["x", "y"]);
    noted(&file, "title");
    assert_eq!(counts("x y\nsource target\ny z\n"), (5, 3));
}

#[test]
fn thousands_may_be_marked_where_that_leaves_no_doubt() {
    for weight in ["1,234.5", "1.234,5", "1\u{a0}234,5", "1'234.5"] {
        let graph = read(&format!("from;to;weight\nx;y;{weight}\n")).graph;
        assert_eq!(graph, undirected(&["x", "y"], &[(0, 1, 1234.5)]));
    }
}

#[test]
fn names_are_text() {
    noted(&read("Zo\u{eb} Zoe\u{308}\n"), "accent");
    let names = |text| read(text).graph.names().to_vec();
    assert_eq!(names("007 7\n7.0 4000000000\n7 007\n"), ["007", "7", "7.0", "4000000000"]);
    assert_eq!(
        names("New York\tSão Paulo\nLee, J\tOslo\n"),
        ["New York", "São Paulo", "Lee, J", "Oslo"]
    );
    assert_eq!(names("\"New York\" C#\n\"#1\" x # why\n"), ["New York", "C#", "#1", "x"]);
    assert_eq!(
        names("\"Weird\" Al,O'Neil\n\"a\"\"b\",\"two\nlines\"\n"),
        ["\"Weird\" Al", "O'Neil", "a\"b", "two\nlines"]
    );
}

#[test]
fn tabs_and_spaces_may_be_mixed() {
    for text in [
        "1 2\n2\t3\n3\t4\n",
        "1 2\t1\n2 3\t1\n3 4\t1\n4 1\t0\n",
        "a\t\tb\nb\tc\nc\t\td\n",
        "\t1\t2\n\t2\t3\n\t3\t4\n",
    ] {
        assert_eq!(counts(text), (4, 3), "{text}");
    }
}

#[test]
fn gml_and_graphml_name_vertices_by_their_rules() {
    let gml = |second: &str| {
        let nodes = format!(
            "node [ id 5 label \"R&D &amp; &#233;&ouml;\" ] node [ id 9 label \"{second}\" ]"
        );
        read(&format!("Creator \"x\" graph [ edge [ source 5 target 9 value 2 ] {nodes} ]"))
    };
    assert_eq!(gml("[b]").graph, undirected(&["R&D & éö", "[b]"], &[(0, 1, 2.0)]));
    assert_eq!(gml("R&amp;D & éö").graph.names(), ["5", "9"]);
    noted(&gml(""), "named by id");

    let graphml = read(
        r#"<graphml><key id="k" for="edge" attr.name="weight"><default>3</default></key>
        <key id="v" for="node" attr.name="name"/><graph edgedefault="undirected">
        <node id="n0"><data key="v">a &lt; b</data></node>
        <node id="n1"><data key="v"><![CDATA[<c>]]></data></node>
        <edge source="n0" target="n1"/></graph></graphml>"#,
    );
    assert_eq!(graphml.graph, undirected(&["a < b", "<c>"], &[(0, 1, 3.0)]));
}

#[test]
fn a_row_may_start_with_a_hashtag_under_a_header_or_among_others() {
    for text in [
        "from,to\n#sun,#sea\n# a remark, in passing\n#made by hand, in May\nAnn,#sun\n",
        "tag\tuser\tn\n#sun\t#sea\t1\nAnn\t#sun\t1\n",
        "#sun #sea\n#just a remark\nAnn #sun\n",
        "#from to\n#sun #sea\nAnn #sun\n",
    ] {
        assert_eq!(edges_of(&read(text).graph), "#sea-#sun #sun-Ann", "{text}");
    }
    assert_eq!(edges_of(&read("who,whom,n\nAnn,Bo,2\n%Cy,Bo,3\n").graph), "%Cy-Bo:3 Ann-Bo:2");
    assert_eq!(edges_of(&read(",#a,#b,c\n#a,0,1,0\n#b,1,0,2\nc,0,2,0\n").graph), "#a-#b #b-c:2");
    assert_eq!(edges_of(&read("1 2\n#2 3\n3 4\n").graph), "1-2 3-4");
}

#[test]
fn a_number_is_one_vertex_however_r_or_pandas_spell_it() {
    assert_eq!(
        edges_of(&read("from,to\n7,2e+05\n200000,1.5e+07\n").graph),
        "15000000-200000 200000-7"
    );
    let file = read("at,1.50,2.50,10.00\n1.5,0,1,0\n2.5,0,0,2\n10.0,3,0,0\n");
    assert_eq!(edges_of(&file.graph), "1.5>2.5 10.0>1.5:3 2.5>10.0:2");
}
