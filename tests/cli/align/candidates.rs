//! The runners-up, the hits, and the objective that a run names.

use std::collections::HashMap;

use serde_json::json;

use super::{json, lesmis, rows};
use crate::support::Sandbox;

#[test]
fn the_candidates_lead_with_the_match_and_give_the_hits() {
    let sandbox = lesmis();
    sandbox.write("seed.txt", "Myriel b58\n");
    let truth = sandbox.read("truth.txt");
    let truth: HashMap<_, _> = truth.lines().filter_map(|line| line.split_once('\t')).collect();
    for mode in ["dense", "sparse"] {
        let flags =
            "--seeds seed.txt --truth truth.txt --candidates c.tsv --top 10 --report r.json";
        let run = sandbox.run(&format!("align a.txt b.txt --mode {mode} {flags}")).ok();
        assert!(sandbox.read("c.tsv").starts_with("a\tb\trank\tconfidence\n"));
        let listed = rows(&sandbox.read("c.tsv"));
        for row in rows(&run.stdout).iter().filter(|row| !row[2].is_empty()) {
            let own: Vec<_> = listed.iter().filter(|other| other[0] == row[0]).collect();
            // A likelier partner may have gone to another vertex, but here none is much likelier.
            assert!(own.iter().any(|c| [&c[1], &c[3]] == [&row[1], &row[2]]), "{mode}: {own:?}");
            let [first, matched] =
                [&own[0][3], &row[2]].map(|chance| chance.parse::<f64>().unwrap());
            assert!(first < matched + 0.15, "{mode}: {own:?}");
            assert!(
                own.len() <= 10 && own.iter().zip(1..).all(|(c, rank)| c[2] == rank.to_string())
            );
            let chances: Vec<f64> = own.iter().map(|other| other[3].parse().unwrap()).collect();
            assert!(chances.is_sorted_by(|x, y| x >= y), "{mode}: {own:?}");
            assert!(chances.iter().sum::<f64>() < 1.001, "{mode}: {own:?}");
        }

        let right = listed.iter().filter(|row| row[0] != "Myriel" && truth[&*row[0]] == row[1]);
        let ranks: Vec<f64> = right.map(|row| row[2].parse().unwrap()).collect();
        let hits =
            [1.0, 5.0, 10.0].map(|k| ranks.iter().filter(|&&r| r <= k).count() as f64 / 76.0);
        assert!(hits[0] < hits[1] && hits[2] > 0.9, "{mode}: {hits:?}");
        let mean = ranks.iter().map(|rank| rank.recip()).sum::<f64>() / 76.0;
        let line = format!("{:.4}, {:.4}, {:.4} (of 76 pairs)", hits[0], hits[1], hits[2]);
        run.ends(0, &[&line, &format!("reciprocal rank   {mean:.4}")]);
        let reported = json(&sandbox, "r.json")["ranking"]["hits_at_5"].as_f64().unwrap();
        assert!((reported - hits[1]).abs() < 1e-12);
    }
}

#[test]
fn asking_for_candidates_changes_no_match_and_harms_no_file() {
    let sandbox = lesmis();
    let plain = sandbox.run("align a.txt b.txt").ok().stdout;
    let graded = "align a.txt b.txt --truth truth.txt --candidates c.csv";
    assert_eq!(sandbox.run(graded).ok().stdout, plain);
    let listed = sandbox.read("c.csv");
    assert!(listed.contains(",5,") && !listed.contains(",6,"), "{listed}");

    sandbox.run("align a.txt b.txt --candidates a.txt").ends(2, &["the same file as the input"]);
    sandbox.run("align a.txt b.txt --candidates m -o m").ends(2, &["the same file as the output"]);
    sandbox.run("align a.txt missing --candidates c.csv").ends(2, &["missing"]);
    sandbox.run("align a.txt b.txt --candidates c.csv --top 0").ends(2, &["--top"]);
    assert_eq!(sandbox.read("c.csv"), listed);
}

#[test]
fn each_objective_gets_its_own_optimum_and_is_named() {
    // The heavy edge of B suits the overlap; its two edges of weight 3 suit the smaller weights.
    let sandbox = Sandbox::with(&[("a", "p q 3\nq r 3\n"), ("b", "u v 100\nx y 3\ny z 3\n")]);
    for (objective, line) in
        [("overlap", "overlap 600\n"), ("min", "min 12\n"), ("s3", "s3 1.0000\n")]
    {
        sandbox.run(&format!("align a b --objective {objective} --report r.json")).ends(0, &[line]);
        assert_eq!(json(&sandbox, "r.json")["objective"], objective);
    }
    lesmis().run("align a.txt b.txt").ends(0, &["likelihood (chosen by auto)"]);
}

#[test]
fn a_similarity_weight_is_fitted_unless_it_is_given() {
    let sandbox = Sandbox::with(&[("g", "p q\n"), ("s", "p q 1\n")]);
    for (flag, fitted) in [("", true), ("--similarity-weight 1", false)] {
        sandbox.run(&format!("align g g --similarity s --report r.json {flag}")).ok();
        assert_eq!(json(&sandbox, "r.json")["settings"]["fit_similarity_weight"], fitted);
    }
}

#[test]
fn layers_and_arcs_between_are_measured_by_align_and_by_score() {
    let sandbox = Sandbox::with(&[
        ("a", "p q 1\nq r 5\n"),
        ("b", "x y 1\ny z 5\n"),
        ("a2", "p r 2\np q 7\n"),
        ("b2", "x z 3\n"),
        ("ab", "p y 2\nq z 4\nr z 1\n"),
        ("ba", "x q 3\ny r 4\n"),
        ("m", "p x\nq y\nr z\n"),
    ]);
    let flags = "--layer a2 b2 --between ab ba";
    let scored = sandbox.run(&format!("score a b m {flags} --truth m --json")).json();
    let layer = &scored["layers"][0];
    assert_eq!(
        [&layer["edge_correctness"], &layer["overlap"], &layer["min_overlap"]],
        [0.5, 12.0, 4.0]
    );
    let between = json!([{ "arcs": 3, "conserved_arcs": 2, "overlap": 22.0, "min_overlap": 6.0 }]);
    assert_eq!(scored["between"], between);
    let text = sandbox.run(&format!("score a b m {flags}")).ok().stdout;
    assert!(text.contains("\nlayer 2 conserved edges ") && text.contains("\nbetween 1 arcs "));

    let run = sandbox.run(&format!("align a b {flags} --truth m --objective min --report r.json"));
    run.ends(0, &["layer 2           0.5000 (1 of 2 edges)", "(2 of 3 arcs)", "min 22\n"]);
    let report = json(&sandbox, "r.json");
    assert_eq!(report["metrics"], scored);
    assert_eq!(report["settings"]["layer"], json!([["a2", "b2"]]));
}
