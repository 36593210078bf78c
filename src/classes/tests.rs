use super::*;
use crate::problem::examples::{adjacency, matchings, random_side};
use crate::random::stream;

fn ids(classes: &[Class]) -> Vec<usize> {
    assert!(classes.iter().all(|class| class.confirmed));
    classes.iter().map(|class| class.id).collect()
}

fn ids_of(graph: Result<Graph>) -> Vec<usize> {
    ids(&classes(&graph.unwrap(), None, &Settings::default()).unwrap().a)
}

#[test]
fn small_random_graphs_agree_with_brute_force() {
    let (rng, all) = (&mut stream(1, "classes"), matchings(6, 6));
    for case in 0..60 {
        let side = random_side(6, [0.1, 0.3, 0.8][case % 3], 1, case % 2 == 0, rng);
        let matrix = adjacency(&side, 6);
        let keeps = |p: &&Vec<u32>| {
            matrix.indexed_iter().all(|((i, k), &w)| matrix[[p[i] as usize, p[k] as usize]] == w)
        };
        let group: Vec<_> = all.iter().filter(keeps).collect();
        let arcs = matrix.indexed_iter().map(|((i, k), &weight)| (i, k, weight));
        let found = ids_of(if case % 2 == 0 {
            Graph::directed(6, arcs)
        } else {
            Graph::undirected(6, arcs)
        });
        for (u, v) in (0..6).flat_map(|u| (0..6).map(move |v| (u, v))) {
            assert_eq!(found[u] == found[v], group.iter().any(|p| p[u] as usize == v), "{matrix}");
        }
    }
}

#[test]
fn weights_count_beyond_single_precision() {
    let star = |weights: [f64; 3]| Graph::undirected(4, (1..4).map(|i| (0, i, weights[i - 1])));
    assert_eq!(ids_of(star([1.0, 1.0 + 1e-12, 1.0])), [0, 1, 2, 1]);
    assert_eq!(ids_of(star([1e-300, 2e-300, 2e-300])), [0, 1, 2, 2]);
}

#[test]
fn the_soft_matrix_proposes_the_pairs_of_a_path() {
    let path = Graph::undirected(7, (1..7).map(|i| (i - 1, i, 1.0))).unwrap();
    let (settings, control) = (&Settings::default(), Control::unlimited());
    let task = Task { settings, observer: &Unobserved, control, start: Instant::now() };
    let soft = task.relaxation(&path).unwrap().unwrap();
    assert_eq!(proposals(&exact_side(&path), &soft), [[2, 4], [1, 5], [0, 6]]);
}

#[test]
fn a_graph_too_large_for_a_soft_matrix_gets_its_classes() {
    let path = Graph::undirected(200_000, (1..200_000).map(|i| (i - 1, i, 1.0)));
    assert!(ids_of(path).into_iter().eq((0..100_000).chain((0..100_000).rev())));
}

#[test]
fn a_class_that_the_matching_spreads_pairs_with_its_larger_part() {
    let star = |last: f64| Graph::undirected(4, [(0, 1, 1.0), (0, 2, 1.0), (0, 3, last)]).unwrap();
    let found = classes(&star(1.0), Some(&star(2.0)), &Settings::default()).unwrap();
    assert_eq!((ids(&found.a), ids(&found.b)), (vec![0, 1, 1, 1], vec![0, 1, 1, 2]));
}

#[test]
fn layers_types_and_features_break_symmetries() {
    let ring = Graph::undirected(4, (0..4).map(|i| (i, (i + 1) % 4, -1.0))).unwrap();
    let ids = |settings: Settings| -> Vec<_> {
        classes(&ring, None, &settings).unwrap().a.iter().map(|class| class.id).collect()
    };
    assert_eq!(ids(Settings::default()), [0, 0, 0, 0]);
    let layer = Graph::undirected(4, [(0, 1, 1.0)]).unwrap();
    let layers = vec![(layer.clone(), layer)];
    assert_eq!(ids(Settings { layers, ..Settings::default() }), [0, 0, 1, 1]);
    let types = ["x", "y", "y", "y"].map(|name| Some(name.to_owned())).to_vec();
    let types = Some((types.clone(), types));
    assert_eq!(ids(Settings { types, ..Settings::default() }), [0, 1, 2, 1]);
    let column = crate::Column::Numbers(vec![f64::NAN, 2.0, f64::NAN, 2.0]);
    let features = crate::Features::new(4, [("size".to_owned(), column)]).unwrap();
    let features = Some((features.clone(), features));
    assert_eq!(ids(Settings { features, ..Settings::default() }), [0, 1, 0, 1]);
}
