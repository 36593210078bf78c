//! Both backends against [`Reference`].

pub mod cases;

use std::sync::atomic::{AtomicUsize, Ordering};

use ndarray::{Array2, s};

use self::cases::{Case, step};
use super::cpu::Cpu;
use super::reference::Reference;
use super::{Device, Gradient, Projection, Reading, Step, Workspace};
use crate::control::{Control, Observer};
use crate::graph::Csr;

/// The CPU, the GPU, and the GPU with its blocks, submits and batches of samples forced small.
pub fn devices() -> Vec<(&'static str, &'static dyn Device)> {
    vec![
        ("cpu", &Cpu),
        #[cfg(feature = "gpu")]
        ("gpu", super::gpu::tests::roomy()),
        #[cfg(feature = "gpu")]
        ("cramped gpu", super::gpu::tests::cramped()),
    ]
}

/// A workspace that holds `case`.
pub fn loaded<'a>(
    device: &'a dyn Device,
    case: &Case,
    control: &'a Control<'a>,
) -> Box<dyn Workspace + 'a> {
    let mut space = device.workspace(case.shape, 0.0, control).unwrap();
    space.set_soft(&case.soft).unwrap();
    space.load(case.terms.clone(), case.samples.len()).unwrap();
    space
}

/// Runs `steps`, and returns their readings and the last `S`.
fn finish(mut space: Box<dyn Workspace + '_>, steps: &[Step<'_>]) -> (Vec<Reading>, Array2<f32>) {
    steps.iter().for_each(|step| space.step(step).unwrap());
    (space.readings().unwrap(), space.into_soft().unwrap().0)
}

/// Asserts that every device follows the reference through `steps`, and returns its readings.
fn assert_agreement(case: &Case, steps: &[Step<'_>]) -> Vec<Reading> {
    let mut reference = Reference::new(case.shape, case.terms.clone(), case.soft.mapv(f64::from));
    let expected: Vec<_> = steps.iter().map(|step| reference.step(step)).collect();
    for (name, device) in devices() {
        let place = format!("{name}, {:?}", case.shape);
        let (readings, soft) = finish(loaded(device, case, &Control::unlimited()), steps);
        assert_eq!(readings.len(), expected.len(), "{place}");
        for (got, want) in readings.iter().zip(&expected) {
            let close = |got: f64, want: f64, size: f64| (got - want).abs() <= 2e-4 * size;
            let agree = close(got.objective, want.objective, 0.1 + want.objective.abs())
                && close(got.purity, want.purity, 1e-9 + want.purity)
                && got.sweeps == want.sweeps;
            assert!(agree, "{place}: {got:?}, but the reference has {want:?}");
        }
        let real = reference.soft.slice(s![..case.shape.rows, ..]);
        assert_eq!(soft.dim(), real.dim(), "{place}");
        for ((at, &got), want) in soft.indexed_iter().zip(real) {
            let agree = (f64::from(got) - want).abs() <= 1e-3 * want + 1e-20;
            assert!(agree, "{place}: S{at:?} is {got}, but the reference has {want}");
        }
    }
    expected
}

/// Square and rectangular, around the sizes of a vector and a workgroup, and with no edges.
fn assortment() -> Vec<Case> {
    let sizes = [(1, 1, 0), (1, 3, 2), (5, 5, 0), (17, 17, 4), (64, 65, 3), (70, 70, 90)];
    let sizes = sizes.into_iter().chain([(128, 128, 5), (131, 203, 6)]);
    let both =
        |(rows, columns, degree)| [false, true].map(|d| Case::random(rows, columns, degree, d));
    sizes.flat_map(both).collect()
}

/// Two steps, so that the second finds a dual and potentials. `S` stays for the first, because a
/// sign that round-off has flipped is no fault.
fn twice(gradient: Gradient<'_>, scale: f32) -> [Step<'_>; 2] {
    [step(Some(gradient), scale, 2, 0.0), step(Some(gradient), scale, 3, 1.0)]
}

#[test]
fn the_exact_subgradient_agrees() {
    assortment().iter().for_each(|case| drop(assert_agreement(case, &twice(Gradient::Exact, 4.0))));
}

#[test]
fn the_sampled_subgradient_agrees() {
    for case in &assortment() {
        assert_agreement(case, &twice(case.gradients()[1], 4.0));
        assert_agreement(case, &twice(Gradient::Sampled { samples: &[], unit: 0.0 }, 4.0));
    }
}

#[test]
fn the_likelihood_agrees() {
    for case in &assortment() {
        assert_agreement(case, &[step(Some(case.gradients()[2]), 0.2, 3, 0.6); 3]);
    }
}

#[test]
fn the_likelihood_agrees_with_other_matrices_inside_the_logarithm() {
    for (rows, columns, count) in [(9, 12, 0), (70, 70, 1), (66, 81, 3), (20, 23, 40)] {
        let case = Case::layered(rows, columns, count);
        assert_agreement(&case, &[step(Some(case.gradients()[2]), 0.4, 3, 0.6); 2]);
    }
}

#[test]
pub fn gradients_of_every_kind_can_follow_each_other() {
    let case = Case::random(67, 90, 4, true);
    let gradients = case.gradients();
    let order = [1, 0, 1, 2, 0, 2, 1, 0].map(|kind| step(Some(gradients[kind]), 0.5, 2, 0.0));
    for end in [5, 8] {
        assert_agreement(&case, &[&order[..end], &[step(None, 0.8, 4, 1.0)]].concat());
    }
}

#[test]
fn a_linear_term_may_have_any_number_of_factors() {
    let mut case = Case::random(40, 43, 4, false);
    case.terms.factors = case.terms.factors.iter().cycle().take(20).cloned().collect();
    assert_agreement(&case, &[step(Some(case.gradients()[2]), 0.1, 3, 0.6); 2]);
}

#[test]
fn a_hub_against_a_hub_agrees() {
    // 1.1 million product edges meet in one entry; Mesa ends a loop after 65,535. The hubs also
    // outgrow one piece of A and the largest team of B.
    let case = Case::stars(530, 2100);
    let [exact, _, likelihood] = case.gradients();
    assert_agreement(&case, &[step(Some(exact), 8.0, 1, 1.0)]);
    assert_agreement(&case, &[step(Some(likelihood), 0.003, 1, 1.0)]);
}

#[test]
fn readings_agree_over_several_workgroups_of_rows() {
    let case = Case::random(270, 300, 2, false);
    assert_agreement(&case, &twice(Gradient::Exact, 4.0));
}

#[test]
fn a_subgradient_of_zeros_leaves_the_dual_alone() {
    let mut case = Case::stars(9, 9);
    case.soft.fill(1.0 / 9.0);
    assert_agreement(&case, &twice(Gradient::Exact, 4.0));
}

#[test]
fn the_sweeps_end_at_the_tolerance() {
    let case = Case::random(70, 83, 4, false);
    let steps = [(1e-1, 40), (1e-3, 40), (1e-3, 2), (1e9, 40)].map(|(tolerance, sweeps)| Step {
        gradient: Some(case.gradients()[2]),
        projection: Projection { scale: 1.0, carry: 0.0, sweeps, tolerance },
        blend: 0.0,
    });
    let sweeps: Vec<_> = assert_agreement(&case, &steps).iter().map(|r| r.sweeps).collect();
    assert!(1 < sweeps[0] && sweeps[0] < sweeps[1] && sweeps[1] < 40, "{sweeps:?}");
    assert_eq!(sweeps[2..], [2, 1]);
}

#[test]
fn starved_columns_are_lifted() {
    // Every row prefers the same columns by thousands. Whole numbers keep f32 exact.
    for (rows, columns) in [(70, 70), (66, 75)] {
        let mut case = Case::random(rows, columns, 0, false);
        let whole = |size: usize| (0..size).map(|at| (1 + at % 5) as f32).collect();
        case.terms.factors = vec![(whole(rows), whole(columns))];
        case.terms.bonus = Csr::empty(rows);
        assert_agreement(&case, &[step(Some(case.gradients()[2]), 1024.0, 6, 1.0)]);
    }
}

#[test]
fn a_dual_of_any_scale_gives_rows_that_sum_to_one() {
    let case = Case::random(66, 75, 4, false);
    for (name, device) in devices() {
        for scale in [1e-20, 1e5, 1e9, 1e18] {
            let steps = case.gradients().map(|gradient| step(Some(gradient), scale, 30, 1.0));
            let (readings, soft) = finish(loaded(device, &case, &Control::unlimited()), &steps);
            assert!(
                readings.iter().all(|r| (r.objective + r.purity).is_finite()),
                "{name} {scale}"
            );
            assert!(soft.outer_iter().all(|row| (row.sum() - 1.0).abs() < 1e-4), "{name} {scale}");
        }
    }
}

#[test]
fn the_soft_matrix_starts_flat() {
    let mut case = Case::random(65, 80, 4, false);
    case.soft = Array2::from_shape_fn((66, 80), |(i, _)| case.shape.mass(i) * (1.0 / 80.0));
    let steps = [step(Some(case.gradients()[2]), 0.5, 2, 0.5)];
    for (name, device) in devices() {
        let control = Control::unlimited();
        let mut fresh = device.workspace(case.shape, 0.0, &control).unwrap();
        fresh.load(case.terms.clone(), 0).unwrap();
        let difference =
            finish(fresh, &steps).1 - finish(loaded(device, &case, &control), &steps).1;
        assert!(difference.iter().all(|d| d.abs() < 1e-6), "{name}");
    }
}

#[test]
fn loading_again_starts_afresh_and_repeats_bit_for_bit() {
    let case = Case::random(70, 90, 5, true);
    let other = Case { terms: Case::stars(70, 90).terms, ..case.clone() };
    let steps = case.gradients().map(|gradient| step(Some(gradient), 1.0, 3, 0.7));
    for (name, device) in devices() {
        let control = Control::unlimited();
        let mut used = loaded(device, &other, &control);
        steps.iter().for_each(|step| used.step(&Step { blend: 0.0, ..*step }).unwrap());
        used.load(case.terms.clone(), case.samples.len()).unwrap();
        assert_eq!(used.readings().unwrap().len(), steps.len(), "{name}");
        assert!(finish(used, &steps) == finish(loaded(device, &case, &control), &steps), "{name}");
    }
}

#[test]
fn a_stop_at_any_moment_leaves_the_last_whole_step() {
    struct Countdown(AtomicUsize);
    impl Observer for Countdown {
        fn cancelled(&self) -> bool {
            self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |n| n.checked_sub(1)).is_err()
        }
    }
    let case = Case::random(70, 70, 4, false);
    let steps = case.gradients().map(|gradient| step(Some(gradient), 1.0, 3, 0.7));
    for (name, device) in devices() {
        for questions in [0, 3, 11, 17, 30] {
            let observer = Countdown(questions.into());
            let stopped = finish(loaded(device, &case, &Control::new(&observer, None)), &steps);
            let done = &steps[..stopped.0.len()];
            assert!(done.len() < steps.len(), "{name} ignored the stop after {questions}");
            let whole = finish(loaded(device, &case, &Control::unlimited()), done);
            assert!(stopped == whole, "{name}, {questions}");
        }
    }
}
