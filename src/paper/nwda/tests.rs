//! The L-relaxation against its definition, the set function, and a linear program.

use ndarray::{Array2, s};
use rand::RngExt;

use super::*;
use crate::backend::cpu::Cpu;
use crate::backend::reference::Reference;
use crate::backend::tests::cases::{Case, step};
use crate::backend::tests::{devices, loaded};
use crate::control::Control;
use crate::graph::Graph;
use crate::journal::Journal;
use crate::problem::examples::{full, matchings, random_problem};
use crate::random;
use crate::settings::{Backend, Refine};

fn own_terms(problem: &Problem) -> Terms {
    let solver = Context {
        device: &Cpu,
        control: &Control::unlimited(),
        settings: &Settings::default(),
        rng: random::stream(0, ""),
        journal: &mut Journal::new(),
    };
    terms(problem, EdgeWeights::None, &solver)
}

/// Weighted problems with self-loops and bonuses, each with a random matrix.
fn tiny() -> impl Iterator<Item = (Problem, Case)> {
    let kinds = [(4, 4, false), (4, 4, true), (3, 5, false), (3, 5, true)];
    let mut rng = random::stream(3, "tiny");
    kinds.into_iter().map(move |(rows, columns, directed)| {
        let problem = random_problem(rows, columns, directed, &mut rng);
        assert!(problem.a.out.entry_count() > 0 && problem.b.out.entry_count() > 0);
        let shape = problem.shape();
        let soft = Array2::from_shape_simple_fn((shape.stored_rows(), columns), || rng.random());
        let case = Case { shape, terms: own_terms(&problem), soft, samples: Vec::new() };
        (problem, case)
    })
}

fn reference(case: &Case) -> Reference {
    Reference::new(case.shape, case.terms.clone(), case.soft.mapv(f64::from))
}

/// Each edge of the product graph once, with its weight. A product of two arcs counts half.
fn product_graph(problem: &Problem) -> Vec<([usize; 2], [usize; 2], f64)> {
    let share = if problem.is_directed() { 0.5 } else { 1.0 };
    let of_a = problem.a.out.entries().filter(|&(i, k, _)| problem.is_directed() || i < k);
    let join = |(i, k, here): (usize, usize, f32)| {
        let edge = move |(j, l, there)| ([i, j], [k, l], share * f64::from(here * there));
        problem.b.out.entries().map(edge)
    };
    of_a.flat_map(join).collect()
}

#[test]
fn the_objective_and_subgradient_are_those_of_the_product_graph() {
    for (problem, case) in tiny() {
        let soft = case.soft.mapv(f64::from);
        let mut gradient = -full(&problem.bonus, soft.dim());
        for ((i, j), entry) in gradient.slice_mut(s![..case.shape.rows, ..]).indexed_iter_mut() {
            *entry -= f64::from(problem.a.loops[i] * problem.b.loops[j]);
        }
        let mut objective = (&gradient * &soft).sum();
        for (from, to, weight) in product_graph(&problem) {
            objective += weight * ((soft[from] - soft[to]).abs() - soft[from] - soft[to]);
            let sign = (soft[from] - soft[to]).signum();
            gradient[from] += weight * (sign - 1.0);
            gradient[to] += weight * (-sign - 1.0);
        }
        let difference = reference(&case).exact_subgradient() - gradient;
        assert!(difference.iter().all(|d| d.abs() < 1e-5), "{difference}");
        for (name, device) in devices() {
            let control = Control::unlimited();
            let mut space = loaded(device, &case, &control);
            space.step(&step(Some(Gradient::Exact), 1.0, 1, 1.0)).unwrap();
            let got = space.readings().unwrap()[0].objective;
            assert!((got - objective).abs() < 1e-3, "{name}: {got} against {objective}");
        }
    }
}

#[test]
fn on_a_permutation_the_objective_is_minus_the_overlap() {
    for (problem, mut case) in tiny() {
        for partner in matchings(case.shape.rows, case.shape.columns) {
            case.soft.fill(0.0);
            partner.iter().enumerate().for_each(|(i, &j)| case.soft[[i, j as usize]] = 1.0);
            let relaxed =
                reference(&case).step(&step(Some(Gradient::Exact), 1.0, 1, 1.0)).objective;
            assert!((relaxed + problem.objective(&partner)).abs() < 1e-4, "{partner:?}");
        }
    }
}

#[test]
fn the_sampled_subgradient_has_no_bias() {
    const DRAWS: usize = 4000;
    for (_, case) in tiny() {
        let (reference, mut rng) = (reference(&case), random::stream(0, "samples"));
        let (exact, mut sampler) = (reference.exact_subgradient(), Sampler::new(&case.terms, 50));
        let (mut sum, mut squares) = (&exact * 0.0, &exact * 0.0);
        for _ in 0..DRAWS {
            let Gradient::Sampled { samples, unit } = sampler.draw(&mut rng) else { panic!() };
            let error = reference.sampled_subgradient(samples, unit) - &exact;
            squares += &(&error * &error);
            sum += &error;
        }
        // Without bias, the sum of the errors has the root of their squares as its deviation.
        assert!(sum.iter().zip(&squares).all(|(s, q)| s.abs() <= 4.5 * q.sqrt() + 1e-9), "{sum}");
    }
}

#[test]
fn nwda_ends_within_one_percent_of_the_linear_programs_optimum() {
    let fields = |name: &'static str| {
        let lines = include_str!("../../../tests/fixtures/karate.txt").lines();
        lines.filter_map(move |line| line.strip_prefix(name))
    };
    let optimum: f64 = fields("optimum ").next().unwrap().parse().unwrap();
    let [a, b] = ["a ", "b "].map(|name| {
        let edges = fields(name).map(|ends| ends.split_once(' ').unwrap());
        let edges = edges.map(|(i, k)| (i.parse().unwrap(), k.parse().unwrap(), 1.0));
        Graph::undirected(34, edges).unwrap()
    });
    let settings = Settings {
        relax: Relax::Nwda,
        refine: Refine::None,
        edge_weights: EdgeWeights::Rdd,
        backend: Backend::Cpu,
        keep_soft: true,
        ..Settings::default()
    };
    let soft = crate::align(&a, &b, &settings).unwrap().soft.unwrap();
    let soft = |i: usize, j: usize| f64::from(soft.as_dense().unwrap()[i * 34 + j]);

    let rdd = |graph: &Graph, i: usize, k: usize| {
        let [here, there] = [i, k].map(|vertex| graph.adjacency.degree(vertex) as f64);
        1.0 / (1.0 + 2.0 * (here - there).abs() / (here + there))
    };
    let mut objective = 0.0;
    for (i, k, _) in a.edges() {
        for (j, l, _) in b.adjacency.entries() {
            let (here, there) = (soft(i, j), soft(k, l));
            objective += rdd(&a, i, k) * rdd(&b, j, l) * (here - there).abs() - here - there;
        }
    }
    let gap = (objective - optimum) / optimum.abs();
    assert!((-1e-4..=0.01).contains(&gap), "{objective} against the optimum {optimum}");
}
