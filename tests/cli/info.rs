//! `softmatch info`.

use std::io::Write;

use serde_json::{Value, json};

use crate::support::{Run, Sandbox, data};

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

#[test]
fn reads_standard_input() {
    let sandbox = Sandbox::with(&[]);
    let mut command = assert_cmd::Command::from_std(sandbox.command("info - --json"));
    let run = Run::from(command.write_stdin("*Vertices 3\n*Edges\n1 2\n").output().unwrap());
    let info = run.json();
    assert_eq!((&info["format"], &info["vertices"]), (&json!("pajek"), &json!(3)));
}

#[test]
fn flags_settle_what_is_ambiguous() {
    let sandbox = Sandbox::with(&[("g", "0 1 1\n1 0 1\n1 1 0\n")]);
    sandbox.run("info g").ends(2, &["--format matrix"]);
    assert_eq!(sandbox.run("info g --json --format matrix").json()["edges"], 3);
    assert_eq!(sandbox.run("info g --json --format csv").json()["edges"], 1);
    sandbox.run("info g --format matrix --max-memory 100").ends(2, &["--max-memory"]);
    sandbox.run("info g --max-memory lots").ends(2, &["500M"]);
    sandbox.run("info absent").ends(2, &["absent: cannot open"]);
}

#[test]
fn a_gzip_may_not_unpack_past_the_limit() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packer.write_all(&vec![b'\n'; 1 << 20]).unwrap();
    let sandbox = Sandbox::with(&[]);
    sandbox.write("g.gz", packer.finish().unwrap().repeat(1025));
    sandbox.run("info g.gz").ends(2, &["g.gz", "limit of 1.0 GiB"]);
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn public_files_have_their_known_counts() {
    let sandbox = Sandbox::with(&[]);
    let counts = |vertices: u32, edges: u32| json!({"vertices": vertices, "edges": edges});
    let with = |mut counts: Value, key: &str, value: Value| {
        counts[key] = value;
        counts
    };
    let matrix = |vertices| json!({"vertices": vertices, "format": "matrix", "weighted": true});
    for (file, directed, expected) in [
        ("graphs/terrorist.gml", false, counts(64, 243)),
        ("graphs/lesmis.txt", false, counts(77, 254)),
        ("graphs/polbooks.gml", false, counts(105, 441)),
        ("graphs/polblogs.gml", true, json!({"largest_component": 1222})),
        ("graphs/chameleon.csv", false, json!({"vertices": 2277})),
        ("graphs/flights.edges", true, with(counts(2939, 15677), "largest_component", json!(2905))),
        (
            "graphs/japanesebook.txt",
            false,
            with(counts(2704, 7998), "largest_component", json!(2698)),
        ),
        ("graphs/yeast.el", false, counts(2390, 16127)),
        ("graphs/human.el", false, counts(9141, 41456)),
        ("graphs/drosophila-left.csv", true, matrix(209)),
        ("graphs/drosophila-right.csv", true, matrix(213)),
        ("formats/out.maayan-faa", true, with(counts(1226, 2408), "self_loops", json!(2))),
        ("formats/as20000102.txt", false, with(counts(6474, 12572), "self_loops", json!(1323))),
        ("formats/ca-netscience.mtx", false, counts(379, 914)),
        ("formats/dol.mtx", false, counts(62, 159)),
        ("formats/mad.mtx", false, with(counts(64, 243), "weighted", json!(true))),
        ("formats/quakers-network.graphml", false, counts(96, 162)),
        ("formats/marsden-edges.csv", false, with(counts(269, 2174), "weighted", json!(true))),
        ("formats/got-edges.csv", false, with(counts(107, 352), "weighted", json!(true))),
        ("formats/Football.net", true, counts(35, 118)),
        ("formats/galFiltered.sif", false, counts(330, 358)),
        ("formats/RNorvegicus.gw", false, counts(1657, 2330)),
    ] {
        let info = |line| Run::from(sandbox.command(line).arg(data(file)).output().unwrap()).json();
        assert_eq!(info("info --json")["directed"], directed, "{file}");
        let found = info("info --json --undirected");
        for (key, value) in expected.as_object().unwrap() {
            assert_eq!(&found[key], value, "{key} of {file}");
        }
    }
}

#[test]
fn each_file_may_have_columns_of_its_own() {
    let sandbox = Sandbox::with(&[
        ("a", "note,from,to\nu,p,q\nv,q,r\n"),
        ("b", "one,two,three,four\nm,n,x,y\nn,o,y,z\n"),
        ("seeds", "worm,fly\nz,p\n"),
        ("hits", "worm,fly,low,high\nz,p,1,2\n"),
    ]);
    let flags = "--columns-b three,4 --backend cpu";
    let run = |more: &str| sandbox.run(&format!("align a b {flags} {more}"));
    assert!(run("--seeds seeds --seed-columns fly,worm").stdout.contains("r\tx\t"));
    assert!(run("--similarity hits --similarity-columns 2,1,high").stdout.contains("r\tx\t"));
    run("--seeds seeds --seed-columns fly,yeast").ends(2, &["--seed-columns", "\"yeast\""]);
}
