//! Whether a job runs on a GPU or on the CPU, and what happens when the GPU fails.

use super::plan::CORE_VERTICES;
use crate::backend::cpu::Cpu;
use crate::backend::timed::{Clock, Timed};
use crate::backend::{Demand, Device, Shape};
use crate::error::{Error, ErrorKind, Result};
use crate::journal::Journal;
use crate::problem::Problem;
use crate::settings::{Backend, Mode, Refine, Relax, Settings};

// Work is in reads and writes of one number. The two thresholds are estimates. They ignore the
// number of threads, which must not change a result.

/// A step of less work is over on a CPU before a GPU has started its dispatches.
const LEAST_STEP: f64 = 2e7;
/// A job of less work is over on a CPU before the drivers have loaded and compiled the kernels.
const LEAST_JOB: f64 = 5e10;
/// The work of a projection for each entry of the matrix.
const PROJECTION: f64 = 40.0;
/// The usual steps of annealing, and of a named NWDA run.
const ANNEALING_STEPS: usize = 60;
const NWDA_STEPS: usize = 2000;

/// Opens the GPU that the job should run on. `None` stands for the CPU.
///
/// Under `auto`, a small job loads no driver, and a GPU that cannot serve leaves a note. Naming an
/// adapter says that it is wanted, whatever its kind and the size of the job.
pub fn choose(
    problem: &Problem,
    mode: Mode,
    settings: &Settings,
    notes: &mut Vec<String>,
) -> Result<Option<Box<dyn Device>>> {
    let demand = demand(problem, mode);
    let asked = settings.backend == Backend::Gpu || settings.adapter.is_some();
    if settings.backend == Backend::Cpu {
        notes.extend(asked.then(|| "--adapter has no effect with --backend cpu".into()));
        return Ok(None);
    }
    let (steps, work) = device_work(problem, demand, settings);
    if !asked && !repays(steps, work) {
        return Ok(None);
    }
    if steps == 0.0 {
        notes.push("the chosen methods have no GPU kernels, and run on the CPU".into());
    }
    match open(demand, settings, asked) {
        Err(error) if settings.backend == Backend::Auto && error.kind() != ErrorKind::Input => {
            notes.push(format!("chose the CPU, because {error}"));
            Ok(None)
        }
        Err(error) if error.kind() != ErrorKind::Input => Err(with_remedy(error)),
        outcome => outcome,
    }
}

/// Runs `solve` on `gpu`, or on the CPU without one, and returns the adapter that finished it too.
/// Under `auto`, a solve whose GPU fails starts again on the CPU.
pub fn run<T>(
    gpu: Option<Box<dyn Device + '_>>,
    backend: Backend,
    journal: &mut Journal,
    mut solve: impl FnMut(&dyn Device, &mut Journal) -> Result<T>,
) -> Result<(T, Option<String>)> {
    let clock = &Clock::default();
    let mut solve = |inner: &dyn Device, journal: &mut Journal| {
        let outcome = solve(&Timed { inner, clock }, journal);
        journal.kernel_seconds = clock.seconds();
        outcome
    };
    if let Some(gpu) = gpu {
        let (notes, warnings) = (journal.notes.len(), journal.warnings.len());
        let error = match solve(&*gpu, journal) {
            Err(error) if error.kind() == ErrorKind::Device => error,
            outcome => return Ok((outcome?, gpu.adapter())),
        };
        if backend == Backend::Gpu {
            return Err(with_remedy(error));
        }
        journal.warnings.truncate(warnings);
        journal.notes.truncate(notes);
        journal.notes.push(format!("moved the job to the CPU, because {error}"));
    }
    Ok((solve(&Cpu, journal)?, None))
}

fn repays(steps: f64, work: f64) -> bool {
    work >= LEAST_JOB && work >= LEAST_STEP * steps
}

fn with_remedy(error: Error) -> Error {
    Error::new(error.kind(), format_args!("{error}; try --backend cpu"))
}

/// The largest workspace of the job. A sparse solve gives the device only its dense core.
fn demand(problem: &Problem, mode: Mode) -> Demand {
    let whole = problem.shape();
    let most = if mode == Mode::Sparse { CORE_VERTICES } else { usize::MAX };
    let shape = Shape { rows: whole.rows.min(most), columns: whole.columns.min(most) };
    let arcs: usize = problem.channels().map(|(a, b)| a.entry_count() + b.entry_count()).sum();
    let entries = arcs + problem.bonus.entry_count();
    Demand { shape, entries: entries / whole.columns.div_ceil(shape.columns) }
}

/// Estimates the steps that a device would take, and their work.
fn device_work(problem: &Problem, demand: Demand, settings: &Settings) -> (f64, f64) {
    let Shape { rows, columns } = demand.shape;
    let projection = PROJECTION * rows as f64 * columns as f64;
    let arc_pairs =
        problem.channels().map(|(a, b)| a.entry_count() as f64 * b.entry_count() as f64);
    let relaxing = match settings.relax {
        Relax::Nwda => (settings.iters.unwrap_or(NWDA_STEPS), projection + arc_pairs.sum::<f64>()),
        Relax::SampledNwda => (settings.iters.unwrap_or(NWDA_STEPS), projection),
        Relax::Auto => (settings.iters.unwrap_or(1), projection),
        _ => (0, 0.0),
    };
    let refining = match settings.refine {
        Refine::Auto | Refine::Anneal => (
            settings.refine_iters.unwrap_or(ANNEALING_STEPS),
            projection + 2.0 * demand.entries as f64 * columns as f64,
        ),
        _ => (0, 0.0),
    };
    let add = |sum: (f64, f64), (steps, each): (usize, f64)| {
        (sum.0 + steps as f64, sum.1 + steps as f64 * each)
    };
    [relaxing, refining].into_iter().fold((0.0, 0.0), add)
}

/// Opens the chosen adapter if the job fits it. Unless a GPU was `asked` for, only hardware will do.
#[cfg(feature = "gpu")]
fn open(demand: Demand, settings: &Settings, asked: bool) -> Result<Option<Box<dyn Device>>> {
    use crate::backend::gpu::{Adapter, Gpu, Kind};

    if !asked && !Adapter::hardware_may_exist() {
        return Ok(None);
    }
    let adapter = match Adapter::choose(settings.adapter.as_deref()) {
        Ok(adapter) if asked || adapter.kind != Kind::Software => adapter,
        Err(error) if asked => return Err(error),
        _ => return Ok(None),
    };
    adapter.admit(demand, settings.max_memory)?;
    Ok(Some(Box::new(Gpu::open(adapter)?)))
}

#[cfg(not(feature = "gpu"))]
fn open(_: Demand, _: &Settings, asked: bool) -> Result<Option<Box<dyn Device>>> {
    if asked { Err(Error::device("this build lacks the feature `gpu`")) } else { Ok(None) }
}

#[cfg(test)]
mod tests;
