//! What is new, gone and changed: `--vertices`, `--merged`, and the summary.
//!
//! `python/tests/test_differences.py` opens the merged files in networkx and igraph.

use std::collections::{HashMap, HashSet};

use softmatch::{ReadOptions, Settings, align, read_pair};

use super::{ODD_NAMES, json, lesmis, odd_names, rows};
use crate::support::Sandbox;

/// Two versions of a network, and the seeds that match all that they share.
pub fn versions() -> Sandbox {
    Sandbox::with(&[
        ("a", "p q 2\nq r 1\nr p -1\nr gone 4\nq q 7\n"),
        ("b", "P Q 3\nQ R 1\nP new 5\nnew newer 1\nR R 2\n"),
        ("m", "p P\nq Q\nr R\n"),
    ])
}

#[test]
fn every_vertex_has_a_row_that_agrees_with_the_matching_and_the_edges() {
    let sandbox = lesmis();
    let flags = "--min-confidence 0.5 --vertices v.tsv --report r.json";
    let run = sandbox.run(&format!("align a.txt b.txt {flags}")).ends(0, &["\nshared vertices "]);
    let table = sandbox.read("v.tsv");
    assert!(table.starts_with("graph\tvertex\tpartner\tconfidence\tabsent\tkept\tlost\tstatus\n"));
    let (table, matching) = (rows(&table), rows(&run.stdout));
    assert_eq!(table.len(), 2 * 77);

    let files = ["a.txt", "b.txt"].map(|file| sandbox.read(file));
    let edges = files.each_ref().map(|text| {
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        let ends = lines.filter_map(|line| line.split_once(['\t', ' ']));
        ends.flat_map(|(u, v)| [(u, v), (v, u)]).collect::<HashSet<_>>()
    });
    for (side, rows) in table.chunks(77).enumerate() {
        let matched: HashMap<_, _> = matching.iter().map(|row| (&*row[side], row)).collect();
        let partner = |name: &str| &*matched[name][1 - side];
        for row in rows {
            let name = &*row[1];
            assert_eq!(
                [&*row[0], &row[2], &row[3]],
                [["a", "b"][side], partner(name), &matched[name][2]]
            );
            let [confidence, absent] = [3, 4].map(|at| row[at].parse().unwrap_or(0.0));
            assert!(absent >= 0.0 && confidence + absent <= 1.0 + 1e-12, "{row:?}");
            let own = edges[side].iter().filter(|edge| edge.0 == name);
            let is_kept =
                |(u, v): &&(&str, &str)| edges[1 - side].contains(&(partner(u), partner(v)));
            let kept = own.clone().filter(is_kept).count();
            assert_eq!(row[5..7], [kept, own.count() - kept].map(|count| count.to_string()));
        }
    }
    let shared = json(&sandbox, "r.json")["shared_vertices"].as_f64().unwrap();
    assert!(shared > 40.0 && shared < 77.001, "{shared}");
}

#[test]
fn arcs_count_at_both_of_their_ends() {
    let sandbox =
        Sandbox::with(&[("a", "p q\nq p\nq r\n"), ("b", "p q\nr q\n"), ("m", "p p\nq q\nr r\n")]);
    sandbox.run("align a b --directed --seeds m --vertices v.tsv").ok();
    let counts: Vec<_> =
        rows(&sandbox.read("v.tsv")).iter().map(|row| row[5..7].join(" ")).collect();
    assert_eq!(counts, ["1 1", "1 2", "0 1", "1 0", "1 1", "0 1"]);
}

#[test]
fn the_merged_table_has_every_edge_of_both_graphs_once() {
    let sandbox = versions();
    sandbox.write("a", sandbox.read("a") + "alone\n");
    sandbox.run("align a b --seeds m --min-confidence 1 --merged m.csv").ok();
    let table = sandbox.read("m.csv");
    let expected = [
        "source,target,in,weight_a,weight_b,type,source_a,source_b,source_confidence,source_in,\
         target_a,target_b,target_confidence,target_in",
        "a:p,a:q,both,2,3,Undirected,p,P,1.0000,both,q,Q,1.0000,both",
        "a:p,a:r,a,-1,,Undirected,p,P,1.0000,both,r,R,1.0000,both",
        "a:q,a:r,both,1,1,Undirected,q,Q,1.0000,both,r,R,1.0000,both",
        "a:r,a:gone,a,4,,Undirected,r,R,1.0000,both,gone,,,a",
        "a:q,a:q,a,7,,Undirected,q,Q,1.0000,both,q,Q,1.0000,both",
        "a:p,b:new,b,,5,Undirected,p,P,1.0000,both,,new,,b",
        "b:new,b:newer,b,,1,Undirected,,new,,b,,newer,,b",
        "a:r,a:r,b,,2,Undirected,r,R,1.0000,both,r,R,1.0000,both",
        "a:alone,,,,,,alone,,,a,,,,",
    ];
    assert_eq!(table.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn odd_names_stay_text_in_both_tables() {
    let sandbox = odd_names();
    sandbox.run("align odd.csv odd.csv --vertices v.tsv --merged m.tsv").ok();
    let names = |file, column: usize| {
        rows(&sandbox.read(file)).into_iter().map(|row| row[column].clone()).collect::<Vec<_>>()
    };
    assert_eq!(names("v.tsv", 1), ODD_NAMES.repeat(2));
    assert_eq!(names("m.tsv", 6), ODD_NAMES[..8]);
    sandbox.run("align odd.csv odd.csv --merged m.csv").ok();
    assert!(sandbox.read("m.csv").contains(",\"'=1+1\","));
}

#[test]
fn a_name_that_promises_a_graph_points_to_merged() {
    let sandbox = versions();
    sandbox.run("align a b -o m.graphml").ends(2, &["cannot write m.graphml", "--merged"]);
    for name in ["m.xlsx", "m.json", "m.csv.gz"] {
        sandbox.run(&format!("align a b -o {name}")).ends(2, &[name, ".tsv or .csv"]);
        assert!(!sandbox.path(name).exists());
    }
    let endings = "m.gml: the name must end in .graphml or .gexf";
    sandbox.run("align a b --merged m.gml").ends(2, &[endings]);
    sandbox.run("align a b --seeds m --vertices m").ends(2, &["the same file as the input m"]);
}

#[test]
fn two_maps_are_merged_into_a_map() {
    let street = |from: [u8; 2], to: [u8; 2]| {
        let geometry = serde_json::json!({"type": "LineString", "coordinates": [from, to]});
        serde_json::json!({"type": "Feature", "properties": {}, "geometry": geometry})
    };
    let mut streets = vec![
        street([0, 0], [1, 0]),
        street([1, 0], [1, 2]),
        street([1, 2], [0, 0]),
        street([1, 2], [4, 3]),
    ];
    let sandbox = versions();
    for name in ["a.geojson", "b.geojson"] {
        let map = serde_json::json!({"type": "FeatureCollection", "features": streets});
        sandbox.write(name, map.to_string());
        streets.push(street([4, 3], [5, 7]));
    }
    sandbox.write("seeds", "0,0\t0,0\n1,0\t1,0\n");
    sandbox.run("align a.geojson b.geojson --seeds seeds --merged m.geojson").ok();
    let merged = sandbox.run("info m.geojson --json").json();
    assert_eq!((&merged["vertices"], &merged["edges"]), (&5.into(), &5.into()));
    sandbox.run("join a.geojson b.geojson --report j.html").ok();
    assert_eq!(sandbox.read("j.html").matches("<circle").count(), 4 + 5);
    sandbox.run("align a b --merged n.geojson").ends(2, &["GeoJSON", "--positions"]);
}

#[test]
fn every_note_and_warning_reaches_both_reports_and_is_printed_once() {
    let sandbox = versions();
    sandbox.write("a", sandbox.read("a") + "p q 2\n* gone 1\n");
    sandbox.write("f", "* newer\n");
    sandbox.write("s", "a b distance\np P 1\nq Q 2\n");
    let run =
        sandbox.run("align a b --similarity s --forbid f --report r.json --report r.html").ok();
    let (record, page) = (json(&sandbox, "r.json"), sandbox.read("r.html"));
    for (kind, field, least) in [("note: ", "notes", 2), ("warning: ", "warnings", 1)] {
        let printed: Vec<_> =
            run.stderr.lines().filter_map(|line| line.strip_prefix(kind)).collect();
        assert!(printed.len() >= least, "{}", run.stderr);
        assert_eq!(record[field], serde_json::json!(printed));
        assert_eq!(page.matches(&format!("\">{kind}")).count(), printed.len());
    }
    assert!(page.contains("warning: f: * means every vertex"));
}

#[test]
fn the_library_gives_what_the_command_writes() {
    let sandbox = versions();
    sandbox.run("align a b --seeds m --min-confidence 1 --merged m.gexf").ok();
    let (a, b) = read_pair(sandbox.path("a"), sandbox.path("b"), &ReadOptions::default()).unwrap();
    let (a, b, mut settings) = (a.graph, b.graph, Settings::default());
    (settings.seeds, settings.min_confidence) = (vec![(0, 0), (1, 1), (2, 2)], 1.0);
    let found = align(&a, &b, &settings).unwrap();
    found.merged(&a, &b).unwrap().save(sandbox.path("own.gexf")).unwrap();
    assert_eq!(sandbox.read("own.gexf"), sandbox.read("m.gexf"));

    let (_, of_b) = found.vertices(&a, &b).unwrap();
    let rows: Vec<_> = of_b.iter().map(|v| (v.partner, v.kept, v.lost)).collect();
    assert_eq!(
        rows,
        [(Some(0), 1, 1), (Some(1), 2, 0), (Some(2), 1, 0), (None, 0, 2), (None, 0, 1)]
    );
    let swapped = found.merged(&b, &a).unwrap_err().to_string();
    assert!(swapped.contains("not one of graphs with 5 and 4 vertices"), "{swapped}");
}
