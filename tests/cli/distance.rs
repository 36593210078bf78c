//! `softmatch distance`: its three kinds of collection, its tables, and its errors.

use std::fmt::Write;
use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Sandbox, data};

const EDGES: &str = "graph,source,target,label
ethanol,c1,c2,1
ethanol,c2,o,1
ethanal,x,y,1
ethanal,y,z,2
ethanal,z,y,2
";
const VERTICES: &str = "graph,vertex,label
ethanol,c1,C
ethanol,c2,C
ethanol,o,O
ethanal,x,C
ethanal,y,C
ethanal,z,O
ammonia,n,N
";
const HEADER: &str = "a\tb\tdistance\tbound\n";

fn molecules() -> Sandbox {
    Sandbox::with(&[("edges.csv", EDGES), ("vertices.csv", VERTICES)])
}

/// The rows that `softmatch distance` prints with these `arguments`, with spaces between their cells.
#[track_caller]
fn rows(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let table = sandbox.run(&format!("distance {arguments}")).ok().stdout;
    table.strip_prefix(HEADER).expect(&table).lines().map(|row| row.replace('\t', " ")).collect()
}

fn folder(sandbox: &Sandbox, name: &str, files: &[(&str, &str)]) {
    std::fs::create_dir(sandbox.path(name)).unwrap();
    files.iter().for_each(|(file, content)| sandbox.write(&format!("{name}/{file}"), content));
}

#[test]
fn a_table_gives_every_pair_once_with_its_matching() {
    let sandbox = molecules();
    let all = rows(&sandbox, "edges.csv --vertex-table vertices.csv --matchings m.csv");
    assert_eq!(all, ["ethanol ethanal 1 1", "ethanol ammonia 5 5", "ethanal ammonia 5 5"]);
    let first =
        "a,b,vertex_a,vertex_b\nethanol,ethanal,c1,x\nethanol,ethanal,c2,y\nethanol,ethanal,o,z\n";
    assert!(sandbox.read("m.csv").starts_with(first), "{}", sandbox.read("m.csv"));
    assert_eq!(rows(&sandbox, "edges.csv --edge-label="), ["ethanol ethanal 0 0"]);
    assert_eq!(rows(&sandbox, "edges.csv --directed"), ["ethanol ethanal 2 2"]);
}

#[test]
fn costs_may_be_decimal_or_forbid_an_edit() {
    let sandbox = molecules();
    let with = |costs: &str| {
        rows(&sandbox, &format!("edges.csv --vertex-table vertices.csv --costs {costs}"))
    };
    assert_eq!(
        with("0.1,0.2,0.7,0.3")[..2],
        ["ethanol ethanal 0.3 0.3", "ethanol ammonia 1.8 1.8"]
    );
    assert_eq!(with("1,inf,1,inf")[..2], ["ethanol ethanal 2 2", "ethanol ammonia 6 6"]);
    assert_eq!(with("inf,1,1,1")[..2], ["ethanol ethanal 1 1", "ethanol ammonia inf inf"]);
}

#[test]
fn pairs_and_nearest_choose_among_one_collection_or_two() {
    let sandbox = molecules();
    let one = "edges.csv --vertex-table vertices.csv";
    for list in [
        "ammonia ethanal\nethanol ethanol\n",
        "g1\tg2\tknown\nammonia\tethanal\t5\nethanol\tethanol\t0\n",
    ] {
        sandbox.write("pairs", list);
        assert_eq!(
            rows(&sandbox, &format!("{one} --pairs pairs")),
            ["ammonia ethanal 5 5", "ethanol ethanol 0 0"]
        );
    }
    let nearest = rows(&sandbox, &format!("{one} --nearest 1"));
    assert_eq!(nearest, ["ethanol ethanal 1 1", "ethanal ethanol 1 1", "ammonia ethanol 5 5"]);
    sandbox.write("query", "graph source target label\nq u v 2\n");
    sandbox.write("atoms", "q v O\nq u C\n");
    let two = "query edges.csv --vertex-table atoms vertices.csv";
    assert_eq!(rows(&sandbox, two), ["q ethanol 3 3", "q ethanal 2 2", "q ammonia 3 3"]);
    assert_eq!(rows(&sandbox, &format!("{two} --nearest 1")), ["q ethanal 2 2"]);
}

#[test]
fn a_tudataset_folder_is_read_with_its_labels() {
    let sandbox = molecules();
    let files = [
        ("M_A.txt", "1, 2\n2, 1\n2, 3\n3, 2\n4, 5\n5, 6\n"),
        ("M_graph_indicator.txt", "1\n1\n1\n2\n2\n2\n3\n"),
        ("M_node_labels.txt", "0\n0\n1\n0\n0\n1\n2\n"),
        ("M_edge_labels.txt", "0\n0\n0\n0\n0\n1\n"),
    ];
    folder(&sandbox, "M", &files);
    assert_eq!(rows(&sandbox, "M"), ["1 2 1 1", "1 3 5 5", "2 3 5 5"]);
    sandbox.write("M/M_node_labels.txt", "0\n");
    sandbox.run("distance M").ends(2, &["M_node_labels.txt", "1 labels for 7 vertices"]);
    sandbox.write("M/M_A.txt", "1, 2\n3, 4\n");
    sandbox.run("distance M").ends(2, &["M_A.txt", "line 2", "two graphs"]);
}

#[test]
fn a_folder_of_files_takes_labels_from_their_attributes() {
    let sandbox = molecules();
    let gml = |last: &str, bond: u32| {
        format!(
            "graph [ node [ id 0 label \"p\" atom \"C\" ] node [ id 1 label \"q\" atom \"C\" ] \
             node [ id 2 label \"r{last}\" atom \"{last}\" ] edge [ source 0 target 1 label \"1\" ] \
             edge [ source 1 target 2 label \"{bond}\" ] ]"
        )
    };
    let list = "source\ttarget\tlabel\nu\tv\t1\nv\tw\t1\n";
    let files = [
        ("a.gml", &*gml("O", 1)),
        ("b.gml", &gml("N", 2)),
        ("c.tsv", list),
        ("README.md", "Three"),
    ];
    folder(&sandbox, "graphs", &files);
    sandbox.run("distance graphs").ends(0, &["taken for a name", "--vertex-label"]);
    assert_eq!(rows(&sandbox, "graphs"), ["a b 1 1", "a c 0 0", "b c 1 1"]);
    assert_eq!(rows(&sandbox, "graphs --vertex-label atom"), ["a b 2 2", "a c 3 3", "b c 4 4"]);
    sandbox.run("distance graphs --vertex-label element").ends(2, &["no file has \"element\""]);
    sandbox.run("distance .").ends(2, &["edges.csv", "whole collection"]);
}

#[test]
fn bad_input_gets_an_error_that_names_the_cause_and_leaves_the_output_alone() {
    let sandbox = molecules();
    let path: String = (0..500).map(|i| format!("long,{i},{},1\n", i + 1)).collect();
    for (name, content) in [
        ("large.csv", &*format!("{EDGES}{path}")),
        ("twice.csv", &format!("{EDGES}ethanol,o,c2,2\n")),
        ("few.csv", &VERTICES.replace("ethanal,y,C\n", "")),
        ("unknown", "ethanol ethanal\nethanol methanol\n"),
        ("unknown-first", "g17 g18\nethanol ethanal\n"),
        ("known", "ethanol ethanal\n"),
        ("plain", "u v\nv w\n"),
        ("out", "kept"),
    ] {
        sandbox.write(name, content);
    }
    let cases: [(&str, &[&str]); 10] = [
        ("edges.csv --pairs unknown", &["unknown: line 2", "no graph \"methanol\""]),
        ("edges.csv --pairs unknown-first", &["line 1", "no graph \"g17\""]),
        ("edges.csv --costs -1,1,1,1", &["--costs", "deleting a vertex is negative"]),
        ("edges.csv --costs 1,1,1", &["--costs", "four numbers"]),
        ("edges.csv --nearest 0", &["--nearest"]),
        ("large.csv", &["\"long\" has 501 vertices", "at most 500", "align"]),
        ("twice.csv", &["twice.csv: line 7", "the labels \"1\" and \"2\""]),
        ("edges.csv --vertex-table few.csv", &["few.csv", "vertex \"y\" of the graph \"ethanal\""]),
        ("edges.csv edges.csv --vertex-table vertices.csv", &["one file for each collection"]),
        ("plain", &["plain: line 1", "graph, source, target"]),
    ];
    for (arguments, phrases) in cases {
        assert_eq!(sandbox.run(&format!("distance {arguments}")).ends(2, phrases).stdout, "");
        sandbox.run(&format!("distance {arguments} -o out")).ends(2, phrases);
    }
    assert_eq!(sandbox.read("out"), "kept");
    assert_eq!(rows(&sandbox, "large.csv --pairs known"), ["ethanol ethanal 1 1"]);
}

/// A folder with `many`, whose pairs would take hours.
fn endless() -> Sandbox {
    let mut edges = String::from("graph source target\n");
    for (graph, vertex) in (0..30_000).flat_map(|graph| (1..9).map(move |vertex| (graph, vertex))) {
        writeln!(edges, "g{graph} {vertex} {}", graph * 7 % (vertex + 11) % vertex).unwrap();
    }
    Sandbox::with(&[("many", &edges)])
}

#[test]
#[cfg(unix)]
fn results_stream_out_until_ctrl_c_or_until_nobody_reads_them() {
    let sandbox = endless();
    for interrupts in [true, false] {
        let mut command = sandbox.command("distance many --matchings kept.tsv");
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let mut last = lines.nth(100).unwrap();
        if interrupts {
            let kill =
                std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status();
            assert!(kill.unwrap().success());
            last = lines.last().unwrap();
        } else {
            drop(lines);
        }
        let run = crate::support::Run::from(child.wait_with_output().unwrap());
        run.ends(if interrupts { 130 } else { 0 }, &[if interrupts { "Ctrl-C" } else { "pairs" }]);
        let cells: Vec<_> = last.split('\t').collect();
        assert!(
            cells.len() == 4 && sandbox.read("kept.tsv").contains(&cells[..2].join("\t")),
            "{last}"
        );
    }
}

#[test]
fn only_auto_does_without_an_adapter() {
    let sandbox = molecules();
    let run = |flags: &str| {
        crate::devices::without_adapters(&sandbox, &format!("distance edges.csv {flags}"))
    };
    run("--backend gpu").ends(1, &["no GPU", "--backend cpu"]);
    assert!(run("--adapter any").ends(0, &["chose the CPU"]).stdout.ends_with("1\t1\n"));
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn public_molecules_get_their_known_distances() {
    for (name, costs, step, least) in
        [("aids700", "1,1,1,1", 1, 1.0), ("mutagenicity", "2.75,5.5,0.825,0.825", 9, 0.85)]
    {
        let read = |file: &str| {
            std::fs::read_to_string(data(&format!("small/{name}/{file}.tsv"))).unwrap()
        };
        let pairs = read("pairs");
        let pairs: Vec<_> = pairs.lines().skip(1).step_by(step).collect();
        let sandbox = Sandbox::with(&[
            ("e", &read("edges")),
            ("v", &read("vertices")),
            ("p", &pairs.join("\n")),
        ]);
        let mut exact = 0;
        for (row, pair) in rows(&sandbox, &format!("e --vertex-table v --pairs p --costs {costs}"))
            .iter()
            .zip(&pairs)
        {
            let numbers = |row: &str| {
                Vec::from_iter(row.split_whitespace().skip(2).map(|x| x.parse::<f64>().unwrap()))
            };
            let (found, known) = (numbers(row), numbers(pair)[0]);
            assert!(found[1] <= known + 1e-6 && known <= found[0] + 1e-6, "{row} against {pair}");
            exact += u32::from(found[0] <= known + 1e-6);
        }
        assert!(f64::from(exact) >= least * pairs.len() as f64, "{name}: {exact} are exact");
    }
}
