//! Names, labels and scores as evidence: they help where they agree, and do no harm where they do not.

use rand::RngExt;
use rand::seq::SliceRandom;
use softmatch::internals::{Control, dense_assignment, edges};
use softmatch::{Graph, Network, Settings, Similarity, VertexStatus, join};

use crate::draws::{Draw, power_law, random, rng, simple};
use crate::solve;

/// Two made-up words for each of `count` vertices.
fn words(count: usize, seed: u64) -> Vec<String> {
    let mut rng = rng(seed);
    let mut word = || String::from_iter((0..7).map(|_| rng.random_range('a'..='z')));
    (0..count).map(|_| format!("{} {}", word(), word())).collect()
}

/// `text` with two letters replaced.
fn misspelt(text: &str, seed: u64) -> String {
    let (mut letters, mut rng) = (Vec::from_iter(text.chars()), rng(seed));
    for _ in 0..2 {
        letters[rng.random_range(0..text.len())] = rng.random_range('A'..='Z');
    }
    String::from_iter(letters).to_lowercase()
}

/// The texts of B, where the partner of A's vertex `i` has `text(i)`.
fn carried(draw: &Draw, mut text: impl FnMut(usize) -> String) -> Vec<String> {
    let mut texts = vec![String::new(); draw.truth.len()];
    draw.truth.iter().for_each(|&(i, j)| texts[j] = text(i));
    texts
}

fn named(draw: &Draw, [a, b]: [&[String]; 2]) -> (Graph, Graph) {
    (draw.a.clone().with_names(a).unwrap(), draw.b.clone().with_names(b).unwrap())
}

fn labelled(graph: &Graph, texts: &[String]) -> Graph {
    graph.clone().with_labels(texts.iter().map(Some)).unwrap()
}

/// A pair that the edges alone do not solve.
fn faint() -> Draw {
    Draw::new(random(300, 4.0, 1), 0.4, 0.4, 1)
}

#[test]
fn equal_and_misspelt_names_solve_what_the_edges_cannot() {
    let (draw, names) = (faint(), words(300, 1));
    let equal = carried(&draw, |i| names[i].clone());
    let (a, b) = named(&draw, [&names, &equal]);
    let found = solve(&a, &b, |_| ());
    assert_eq!(draw.accuracy(&found), 1.0);
    assert!(found.evidence.names.unwrap() > 5.0);

    let blind = solve(&a, &b, |settings| settings.ignore_names = true);
    assert!(draw.accuracy(&blind) < 0.2 && blind.evidence.names.is_none());

    let (a, b) = named(&draw, [&names, &carried(&draw, |i| misspelt(&names[i], i as u64))]);
    assert!(draw.accuracy(&solve(&a, &b, |_| ())) > 0.97);
}

#[test]
fn shuffled_labels_and_names_cost_at_most_a_hundredth() {
    for seed in 0..3 {
        let draw = Draw::new(power_law(300, 3, seed), 0.1, 0.1, seed);
        let plain = draw.accuracy(&solve(&draw.a, &draw.b, |_| ()));
        assert!(plain > 0.8, "{plain}");
        let (texts, mut shuffled) = (words(300, seed), words(300, seed));
        shuffled.shuffle(&mut rng(seed + 10));
        let with_labels = (labelled(&draw.a, &texts), labelled(&draw.b, &shuffled));
        for (a, b) in [with_labels, named(&draw, [&texts, &shuffled])] {
            assert!(draw.accuracy(&solve(&a, &b, |_| ())) >= plain - 0.01);
        }
    }
}

#[test]
fn a_few_namesakes_neither_mislead_nor_make_strangers_related() {
    let draw = Draw::new(power_law(300, 3, 9), 0.1, 0.1, 9);
    let (names, mut others) = (words(300, 1), words(300, 2));
    (0..3).for_each(|at| others[draw.truth[100 + at].1] = names[200 + at].clone());
    let (a, b) = named(&draw, [&names, &others]);
    assert!(draw.accuracy(&solve(&a, &b, |_| ())) > 0.9);
    let stranger = random(300, 6.0, 10).with_names(others).unwrap();
    let found = solve(&a, &stranger, |_| ());
    assert!(found.shared_vertices < 30.0, "{}", found.shared_vertices);
}

#[test]
fn names_decide_where_the_edges_have_nothing_in_common() {
    let [a, b] = [1, 2].map(|seed| random(200, 6.0, seed).with_names(words(200, 1)).unwrap());
    let found = solve(&a, &b, |_| ());
    assert!((0..200).all(|v| found.partners[v] == Some(v)));
    assert!(found.notes.concat().contains("follows the names"));
}

#[test]
fn ids_that_follow_the_degree_are_no_evidence() {
    let draw = Draw::new(power_law(400, 3, 4), 0.1, 0.1, 4);
    let ranks = |graph: &Graph| {
        let mut degrees = vec![0; 400];
        edges(graph).into_iter().flat_map(|(u, v, _)| [u, v]).for_each(|end| degrees[end] += 1);
        let mut order = Vec::from_iter(0..400);
        order.sort_by_key(|&v| degrees[v]);
        Vec::from_iter((0..400).map(|v| order.iter().position(|&w| w == v).unwrap().to_string()))
    };
    let (a, b) = named(&draw, [&ranks(&draw.a), &ranks(&draw.b)]);
    let plain = draw.accuracy(&solve(&draw.a, &draw.b, |_| ()));
    assert!(draw.accuracy(&solve(&a, &b, |_| ())) >= plain - 0.01);
}

#[test]
fn a_few_synonyms_start_a_matching_that_the_edges_finish() {
    let draw = Draw::new(random(400, 8.0, 2), 0.25, 0.25, 2);
    let [own, other, shared] = [3, 4, 5].map(|seed| words(400, seed));
    let a = draw.a.clone().with_labels((0..400).map(|i| [&own[i], &shared[i]])).unwrap();
    let texts =
        carried(&draw, |i| if i % 6 == 0 { shared[i].to_uppercase() } else { other[i].clone() });
    let found = solve(&a, &labelled(&draw.b, &texts), |settings| settings.ignore_names = true);
    assert!(draw.accuracy(&found) > 0.9, "{}", draw.accuracy(&found));
}

#[test]
fn a_similarity_gives_no_less_than_its_own_best_assignment() {
    for (seed, loss, gap) in [(1, 0.1, 2.5), (2, 0.5, 3.0), (3, 0.8, 3.0), (4, 0.6, 6.0)] {
        let (size, mut rng) = (200, rng(seed));
        let draw = Draw::new(power_law(size, 2, seed), loss, loss, seed);
        let mut noise = || (0..12).map(|_| rng.random::<f32>()).sum::<f32>();
        let score = |(i, j): (usize, usize)| noise() + if draw.truth[i].1 == j { gap } else { 0.0 };
        let scores = ndarray::Array2::from_shape_fn((size, size), score);
        let alone = dense_assignment(scores.view(), &Control::unlimited());
        let right = draw.truth.iter().filter(|&&(i, j)| alone[i] as usize == j).count();

        let listed = scores.indexed_iter().map(|((i, j), &score)| (i, j, f64::from(score)));
        let similarity = Similarity::new(size, size, listed).unwrap();
        let found = solve(&draw.a, &draw.b, |settings| settings.similarity = Some(similarity));
        let (both, alone) = (draw.accuracy(&found), right as f64 / size as f64);
        assert!(both >= alone, "{both} against {alone} at a loss of {loss}");
    }
}

#[test]
fn a_name_holds_against_rewired_edges_and_a_stranger_gets_no_partner() {
    let (a, mut names, mut rng) = (random(200, 16.0, 5), words(203, 6), rng(7));
    // Vertex 0 keeps its name and none of its edges, 1 is renamed, and 2 gives way to another.
    let kept = edges(&a).into_iter().map(|(u, v, _)| (u, v));
    let kept = kept.filter(|&(u, v)| [u, v].iter().all(|end| ![0, 2].contains(end)));
    let fresh = Vec::from_iter((0..32).map(|at| (at % 2 * 2, rng.random_range(3..200))));
    let b = simple(200, kept.chain(fresh));
    let a = a.with_names(&names[..200]).unwrap();
    names.swap(1, 200);
    names.swap(2, 201);
    let b = b.with_names(&names[..200]).unwrap();
    let found = solve(&a, &b, |_| ());
    let (of_a, of_b) = found.vertices(&a, &b).unwrap();
    let statuses = [of_a[0], of_a[1], of_a[2], of_b[2]].map(|vertex| vertex.status);
    use VertexStatus::{Gone, Matched, New, Same};
    assert_eq!(statuses, [Same, Matched, Gone, New]);
    assert_eq!(found.partners[1], Some(1));
}

#[test]
fn a_join_goes_by_the_names_of_all_members() {
    let (graph, names) = (random(150, 4.0, 8), words(150, 8));
    let draws = [1, 2, 3, 4].map(|seed| Draw::new(graph.clone(), 0.3, 0.3, seed));
    let network = |draw: &Draw| {
        Network::from(draw.b.clone().with_names(carried(draw, |i| names[i].clone())).unwrap())
    };
    let joined = join(&draws.each_ref().map(network), &[], &Settings::default()).unwrap();
    let group = |g: usize, i: usize| joined.groups[g][draws[g].truth[i].1];
    assert!((0..150).all(|i| (1..4).all(|g| group(g, i) == group(0, i))));
}
