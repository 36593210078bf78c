//! A small graph that occurs exactly in a large one is found, and the result says so.

use softmatch::internals::{edges, read_allowed, read_layers};
use softmatch::{Alignment, Graph, Objective, ReadOptions, read_graph, score};

use crate::draws::{Draw, data, geometric, power_law, random, simple};
use crate::solve;

/// The first `size` vertices that a breadth-first search from the last one meets, against the whole.
fn ball(whole: Graph, size: usize) -> Draw {
    let Draw { a, b, truth } = Draw::new(whole, 0.0, 0.0, 1);
    let arcs: Vec<_> = edges(&a).into_iter().flat_map(|(u, v, _)| [(u, v), (v, u)]).collect();
    let mut kept = vec![truth.len() - 1];
    for at in 0..size {
        let from = kept[at];
        let new: Vec<_> =
            arcs.iter().filter(|arc| arc.0 == from && !kept.contains(&arc.1)).collect();
        kept.extend(new.into_iter().map(|arc| arc.1));
    }
    kept.truncate(size);
    let place = |v: usize| kept.iter().position(|&kept| kept == v);
    let a = simple(size, arcs.iter().filter_map(|&(u, v)| Some((place(u)?, place(v)?))));
    Draw { a, b, truth: kept.iter().map(|&v| truth[v].1).enumerate().collect() }
}

fn says_so(found: &Alignment) -> bool {
    found.notes.iter().any(|note| note.contains("occurs exactly"))
}

#[test]
fn a_subgraph_is_found_from_either_side_and_its_sure_matches_are_right() {
    for whole in [random(300, 8.0, 1), power_law(300, 4, 2), geometric(200, 8.0, 3)] {
        let draw = ball(whole, 70);
        let found = solve(&draw.a, &draw.b, |_| {});
        assert!(found.metrics.edge_correctness == 1.0 && says_so(&found));
        assert!(draw.accuracy(&found) > 0.6, "{}", draw.accuracy(&found));
        assert!(draw.verdicts(&found).iter().all(|&(chance, right)| right || chance < 0.9));
        let turned = solve(&draw.b, &draw.a, |_| {});
        assert_eq!(turned.metrics.conserved_edges, found.metrics.conserved_edges);
    }
}

#[test]
fn a_pattern_that_occurs_in_many_places_is_sure_of_none() {
    let draw = ball(power_law(300, 4, 1), 8);
    for objective in [Objective::Auto, Objective::Overlap, Objective::S3] {
        let found = solve(&draw.a, &draw.b, |settings| settings.objective = objective);
        assert!(found.metrics.s3 == 1.0 && says_so(&found), "{objective:?}");
        assert!(found.confidence.iter().all(|&chance| chance < 0.5), "{:?}", found.confidence);
    }
}

#[test]
fn equal_weights_beat_heavy_ones_unless_the_overlap_is_asked_for() {
    let triangle = [(0, 1, 0.1), (1, 2, 0.2), (0, 2, 0.7)];
    let a = Graph::undirected(3, triangle).unwrap();
    let b = Graph::undirected(5, triangle.into_iter().chain([(2, 3, 80.0), (3, 4, 90.0)])).unwrap();
    let found = solve(&a, &b, |_| {});
    assert_eq!(found.pairs(), [(0, 0), (1, 1), (2, 2)]);
    assert!(says_so(&found) && found.confidence.iter().all(|&chance| chance > 0.99));
    let heavy = solve(&a, &b, |settings| settings.objective = Objective::Overlap);
    assert!(heavy.metrics.overlap > 100.0 && !says_so(&heavy));
}

#[test]
fn a_layer_or_a_type_picks_among_occurrences() {
    let path = |size: usize| Graph::directed(size, (1..size).map(|v| (v - 1, v, 1.0))).unwrap();
    let shortcut = |size, from: usize| Graph::directed(size, [(from, from + 2, 1.0)]).unwrap();
    let by_layer =
        solve(&path(4), &path(50), |s| s.layers = vec![(shortcut(4, 1), shortcut(50, 31))]);
    let types = |size, odd| (0..size).map(|v| Some((v == odd).to_string())).collect();
    let by_type = solve(&path(4), &path(50), |s| s.types = Some((types(4, 1), types(50, 31))));
    for found in [by_layer, by_type] {
        assert_eq!(found.pairs(), [(0, 30), (1, 31), (2, 32), (3, 33)]);
        assert!(says_so(&found) && found.confidence.iter().all(|&chance| chance > 0.99));
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn the_transport_template_keeps_every_arc_of_its_five_layers() {
    let path = |name: &str| data(&format!("real/transportation/{name}.txt"));
    let files = |layer: &str| ["a", "b"].map(|side| path(&format!("{side}.{layer}")));
    let (mut options, notes) = (ReadOptions::default(), &mut Vec::new());
    options.directed = Some(true);
    let first = files("bus").map(|file| read_graph(file, &options).unwrap().graph);
    let further = ["coach", "ferry", "metro", "rail"].map(files);
    let further = further.each_ref().map(|[a, b]| [a.as_path(), b.as_path()]);
    let all = read_layers(first, &further, &[], &options, notes).unwrap();
    let allowed =
        read_allowed(&path("allowed"), [&all.a, &all.b], &Default::default(), notes).unwrap();
    let found =
        solve(&all.a, &all.b, |s| (s.layers, s.allowed) = (all.layers.clone(), allowed.clone()));
    assert!(says_so(&found) && found.pairs().iter().all(|pair| allowed.contains(pair)));
    for (a, b) in all.layers.iter().map(|(a, b)| (a, b)).chain([(&all.a, &all.b)]) {
        assert_eq!(score(a, b, &found.pairs()).unwrap().edge_correctness, 1.0);
    }
}
