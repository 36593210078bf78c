//! The time of each kernel in the table, at one size.

use serde_json::{Value, json};

use crate::backend::gpu::{Gpu, KernelTime};
use crate::control::Control;
use crate::distance::{DistanceSettings, distance};
use crate::error::Result;
use crate::settings::Settings;
use crate::solve::align;
use crate::workload::{Operation, SparseWorkload, Workload, small_graphs};

/// Each kernel's time in the synthetic steps, or, if they do not use it, in a whole solve with these
/// `settings`.
pub fn measure(
    gpu: &Gpu,
    (dense, sparse): (&Workload, &SparseWorkload),
    settings: &Settings,
) -> Result<Vec<KernelTime>> {
    let control = Control::unlimited();
    // As many pairs as fill a card where the dense job does.
    let graphs = small_graphs(dense.a.vertex_count() / 100 + 2)?;
    let (backend, adapter) = (settings.backend, settings.adapter.clone());
    let edits = DistanceSettings { backend, adapter, ..DistanceSettings::default() };
    let in_steps = gpu.time_kernels(|| {
        let mut space = dense.load(gpu, &control)?;
        Operation::ALL.iter().try_for_each(|&(kind, _)| dense.run(&mut *space, kind, 2))?;
        sparse.run(&mut *sparse.load(gpu, &control)?)?;
        distance(&graphs, None, &edits).map(drop)
    })?;
    let in_solve = gpu.time_kernels(|| align(&dense.a, &dense.b, settings).map(drop))?;
    let used = |(first, second): (KernelTime, _)| if first.dispatches > 0 { first } else { second };
    Ok(in_steps.into_iter().zip(in_solve).map(used).collect())
}

pub fn record(time: &KernelTime) -> Value {
    json!({
        "name": time.name,
        "dispatches": time.dispatches,
        "seconds": time.seconds,
        "bytes_per_second": time.bytes_per_second(),
    })
}
