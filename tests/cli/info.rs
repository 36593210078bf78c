//! `softmatch info`.

use serde_json::json;

use crate::support::Sandbox;

#[test]
fn reports_how_a_file_was_read() {
    let sandbox = Sandbox::with(&[("g.txt", "% asym\na b 2\nb a 3\nc c 1\nd\n")]);
    let expected = json!({
        "format": "edgelist", "vertices": 4, "edges": 2, "self_loops": 1,
        "directed": true, "weighted": true, "largest_component": 2,
    });
    assert_eq!(sandbox.run("info g.txt --json").json(), expected);
    let run = sandbox.run("info g.txt --undirected").ends(0, &["g.txt: merged 1 repeated"]);
    assert!(run.stdout.contains("edges              1\n"), "{}", run.stdout);
}
