//! The measurements of `softmatch bench` at one size.

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::backend::cpu::Cpu;
use crate::backend::gpu::Gpu;
use crate::backend::{Device, Workspace};
use crate::cli::console;
use crate::control::Control;
use crate::error::{ErrorKind, Result};
use crate::settings::{Backend, Mode, Settings};
use crate::solve::align;
use crate::solve::workload::{Operation, Workload};

/// Each kind of step is repeated for this long, and its best time counts.
const PATIENCE: Duration = Duration::from_millis(100);
/// The mean share of a row's mass that round-off may move.
const MOST_DIFFERENCE: f64 = 1e-3;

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
}

/// Both backends at one size.
pub struct Comparison {
    pub size: usize,
    pub cpu: Timing,
    pub gpu: Option<Timing>,
    /// The mean share of a row's mass that lies elsewhere on the GPU, after the same steps.
    pub difference: Option<f64>,
}

impl Comparison {
    /// A size that is too large for the GPU alone leaves a note.
    pub fn measure(size: usize, gpu: Option<&Gpu>, settings: &Settings) -> Result<Self> {
        let workload = Workload::new(size)?;
        let cpu = Timing::measure(&workload, &Cpu, settings)?;
        let mut comparison = Self { size, cpu, gpu: None, difference: None };
        let Some(gpu) = gpu else { return Ok(comparison) };
        match Timing::measure(&workload, gpu, settings) {
            Err(error) if error.kind() == ErrorKind::TooLarge => {
                console::notes(&[error.to_string()])
            }
            timing => {
                comparison.gpu = Some(timing?);
                let apart = workload.fingerprint(gpu)? - workload.fingerprint(&Cpu)?;
                let moved = apart.iter().map(|&x| f64::from(x.abs())).sum::<f64>() / 2.0;
                comparison.difference = Some(moved / size as f64);
            }
        }
        Ok(comparison)
    }

    pub fn agrees(&self) -> Option<bool> {
        self.difference.map(|difference| difference <= MOST_DIFFERENCE)
    }

    pub fn record(&self) -> Value {
        json!({
            "n": self.size,
            "cpu": self.cpu.record(),
            "gpu": self.gpu.as_ref().map(Timing::record),
            "difference": self.difference,
            "agree": self.agrees(),
        })
    }
}

impl Timing {
    fn measure(workload: &Workload, device: &dyn Device, settings: &Settings) -> Result<Self> {
        // The solve comes first, because it refuses a size that does not fit.
        let adapter = device.adapter();
        // The CPU scales a row and sums its columns in one read, and the GPU in two.
        let (backend, reads) =
            if adapter.is_some() { (Backend::Gpu, 2) } else { (Backend::Cpu, 1) };
        let settings = Settings { backend, adapter, mode: Mode::Dense, ..settings.clone() };
        let alignment = align(&workload.a, &workload.b, &settings)?;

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
        let bytes = reads * size_of::<f32>() * workload.a.vertex_count().pow(2);
        Ok(Self {
            steps,
            bandwidth: (sweep > 0.0).then(|| bytes as f64 / sweep),
            stages: alignment.run.stages.iter().map(|stage| (stage.name, stage.seconds)).collect(),
            solve: alignment.run.seconds,
            edge_correctness: alignment.metrics.edge_correctness,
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
