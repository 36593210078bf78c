//! `softmatch classes` against orbits that are known.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::{Run, Sandbox, data};

const TREE: &str = include_str!("../../assets/tree.txt");

/// The class of each vertex of `graph`, all of which must be confirmed.
fn classes_of(run: &Run, graph: &str) -> BTreeMap<String, String> {
    let mut rows = run.stdout.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    assert_eq!(rows.next().unwrap(), ["graph", "vertex", "class", "confirmed"]);
    let rows = rows.filter(|row| row[0] == graph).inspect(|row| assert_eq!(row[3], "true"));
    rows.map(|row| (row[1].to_owned(), row[2].to_owned())).collect()
}

fn count(sandbox: &Sandbox, line: &str) -> usize {
    classes_of(&sandbox.run(line).ok(), "a").into_values().collect::<BTreeSet<_>>().len()
}

fn edge_list(edges: impl Iterator<Item = (usize, usize)>) -> String {
    edges.map(|(i, k)| format!("v{i} v{k}\n")).collect()
}

fn petersen() -> String {
    edge_list((0..5).flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)]))
}

#[test]
fn the_tree_has_a_class_for_each_kind_of_vertex() {
    let run = Sandbox::with(&[("t.txt", TREE)]).run("classes t.txt").ends(0, &["classes 8"]);
    let found = classes_of(&run, "a");
    let kind = |name: &str| name.replace("right", "left").replace(char::is_numeric, "");
    assert_eq!(found.len(), 17);
    for (one, other) in found.iter().flat_map(|one| found.iter().map(move |other| (one, other))) {
        assert_eq!(one.1 == other.1, kind(one.0) == kind(other.0), "{one:?} and {other:?}");
    }
}

#[test]
fn classes_that_the_matching_pairs_share_an_id() {
    let sandbox = Sandbox::with(&[("a.txt", TREE)]);
    sandbox.write("b.txt", TREE.to_uppercase().lines().rev().collect::<Vec<_>>().join("\n"));
    let run = sandbox.run("classes a.txt b.txt").ok();
    let lowered = classes_of(&run, "b").into_iter().map(|(name, id)| (name.to_lowercase(), id));
    assert_eq!(classes_of(&run, "a"), lowered.collect());
}

#[test]
fn regular_graphs_are_decided_by_automorphisms() {
    let jumps = [7, 10, 8, 2, 5, 10, 2, 5, 10, 7, 4, 2];
    let frucht = edge_list((0..12).flat_map(|i| [(i, (i + 1) % 12), (i, (i + jumps[i]) % 12)]));
    let sandbox = Sandbox::with(&[("petersen.txt", &petersen()), ("frucht.txt", &frucht)]);
    assert_eq!(count(&sandbox, "classes petersen.txt"), 1);
    assert_eq!(count(&sandbox, "classes frucht.txt"), 12);
}

#[test]
fn weights_and_direction_count() {
    let sandbox = Sandbox::with(&[("path.txt", "u v 1\nv w 2\nw x 3\nx y 4\n")]);
    assert_eq!(count(&sandbox, "classes path.txt"), 5);
    assert_eq!(count(&sandbox, "classes path.txt --unweighted"), 3);
    assert_eq!(count(&sandbox, "classes path.txt --unweighted --directed"), 5);
}

#[test]
fn a_run_that_is_cut_short_confirms_nothing_that_it_did_not_settle() {
    let run = Sandbox::with(&[("p.txt", &petersen())]).run("classes p.txt --time-limit 1e-9");
    let run = run.ends(0, &["cut short", "10 classes of a are not confirmed"]);
    assert_eq!(run.stdout.matches("\tfalse\n").count(), 10);
}

/// The counts are those of bliss.
fn assert_real_orbits(backend: &str) {
    let sandbox = Sandbox::with(&[]);
    let cases = [
        ("graphs/lesmis.txt", 52),
        ("graphs/terrorist.gml", 52),
        ("formats/ca-netscience.mtx", 266),
    ];
    for (file, orbits) in cases {
        let name = file.replace('/', "-");
        std::fs::copy(data(file), sandbox.path(&name)).unwrap();
        let line = format!("classes {name} --unweighted --undirected --backend {backend}");
        assert_eq!(count(&sandbox, &line), orbits, "{file}");
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn real_graphs_get_their_true_orbits_on_the_cpu() {
    assert_real_orbits("cpu");
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn real_graphs_get_their_true_orbits_on_the_gpu() {
    assert_real_orbits("gpu");
}
