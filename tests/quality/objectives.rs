//! The named objectives: exact on tiny inputs, and at least the planted matching's on larger ones.

use std::time::Duration;

use rand::RngExt;
use softmatch::internals::edges;
use softmatch::{Between, Graph, Objective, Settings, Status, score};

use crate::constraints::{Pairs, constrain, largest_matchings};
use crate::draws::{Draw, geometric, power_law, real, rng};
use crate::solve;

const NAMED: [Objective; 3] = [Objective::Overlap, Objective::Min, Objective::S3];

type Arcs = Vec<(usize, usize, f64)>;

fn measure(objective: Objective, a: &Graph, b: &Graph, pairs: &[(usize, usize)]) -> f64 {
    let metrics = score(a, b, pairs).unwrap();
    match objective {
        Objective::Overlap => metrics.overlap,
        Objective::Min => metrics.min_overlap,
        _ => metrics.s3,
    }
}

/// About half of all arcs, loops included, each with one of the `weights`.
fn arcs([rows, columns]: [usize; 2], weights: &[f64], rng: &mut impl RngExt) -> Arcs {
    let all = (0..rows).flat_map(|u| (0..columns).map(move |v| (u, v)));
    let drawn = |(u, v)| Some((u, v, *weights.get(rng.random_range(0..2 * weights.len()))?));
    all.filter_map(drawn).collect()
}

fn graph(size: usize, directed: bool, weights: &[f64], rng: &mut impl RngExt) -> Graph {
    let arcs = arcs([size; 2], weights, rng);
    match directed {
        true => Graph::directed(size, arcs),
        false => Graph::undirected(size, arcs.into_iter().filter(|arc| arc.0 <= arc.1)),
    }
    .unwrap()
}

fn assert_best(all: &[Pairs], found: &Pairs, value: impl Fn(&Pairs) -> f64, case: usize) {
    assert!(all.contains(found), "case {case}: {found:?} is forbidden or too small");
    let best = all.iter().map(&value).fold(f64::MIN, f64::max);
    assert!(value(found) > best - 1e-9, "case {case}: {} against {best}", value(found));
}

#[test]
fn each_objective_is_the_largest_that_the_rules_allow() {
    let rng = &mut rng(1);
    for case in 0..270 {
        let sizes = [0; 2].map(|_| rng.random_range(1..=5));
        let weights: [&[f64]; 2] = match case / 3 % 3 {
            0 => [&[1.0], &[1.0]],
            1 => [&[1.0, 2.0, 7.0], &[0.5, 3.0, 40.0]],
            _ => [&[-3.0, 1.0, 2.0], &[-1.0, -4.0, 2.0]],
        };
        let [a, b] = [0, 1].map(|side| graph(sizes[side], case % 2 == 0, weights[side], rng));
        let mut settings = Settings::default();
        settings.objective = NAMED[case % 3];
        constrain(&mut settings, sizes, rng);
        let found = solve(&a, &b, |all| *all = settings.clone());
        assert_eq!(found.objective, settings.objective);
        let value = |pairs: &Pairs| measure(settings.objective, &a, &b, pairs);
        assert_best(&largest_matchings(&settings, sizes), &found.pairs(), value, case);
    }
}

#[test]
fn layers_and_arcs_between_the_graphs_add_to_the_sums() {
    let rng = &mut rng(2);
    for case in 0..60 {
        let (sizes, weights) = ([0; 2].map(|_| rng.random_range(2..=5)), [1.0, 2.0, 5.0]);
        let [[a, b], [a2, b2]] =
            [0; 2].map(|_| sizes.map(|n| graph(n, case % 4 < 2, &weights, rng)));
        let [ab, ba] = [sizes, [sizes[1], sizes[0]]].map(|shape| arcs(shape, &weights, rng));
        let mut settings = Settings::default();
        settings.objective = NAMED[case % 2];
        settings.layers = vec![(a2.clone(), b2.clone())];
        settings.between = vec![Between::new(sizes[0], sizes[1], ab.clone(), ba.clone()).unwrap()];
        let value = |pairs: &Pairs| {
            let mut sum = measure(settings.objective, &a, &b, pairs);
            for (&(i, l, x), &(j, k, y)) in ab.iter().flat_map(|x| ba.iter().map(move |y| (x, y))) {
                if pairs.contains(&(i, j)) && pairs.contains(&(k, l)) {
                    sum += if settings.objective == Objective::Min { x.min(y) } else { x * y };
                }
            }
            sum + measure(settings.objective, &a2, &b2, pairs)
        };
        let found = solve(&a, &b, |all| *all = settings.clone());
        assert_best(&largest_matchings(&settings, sizes), &found.pairs(), value, case);
    }
}

#[test]
fn the_searches_are_exact_just_beyond_what_can_be_listed() {
    let rng = &mut rng(3);
    let all = largest_matchings(&Settings::default(), [5, 8]);
    for (case, objective) in NAMED.repeat(2).into_iter().enumerate() {
        let [a, b] = [5, 8].map(|size| graph(size, case < 3, &[1.0, 2.0, 9.0], rng));
        let found = solve(&a, &b, |settings| settings.objective = objective);
        assert_best(&all, &found.pairs(), |pairs| measure(objective, &a, &b, pairs), case);
    }
}

/// Two directed graphs with noisy counts of one heavy-tailed strength on each edge of `plan`.
fn connectomes(plan: Graph, seed: u64) -> Draw {
    let (Draw { a, truth, .. }, rng) = (Draw::new(plan, 0.0, 0.0, seed), &mut rng(seed));
    let mut sides: [Arcs; 2] = Default::default();
    for (u, v, _) in edges(&a) {
        let strength = rng.random_range(0.01..1.0_f64).powf(-0.9);
        for (side, (u, v)) in sides.iter_mut().zip([(u, v), (truth[u].1, truth[v].1)]) {
            side.push((u, v, (strength * rng.random_range(0.1..2.0)).round()));
        }
    }
    let seen = |arcs: Arcs| arcs.into_iter().filter(|arc| arc.2 > 0.0);
    let [a, b] = sides.map(|arcs| Graph::directed(truth.len(), seen(arcs)).unwrap());
    Draw { a, b, truth }
}

#[test]
fn no_objective_ends_below_the_planted_matching() {
    let Draw { a, b, truth } = connectomes(power_law(200, 5, 1), 2);
    for objective in NAMED {
        let found = solve(&a, &b, |settings| settings.objective = objective).pairs();
        let [found, planted] = [&found, &truth].map(|pairs| measure(objective, &a, &b, pairs));
        assert!(found >= planted, "{objective:?}: {found} against {planted}");
    }
}

#[test]
fn on_unrelated_graphs_each_objective_wins_by_its_own_measure_on_any_threads() {
    let (a, b) = (geometric(40, 6.0, 1), power_law(90, 4, 2));
    let [overlap, s3, on_three_threads] =
        [(Objective::Overlap, 1), (Objective::S3, 1), (Objective::S3, 3)].map(
            |(objective, threads)| {
                solve(&a, &b, |s| (s.objective, s.threads) = (objective, Some(threads)))
            },
        );
    assert!(overlap.metrics.conserved_edges > s3.metrics.conserved_edges);
    assert!(s3.metrics.s3 > overlap.metrics.s3 + 0.02);
    assert_eq!(s3.partners, on_three_threads.partners);
}

#[test]
fn a_search_at_its_ceiling_leaves_the_time_unused() {
    let Draw { a, b, .. } = Draw::new(power_law(300, 3, 1), 0.0, 0.2, 2);
    for objective in NAMED {
        let limit = Some(Duration::from_secs(600));
        let found = solve(&a, &b, |s| (s.objective, s.time_limit) = (objective, limit));
        assert_eq!((found.status, found.metrics.edge_correctness), (Status::Finished, 1.0));
    }
}

#[test]
fn a_start_survives_a_limit_that_leaves_no_time() {
    let Draw { a, b, truth } = connectomes(power_law(100, 4, 3), 4);
    for objective in NAMED {
        let found = solve(&a, &b, |settings| {
            (settings.objective, settings.time_limit) = (objective, Some(Duration::ZERO));
            settings.init = truth.clone();
        });
        assert!(measure(objective, &a, &b, &found.pairs()) >= measure(objective, &a, &b, &truth));
    }
}

#[test]
#[ignore = "needs SOFTMATCH_DATA"]
fn yeast_against_human_passes_the_published_s3() {
    let [a, b] = ["graphs/yeast.el", "graphs/human.el"].map(real);
    let s3 = solve(&a, &b, |settings| settings.objective = Objective::S3).metrics.s3;
    assert!(s3 > 0.396, "{s3}");
}

#[test]
fn by_default_flows_and_distances_are_an_assignment_and_two_views_of_a_table_are_not() {
    let rng = &mut rng(5);
    let mut table = |size: usize, weight: &dyn Fn(usize, usize, f64) -> f64| {
        let pairs = (0..size).flat_map(|v| (0..v).map(move |u| (u, v)));
        let edges: Arcs = pairs.map(|(u, v)| (u, v, weight(u, v, rng.random()))).collect();
        Graph::directed(size, edges.iter().flat_map(|&(u, v, w)| [(u, v, w), (v, u, w)])).unwrap()
    };
    let [flows, nearness] = [0; 2].map(|_| table(20, &|_, _, lot| 1.0 + lot));
    assert_eq!(solve(&flows, &nearness, |_| {}).objective, Objective::Overlap);
    let view = |u: usize, v: usize, lot: f64| 1.0 + ((u * u * v + v * v) % 101) as f64 + 20.0 * lot;
    let [a, b] = [0; 2].map(|_| table(40, &view));
    assert_eq!(solve(&a, &b, |_| {}).objective, Objective::Likelihood);
}
