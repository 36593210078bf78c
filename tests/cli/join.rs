//! `softmatch join`: its tables, its reports and its errors.

use std::collections::{BTreeMap, BTreeSet};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::support::Sandbox;

/// The edges of a graph without symmetries.
const PLAN: [(usize, usize); 14] = [
    (0, 1),
    (0, 2),
    (0, 3),
    (0, 4),
    (0, 5),
    (1, 2),
    (1, 3),
    (1, 6),
    (2, 4),
    (4, 7),
    (5, 6),
    (6, 7),
    (7, 8),
    (1, 8),
];
const GRAPHS: &str = "a.txt b.txt c.txt";

/// Three copies of the plan, in which vertex 4 is `a4`, `b4` and `c4`. The last lacks an edge.
fn copies() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for (turn, graph) in ["a", "b", "c"].into_iter().enumerate() {
        let kept = &PLAN[..PLAN.len() - turn / 2];
        let mut lines: Vec<_> =
            kept.iter().map(|(u, v)| format!("{graph}{u} {graph}{v}\n")).collect();
        lines.rotate_left(4 * turn);
        sandbox.write(&format!("{graph}.txt"), lines.concat());
        let places =
            (0..9).map(|v| format!("{graph}{v},{},{}\n", v * v % 7 * (1 + turn), v * (1 + turn)));
        sandbox.write(&format!("{graph}.csv"), format!("name,x,y\n{}", places.collect::<String>()));
    }
    let rows = |range: std::ops::Range<usize>| {
        range.map(|v| format!("a{v}\tb{v}\tc{v}\n")).collect::<String>()
    };
    sandbox.write("truth.tsv", rows(0..9));
    sandbox.write("seeds.tsv", rows(0..3));
    sandbox
}

/// The names in each group of a result, whose form is checked.
fn groups(table: &str) -> BTreeSet<String> {
    assert_eq!(table.lines().next(), Some("graph\tvertex\tgroup\tconfidence"));
    let mut groups = BTreeMap::<&str, BTreeSet<&str>>::new();
    for line in table.lines().skip(1) {
        let [_, vertex, group, confidence] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        assert!((0.0..=1.0).contains(&confidence.parse::<f64>().unwrap()), "{line}");
        assert!(groups.entry(group).or_default().insert(vertex), "{line}");
    }
    groups.into_values().map(|names| Vec::from_iter(names).join(" ")).collect()
}

fn true_groups() -> BTreeSet<String> {
    (0..9).map(|v| format!("a{v} b{v} c{v}")).collect()
}

#[test]
fn writes_the_groups_the_template_and_the_reports() {
    let sandbox = copies();
    let known = "--seeds seeds.tsv --truth truth.tsv --positions a.csv b.csv c.csv";
    let results = "--template t.tsv --report r.json --report r.html";
    let run = sandbox.run(&format!("join {GRAPHS} {known} {results}"));
    let table = run.ends(0, &["9: 9 in all 3 graphs", "accuracy          1.0000"]).stdout;
    assert_eq!(groups(&table), true_groups());
    assert!(
        table.contains("\n1\ta0\t1\t1.0000\n") && table.contains("\n3\tc1\t2\t1.0000\n"),
        "{table}"
    );

    let template = sandbox.read("t.tsv");
    let weights: Vec<f64> = template
        .lines()
        .skip(1)
        .map(|line| line.rsplit('\t').next().unwrap().parse().unwrap())
        .collect();
    assert_eq!(weights.iter().filter(|&&share| share == 1.0).count(), 13);
    assert!(weights.len() == 14 && weights.contains(&(2.0 / 3.0)), "{template}");
    let info = sandbox.run("info t.tsv --json").json();
    assert_eq!((&info["vertices"], &info["edges"]), (&9.into(), &14.into()));

    let report: Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    assert_eq!(report["groups_by_size"], serde_json::json!([0, 0, 9]));
    assert_eq!(report["graphs"][2]["file"], "c.txt");
    assert_eq!(report["graphs"][0]["shared_edges"], 14);
    let page = sandbox.read("r.html");
    assert_eq!(page.matches("data-group=\"1\"").count(), 3);
    assert!(page.contains("3: c.txt") && !page.contains("{{"));
}

#[test]
fn the_accuracy_counts_pairs_and_leaves_out_the_seeds() {
    let sandbox = copies();
    // Beside the seeds: three right pairs, and one right among three.
    sandbox.write("half.tsv", "a0\tb0\tc0\na3\tb3\tc3\na4\tb4\tc5\n");
    let run = sandbox.run(&format!("join {GRAPHS} --seeds seeds.tsv --truth half.tsv"));
    run.ends(0, &["accuracy          0.6667"]);
}

#[test]
fn seeds_may_have_gaps_a_header_in_any_order_or_the_form_of_a_result() {
    let sandbox = copies();
    let tables = [
        ("gaps.tsv", "\tb5\tc3\n"),
        ("gaps.csv", "first,second,third\n,b5,c3\n"),
        ("headed.tsv", "c\tother\ta.txt\tb\nc3\tx\t\tb5\n"),
        ("listed.tsv", "graph\tvertex\tgroup\n2\tb5\tx\n1\ta1\ty\n3\tc3\tx\n"),
    ];
    for (name, content) in tables {
        sandbox.write(name, content);
        let found = groups(&sandbox.run(&format!("join {GRAPHS} --seeds {name}")).ok().stdout);
        assert!(found.iter().any(|group| group.ends_with("b5 c3")), "{name}: {found:?}");
    }
}

#[test]
fn each_graph_has_its_own_features_types_and_layers() {
    let sandbox = copies();
    for graph in ["a", "b", "c"] {
        sandbox.write(&format!("{graph}.gap"), format!("{graph}3 {graph}9\n{graph}9 {graph}5\n"));
        let types = (0..10).map(|v| format!("{graph}{v},kind{v}\n")).collect::<String>();
        sandbox.write(&format!("{graph}.types"), format!("name,type\n{types}"));
    }
    let flags =
        "--features a.csv b.csv c.csv --types a.types b.types c.types --layer a.gap b.gap c.gap";
    let run = sandbox.run(&format!("join {GRAPHS} {flags} --report r.json"));
    let mut expected = true_groups();
    expected.insert("a9 b9 c9".into());
    assert_eq!(groups(&run.ends(0, &["c.gap: added 1 new name"]).stdout), expected);
    assert!(sandbox.read("r.json").contains("c.gap: added 1 new name"));
}

#[test]
fn one_undirected_graph_makes_all_undirected() {
    let sandbox = copies();
    sandbox.write("a.txt", format!("# directed\n{}", sandbox.read("a.txt")));
    let run = sandbox.run(&format!("join {GRAPHS} --seeds seeds.tsv"));
    assert_eq!(groups(&run.ends(0, &["all are read as undirected"]).stdout), true_groups());
}

#[test]
fn runs_on_a_gpu() {
    let run = copies().run(&format!("join {GRAPHS} --seeds seeds.tsv --backend gpu"));
    assert_eq!(groups(&run.ends(0, &["gpu, "]).stdout), true_groups());
}

#[test]
fn a_time_limit_still_gives_every_vertex_a_row() {
    let run = copies().run(&format!("join {GRAPHS} --time-limit 0"));
    assert_eq!(groups(&run.ends(0, &["cut short by the time limit"]).stdout).len(), 27);
}

#[test]
fn bad_input_names_the_file_the_line_and_the_cause() {
    let sandbox = copies();
    sandbox.run("join a.txt").ends(2, &["at least two graphs"]);
    let tables = [
        ("a0\tb0\tc0\na1\tnobody\t\n", "line 2: \"nobody\" is unknown: no vertex of graph 2"),
        ("x\ty\tz\n", "line 1: \"x\" is unknown"),
        ("a0\tb0\t\na0\tb1\t\n", "line 2: this puts two vertices of graph 2 in one group"),
        ("a0\tb0\tc0\tc1\n", "line 1: the row has 4 cells, but there are 3 graphs"),
        ("a0 b0 c0\nb1 c1\n", "line 2: the row has too few cells"),
        ("graph,vertex,group\n1,a0,x\n1,a1,x\n", "line 3: the group \"x\" has two vertices"),
    ];
    for (content, cause) in tables {
        sandbox.write("bad", content);
        sandbox.run(&format!("join {GRAPHS} --seeds bad")).ends(2, &["bad: ", cause]);
    }
    let flags = [
        ("--features a.csv b.csv", "one file for each of the 3 graphs"),
        ("--template t.gml", "name it .tsv"),
        ("-o b.txt", "the input b.txt"),
        ("--max-memory 8K", "--max-memory"),
    ];
    for (flags, cause) in flags {
        sandbox.run(&format!("join {GRAPHS} {flags}")).ends(2, &[cause]);
    }
}

#[test]
fn a_graph_is_not_replaced_where_the_name_of_the_output_was_forgotten() {
    let sandbox = copies();
    let before = sandbox.read("a.txt");
    for flag in ["-o", "--template"] {
        sandbox.run(&format!("join {flag} {GRAPHS}")).ends(2, &["a.txt", "holds a graph"]);
    }
    assert_eq!(sandbox.read("a.txt"), before);
    for _ in 0..2 {
        sandbox.run(&format!("join {GRAPHS} -o groups.tsv --template template.tsv")).ok();
    }
}

#[test]
fn a_title_above_the_known_groups_is_skipped() {
    let sandbox = copies();
    sandbox.write("titled.csv", "Cells that we traced\n\na.txt,b.txt,c.txt\na0,b0,c0\na1,b1,c1\n");
    let run = sandbox.run(&format!("join {GRAPHS} --seeds titled.csv")).ends(0, &["as a title"]);
    assert_eq!(groups(&run.stdout), true_groups());
}

#[test]
fn many_unrelated_graphs_take_about_one_alignment_each() {
    let (sandbox, mut rng) = (Sandbox::with(&[]), Xoshiro256PlusPlus::seed_from_u64(1));
    let names = Vec::from_iter((0..9).map(|number| format!("g{number}")));
    for name in &names {
        let pairs = (0..70).flat_map(|u| (0..u).map(move |v| format!("{u} {v}\n")));
        sandbox.write(name, String::from_iter(pairs.filter(|_| rng.random_bool(0.15))));
    }
    sandbox.run(&format!("join {} --undirected --report r.json", names.join(" "))).ok();
    let record: Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    assert_eq!(record["unrelated"].as_array().unwrap().len(), 9);
    assert!(record["alignments"].as_u64().unwrap() < 13, "{}", record["alignments"]);
}
