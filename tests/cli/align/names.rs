//! Names, `--labels`, the labels of edges, and the order of their ends.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};

use super::{json, rows};
use crate::support::Sandbox;

/// Two stars, whose leaves only their labels tell apart.
fn stars() -> Sandbox {
    Sandbox::with(&[
        ("a", "a0 a1\na0 a2\na0 a3\n"),
        ("b", "b0 b1\nb0 b2\nb0 b3\n"),
        ("a.csv", "a0,leg\na0,lower limb\na1,kneecap,patella\na2,\"bone, thigh\"\na3,shin\n"),
        ("b.tsv", "id\tlabel\nb0\tLeg\nb3\tPatella\nb1\tThigh_Bone\nb2\tShin\nb9\tFoot\n"),
    ])
}

#[test]
fn equal_names_choose_among_twins_unless_they_are_ignored() {
    let sandbox = Sandbox::with(&[
        ("a", "sun mars\nsun venus\nsun earth\n"),
        ("b", "earth sun\nsun mars\nvenus sun\n"),
    ]);
    let run = sandbox.run("align a b").ends(0, &["nats a pair; 4 pairs have the same name"]);
    assert!(rows(&run.stdout).iter().all(|row| row[0] == row[1] && row[2] == "1.0000"));
    let run = sandbox.run("align a b --ignore-names --undirected").ok();
    assert!(rows(&run.stdout)[1..].iter().all(|row| row[2] == "0.3333"), "{run:?}");
    assert!(!run.stderr.contains("\nnames"));
}

#[test]
fn labels_and_synonyms_count_and_stand_in_every_table() {
    let sandbox = stars();
    let flags = "--labels a.csv b.tsv -o m.tsv --vertices v.tsv --candidates c.tsv --report r.html";
    sandbox.run(&format!("align a b {flags}")).ends(0, &["\nlabels ", "\"b9\" on line 6"]);
    let shown = |row: &Vec<String>| [&*row[0], &row[1], &row[3], &row[4]].join("|");
    assert_eq!(
        Vec::from_iter(rows(&sandbox.read("m.tsv")).iter().map(shown)),
        [
            "a0|b0|leg|Leg",
            "a1|b3|kneecap|Patella",
            "a2|b1|bone, thigh|Thigh_Bone",
            "a3|b2|shin|Shin"
        ]
    );
    assert!(sandbox.read("m.tsv").starts_with("a\tb\tconfidence\tlabel_a\tlabel_b\n"));
    assert!(sandbox.read("c.tsv").starts_with("a\tb\trank\tconfidence\tlabel_a\tlabel_b\n"));
    assert_eq!(rows(&sandbox.read("v.tsv"))[1][7..], ["matched", "kneecap"]);
    assert!(sandbox.read("r.html").contains("Thigh_Bone"));
    assert_eq!(sandbox.run("score a b m.tsv --json").json()["matched"], 4);

    let groups = rows(&sandbox.run("join a b --labels a.csv b.tsv").ok().stdout);
    let group = |label: &str| &groups.iter().find(|row| row[4] == label).unwrap()[2];
    assert_eq!(group("kneecap"), group("Patella"));
}

#[test]
fn a_table_that_labels_nothing_is_refused() {
    let sandbox = stars();
    sandbox
        .run("align a b --labels b.tsv a.csv")
        .ends(2, &["b.tsv", "line 2", "order of the graphs"]);
    sandbox.write("bare", "a0\na1\n");
    sandbox.run("align a b --labels bare b.tsv").ends(2, &["bare", "a name and a label"]);
}

#[test]
fn a_truth_need_not_be_one_to_one() {
    let sandbox = stars();
    sandbox.write("t", "a0 b0\na1 b3\na1 b2\na2 b2\na3 b2\n");
    sandbox.run("align a b --labels a.csv b.tsv --truth t --report r.json").ends(0, &["\nF1 "]);
    let record = json(&sandbox, "r.json");
    for (key, share) in [("precision", 3.0 / 4.0), ("recall", 3.0 / 5.0), ("f1", 6.0 / 9.0)] {
        assert!((record[key].as_f64().unwrap() - share).abs() < 1e-12, "{key}");
    }
}

#[test]
fn an_isomorphism_and_an_occurrence_keep_the_relations() {
    let ring = |name: char, turn: usize, size: usize| {
        let bond = |at: usize| ["double", "triple", "single"][((at + turn) % size).min(2)];
        let row = |at: usize| format!("{name}{at},{},{name}{}\n", bond(at), (at + 1) % size);
        format!("source,relation,target\n{}", String::from_iter((0..size).map(row)))
    };
    let path = "source,relation,target\na0,double,a1\na1,triple,a2\n";
    let sandbox = Sandbox::with(&[("a", &ring('a', 0, 9)), ("b", &ring('b', 4, 9)), ("p", path)]);
    for (first, note) in [("a", "isomorphic"), ("p", "occurs exactly")] {
        let run = sandbox.run(&format!("align {first} b --undirected")).ends(0, &[note]);
        for (at, row) in rows(&run.stdout).iter().filter(|row| !row[0].is_empty()).enumerate() {
            assert_eq!(row[1..], [format!("b{}", (at + 5) % 9), "1.0000".into()]);
        }
    }
}

/// A folder with the `arcs` as `a`; as `b` under other names, each reversed with the chance `flip`; and `t`.
fn listings(size: usize, arcs: &[(usize, usize)], flip: f64) -> Sandbox {
    let (mut rng, mut place) = (Xoshiro256PlusPlus::seed_from_u64(1), Vec::from_iter(0..size));
    place.shuffle(&mut rng);
    let a = String::from_iter(arcs.iter().map(|(u, v)| format!("a{u} a{v}\n")));
    let turned = arcs.iter().map(|&(u, v)| if rng.random_bool(flip) { (v, u) } else { (u, v) });
    let b = String::from_iter(turned.map(|(u, v)| format!("b{} b{}\n", place[u], place[v])));
    let truth = String::from_iter((0..size).map(|v| format!("a{v} b{}\n", place[v])));
    Sandbox::with(&[("a", &a), ("b", &b), ("t", &truth)])
}

#[test]
fn the_order_of_the_ends_solves_a_tournament() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let games = (0..30).flat_map(|v| (0..v).map(move |u| (u, v)));
    let games = Vec::from_iter(games.map(|(u, v)| if rng.random() { (u, v) } else { (v, u) }));
    for (flip, note) in [(0.0, "is exact\n"), (1.0, "the other way round"), (0.03, "count as arcs")]
    {
        let sandbox = listings(30, &games, flip);
        sandbox.run("align a b --truth t").ends(0, &[note, "accuracy          1.0000"]);
        let run = sandbox.run("align a b --undirected").ok();
        assert!(rows(&run.stdout).iter().all(|row| row[2] == "0.0333"));
    }
}

#[test]
fn the_order_tells_twins_apart_only_where_it_agrees() {
    // Each vertex of a random graph has a leaf that it names first, and one that it names second.
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let core = (0..60).flat_map(|v| (0..v).map(move |u| (u, v))).filter(|_| rng.random_bool(0.15));
    let arcs = Vec::from_iter(core.chain((0..60).flat_map(|v| [(v, 60 + v), (120 + v, v)])));
    let run = |flip: f64, flags: &str| {
        let sandbox = listings(180, &arcs, flip);
        sandbox.write("b", sandbox.read("b").split_once('\n').unwrap().1.to_owned() + "b0 new\n");
        let run = sandbox.run(&format!("align a b --truth t --report r.json {flags}")).ok();
        (json(&sandbox, "r.json")["recall"].as_f64().unwrap(), run)
    };
    let (recall, ordered) = run(0.0, "");
    assert!(recall > 0.97 && ordered.stderr.contains("edges in the same order"), "{ordered:?}");
    assert_eq!(run(0.5, "").1.stdout, run(0.5, "--undirected").1.stdout);
}
