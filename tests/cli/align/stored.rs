//! Files that version 1 wrote must open for good, and whatever read them must read today's.
//!
//! Never regenerate `tests/fixtures/v1`. A new version of a format gets a folder of its own.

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
