mod families;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rand::RngExt;

use self::families::*;
use super::orbits::orbits_within;
use super::{colours, isomorphism, orbits};
use crate::control::{Control, Unobserved};
use crate::graph::{NONE, Side};
use crate::problem::examples::{adjacency, matchings, random_side};
use crate::random::{Rng, permutation, stream};

/// A small graph, with few enough arcs and weights to have symmetry.
fn small_side(rng: &mut Rng) -> Side {
    let (size, heaviest) = (rng.random_range(1..=6), rng.random_range(1..=2));
    let mut side = random_side(size, rng.random_range(0.05..0.9), heaviest, rng.random(), rng);
    if rng.random_bool(0.7) {
        side.loops.fill(0.0);
    }
    side
}

fn all_isomorphisms(a: &Side, b: &Side) -> Vec<Vec<u32>> {
    let (size, mut maps) = (a.size(), matchings(a.size(), a.size()));
    let (a, b) = (adjacency(a, size), adjacency(b, size));
    maps.retain(|p| a.indexed_iter().all(|((i, k), &w)| b[[p[i] as usize, p[k] as usize]] == w));
    maps
}

fn distinct(labels: &[u32]) -> usize {
    labels.iter().collect::<BTreeSet<_>>().len()
}

/// Rounds of recolouring by the multiset of neighbouring colours.
fn naive_colours(side: &Side, initial: &[u32]) -> Vec<u32> {
    (0..=side.size()).fold(initial.to_vec(), |colour, _| {
        let mut names = BTreeMap::new();
        let mut rename = |v: usize| {
            let mut arcs = Vec::new();
            for (at, channel) in side.channels().enumerate() {
                arcs.extend(channel.row(v).map(|(k, weight)| (at, colour[k], weight.to_bits())));
            }
            arcs.sort_unstable();
            let next = names.len() as u32;
            *names.entry((colour[v], side.loops[v].to_bits(), arcs)).or_insert(next)
        };
        (0..side.size()).map(&mut rename).collect()
    })
}

#[test]
fn colours_agree_with_naive_refinement() {
    let rng = &mut stream(1, "colours");
    for case in 0..400 {
        let side = match case % 4 {
            0 => tree(40, |i| rng.random_range(0..i)),
            1 => random_side(30, 0.04, 2, case % 8 == 1, rng),
            _ => small_side(rng),
        };
        let initial: Vec<u32> = (0..side.size()).map(|_| rng.random_bool(0.05).into()).collect();
        let (ours, naive) = (colours(&side, &initial), naive_colours(&side, &initial));
        let both: BTreeSet<_> = ours.iter().zip(&naive).collect();
        assert_eq!([distinct(&ours), distinct(&naive)], [both.len(); 2]);
    }
    assert_eq!(distinct(&colours(&path(100_001), &vec![0; 100_001])), 50_001);
}

#[test]
fn isomorphisms_agree_with_brute_force() {
    let rng = &mut stream(2, "isomorphism");
    let mut answers = [0; 2];
    for _ in 0..800 {
        let a = small_side(rng);
        let mut b = a.induced(&permutation(a.size(), rng));
        if rng.random_bool(0.3) {
            b = Side::new(b.out.transposed(b.size()), b.loops, b.into.is_some());
        }
        let mut fixed = permutation(a.size(), rng);
        fixed.iter_mut().filter(|_| rng.random_bool(0.85)).for_each(|partner| *partner = NONE);
        let mut valid = all_isomorphisms(&a, &b);
        valid.retain(|map| fixed.iter().zip(map).all(|(&f, &to)| f == NONE || f == to));
        let found = isomorphism(&a, &b, &fixed, &Control::unlimited());
        answers[usize::from(found.is_some())] += 1;
        assert!(found.map_or(valid.is_empty(), |map| valid.contains(&map)));
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
}

#[test]
fn orbits_agree_with_brute_force_whatever_is_proposed() {
    let rng = &mut stream(3, "orbits");
    for case in 0..800 {
        let side = small_side(rng);
        let group = all_isomorphisms(&side, &side);
        let first: Vec<u32> =
            (0..side.size()).filter_map(|v| group.iter().map(|g| g[v]).min()).collect();
        let pair = |_| [(); 2].map(|()| rng.random_range(0..side.size() as u32));
        let proposals: Vec<_> = (0..case % 2 * 9).map(pair).collect();
        let found = orbits(&side, &proposals, &Control::unlimited());
        assert_eq!((found.first, found.settled), (first, vec![true; side.size()]));
    }
}

/// Graphs that defeat colour refinement or a careless search, with their numbers of orbits.
fn hard_graphs(rng: &mut Rng) -> Vec<(&'static str, Side, usize)> {
    let random_tree = tree(20_000, |i| rng.random_range(0..i));
    // On a tree, the colours are the orbits.
    let tree_orbits = distinct(&colours(&random_tree, &vec![0; random_tree.size()]));
    vec![
        ("no vertices", from_edges(0, []), 0),
        ("no edges", from_edges(20_000, []), 1),
        ("path", path(20_000), 10_000),
        ("cycle", cycle(20_000), 1),
        ("grid", grid(60), 465),
        ("hypercube", hypercube(10), 1),
        ("binary tree", tree((1 << 14) - 1, |i| (i - 1) / 2), 14),
        ("two stars", tree(20_000, |i| usize::from(i > 10_000)), 2),
        ("random tree", random_tree, tree_orbits),
        ("K4,4", from_rule(8, |i, k| i % 2 != k % 2), 1),
        ("K200", from_rule(200, |_, _| true), 1),
        ("Petersen", petersen(), 1),
        ("Frucht", frucht(), 12),
        ("Paley", paley(101), 1),
        ("random regular", random_regular(3000, rng), 3000),
        ("cycles", union((0..3000).map(|i| cycle(3 + i % 10))), 10),
        ("Frucht graphs", union((0..100).map(|_| frucht())), 12),
        ("strongly regular", union((0..40).flat_map(|_| [rook(), shrikhande()])), 2),
    ]
}

fn assert_relabelling_is_found(name: &str, a: &Side, rng: &mut Rng) {
    let b = a.induced(&permutation(a.size(), rng));
    let map = isomorphism(a, &b, &vec![NONE; a.size()], &Control::unlimited()).expect(name);
    assert_eq!(b.induced(&map).out, a.out, "{name}");
}

#[test]
fn relabellings_of_hard_graphs_are_found() {
    let rng = &mut stream(4, "hard");
    for (name, side, _) in hard_graphs(rng) {
        assert_relabelling_is_found(name, &side, rng);
    }
    assert_relabelling_is_found("twins", &hubs_and_twins(20_000, rng), rng);
}

#[test]
fn hard_graphs_have_their_known_orbits() {
    for (name, side, count) in hard_graphs(&mut stream(5, "hard")) {
        let found = orbits(&side, &[], &Control::unlimited());
        assert_eq!(distinct(&found.first), count, "{name}");
        assert!(!found.settled.contains(&false), "{name}");
    }
}

#[test]
fn graphs_of_equal_colours_are_told_apart() {
    let rng = &mut stream(6, "apart");
    let pairs = [
        (rook(), shrikhande()),
        (cycle(12), union([cycle(5), cycle(7)])),
        (random_regular(1000, rng), random_regular(1000, rng)),
    ];
    for (a, b) in pairs {
        assert_eq!(isomorphism(&a, &b, &vec![NONE; a.size()], &Control::unlimited()), None);
    }
}

#[test]
fn what_the_budget_or_a_stop_leaves_open_is_marked() {
    let side = union([petersen(), path(1)]);
    let stopped = Control::new(&Unobserved, Some(Duration::ZERO));
    for found in [orbits_within(&side, &[], 0, &Control::unlimited()), orbits(&side, &[], &stopped)]
    {
        assert_eq!(distinct(&found.first), 11);
        assert_eq!(found.settled, [[false; 10].as_slice(), &[true]].concat());
    }
}
