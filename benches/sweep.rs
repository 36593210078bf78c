//! The seconds of one Sinkhorn sweep on the CPU, and of one streaming read of as many bytes by the
//! same threads, as JSON. The argument is n. `benches/speed.py sweep` sets them beside POT.

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x16};
use rayon::prelude::*;
use softmatch::internals::{Control, Cpu, Operation, Workload};

/// The measurements of each kind. They take turns, and the quickest counts.
const ROUNDS: usize = 15;
/// The places that a thread reads side by side, which keeps more loads in flight.
const STREAMS: usize = 4;
/// The cache lines in one task of the read: 1 MiB.
const TASK: usize = 1 << 14;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([f32; 16]);

fn sum(lines: &[Line]) -> f32 {
    let length = lines.len() / STREAMS;
    let streams: [&[Line]; STREAMS] = std::array::from_fn(|at| &lines[at * length..][..length]);
    dispatch!(Level::new(), simd => {
        let mut sums = [f32x16::splat(simd, 0.0); STREAMS];
        for at in 0..length {
            for (sum, stream) in sums.iter_mut().zip(streams) {
                *sum += f32x16::load_array_ref(simd, &stream[at].0);
            }
        }
        let mut total = 0.0;
        for sum in sums {
            total += sum.reduce_sum();
        }
        total
    })
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn measure(n: usize) {
    let (workload, control) = (Workload::new(n).expect("a workload"), Control::unlimited());
    let mut space = workload.load(&Cpu, &control).expect("a workspace");
    let mut step = |kind| seconds(|| workload.run(&mut *space, kind, 1).expect("a step"));
    // Ones, because untouched zeros would all be one page.
    let buffer = vec![Line([1.0; 16]); (n * n).div_ceil(16).next_multiple_of(STREAMS)];
    let read = || black_box(black_box(&buffer).par_chunks(TASK).map(sum).sum::<f32>());

    let [mut base, mut sweeps, mut reads] = [f64::INFINITY; 3];
    for _ in 0..ROUNDS {
        base = base.min(step(Operation::Projection));
        sweeps = sweeps.min(step(Operation::Sweeps));
        reads = reads.min(seconds(|| (0..Operation::EXTRA_SWEEPS).for_each(|_| _ = read())));
    }
    let [sweep, read] = [sweeps - base, reads].map(|all| all / f64::from(Operation::EXTRA_SWEEPS));
    let threads = rayon::current_num_threads();
    println!(r#"{{"n": {n}, "threads": {threads}, "sweep": {sweep:e}, "read": {read:e}}}"#);
}

fn main() {
    let n = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(4096);
    // From inside the pool, as in a solve.
    rayon::scope(|_| measure(n));
}
