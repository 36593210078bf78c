//! The estimates of memory and of work, against what the device is given.

use std::sync::Arc;

use super::*;
use crate::backend::Gradient;
use crate::backend::propagation::Links;
use crate::problem::traits::{Likeness, PARTS};

fn with_features(mut case: SparseCase, width: usize) -> SparseCase {
    let Shape { rows, columns } = case.score.shape;
    let [rows, columns] = [rows * PARTS, columns].map(|count| Arc::new(vec![0.5; count * width]));
    let (floor, trust) = (vec![-0.9; width], Vec::new());
    case.score.likeness = Some(Likeness { width, rows, columns, floor, stray: 0.1, trust });
    case
}

/// A GPU whose submits hold this much work, and whose dispatches cost none.
fn paced(submit: u64) -> Gpu {
    let mut adapter = adapter();
    adapter.limits.pace = Pace { dispatch: 0, submit, queue: 1 << 40 };
    Gpu::open(adapter).unwrap()
}

#[test]
fn the_footprint_covers_layers_and_features() {
    let (channels, features, control) = (8, 128, Control::unlimited());
    let layered =
        (0..channels).fold(SparseCase::new(2000, 2000), |case, _| case.layer(2, &[], false));
    let target = with_features(layered, features).target();
    let score = target.score.clone();
    let mut batch = GpuBatch::new(roomy(), score.shape, &control).unwrap();
    batch.load(target).unwrap();
    let entries = score.channels.iter().map(|c| c.a.entry_count() + c.b.entry_count()).sum();
    let demand = SparseDemand { shape: score.shape, entries, channels, features };
    let footprint = super::super::batch::footprint(&roomy().adapter.limits, demand);
    assert!((footprint / 10 * 9..=footprint).contains(&batch.bytes()), "{footprint}");
}

#[test]
fn features_shorten_the_submits_of_growth() {
    let (gpu, control) = (paced(1 << 23), Control::unlimited());
    let submits = |case: SparseCase| {
        let mut batch = GpuBatch::new(&gpu, case.score.shape, &control).unwrap();
        batch.load(case.target()).unwrap();
        batch.plant(&[case.pairs(|_| false)], &case.pairs(|_| false)).unwrap();
        batch.take_traffic();
        batch.sweep(&Sweep::PLAIN).unwrap();
        batch.census().unwrap();
        batch.take_traffic().submits
    };
    let plain = || SparseCase::new(400, 400).layer(4, &[], false);
    assert!(submits(plain()) <= 3);
    // Each row may read 512 features for each of 16 columns in each replica.
    assert!(submits(with_features(plain(), 512)) >= (400 * 16 * 16 * 400) >> 23);
}

#[test]
fn a_hub_costs_propagation_only_its_own_arcs() {
    let (gpu, control, case) = (paced(1 << 19), Control::unlimited(), Case::stars(200, 200));
    let star = case.terms.channels[0].0.map(|_, _, _| 0);
    let steps = (1..200).flat_map(|i| [(i - 1, i, 0), (i, i - 1, 0)]);
    let path = Csr::from_entries(200, steps, u32::max);
    let [with_hub, without] = [star, path.clone()].map(|a| {
        let mut space = loaded(&gpu, &case, &control);
        space.link(Links { a, b: path.clone(), gains: vec![2.0], penalties: vec![0.5] }).unwrap();
        space.take_traffic();
        space.step(&step(Some(Gradient::Messages { blend: 1.0 }), 1.0, 1, 1.0)).unwrap();
        space.readings().unwrap();
        space.take_traffic().submits
    });
    assert!(without > 10 && with_hub <= without + 6, "{with_hub} submits against {without}");
}
