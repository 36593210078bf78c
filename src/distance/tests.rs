//! Every method against brute force, with the cost of a matching worked out edit by edit.

use std::collections::BTreeMap;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::attempt::Attempt;
use super::costs::Tariff;
use super::plan::Round;
use super::relaxation::Relaxation;
use super::small::{Pair, Small};
use super::*;
use crate::assign;
use crate::backend::edits::{self, Plan};
use crate::random::{self, Rng};

const INF: f64 = f64::INFINITY;

/// A graph as a test sees it. An undirected edge has its lower end first.
#[derive(Clone, Debug)]
pub struct Sample {
    labels: Vec<u32>,
    edges: BTreeMap<(usize, usize), u32>,
    is_directed: bool,
}

impl Sample {
    /// It has about this mean `degree`, up to this many `kinds` of label, and some self-loops.
    pub fn random(
        size: usize,
        degree: usize,
        kinds: u32,
        is_directed: bool,
        rng: &mut Rng,
    ) -> Self {
        let labels = (0..size).map(|_| rng.random_range(0..kinds)).collect();
        let mut sample = Self { labels, edges: BTreeMap::new(), is_directed };
        for _ in 0..size * degree / 2 {
            let key = sample.key(rng.random_range(0..size), rng.random_range(0..size));
            sample.edges.insert(key, rng.random_range(0..kinds));
        }
        sample
    }

    pub fn star(size: usize, is_directed: bool, rng: &mut Rng) -> Self {
        let mut star = Self::random(size, 0, 2, is_directed, rng);
        let spokes: Vec<_> = (1..size).flat_map(|k| [star.key(0, k), star.key(k, 0)]).collect();
        star.edges.extend(spokes.into_iter().map(|key| (key, 0)));
        star
    }

    fn key(&self, i: usize, k: usize) -> (usize, usize) {
        if self.is_directed { (i, k) } else { (i.min(k), i.max(k)) }
    }

    /// A copy in another order, without `lost` of the edges.
    fn shuffled(&self, lost: usize, rng: &mut Rng) -> Self {
        let order = random::permutation(self.labels.len(), rng);
        let mut labels = self.labels.clone();
        order.iter().zip(&self.labels).for_each(|(&new, &label)| labels[new as usize] = label);
        let moved = |(&(i, k), &label): (&(usize, usize), &u32)| {
            (self.key(order[i] as usize, order[k] as usize), label)
        };
        let mut edges: Vec<_> = self.edges.iter().map(moved).collect();
        edges.shuffle(rng);
        Self { labels, edges: edges.into_iter().skip(lost).collect(), ..*self }
    }

    fn small(&self) -> Small {
        let edges = self.edges.iter().map(|(&(i, k), &label)| [i as u32, k as u32, label]);
        Small::new(&self.labels, &Vec::from_iter(edges), self.is_directed)
    }
}

fn collection(samples: &[Sample]) -> Collection {
    let mut all =
        if samples[0].is_directed { Collection::directed() } else { Collection::undirected() };
    for sample in samples {
        let vertices =
            sample.labels.iter().enumerate().map(|(at, label)| (at.to_string(), label.to_string()));
        let edges = sample.edges.iter().map(|(&(i, k), label)| (i, k, label.to_string()));
        all.push("", vertices, edges).unwrap();
    }
    all
}

/// The plans of short runs for `a` and the larger `b`, under costs of several kinds.
pub fn plans(a: &Sample, b: &Sample) -> [Plan; 3] {
    let (a, b) = (a.small(), b.small());
    [[1.0; 4], [2.75, 5.5, 0.825, 0.825], [0.5, 1.5, 1.0, INF]].map(|costs| {
        let pair = Pair::new(&a, &b, Tariff::new(costs.into()), a.most_shared(&b));
        let share = |(i, j)| ((i * 7 + j * 3) % 5) as f32 / (2 * b.size) as f32;
        pair.plan(&ndarray::Array2::from_shape_fn((a.size, b.size), share), Round::Short, 0)
    })
}

/// The cost of the edits that turn `a` into `b` along `matching`.
fn cost(a: &Sample, b: &Sample, matching: &[(usize, usize)], costs: Costs) -> f64 {
    let partner: BTreeMap<_, _> = matching.iter().copied().collect();
    let mut inserted = b.edges.clone();
    let mut edits = Vec::new();
    for (&(i, k), label) in &a.edges {
        let image =
            partner.get(&i).zip(partner.get(&k)).and_then(|(&j, &l)| inserted.remove(&b.key(j, l)));
        edits.extend(match image {
            Some(other) => (other != *label).then_some(costs.relabel_edge.min(2.0 * costs.edge)),
            None => Some(costs.edge),
        });
    }
    edits.extend(inserted.iter().map(|_| costs.edge));
    edits.extend(
        matching.iter().filter(|&&(i, j)| a.labels[i] != b.labels[j]).map(|_| costs.relabel_vertex),
    );
    edits.extend((2 * matching.len()..a.labels.len() + b.labels.len()).map(|_| costs.vertex));
    edits.into_iter().sum()
}

/// The least cost of all the matchings that go on from `matching` at row `i`.
fn brute_force(
    a: &Sample,
    b: &Sample,
    costs: Costs,
    i: usize,
    matching: &mut Vec<(usize, usize)>,
) -> f64 {
    if i == a.labels.len() {
        return cost(a, b, matching, costs);
    }
    let mut least = brute_force(a, b, costs, i + 1, matching);
    for j in 0..b.labels.len() {
        if matching.iter().all(|pair| pair.1 != j) {
            matching.push((i, j));
            least = least.min(brute_force(a, b, costs, i + 1, matching));
            matching.pop();
        }
    }
    least
}

fn are_close(x: f64, y: f64) -> bool {
    x == y || (x - y).abs() <= 1e-9 * x.min(y).max(1.0)
}

fn random_costs(rng: &mut Rng) -> Costs {
    let any = rng.random_range(0.1..3.0);
    [(); 4]
        .map(|()| *[0.0, 0.5, 0.825, 1.0, 1.0, 1.0, 3.0, 1.0 / 3.0, any, INF].choose(rng).unwrap())
        .into()
}

/// Two graphs of up to `most` vertices, the smaller first. A third of the pairs are near copies.
fn random_pair(most: usize, rng: &mut Rng) -> [Sample; 2] {
    let (kinds, degree, is_directed) =
        (rng.random_range(1..4), rng.random_range(0..7), rng.random());
    let mut pair = [(); 2]
        .map(|()| Sample::random(rng.random_range(0..=most), degree, kinds, is_directed, rng));
    pair.sort_by_key(|sample| sample.labels.len());
    if rng.random_ratio(1, 3) {
        pair[0] = pair[1].shuffled(rng.random_range(0..2), rng);
    }
    pair
}

/// The distance of two graphs, after a check that it is the cost of its matching.
fn checked(a: &Sample, b: &Sample, costs: Costs) -> Distance {
    let settings = DistanceSettings { costs, threads: Some(1), ..Default::default() };
    let [own, other] = [a, b].map(|sample| collection(std::slice::from_ref(sample)));
    let found = distance(&own, Some(&other), &settings).unwrap().remove(0);
    let columns: std::collections::BTreeSet<_> = found.matching.iter().map(|pair| pair.1).collect();
    assert!(columns.len() == found.matching.len() && found.matching.is_sorted_by(|x, y| x.0 < y.0));
    let paid = if found.distance == INF { INF } else { cost(a, b, &found.matching, costs) };
    assert!(
        are_close(found.distance, paid) && found.bound <= found.distance,
        "{found:?} {a:?} {b:?} {costs:?}"
    );
    found
}

#[test]
fn small_pairs_are_solved_exactly_and_the_bound_says_so() {
    let rng = &mut random::stream(0, "exact");
    for _ in 0..1500 {
        let (mut pair, costs) = (random_pair(5, rng), random_costs(rng));
        pair.shuffle(rng);
        let [a, b] = &pair;
        let (found, least) = (checked(a, b, costs), brute_force(a, b, costs, 0, &mut Vec::new()));
        assert!(are_close(found.distance, least), "{found:?}, not {least}: {a:?} {b:?} {costs:?}");
        assert_eq!(found.bound, found.distance, "{a:?} {b:?} {costs:?}");
    }
}

/// A whole job settles such pairs by branch and bound, so this calls the other methods itself.
#[test]
fn no_bound_exceeds_the_true_distance_and_the_runs_reach_it() {
    let (rng, control) = (&mut random::stream(0, "bounds"), Control::unlimited());
    let (mut pairs, mut tight, mut reached) = (0, 0, 0);
    while pairs < 300 {
        let ([a, b], costs) = (random_pair(6, rng), random_costs(rng));
        let ([own, other], least) =
            ([&a, &b].map(Sample::small), brute_force(&a, &b, costs, 0, &mut Vec::new()));
        let [vertices, edges] = own.most_shared(&other);
        assert!(costs.at_least(vertices, edges) <= least + 1e-9, "{a:?} {b:?} {costs:?}");
        if least == INF || own.arcs.is_empty() || other.arcs.is_empty() || costs.edge == 0.0 {
            continue;
        }
        let mut attempt = Attempt::new(&own, &other, Tariff::new(costs), [vertices, edges], INF);
        let pair = Pair::new(&own, &other, Tariff::new(costs), [vertices, edges]);
        let bound = |profits: ndarray::Array2<f32>| {
            let profits = profits.mapv(|profit| profit.max(0.0));
            let columns = assign::dense(profits.view(), &control).into_iter().enumerate();
            let gain: f64 = columns.map(|(i, j)| f64::from(profits[[i, j as usize]])).sum();
            pair.gains.least_cost((gain * 1.00001) as i32)
        };
        let mut relaxation = Relaxation::new(pair);
        let relaxed = [0, 3, 400].map(|steps| {
            relaxation.iterate(steps);
            bound(relaxation.profits())
        });
        for bound in relaxed.into_iter().chain([bound(stars::profits(&pair))]) {
            assert!(bound <= least + 1e-9, "{bound} > {least}: {a:?} {b:?} {costs:?}");
        }
        let plan = attempt.plan(Round::Long, 0);
        attempt.take_runs((0..plan.terms.runs).map(|run| edits::cpu::run(&plan, run)));
        pairs += 1;
        tight += usize::from(relaxed[2] > least - 0.05);
        reached += usize::from(are_close(attempt.outcome(costs).0, least));
    }
    assert!(tight > 210 && reached > 285, "{tight} bounds were tight, and {reached} runs exact");
}

#[test]
fn larger_pairs_cost_what_their_matchings_do() {
    let rng = &mut random::stream(0, "larger");
    for _ in 0..60 {
        let ([a, b], costs) = (random_pair(36, rng), random_costs(rng));
        let [there, back] = [(&a, &b), (&b, &a)].map(|(a, b)| checked(a, b, costs));
        assert!(there.bound <= back.distance && back.bound <= there.distance);
    }
}

#[test]
fn a_copy_that_lacks_some_edges_is_found_with_labels_and_without() {
    let rng = &mut random::stream(0, "copies");
    for (size, degree, kinds, is_directed) in
        [(40, 3, 4, false), (50, 5, 1, true), (45, 16, 1, false), (150, 4, 3, false)]
    {
        let a = Sample::random(size, degree, kinds, is_directed, rng);
        for lost in [0, 5] {
            let found = checked(&a, &a.shuffled(lost, rng), Costs::default());
            assert_eq!(
                (found.distance, found.bound),
                (lost as f64, lost as f64),
                "{size} vertices"
            );
        }
    }
}

#[test]
fn a_small_graph_is_found_in_a_large_one() {
    let rng = &mut random::stream(0, "within");
    let mut large = Sample::random(200, 3, 2, false, rng);
    let small = Sample::random(10, 3, 2, false, rng);
    large.labels[..10].copy_from_slice(&small.labels);
    large.edges.extend(&small.edges);
    let found = checked(&small, &large.shuffled(0, rng), Costs::default());
    let least = (190 + large.edges.len() - small.edges.len()) as f64;
    assert_eq!((found.distance, found.bound), (least, least));
}

fn assortment(count: usize, sizes: std::ops::Range<usize>) -> Collection {
    let rng = &mut random::stream(0, "assortment");
    collection(&Vec::from_iter(
        (0..count).map(|_| Sample::random(rng.random_range(sizes.clone()), 3, 3, false, rng)),
    ))
}

#[test]
fn the_nearest_have_the_distances_that_all_pairs_give() {
    for (graphs, costs) in [
        (assortment(70, 3..10), [1.0; 4]),
        (assortment(30, 3..6), [INF, 1.0, 0.3, 0.5]),
        (assortment(7, 14..30), [1.0; 4]),
    ] {
        let all = DistanceSettings { costs: costs.into(), ..Default::default() };
        let table = distance(&graphs, Some(&graphs), &all).unwrap();
        for (count, others) in [(1, None), (4, None), (4, Some(&graphs)), (100, None)] {
            let found = distance(
                &graphs,
                others,
                &DistanceSettings { nearest: Some(count), ..all.clone() },
            )
            .unwrap();
            let rows = table.chunks(graphs.names().len()).flat_map(|row| {
                let mut row: Vec<_> =
                    row.iter().filter(|pair| others.is_some() || pair.a != pair.b).collect();
                row.sort_by(|x, y| x.distance.total_cmp(&y.distance));
                row.into_iter().take(count).map(|pair| (pair.a, pair.distance))
            });
            assert_eq!(
                Vec::from_iter(found.iter().map(|pair| (pair.a, pair.distance))),
                Vec::from_iter(rows)
            );
            assert!(found.iter().all(
                |pair| pair.distance == table[pair.a * graphs.names().len() + pair.b].distance
            ));
        }
    }
}

#[test]
fn neither_threads_nor_the_backend_change_a_result() {
    let graphs = assortment(4, 17..24);
    let alone =
        distance(&graphs, None, &DistanceSettings { threads: Some(1), ..Default::default() })
            .unwrap();
    assert!(alone.iter().any(|found| found.bound < found.distance), "no pair needed the long runs");
    let backend = if cfg!(feature = "gpu") { Backend::Gpu } else { Backend::Cpu };
    for (threads, backend) in [(Some(16), Backend::Cpu), (None, backend)] {
        let (settings, mut found) =
            (DistanceSettings { threads, backend, ..Default::default() }, Vec::new());
        let keep = |pair| {
            found.push(pair);
            ControlFlow::Continue(())
        };
        let run = distance_with(&graphs, None, &settings, &Unobserved, keep).unwrap();
        assert_eq!((found, run.adapter.is_some()), (alone.clone(), backend == Backend::Gpu));
    }
}

#[test]
fn a_cancelled_job_hands_over_only_pairs_that_were_done() {
    struct Halfway(AtomicBool);
    impl Observer for Halfway {
        fn progress(&self, progress: Progress) {
            self.0.fetch_or(progress.fraction > 0.3, Relaxed);
        }
        fn cancelled(&self) -> bool {
            self.0.load(Relaxed)
        }
    }
    let graphs = assortment(100, 5..9);
    for nearest in [None, Some(3)] {
        let (settings, mut kept) = (DistanceSettings { nearest, ..Default::default() }, Vec::new());
        let keep = |pair| {
            kept.push(pair);
            ControlFlow::Continue(())
        };
        let run = distance_with(&graphs, None, &settings, &Halfway(false.into()), keep).unwrap();
        let all = distance(&graphs, None, &settings).unwrap();
        assert!(
            run.status == Status::Cancelled && (all.len() / 4..all.len()).contains(&kept.len())
        );
        let mut rest = all.iter();
        assert!(kept.iter().all(|pair| rest.any(|other| other == pair)));
    }
}
