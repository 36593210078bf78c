//! `softmatch score`.

use serde_json::json;

use crate::support::Sandbox;

/// A path of four vertices, and a triangle with a tail.
fn graphs() -> Sandbox {
    Sandbox::with(&[("a", "p q\nq r\nr s\n"), ("b", "1 2\n2 3\n3 1\n3 4\n4 5\n")])
}

#[test]
fn gives_the_measures_worked_out_by_hand() {
    let sandbox = graphs();
    sandbox.write("m", "p 1\nq 2\nr 3\ns 5\n");
    sandbox.write("t", "p 1\nq 2\nr 3\ns 4\n");
    let expected = json!({
        "matched": 4, "conserved_edges": 2, "edge_correctness": 2.0 / 3.0,
        "induced_conserved_structure": 2.0 / 3.0, "s3": 0.5, "lccs_vertices": 3, "lccs_edges": 2,
        "overlap": 4.0, "min_overlap": 4.0, "disagreement": 8.0, "accuracy": 0.75,
        "precision": 0.75, "recall": 0.75, "f1": 0.75,
    });
    assert_eq!(sandbox.run("score a b m --truth t --json").json(), expected);
    assert!(sandbox.run("score a b m").ok().stdout.contains(" 0.6667\n"));
}

#[test]
fn takes_the_matching_of_any_tool() {
    let sandbox = graphs();
    for text in [
        "p 1\nq 2\n",
        "a\tb\tconfidence\np\t1\t0.9\nq\t2\t0.8\nr\t\t\n\t3\t\n",
        "\u{feff}Left;Right\r\np;1\r\nq;2\r\n",
        "My best matching\n\nnode1,node2,score\n\"p\",\"1\",0.5\nq,2,0.25\n",
        "confidence,B,A\n0.5,1,p\n0.5,2,q\n",
        ",left,right\n0,p,1\n1,q,2\n",
        "# comment\np 1\nq 2\np 1\ns\n",
    ] {
        sandbox.write("m", text);
        let found = sandbox.run("score a b m --json").json();
        assert_eq!(
            (&found["matched"], &found["conserved_edges"]),
            (&json!(2), &json!(1)),
            "{text}"
        );
    }
}

#[test]
fn names_every_vertex_that_is_unknown_or_used_twice() {
    let sandbox = graphs();
    sandbox.write("m", "x 1\nq 9\nr 3\ns 3\nr 4\n");
    let faults = [
        "m: line 1: \"x\" is unknown",
        "line 2: \"9\" is unknown",
        "line 4: \"3\" of B is used twice, first on line 3",
        "line 5: \"r\" of A is used twice",
    ];
    sandbox.run("score a b m").ends(2, &faults);
    sandbox.write("m", "1 p\n2 q\n");
    sandbox.run("score a b m").ends(2, &["swapped"]);
}

#[test]
fn vertices_may_be_called_as_the_columns_are() {
    let sandbox = Sandbox::with(&[("g", "a b\nb c\n")]);
    for (text, matched) in
        [("a b\nb a\n", 2), ("a b\na a\nb b\n", 2), ("a\tb\tconfidence\nc\tc\t1\n", 1)]
    {
        sandbox.write("m", text);
        assert_eq!(sandbox.run("score g g m --json").json()["matched"], matched, "{text}");
    }
}
