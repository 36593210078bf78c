//! Errors name the file, the line and the cause.

use crate::support::refused;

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
        (b"@prefix a: <b> .\n", "Turtle"),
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
