//! `--positions`: how its tables are read, and what is refused.

use super::json;
use crate::support::Sandbox;

/// Two squares, of which the second is mirrored and three times as large.
pub fn squares() -> Sandbox {
    Sandbox::with(&[
        ("a", "p q\nq r\nr s\ns p\n"),
        ("b", "P Q\nQ R\nR S\nS P\n"),
        ("a.csv", "name,x,y\np,0,0\nq,1,0\nr,1,1\ns,0,1\n"),
        ("b.csv", "P 3 0\nQ 0 0\nR 0 3\nS NA NA\n"),
    ])
}

const ALIGN: &str = "align a b --positions a.csv b.csv";

#[test]
fn the_axes_are_found_among_other_columns_and_a_vertex_may_lack_them() {
    let sandbox = squares();
    sandbox.write("a.csv", "Y,kind,id,X\n0,big,p,0\n0,small,q,1\n1,big,r,1\n");
    let notes = ["a.csv: the coordinates are the columns \"X\", \"Y\"", "no row for 1 of 4"];
    sandbox.run(&format!("{ALIGN} --report r.json")).ends(0, &notes);
    let files = serde_json::json!(["a.csv", "b.csv"]);
    assert_eq!(json(&sandbox, "r.json")["settings"]["positions"], files);
}

#[test]
fn each_fault_is_named_with_its_file_and_line() {
    let sandbox = squares();
    let cases = [
        ("name,x,y,z\nP,0,0,0\nQ,1,0,0\n", "b.csv: line 1: 3 coordinates, but a.csv has 2"),
        ("P,0\nQ,1\n", "b.csv: line 1: a position has 2 or 3 coordinates, not 1"),
        ("# made up\nname,t,u,v,w\nP,0,0,0,0\n", "b.csv: line 2: a position has 2 or 3"),
        ("name,x,y\nP,0,0\nQ,1,north\n", "b.csv: line 3: \"north\" is not a number"),
        ("name,x,y\nP,0,0\nQ,1,inf\n", "b.csv: line 3: \"inf\" is not finite"),
        ("name,x,y\nP,0,0\nQ,1,0\nT,1,1\n", "b.csv: line 4: \"T\" is no vertex of its graph"),
        ("name,x,y\nP,0,0\nQ,1,0,5\n", "b.csv: line 3: 4 cells in a table of 3 columns"),
        ("name,x,y\nP,0,0\nP,1,0\n", "b.csv: line 3: \"P\" has other values on line 2"),
    ];
    for (content, message) in cases {
        sandbox.write("b.csv", content);
        sandbox.run(ALIGN).ends(2, &[message]);
    }
    sandbox.run("align a b --positions a.csv").ends(2, &["2 values required"]);
}
