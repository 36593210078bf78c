//! Seeded properties of the parsers: random graphs read back, and damage is met with an error.

use std::collections::BTreeMap;
use std::path::Path;

use proptest::collection::{btree_map, btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use softmatch::internals::{edges_and_loops, triples};

use crate::support::{SAMPLES, gzipped, try_read, zipped};

type Arcs = BTreeMap<(usize, usize), u8>;

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(26), failure_persistence: None, ..Config::default() }
}

/// Five odd names, and weighted arcs among them.
fn graphs() -> impl Strategy<Value = (Vec<String>, Arcs)> {
    let names = btree_set("[a-c#%é😀<>{(\"\\\\][a-c,; .\t>\"]{0,3}[x-z]", 5);
    (names.prop_map(Vec::from_iter), btree_map((0..5_usize, 0..5_usize), 1..9_u8, 1..12))
}

/// Each character as JSON escapes it.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.encode_utf16().map(|unit| format!("\\u{unit:04x}")).collect::<String>())
}

/// The arcs of `content`, by the places of their ends in `names`.
fn arcs_of(content: impl AsRef<[u8]>, names: &[String]) -> Arcs {
    let graph = try_read("g", content, |o| o.directed = Some(true)).unwrap().graph;
    let place = |at: usize| names.iter().position(|name| *name == graph.names()[at]).unwrap();
    edges_and_loops(&graph).map(|(i, k, weight)| ((place(i), place(k)), weight as u8)).collect()
}

/// An element of a MATLAB file.
fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&kind.to_le_bytes(), &(data.len() as u32).to_le_bytes(), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

/// The samples, in one order on every machine.
fn seeds() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> =
        Path::new(SAMPLES).read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

proptest! {
    #![proptest_config(config(128))]

    #[test]
    fn json_in_any_form_reads_back((names, arcs) in graphs()) {
        let list = |item: &dyn Fn(usize, usize, u8) -> String| -> Vec<String> {
            arcs.iter().map(|(&(i, k), &weight)| item(i, k, weight)).collect()
        };
        let nodes = |item: &dyn Fn(usize, String) -> String| -> Vec<String> {
            names.iter().enumerate().map(|(id, name)| item(id, quoted(name))).collect()
        };
        let records = list(&|i, k, w| {
            format!(r#"{{"pre":{},"post":{},"weight":{w}}}"#, quoted(&names[i]), quoted(&names[k]))
        });
        let cx = format!(
            r#"[{{"CXVersion":"2.0"}},{{"nodes":[{}]}},{{"edges":[{}]}}]"#,
            nodes(&|id, name| format!(r#"{{"id":{id},"v":{{"name":{name}}}}}"#)).join(","),
            list(&|i, k, w| format!(r#"{{"s":{i},"t":{k},"v":{{"weight":{w}}}}}"#)).join(","),
        );
        let neo4j = [
            nodes(&|id, name| format!(r#"{{"type":"node","id":{id},"properties":{{"name":{name}}}}}"#)),
            list(&|i, k, w| {
                let ends = format!(r#""start":{{"id":{i}}},"end":{{"id":{k}}}"#);
                format!(r#"{{"type":"relationship","properties":{{"weight":{w}}},{ends}}}"#)
            }),
        ];
        for text in [format!("[{}]", records.join(",")), records.join("\n"), cx, neo4j.concat().join("\n")] {
            prop_assert_eq!(&arcs_of(&text, &names), &arcs, "{}", text);
            prop_assert_eq!(&arcs_of(gzipped(&zipped(&[("g", text.as_bytes())])), &names), &arcs);
        }
    }

    #[test]
    fn n_triples_read_back((names, arcs) in graphs()) {
        let iri = |at: usize| names[at].chars().map(|c| format!("\\U{:08X}", c as u32)).collect::<String>();
        let line = |(&(i, k), relation): (&(usize, usize), &u8)| format!("<{}> <{relation}> <{}> .\n", iri(i), iri(k));
        let graph = try_read("g", arcs.iter().map(line).collect::<String>(), |_| {}).unwrap().graph;
        let place = |at: usize| names.iter().position(|name| *name == graph.names()[at]).unwrap();
        let read: Arcs = triples(&graph).map(|(i, r, k)| ((place(i), place(k)), r.parse().unwrap())).collect();
        prop_assert_eq!(read, arcs);
    }

    #[test]
    fn matlab_matrices_read_back((_, arcs) in graphs(), spare in 0..3_usize) {
        let words = |all: &[usize]| element(5, &all.iter().flat_map(|&x| (x as u32).to_le_bytes()).collect::<Vec<_>>());
        let cells = (0..25).map(|at| arcs.get(&(at % 5, at / 5)).copied().unwrap_or(0));
        let stored: Vec<_> = cells.clone().enumerate().filter(|cell| cell.1 > 0).collect();
        let rows: Vec<_> = stored.iter().map(|cell| cell.0 % 5).chain(vec![0; spare]).collect();
        let starts = [0, 5, 10, 15, 20, 25].map(|end| stored.partition_point(|cell| cell.0 < end));
        let values: Vec<_> = stored.iter().flat_map(|cell| f64::from(cell.1).to_le_bytes()).collect();
        let sparse = [words(&rows), words(&starts), element(9, &values)].concat();
        let names = ["1", "2", "3", "4", "5"].map(String::from);
        for (class, data) in [(6, element(2, &cells.collect::<Vec<_>>())), (5, sparse)] {
            let matrix = [words(&[class, 0]), words(&[5, 5]), element(1, b"A"), data].concat();
            let file = [&[b' '; 124][..], b"\0\x01IM", &element(14, &matrix)].concat();
            prop_assert_eq!(&arcs_of(file, &names), &arcs);
        }
    }
}

#[test]
fn a_damaged_file_gives_a_sound_graph_or_an_error_that_names_it() {
    let seeds = seeds();
    let changes = vec((any::<prop::sample::Index>(), any::<u8>(), 0..3_u8), 1..4);
    proptest!(config(4000), |(seed in 0..seeds.len(), changes in changes)| {
        let mut bytes = seeds[seed].clone();
        for (place, byte, change) in changes {
            let at = place.index(bytes.len());
            match change {
                0 => bytes[at] = byte,
                1 => bytes.insert(at, bytes[usize::from(byte) % bytes.len()]),
                _ => bytes.truncate(at + 1),
            }
        }
        match try_read("damaged", bytes, |o| o.max_memory = Some(16 << 20)) {
            Ok(file) => prop_assert!(file.graph.clone().with_names(file.graph.names()).is_ok()),
            Err(error) => prop_assert!(error.to_string().starts_with("damaged: ")),
        }
    });
}
