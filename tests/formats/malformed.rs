//! Errors name the file, the line and the cause.

use crate::support::{counts, refused, try_read};

#[test]
fn faults_are_located() {
    let market = "%%MatrixMarket matrix coordinate pattern general\n";
    for (text, line, cause) in [
        ("a,b\r\n\"c,d\r\n", 2, "quote"),
        ("a,b,1\n\"x\ny\",b,1\nc,,2\n", 4, "missing"),
        ("a b 1\nb c heavy\n", 2, "\"heavy\" is not a number"),
        (",a,b,c\na,0,n/a,0\nb,1,0,1\nc,0,1,0\n", 2, "column 3: \"n/a\""),
        ("a b\n\0", 2, "binary"),
        (",a,b,c\na,0,1,0\nb,1,0\nc,0,1,0\n", 3, "2 entries"),
        (&format!("{market}2 2 1\n0 1\n"), 3, "no vertex 0"),
        (&format!("{market}2 3 1\n1 1\n"), 2, "square"),
        ("*Vertices 2\n*Edges\n1 3\n", 3, "no vertex 3"),
        ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", 3, "two nodes"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", 2, "no node"),
        ("<graphml><graph>\n<node id='a'></graph>", 2, "malformed XML"),
        ("LEDA.GRAPH\nstring\nint\n-2\n1\nx\n", 6, "|{ }|"),
        ("graph {\na -- b\nb -> c }", 3, "digraph"),
        ("graph {\na -- \"b }", 2, "not closed"),
        ("<gexf><graph><node id='a'/>\n<edge source='a' target='b'/></graph></gexf>", 2, "no node"),
        (
            "{\"nodes\": [{\"id\": \"a\"}], \"links\": [\n{\"source\": \"a\", \"target\": \"b\"}]}",
            2,
            "no node",
        ),
        ("{\"links\": [\n{\"source\" 1}]}", 2, "colon"),
        ("p edge 2 1\ne 1 3\n", 2, "no vertex 3"),
        ("\n>>graph6<<D?\n", 2, "need 2 characters"),
        ("a->b\nb->c\n", 1, "nothing separates"),
    ] {
        refused("g", text, &[&format!("line {line}:"), cause]);
    }
}

#[test]
fn other_kinds_of_file_are_named() {
    for (content, kind) in [
        (&b""[..], "empty"),
        (b"# nothing\n", "empty"),
        (b"PK\x03\x04....", "spreadsheet"),
        (b"\x1f\x8b\x08", "gzip"),
        (b"{\"nodes\": []}", "JSON"),
        (b"<!DOCTYPE html>\n", "web page"),
        (b"[{\"numberVerification\": []}]", "JSON"),
        (b"DL n=2\nformat=edgelist1\ndata:\n1 2\n", "UCINET"),
        (b"dl\nN=2\ndata:\n0 1\n1 0\n", "UCINET"),
        (b"nodedef>name VARCHAR\na\n", "GDF"),
        (b"*node data\nID\na\n", "VNA"),
        (b"(tlp \"2.3\"\n(nodes 0 1)\n)", "Tulip"),
        (b"1 Ann\n2 Bo\n#\n1 2\n", "Trivial Graph"),
        (b"<graph xmlns=\"http://www.cs.rpi.edu/XGMML\">\n</graph>", "XGMML"),
        (b"<gxl>\n</gxl>", "GXL"),
        (b"Prefix(:=<http://x/>)\nOntology(\n)\n", "OWL"),
        (b"<?xml version='1.0'?>\n<Ontology>\n</Ontology>", "OWL"),
        (b"# a tetrahedron\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf 1//1 2//1 3//1\n", "OBJ"),
        (b"OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n", "OFF"),
        (b"ply\nformat ascii 1.0\nend_header\n", "PLY"),
        (b"3\nwater\nO 0.0 0.0 0.1\nH 0.0 0.8 -0.5\nH 0.0 -0.8 -0.5\n", "XYZ"),
        (b"2\n\nN 0.0 0.0 0.0\nN 0.0 0.0 1.1\n", "XYZ"),
        (b"CC(C)=O acetone\nCO methanol\nClCCl dichloromethane\n", "SMILES"),
        (b">first\nACGTACGTACGT\n>second\nACGT\n", "FASTA"),
        (b"3\n2 1 2\n2 0 2\n2 0 1\n", "LAD"),
        (b"3\n0 7\n1 7\n2 7\n1\n0 1\n1\n1 2\n1\n2 0\n", "VF"),
        (b"Id,Label\n1,Ann\n2,Bo\n3,Cy\n", "--features"),
        (b"\0\0\0\0\x01\0\0\0\x01\0\0\0\0\0\0\0\x02\0\0\0A\0", "level 4"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (b"graph TD\nA --> B\n", "Mermaid"),
        (b"t 2 1\nv 0 1 1\nv 1 1 1\ne 0 1\n", "`v` and `e`"),
        (b"a 2\nb {}\nc {}\n", "multiline"),
        (b"((a,b),c);\n", "Newick"),
        (b"\x80\x04\x95", "pickle"),
        (b"MATLAB 5.0 MAT-file", "MATLAB"),
    ] {
        refused("g", content, &[kind]);
    }
}

#[test]
fn coordinates_are_no_edges_but_names_may_have_decimals() {
    for text in [
        "0.25 1.5\n3.75 0.125\n2.5 2.25\n",
        "-0.5 0.5\n0.5 -0.5\n0.5 1.5\n1.5 0.5\n",
        "0.25,1.5,7\n3.75,0.125,2\n2.5,2.25,1\n4.5,6.25,0\n",
        "p 0.25 1.5\nq 3.75 0.125\nr 2.5 2.25\ns 4.5 6.25\n",
        "id,x,y\n1,10,40\n2,25,31\n3,17,8\n4,90,11\n",
        "lat,lon\n52,13\n48,2\n",
        "512 88\n140 301\n77 950\n623 415\n208 19\n999 730\n",
    ] {
        refused("g", text, &["--points", "--format edgelist"]);
        let forced = try_read("g", text, |o| o.format = Some(softmatch::Format::EdgeList));
        assert!(forced.unwrap().graph.edge_count() > 0, "{text}");
    }
    assert_eq!(counts("250.01 401.9\n401.9 272.4\n272.4 250.01\n401.9 585.3\n"), (4, 4));
    assert_eq!(counts("from to\n0.25 1.5\n3.75 0.125\n2.5 2.25\n"), (6, 3));
    assert_eq!(counts("CC(C)=O CC(C)O\nCC(C)O CC=C\n"), (3, 2));
    assert_eq!(counts("0 1\n2 3\n4 5\n6 7\n8 9\n10 11\n12 13\n"), (14, 7));
}

#[test]
fn text_is_utf_8_unless_a_mark_says_otherwise() {
    refused("g", b"a b\nb Zo\xeb\n", &["line 2", "not UTF-8", "save it as UTF-8"]);
    refused("g", b"a\0 \0b\0\n\0", &["line 1", "UTF-16", "save it as UTF-8"]);
}
