//! Knowledge graphs, whose relations have other names on each side.

use rand::RngExt;
use softmatch::internals::edges;
use softmatch::{Alignment, Graph};

use crate::draws::*;
use crate::observed::*;
use crate::solve;

const RELATIONS: usize = 12;

/// Two views of a sparse graph, without relations.
fn views() -> Observed {
    Observed::new(&power_law(500, 2, 1), 0.85, 1.0, 1)
}

/// `graph` with a relation on each edge, as `name` gives it for the two ends.
fn related(graph: &Graph, mut name: impl FnMut(usize, usize) -> (usize, String, usize)) -> Graph {
    let triples: Vec<_> = edges(graph).into_iter().map(|(u, v, _)| name(u, v)).collect();
    graph.clone().with_relations(triples).unwrap()
}

/// The views with their true relations. B has other names for them, and turns the odd ones round.
fn translated(pair: &Observed) -> [Graph; 2] {
    let mut in_a = vec![0; pair.b.vertex_count()];
    pair.truth.iter().for_each(|&(i, j)| in_a[j] = i);
    let relation =
        |u: usize, v: usize| rng((u.min(v) * 1000 + u.max(v)) as u64).random_range(0..RELATIONS);
    let a = related(&pair.a, |u, v| (u.min(v), format!("a{}", relation(u, v)), u.max(v)));
    let b = related(&pair.b, |x, y| {
        let kind = relation(in_a[x], in_a[y]);
        let (head, tail) = if (in_a[x] < in_a[y]) == (kind % 2 == 0) { (x, y) } else { (y, x) };
        (head, format!("b{}", RELATIONS - kind), tail)
    });
    [a, b]
}

fn seeded(pair: &Observed, [a, b]: [&Graph; 2]) -> (Grade, Alignment) {
    let found = solve(a, b, |settings| settings.seeds = pair.truth[..50].to_vec());
    (Grade::of(&pair.verdicts(&found)[50..]), found)
}

#[test]
fn relations_are_translated_and_tell_vertices_apart() {
    let pair = views();
    let (without, (with, found)) =
        (seeded(&pair, [&pair.a, &pair.b]).0, seeded(&pair, translated(&pair).each_ref()));
    assert!(with.accuracy > without.accuracy + 0.05 && with.is_honest(), "{with:?}, {without:?}");
    assert_eq!(found.relations.len(), RELATIONS);
    for answer in &found.relations {
        let kind: usize = answer.a[1..].parse().unwrap();
        assert_eq!(
            (&answer.b, answer.reversed),
            (&format!("b{}", RELATIONS - kind), kind % 2 == 1)
        );
        assert!(answer.share > 0.85, "{answer:?}");
    }
}

#[test]
fn relations_that_say_nothing_do_no_harm() {
    let pair = views();
    let without = seeded(&pair, [&pair.a, &pair.b]).0;
    for count in [1, 10, 300] {
        let rng = &mut rng(count);
        let [a, b] = [&pair.a, &pair.b]
            .map(|graph| related(graph, |u, v| (u, rng.random_range(0..count).to_string(), v)));
        let with = seeded(&pair, [&a, &b]).0;
        assert!(
            with.accuracy > without.accuracy - 0.025 && with.is_honest(),
            "{count}: {with:?}, {without:?}"
        );
    }
}
