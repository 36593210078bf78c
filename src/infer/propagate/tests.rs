use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;

use super::{End, bytes, end_of, messages, propagate};
use crate::backend::Shape;
use crate::backend::cpu::Cpu;
use crate::context::Context;
use crate::control::{Control, Observer};
use crate::graph::Csr;
use crate::journal::Journal;
use crate::problem::examples::matchings;
use crate::problem::objectives::straight;
use crate::problem::score::{Factors, Kinds, LEVELS, Reward, Score};
use crate::random::{Rng, stream};
use crate::settings::Settings;

/// A random tree whose arcs have one of `kinds` marks.
fn tree(size: usize, kinds: u32, directed: bool, rng: &mut Rng) -> Arc<Csr> {
    let mut arcs = Vec::new();
    for v in 1..size as u32 {
        let (parent, mark) = (rng.random_range(0..v), rng.random_range(0..kinds) as f32);
        let both = [(parent, v, mark), (v, parent, mark)];
        let only = directed.then(|| rng.random_range(0..2));
        arcs.extend(only.map_or(&both[..], |at| &both[at..=at]));
    }
    Arc::new(Csr::from_entries(size, arcs.into_iter(), f32::max))
}

/// The score under which a conserved arc is worth `nats`, and one more if its marks are equal.
fn score(graphs: [Arc<Csr>; 2], directed: bool, nats: f32, penalty: f32) -> Score {
    let shape = Shape { rows: graphs[0].rows(), columns: graphs[1].rows() };
    let kinds = Kinds {
        gain: [vec![nats; 2], vec![0.0; 2]],
        agreement: std::array::from_fn(|at| f32::from(at / LEVELS == at % LEVELS)),
        answers: Default::default(),
        penalty: [vec![penalty; 2], vec![penalty; 2]],
    };
    Score {
        shape,
        channels: straight(graphs, directed, Reward::Kinds(Arc::new(kinds)), 0),
        factors: Factors::default(),
        bonus: Csr::empty(shape.rows),
        likeness: None,
        rules: Arc::default(),
    }
}

/// The marginals, and the steps that they took.
fn run(part: &Score, control: &Control<'_>) -> (Array2<f32>, usize) {
    let (journal, settings) = (&mut Journal::new(), &Settings::default());
    let mut context = Context { device: &Cpu, control, settings, rng: stream(0, ""), journal };
    (propagate(&mut context, part, None).unwrap().chances, journal.steps())
}

fn enumerated(part: &Score) -> Array2<f64> {
    let mut chances = Array2::<f64>::zeros((part.shape.rows, part.shape.columns));
    for matching in matchings(part.shape.rows, part.shape.columns) {
        let weight = part.value(&matching).exp();
        matching.iter().enumerate().for_each(|(i, &j)| chances[[i, j as usize]] += weight);
    }
    &chances / chances.row(0).sum()
}

#[test]
fn on_tiny_trees_the_marginals_are_close_to_those_of_enumeration() {
    let rng = &mut stream(1, "trees");
    for (rows, columns, kinds, directed) in
        [(7, 7, 1, false), (7, 7, 2, false), (7, 7, 1, true), (5, 8, 2, false)]
    {
        let (mut error, mut of_flat) = (0.0, 0.0);
        for _ in 0..6 {
            let trees = [rows, columns].map(|size| tree(size, kinds, directed, rng));
            let mut part = score(trees, directed, 0.5, 0.7);
            let mut field = |size| (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
            part.factors = Factors::new(&[(field(rows), field(columns))]);
            part.bonus = Csr::from_entries(rows, [(1, 2, 1.5)].into_iter(), f32::max);
            let exact = enumerated(&part);
            let found = run(&part, &Control::unlimited()).0.mapv(f64::from);
            // The total variation of a row, in the mean.
            error += (&found - &exact).abs().sum() / (12 * rows) as f64;
            of_flat += (&exact - 1.0 / columns as f64).abs().sum() / (12 * rows) as f64;
        }
        assert!(error < 0.08 && error < 0.4 * of_flat, "{error}, and {of_flat} for a flat matrix");
    }
}

/// A cycle against itself: no pair is likelier than another.
fn rings(size: u32) -> Score {
    let arcs = (0..size).flat_map(|v| [(v, (v + 1) % size, 0.0), ((v + 1) % size, v, 0.0)]);
    let ring = Arc::new(Csr::from_entries(size as usize, arcs, f32::max));
    score([ring.clone(), ring], false, 4.0, 0.0)
}

#[test]
fn a_symmetry_ends_the_run_at_once_unless_a_bonus_breaks_it() {
    let (mut part, control) = (rings(20), &Control::unlimited());
    let (flat, steps) = run(&part, control);
    assert!(steps <= 3 && flat.iter().all(|chance| (chance - 0.05).abs() < 1e-3), "{steps}");
    part.bonus = Csr::from_entries(20, [(0, 5, 4.0), (1, 6, 4.0)].into_iter(), f32::max);
    let led = run(&part, control).0;
    assert!(led[[3, 8]] > 2.0 * led[[3, 15]], "{}", led.row(3));
}

#[test]
fn a_stop_leaves_rows_that_sum_to_one() {
    struct Stopped;
    impl Observer for Stopped {
        fn cancelled(&self) -> bool {
            true
        }
    }
    let (soft, steps) = run(&rings(20), &Control::new(&Stopped, None));
    assert!(steps == 0 && soft.outer_iter().all(|row| (row.sum() - 1.0).abs() < 1e-5));
}

#[test]
fn a_message_takes_about_four_bytes() {
    let rng = &mut stream(0, "trees");
    let part = score([3001, 4001].map(|size| tree(size, 2, true, rng)), true, 1.0, 0.0);
    assert_eq!(messages(&part), 6000 * 8000);
    let each = (bytes(&part) - 12 * 3002 * 4001) as f64 / messages(&part) as f64;
    assert!((4.0..4.3).contains(&each), "{each}");
}

#[test]
fn a_run_ends_when_it_has_settled_or_worn_down_but_not_while_it_grows() {
    let growing: Vec<f64> = (0..30).map(|step| 1e-4 * 1.02_f64.powi(step)).collect();
    assert!((1..30).all(|steps| end_of(&growing[..steps], 500).is_none()));
    assert_eq!(end_of(&[0.01, 0.3, 0.7, 0.7, 0.7], 500), Some(End::Settled));
    assert_eq!(end_of(&[0.01, 0.05, 0.1, 0.08, 0.06], 500), Some(End::Barren));
}
