//! What only the GPU backend has: traffic, limits and faults. Without an adapter these tests fail.

use std::sync::OnceLock;

use super::layout::Pace;
use super::stream::MAX_READINGS;
use super::*;
use crate::backend::Demand;
use crate::backend::tests::cases::{Case, step};
use crate::backend::tests::loaded;
use crate::error::ErrorKind;

fn adapter() -> Adapter {
    static ADAPTER: OnceLock<Adapter> = OnceLock::new();
    ADAPTER.get_or_init(|| Adapter::choose(None).unwrap()).clone()
}

/// The GPU as a solve opens it.
pub fn roomy() -> &'static Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| Gpu::open(adapter()).unwrap())
}

/// The GPU with blocks of one strip, and so little room that every kernel and batch is split.
pub fn cramped() -> &'static Gpu {
    static GPU: OnceLock<Gpu> = OnceLock::new();
    GPU.get_or_init(|| {
        let mut adapter = adapter();
        let pace = Pace { dispatch: 0, submit: 1 << 15, queue: 1 << 19 };
        adapter.limits = layout::Limits { block: 0, samples: 333, pace, ..adapter.limits };
        Gpu::open(adapter).unwrap()
    })
}

/// A GPU of its own, and a way to destroy it.
pub fn fragile() -> (Gpu, impl Fn() + Sync) {
    let gpu = Gpu::open(adapter()).unwrap();
    let device = gpu.device.clone();
    (gpu, move || device.destroy())
}

#[test]
fn steps_share_submits_and_only_readings_wait() {
    let (case, control) = (Case::random(40, 50, 4, false), Control::unlimited());
    let mut space = loaded(roomy(), &case, &control);
    assert!(space.take_traffic().bytes_to_device > 41 * 50 * 4);
    for gradient in case.gradients() {
        (0..8).for_each(|_| space.step(&step(Some(gradient), 1.0, 4, 0.5)).unwrap());
        assert_eq!(space.readings().unwrap().len(), 8);
        let traffic = space.take_traffic();
        let sampled = matches!(gradient, crate::backend::Gradient::Sampled { .. });
        let sent = if sampled { 8 * size_of_val(&*case.samples) as u64 } else { 0 };
        assert_eq!((traffic.waits, traffic.bytes_to_device), (1, sent));
        assert!(traffic.submits <= 4 && traffic.dispatches > 8 * 16, "{traffic:?}");
        assert!(traffic.bytes_from_device <= 8 * 16, "{traffic:?}");
    }
    let (_, traffic) = space.into_soft().unwrap();
    assert_eq!((traffic.waits, traffic.bytes_from_device), (1, 40 * 50 * 4 + 8));
}

#[test]
fn a_full_queue_makes_steps_wait_and_counts_it() {
    let (case, control) = (Case::random(200, 200, 4, false), Control::unlimited());
    let mut adapter = adapter();
    adapter.limits.pace = Pace { dispatch: 0, submit: 1 << 16, queue: 1 };
    let gpu = Gpu::open(adapter).unwrap();
    let [(tight, waits), (usual, _)] = [&gpu, roomy()].map(|gpu| {
        let mut space = loaded(gpu, &case, &control);
        space.step(&step(Some(case.gradients()[2]), 1.0, 20, 0.5)).unwrap();
        let waits = space.take_traffic().waits;
        (space.into_soft().unwrap().0, waits)
    });
    assert!(waits > 0 && tight == usual, "{waits} waits");
}

#[test]
fn more_readings_than_the_device_holds_arrive_in_order() {
    let (case, control) = (Case::random(2, 2, 0, false), Control::unlimited());
    let mut space = loaded(roomy(), &case, &control);
    let sweeps: Vec<u32> = (0..MAX_READINGS as u32 + 9).map(|at| 1 + at % 3).collect();
    sweeps.iter().for_each(|&sweeps| space.step(&step(None, 1.0, sweeps, 1.0)).unwrap());
    assert!(space.readings().unwrap().iter().map(|reading| reading.sweeps).eq(sweeps));
}

#[test]
fn work_that_the_device_dropped_is_an_error() {
    let (case, control) = (Case::random(5, 5, 2, false), Control::unlimited());
    let mut space = GpuWorkspace::new(roomy(), case.shape, &control).unwrap();
    space.load(case.terms, 0).unwrap();
    // Resetting the device's count makes it look as if the submits so far had never run.
    space.stream.upload(&space.stream.status.clone(), 0, &[0; 4]).unwrap();
    space.step(&step(None, 1.0, 1, 1.0)).unwrap();
    let error = space.readings().unwrap_err();
    assert!(error.kind() == ErrorKind::Device && error.to_string().contains("submits"), "{error}");
}

#[test]
fn every_call_on_a_destroyed_device_ends_in_an_error() {
    let (case, control) = (Case::random(5, 5, 2, false), Control::unlimited());
    let (gpu, destroy) = fragile();
    let mut space = loaded(&gpu, &case, &control);
    space.step(&step(None, 1.0, 1, 1.0)).unwrap();
    destroy();
    let outcomes = [
        space.readings().map(drop),
        space.step(&step(Some(case.gradients()[1]), 1.0, 1, 1.0)),
        space.set_soft(&case.soft),
        space.load(case.terms.clone(), 0),
        space.into_soft().map(drop),
        gpu.workspace(case.shape, &control).map(drop),
    ];
    for error in outcomes.map(Result::unwrap_err) {
        assert!(error.kind() == ErrorKind::Device && error.to_string().contains("lost"), "{error}");
    }
}

#[test]
fn an_allocation_that_the_device_refuses_is_an_error_with_the_size() {
    let mut adapter = adapter();
    adapter.limits.block = u64::MAX;
    let gpu = Gpu::open(adapter).unwrap();
    let shape = Shape { rows: 1 << 22, columns: 1 << 22 };
    let error = gpu.workspace(shape, &Control::unlimited()).map(drop).unwrap_err();
    assert!(error.kind() == ErrorKind::Device && error.to_string().contains("TiB"), "{error}");
}

#[test]
fn the_largest_dense_job_is_admitted_and_the_next_is_not() {
    let adapter = Adapter { kind: Kind::Integrated, ..adapter() };
    let memory = 20 << 20;
    let admits = |n| {
        let demand = Demand { shape: Shape { rows: n, columns: n }, entries: 0 };
        adapter.admit(demand, Some(memory))
    };
    let largest = adapter.limits.largest_dense(memory);
    assert!((1100..1145).contains(&largest), "16 n^2 bytes and a little, but n is {largest}");
    assert!(admits(largest).is_ok());
    assert_eq!(admits(largest + 1).unwrap_err().kind(), ErrorKind::TooLarge);
}
