//! What only the GPU backend has: traffic, limits and faults. Without an adapter these tests fail.

#[cfg(target_os = "linux")]
mod drivers;
mod estimates;

use std::sync::OnceLock;

use super::layout::Pace;
use super::stream::MAX_READINGS;
use super::*;
use crate::backend::Demand;
use crate::backend::batch::{Sweep, cases::Case as SparseCase};
use crate::backend::tests::cases::{Case, step};
use crate::backend::tests::loaded;
use crate::error::ErrorKind;

/// The best adapter, with a device of its own, so that a test may change it.
pub fn adapter() -> Adapter {
    Adapter { slot: Default::default(), ..Adapter::choose(None).unwrap() }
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
        adapter.limits = layout::Limits {
            block: 0,
            samples: 333,
            transfer: 1 << 15,
            cache: 600,
            pace,
            ..adapter.limits
        };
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
        gpu.workspace(case.shape, 0.0, &control).map(drop),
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
    let error = gpu.workspace(shape, 0.0, &Control::unlimited()).map(drop).unwrap_err();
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
    assert!((1280..1322).contains(&largest), "12 n^2 bytes and a little, but n is {largest}");
    assert!(admits(largest).is_ok());
    assert_eq!(admits(largest + 1).unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn a_card_refuses_what_its_memory_cannot_hold() {
    let card = Adapter { kind: Kind::Discrete, memory: Some(4_000_000_000), ..adapter() };
    let demand = |n, entries| Demand { shape: Shape { rows: n, columns: n }, entries };
    assert!(card.admit(demand(15_000, 0), None).is_ok());
    assert!(card.admit(demand(19_000, 0), None).unwrap_err().to_string().contains("card has 3.7"));
    // A million vertices of mean degree 50 fit, and half as many again do not.
    let demand = |n, entries| SparseDemand {
        shape: Shape { rows: n, columns: n },
        entries,
        channels: 1,
        features: 0,
    };
    let card = Adapter { limits: layout::Limits { binding: 1 << 31, ..card.limits }, ..card };
    assert!(card.admit_sparse(demand(1_000_000, 100_000_000), None).is_ok());
    let refusal = card.admit_sparse(demand(1_500_000, 150_000_000), None).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::TooLarge);
}

#[test]
fn a_large_upload_goes_in_parts_that_wait_for_each_other() {
    let (case, control) = (Case::random(200, 200, 0, false), Control::unlimited());
    let mut space = loaded(cramped(), &case, &control);
    let traffic = space.take_traffic();
    let most = 2 * cramped().adapter.limits.transfer as u64;
    assert!(traffic.waits >= 2 && traffic.bytes_to_device <= (traffic.waits + 1) * most);
    assert_eq!(space.into_soft().unwrap().0, case.soft);
}

#[test]
fn sparse_steps_stay_on_the_device_and_within_their_footprint() {
    let (case, control) = (SparseCase::new(3000, 3000).layer(10, &[], false), Control::unlimited());
    let (score, target, entries) = (&case.score, case.target(), 2 * 3000 * 10);
    let mut batch = GpuBatch::new(roomy(), score.shape, &control).unwrap();
    batch.load(target.clone()).unwrap();
    let demand = SparseDemand { shape: score.shape, entries, channels: 1, features: 0 };
    let footprint = super::batch::footprint(&roomy().adapter.limits, demand);
    assert!((footprint / 4 * 3..=footprint).contains(&batch.bytes()), "{footprint}");
    assert!(batch.take_traffic().bytes_to_device > 6 * entries as u64);

    // The graphs and the signatures stay, even in a heap that has to grow.
    let wider = Csr::from_entries(3000, (0..30_000).map(|at| (at / 10, at % 10, 1.0)), f32::max);
    for (looks, offers) in [(None, target.offers.clone()), (target.looks.clone(), Arc::new(wider))]
    {
        let most =
            4096 + 9 * offers.entry_count() as u64 + 4 * offers.entry_count().min(3001) as u64;
        batch.load(crate::backend::batch::Target { looks, offers, ..target.clone() }).unwrap();
        assert!(batch.take_traffic().bytes_to_device < most);
    }
    batch.plant(&[case.pairs(|i| i > 9)], &case.pairs(|i| i > 9)).unwrap();
    batch.take_traffic();
    (0..2).for_each(|salt| batch.sweep(&Sweep { salt, ..Sweep::PLAIN }).unwrap());
    let traffic = batch.take_traffic();
    assert_eq!((traffic.bytes_to_device, traffic.bytes_from_device), (0, 0));
    assert_eq!(batch.matchings(&[0]).unwrap()[0][..10], Vec::from_iter(0..10));
}

#[test]
fn threads_share_one_device_until_it_is_lost() {
    let card = Adapter { kind: Kind::Discrete, ..adapter() };
    let opened = thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(|| card.clone().gpu().unwrap())).map(|t| t.join().unwrap())
    });
    let first = &opened[0];
    assert!(opened.iter().all(|gpu| Arc::ptr_eq(gpu, first)));
    for (spec, [plain, _]) in KERNELS.iter().zip(&first.pipelines) {
        assert!(plain.get().is_some_and(Result::is_ok), "{} is not compiled", spec.name);
    }
    first.device.destroy();
    assert!(first.wait().is_err());
    let second = Adapter { kind: Kind::Software, ..card }.gpu().unwrap();
    assert!(!Arc::ptr_eq(first, &second) && second.wait().is_ok());
}

#[test]
fn a_later_job_takes_the_buffers_of_an_earlier_one_and_finds_them_clean() {
    let (gpu, control) = (Gpu::open(adapter()).unwrap(), Control::unlimited());
    let solve = |gpu: &Gpu, size| {
        let case = Case::random(size, size, 4, false);
        let mut space = loaded(gpu, &case, &control);
        space.step(&step(Some(case.gradients()[0]), 1.0, 3, 0.5)).unwrap();
        (space.readings().unwrap(), space.into_soft().unwrap().0)
    };
    solve(&gpu, 120);
    let before = gpu.pool.idle();
    assert!(solve(&gpu, 100) == solve(&Gpu::open(adapter()).unwrap(), 100));
    let after = gpu.pool.idle();
    assert!(before.len() > 10 && after.iter().all(|buffer| before.contains(buffer)));
}

#[test]
fn idle_buffers_stay_within_their_room() {
    let mut adapter = adapter();
    adapter.limits.spare = 100_000;
    let (gpu, control) = (Gpu::open(adapter).unwrap(), Control::unlimited());
    drop(loaded(&gpu, &Case::random(120, 120, 4, false), &control));
    let kept: u64 = gpu.pool.idle().iter().map(wgpu::Buffer::size).sum();
    assert!((1..=100_000).contains(&kept), "{kept}");
}

#[test]
fn work_is_cut_into_the_fewest_runs_that_fit() {
    let pace = Pace { dispatch: 0, submit: 100, queue: 0 };
    let work = |units: &std::ops::Range<usize>| units.clone().map(|at| at as u64).sum();
    assert_eq!(
        pace.cut(3..25, 4, work),
        [(3..11, 52), (11..15, 50), (15..19, 66), (19..23, 82), (23..25, 47)]
    );
    assert_eq!(pace.cut(200..202, 1, work), [(200..201, 200), (201..202, 201)]);
    assert_eq!(pace.cut(0..70_000, 1, |_| 0), [(0..65_535, 0), (65_535..70_000, 0)]);
}
