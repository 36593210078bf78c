//! The measurements of `softmatch bench` at one size.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::kernels;
use crate::backend::cpu::Cpu;
use crate::backend::gpu::{Gpu, KernelTime, Speeds};
use crate::backend::{Device, Workspace};
use crate::cli::console;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::settings::{Backend, Mode, Settings};
use crate::solve::align;
use crate::workload::{Operation, SparseWorkload, Workload};

/// Each kind of step is repeated for this long, and its best time counts.
const PATIENCE: Duration = Duration::from_millis(100);
/// The mean share of a row's mass that round-off may move.
const MOST_DIFFERENCE: f64 = 1e-3;
/// The sparse job has this many times the vertices of the dense one.
pub const SPARSE_FACTOR: usize = 50;
/// The share of the sparse job's rows that may settle elsewhere. Each backend has its own rough
/// score, by which it passes over candidates.
const MOST_UNSETTLED: f64 = 0.05;

/// Seconds, by name.
pub type Times = Vec<(&'static str, f64)>;

/// What one backend took.
pub struct Timing {
    /// For one step of each kind, and one sweep.
    pub steps: Times,
    /// The bytes of the matrix that a sweep reads in a second.
    pub bandwidth: Option<f64>,
    /// For each stage of a default solve, and the whole of it.
    pub stages: Times,
    pub solve: f64,
    pub edge_correctness: f64,
    /// The column on which each row of the sparse job settled.
    settled: Vec<u32>,
}

/// Both backends at one size.
pub struct Comparison {
    pub size: usize,
    pub cpu: Timing,
    pub gpu: Option<Timing>,
    /// The mean share of a row's mass that lies elsewhere on the GPU, after the same steps.
    pub difference: Option<f64>,
    /// The share of the sparse job's rows that settled elsewhere on the GPU.
    pub sparse_difference: Option<f64>,
    /// None without a GPU that has a clock.
    pub kernels: Vec<KernelTime>,
}

impl Comparison {
    /// A size that is too large for the GPU alone leaves a note.
    pub fn measure(size: usize, gpu: Option<&Gpu>, settings: &Settings) -> Result<Self> {
        let (workload, sparse) = (Workload::new(size)?, SparseWorkload::new(SPARSE_FACTOR * size)?);
        let cpu = Timing::measure(&workload, &sparse, &Cpu, settings)?;
        let (difference, sparse_difference, kernels) = Default::default();
        let mut comparison = Self { size, cpu, gpu: None, difference, sparse_difference, kernels };
        let Some(gpu) = gpu else { return Ok(comparison) };
        match Timing::measure(&workload, &sparse, gpu, settings) {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                console::notes(&[error.to_string()])
            }
            timing => {
                let settled = &comparison.gpu.insert(timing?).settled;
                let unlike = settled.iter().zip(&comparison.cpu.settled).filter(|(j, l)| j != l);
                comparison.sparse_difference = Some(unlike.count() as f64 / settled.len() as f64);
                let apart = workload.fingerprint(gpu)? - workload.fingerprint(&Cpu)?;
                let moved = apart.iter().map(|&x| f64::from(x.abs())).sum::<f64>() / 2.0;
                comparison.difference = Some(moved / size as f64);
                comparison.kernels =
                    kernels::measure(gpu, (&workload, &sparse), &on(gpu, settings))?;
            }
        }
        Ok(comparison)
    }

    pub fn agrees(&self) -> Option<bool> {
        Some(self.difference? <= MOST_DIFFERENCE && self.sparse_difference? <= MOST_UNSETTLED)
    }

    /// How many times as fast the GPU was. Wrong results count as no speed at all.
    pub fn speeds(&self) -> Option<Speeds> {
        let (gpu, agrees) = (self.gpu.as_ref()?, self.agrees()?);
        let ratio = |name: &str| {
            let seconds = |side: &Timing| Some(side.steps.iter().find(|step| step.0 == name)?.1);
            Some(if agrees { seconds(&self.cpu)? / seconds(gpu)? } else { 0.0 })
        };
        let (dense, sparse) = (ratio("likelihood")?, ratio("sparse")?);
        Some(Speeds { dense, sparse, propagation: ratio("messages")? })
    }

    pub fn record(&self) -> Value {
        json!({
            "n": self.size,
            "cpu": self.cpu.record(),
            "gpu": self.gpu.as_ref().map(Timing::record),
            "difference": self.difference,
            "sparse_n": SPARSE_FACTOR * self.size,
            "sparse_difference": self.sparse_difference,
            "agree": self.agrees(),
            "kernels": self.kernels.iter().map(kernels::record).collect::<Value>(),
        })
    }
}

impl Timing {
    fn measure(
        workload: &Workload,
        sparse: &SparseWorkload,
        device: &dyn Device,
        settings: &Settings,
    ) -> Result<Self> {
        // The solve comes first, because it refuses a size that does not fit.
        let alignment = align(&workload.a, &workload.b, &on(device, settings))?;

        let control = Control::unlimited();
        let mut space = workload.load(device, &control)?;
        let (mut steps, mut projection, mut sweep) = (Times::new(), 0.0, 0.0);
        for (kind, name) in Operation::ALL {
            let seconds = time(workload, &mut *space, kind)?;
            if kind == Operation::Projection {
                projection = seconds;
            }
            if kind == Operation::Sweeps {
                sweep = (seconds - projection).max(0.0) / f64::from(Operation::EXTRA_SWEEPS);
                steps.push(("sweep", sweep));
            } else {
                steps.push((name, seconds));
            }
        }
        drop(space);
        let (settled, seconds) = time_growth(sparse, device)?;
        steps.push(("sparse", seconds));
        // The CPU scales a row and sums its columns in one read, and the GPU in two.
        let reads = if device.adapter().is_some() { 2 } else { 1 };
        let bytes = reads * size_of::<f32>() * workload.a.vertex_count().pow(2);
        Ok(Self {
            steps,
            bandwidth: (sweep > 0.0).then(|| bytes as f64 / sweep),
            stages: alignment.run.stages.iter().map(|stage| (stage.name, stage.seconds)).collect(),
            solve: alignment.run.seconds,
            edge_correctness: alignment.metrics.edge_correctness,
            settled,
        })
    }

    fn record(&self) -> Value {
        json!({
            "step_seconds": Value::from_iter(self.steps.iter().copied()),
            "sweep_bytes_per_second": self.bandwidth,
            "stage_seconds": Value::from_iter(self.stages.iter().copied()),
            "solve_seconds": self.solve,
            "edge_correctness": self.edge_correctness,
        })
    }
}

/// The settings of a dense solve on `device`.
fn on(device: &dyn Device, settings: &Settings) -> Settings {
    let adapter = device.adapter();
    let backend = if adapter.is_some() { Backend::Gpu } else { Backend::Cpu };
    Settings { backend, adapter, mode: Mode::Dense, ..settings.clone() }
}

/// The seconds for one step. Quick steps are timed eight to a wait, as a solve runs them.
fn time(workload: &Workload, space: &mut dyn Workspace, kind: Operation) -> Result<f64> {
    let mut timed = |steps: u32| {
        let start = Instant::now();
        workload.run(space, kind, steps as usize).map(|()| start.elapsed() / steps)
    };
    let mut best = timed(1)?;
    let (steps, start) = (if best < PATIENCE / 8 { 8 } else { 1 }, Instant::now());
    while start.elapsed() < PATIENCE {
        best = best.min(timed(steps)?);
    }
    Ok(best.as_secs_f64())
}

/// The settled columns, and the mean seconds of a sparse step. A small job first compiles the kernels.
fn time_growth(workload: &SparseWorkload, device: &dyn Device) -> Result<(Vec<u32>, f64)> {
    let (small, control) = (SparseWorkload::new(16)?, Control::unlimited());
    small.run(&mut *small.load(device, &control)?)?;
    let mut batch = workload.load(device, &control)?;
    let start = Instant::now();
    let settled = workload.run(&mut *batch)?;
    Ok((settled, start.elapsed().as_secs_f64() / SparseWorkload::STEPS as f64))
}
