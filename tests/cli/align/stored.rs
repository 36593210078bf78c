//! Files that a release wrote must open for good, and whatever read them must read today's.
//!
//! Never regenerate `tests/fixtures/v1`, `v2` or `v3`. Each release gets a folder of its own.

use ndarray::Array2;
use serde_json::Value;

use super::{json, rows};
use crate::support::Sandbox;

/// The stored files, and beside them `new.*` from the command that wrote them.
fn old_and_new() -> Sandbox {
    let sandbox = Sandbox::stored();
    let method = "--relax nwda --iters 8 --refine fw --backend cpu --truth truth.txt";
    for soft in ["new.npy", "new.npz"] {
        sandbox
            .run(&format!("align a.txt b.txt {method} -o new.tsv --report new.json --soft {soft}"))
            .ok();
    }
    sandbox
}

/// Asserts that `new` has every field of `old`, with a value of the same kind.
fn assert_extends(old: &Value, new: &Value, place: &str) {
    assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}: {old}, {new}");
    for (key, old) in old.as_object().into_iter().flatten() {
        let place = format!("{place}.{key}");
        assert_extends(old, new.get(key).unwrap_or_else(|| panic!("{place} is gone")), &place);
    }
}

#[test]
fn the_report_keeps_its_fields() {
    let sandbox = old_and_new();
    let (old, new) = (json(&sandbox, "report.json"), json(&sandbox, "new.json"));
    assert_extends(&old, &new, "report");
    for key in ["format_version", "status", "seed", "backend", "mode"] {
        assert_eq!(old[key], new[key]);
    }
    let relaxation = |report: &Value| {
        report["stages"].as_array().unwrap().iter().find(|stage| stage["name"] == "nwda").cloned()
    };
    let (old, new) = (relaxation(&old).unwrap(), relaxation(&new).unwrap());
    assert_extends(&old, &new, "stage");
    assert_extends(&old["curve"][0], &new["curve"][0], "curve");
}

#[test]
fn the_matching_is_read_with_the_measures_that_were_stored() {
    let sandbox = old_and_new();
    let scored = sandbox.run("score a.txt b.txt matching.tsv --truth truth.txt --json").json();
    for (key, stored) in json(&sandbox, "report.json")["metrics"].as_object().unwrap() {
        assert_eq!(scored[key], *stored, "{key}");
    }
    sandbox.run("align a.txt b.txt --init matching.tsv").ok();
    let (old, new) = (sandbox.read("matching.tsv"), sandbox.read("new.tsv"));
    assert_eq!(old.lines().next(), new.lines().next());
    let first_column =
        |table| rows(table).into_iter().map(|row| row[0].clone()).collect::<Vec<_>>();
    assert_eq!(first_column(&old), first_column(&new));
}

#[test]
fn the_soft_matrix_keeps_its_type_its_order_and_its_names() {
    let sandbox = old_and_new();
    assert_eq!(sandbox.read("soft.names.tsv"), sandbox.read("new.names.tsv"));
    for file in ["soft.npy", "new.npy"] {
        let soft: Array2<f32> = ndarray_npy::read_npy(sandbox.path(file)).unwrap();
        assert_eq!(soft.dim(), (5, 6));
        // The hubs: the third name in a.txt, and the second in b.txt.
        assert!(soft[[2, 1]] > 0.5, "{file}: {soft}");
    }
    let members = |file: &str| {
        let mut archive =
            zip::ZipArchive::new(std::fs::File::open(sandbox.path(file)).unwrap()).unwrap();
        let mut describe = |at: usize| {
            let mut member = archive.by_index(at).unwrap();
            let header = ndarray_npy::npy::header::Header::from_reader(&mut member).unwrap();
            format!("{:?} {}", member.name(), header.type_descriptor)
        };
        (0..5).map(&mut describe).collect::<Vec<_>>()
    };
    assert_eq!(members("soft.npz"), members("new.npz"));
}

/// The files of the second release, and beside them `new.*` from the command that wrote them.
fn second_and_new() -> Sandbox {
    let sandbox = Sandbox::stored_by("v2");
    let known = "--layer a2.txt b2.txt --between ab.txt ba.txt --features a.csv b.csv \
        --feature-columns size --types a.csv b.csv --type-column kind --allowed allowed.txt \
        --seeds seeds.txt --truth truth.txt --backend cpu";
    let results = "-o new.csv --candidates new.tsv --top 2 --report new.json";
    sandbox.run(&format!("align a.txt b.txt {known} {results}")).ok();
    sandbox
}

#[test]
fn the_report_keeps_its_fields_of_layers_and_grades() {
    let sandbox = second_and_new();
    let (old, new) = (json(&sandbox, "report.json"), json(&sandbox, "new.json"));
    assert_extends(&old, &new, "report");
    assert_extends(&old["calibration"][0], &new["calibration"][0], "calibration");
    assert_eq!(old["format_version"], new["format_version"]);
    for key in ["layers", "metrics", "settings"] {
        for (field, stored) in old[key].as_object().or(old[key][0].as_object()).unwrap() {
            assert_eq!(new[key].get(field).or(new[key][0].get(field)), Some(stored), "{field}");
        }
    }
}

#[test]
fn stored_candidates_matchings_and_classes_keep_their_columns_and_their_uses() {
    let sandbox = second_and_new();
    let header = |file| sandbox.read(file).lines().next().map(str::to_owned);
    assert_eq!(header("candidates.tsv"), header("new.tsv"));
    assert_eq!(header("matching.csv"), header("new.csv"));
    let line =
        "align a.txt b.txt --allowed candidates.tsv --init matching.csv --truth matching.csv";
    sandbox.run(line).ends(0, &["accuracy          1.0000"]);
    assert_eq!(sandbox.run("classes a.txt").ok().stdout, sandbox.read("classes.tsv"));
    let line =
        "score a.txt b.txt matching.csv --layer a2.txt b2.txt --between ab.txt ba.txt --json";
    assert_extends(&json(&sandbox, "score.json"), &sandbox.run(line).json(), "score");
}

#[test]
fn stored_vertices_and_merged_graphs_open_and_keep_their_columns() {
    let sandbox = Sandbox::stored_by("v3");
    let header = |file| sandbox.read(file).lines().next().map(str::to_owned);
    for ending in ["graphml", "gexf", "tsv", "csv"] {
        let stored = sandbox.run(&format!("info merged.{ending} --unweighted --json")).json();
        assert_eq!((&stored["vertices"], &stored["edges"]), (&6.into(), &5.into()));
        // An output may replace an earlier one of its kind.
        let line = format!("align a.txt b.txt --seeds matching.tsv --merged merged.{ending}");
        let before = sandbox.read(&format!("merged.{ending}"));
        sandbox.run(&line).ok();
        assert_eq!(before.lines().next(), sandbox.read(&format!("merged.{ending}")).lines().next());
    }
    let results = "--vertices new.tsv --report new.json --features vertices.tsv vertices.tsv";
    sandbox
        .run(&format!("align a.txt b.txt --seeds truth.txt {results} --feature-columns kept"))
        .ok();
    assert!(header("new.tsv").unwrap().starts_with(&header("vertices.tsv").unwrap()));
    sandbox.run("align a.txt b.txt --seeds truth.txt --report new.json").ok();
    assert_extends(&json(&sandbox, "report.json"), &json(&sandbox, "new.json"), "report");
}

#[test]
fn stored_groups_and_templates_open_and_keep_their_columns() {
    let sandbox = Sandbox::stored_by("v3");
    for (ending, is_directed) in [("tsv", false), ("csv", true)] {
        let template = sandbox.run(&format!("info template.{ending} --json")).json();
        assert_eq!(
            (&template["vertices"], &template["directed"]),
            (&6.into(), &is_directed.into())
        );
        let known = format!("--seeds groups.{ending} -o new.{ending}");
        sandbox.run(&format!("join a.txt b.txt c.txt {known}")).ends(0, &["5 in all 3 graphs"]);
        let [old, new] = ["groups", "new"].map(|name| sandbox.read(&format!("{name}.{ending}")));
        assert_eq!(old.lines().next(), new.lines().next());
    }
    sandbox.run("join a.txt b.txt c.txt --report new.json").ok();
    assert_extends(&json(&sandbox, "join.json"), &json(&sandbox, "new.json"), "join");
}
