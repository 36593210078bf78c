//! `--positions` and `--points`: how their tables are read, and what is refused.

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

/// Five points, which B has in another order, a quarter turn on and 10 to the right.
const POINTS: &str = "0.5 0.5\n4.5 0.5\n4.5 1.5\n1.5 3.5\n0.5 7.5\n";
const TURNED: [&str; 5] = ["2.5,0.5", "6.5,1.5", "8.5,4.5", "9.5,4.5", "9.5,0.5"];

#[test]
fn tables_of_points_are_the_whole_input_with_or_without_names() {
    let sandbox = Sandbox::with(&[("a", POINTS)]);
    let forms = [
        ("", "{point}", "4"),
        ("# x,y\n", "{point}", "4"),
        ("0,1\n", "{point}", "4"),
        ("east,north\n", "{point}", "4"),
        ("", "p{row},{point}", "p4"),
        ("", "1{row},{point}", "14"),
        ("", "C,{point}", "4"),
        (",x,y\n", "2{row},{point}", "24"),
        ("x,y\n", "p{row},{point}", "p4"),
        ("A title\nx,y,size,name\n", "{point},3,p{row}", "p4"),
    ];
    for (header, form, partner) in forms {
        let row = |(row, point): (usize, &&str)| {
            form.replace("{point}", point).replace("{row}", &row.to_string()) + "\n"
        };
        sandbox.write(
            "b",
            String::from_iter(TURNED.iter().enumerate().map(row)).replacen("", header, 1),
        );
        sandbox
            .run("align a b --points -o m.tsv --report r.json")
            .ends(0, &["rigid, with an RMSD"]);
        assert!(sandbox.read("m.tsv").contains(&format!("\n0\t{partner}\t")), "{header}{form}");
        let frame = &json(&sandbox, "r.json")["frame"];
        assert_eq!(frame["matrix"], serde_json::json!([[0.0, 1.0], [-1.0, 0.0]]));
        assert!((frame["shift"][0].as_f64().unwrap() - 10.0).abs() < 1e-6, "{frame}");
    }
    sandbox.run("align a b --points --report r.html").ok();
    let page = sandbox.read("r.html");
    let overlay = page.split("id=\"overlay\"").nth(1).unwrap().split("</svg>").next().unwrap();
    let spots = overlay.split("<circle ").skip(1).map(|dot| dot.split(" r=").next());
    let spots = Vec::from_iter(spots);
    assert!(spots.len() == 10 && spots[..5].iter().eq(spots[5..].iter().rev()), "{spots:?}");
    sandbox.run("align a b --points --frame same").ends(0, &["no frame was found"]);
}

#[test]
fn bad_points_and_a_frame_without_positions_are_refused() {
    let sandbox = Sandbox::with(&[("a", POINTS), ("edges", "p q\nq r\n")]);
    let cases = [
        ("1.5\n2.5\n", "b: line 1: a point has 2 or 3 coordinates, not 1"),
        ("t,u,v,w\n0.5,1,2,3\n", "b: line 1: a point has 2 or 3 coordinates, not 4"),
        ("x,y\n0,0\n1,north\n", "b: line 3: \"north\" is no coordinate"),
        ("x,y\n0,0\n1,1\n2\n", "b: line 4: the row has only 1 cell"),
        ("name,x,y\np,0,0\np,1,1\n", "b: line 3: \"p\" names no single point"),
        ("x,y,z\n0,0,0\n1,1,1\n", "2 coordinates in A and 3 in B"),
        ("graph [ node [ id 1 ] ]", "leave out --points"),
        ("", "holds no vertices"),
    ];
    for (content, message) in cases {
        sandbox.write("b", content);
        sandbox.run("align a b --points").ends(2, &[message]);
    }
    sandbox.run("align edges edges --frame rigid").ends(2, &["--frame rigid needs positions"]);
}
