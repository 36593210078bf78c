//! Each kind of step and a whole solve, on the CPU and on the best adapter, which each name shows.
//!
//! Every step ends with a projection, so `projection` is the base of the others, and `sweeps` adds
//! 16 sweeps to it. `SOFTMATCH_BENCH_N` sets the size.

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use softmatch::internals::{Adapter, Control, Cpu, Device, Kind, Operation, Workload};
use softmatch::{Backend, Mode, Settings, align};

/// The steps in one measurement: a solve waits for a GPU once in as many.
const STEPS: usize = 8;

fn kernels(criterion: &mut Criterion) {
    let adapter = Adapter::choose(None).inspect_err(|error| eprintln!("CPU only: {error}")).ok();
    let software = adapter.as_ref().is_some_and(|adapter| adapter.kind == Kind::Software);
    let usual = if software { 128 } else { 2000 };
    let n = std::env::var("SOFTMATCH_BENCH_N").map_or(usual, |n| n.parse().expect("a size"));
    let workload = Workload::new(n).expect("a workload");

    let gpu = adapter.map(|adapter| {
        let name = format!("{} gpu, {}", adapter.kind, adapter.name);
        (name, adapter.gpu().expect("the adapter opens"))
    });
    let mut devices: Vec<(&str, &dyn Device, Backend)> = vec![("cpu", &Cpu, Backend::Cpu)];
    devices.extend(gpu.iter().map(|(name, gpu)| (&**name, &**gpu as &dyn Device, Backend::Gpu)));

    let control = Control::unlimited();
    for (kind, name) in Operation::ALL {
        let mut group = criterion.benchmark_group(format!("{name} x {STEPS}/{n}"));
        group.sampling_mode(SamplingMode::Flat);
        for &(name, device, _) in &devices {
            let mut space = workload.load(device, &control).expect("a workspace");
            group.bench_function(name, |bencher| {
                bencher.iter(|| workload.run(&mut *space, kind, STEPS).expect("the steps"));
            });
        }
    }

    let mut group = criterion.benchmark_group(format!("solve/{n}"));
    group.sampling_mode(SamplingMode::Flat);
    for (name, _, backend) in devices {
        let mut settings = Settings::default();
        (settings.backend, settings.mode) = (backend, Mode::Dense);
        group.bench_function(name, |bencher| {
            bencher.iter(|| align(&workload.a, &workload.b, &settings).expect("a solve"));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500));
    targets = kernels
}
criterion_main!(benches);
