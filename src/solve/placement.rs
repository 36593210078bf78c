//! Whether a job runs on a GPU or on the CPU, and what happens when the GPU fails.

#[cfg(feature = "gpu")]
mod hedge;
#[cfg(feature = "gpu")]
mod standby;

#[cfg(feature = "gpu")]
use super::plan::CORE_VERTICES;
use super::plan::spare_bytes;
#[cfg(feature = "gpu")]
use crate::backend::Shape;
use crate::backend::cpu::Cpu;
#[cfg(feature = "gpu")]
use crate::backend::gpu::SparseDemand;
use crate::backend::timed::{Clock, Timed};
use crate::backend::{Demand, Device};
use crate::error::{Error, ErrorKind, Result};
use crate::journal::Journal;
use crate::options::flag;
use crate::problem::Problem;
use crate::settings::{Backend, Mode, Refine, Relax, Settings};

// Work is in reads and writes of one number.

/// The work of a projection for each entry of the matrix.
const PROJECTION: f64 = 40.0;
/// The usual steps of annealing, and of a named NWDA run.
const ANNEALING_STEPS: usize = 60;
const NWDA_STEPS: usize = 2000;

/// The device that the job should run on. `None` stands for the CPU.
///
/// Under `auto`, a GPU stands by for the large steps. Naming an adapter says that it is wanted for
/// all of them, whatever its kind; if it cannot serve, that leaves a note.
pub fn choose(
    problem: &Problem,
    mode: Mode,
    settings: &Settings,
    notes: &mut Vec<String>,
) -> Result<Option<Box<dyn Device>>> {
    let asked = settings.backend == Backend::Gpu || settings.adapter.is_some();
    if settings.backend == Backend::Cpu {
        notes.extend(asked.then(|| {
            format!("{} has no effect with {}", flag("--adapter"), flag("--backend cpu"))
        }));
        return Ok(None);
    }
    let load = Load::of(problem, settings);
    if !asked {
        return Ok(stand_by(load));
    }
    if load.steps == 0.0 {
        notes.push("the chosen methods have no GPU kernels, and run on the CPU".into());
    }
    match open(load, mode, settings) {
        Err(error) if settings.backend == Backend::Auto && error.kind() != ErrorKind::Input => {
            notes.push(format!("chose the CPU, because {error}"));
            Ok(None)
        }
        Err(error) if error.kind() != ErrorKind::Input => Err(with_remedy(error)),
        outcome => outcome.map(Some),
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
            outcome => {
                journal.notes.extend(gpu.notes());
                return Ok((outcome?, gpu.adapter()));
            }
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

fn with_remedy(error: Error) -> Error {
    Error::new(error.kind(), format_args!("{error}; try {}", flag("--backend cpu")))
}

/// What a job asks of a device.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "gpu"), expect(dead_code))]
struct Load {
    whole: Demand,
    channels: usize,
    features: usize,
    /// What the settings leave of the host's memory beside the graphs.
    max_memory: Option<u64>,
    /// About the steps of a dense solve, and the work of each for an entry of the matrix.
    steps: f64,
    per_entry: f64,
}

impl Load {
    fn of(problem: &Problem, settings: &Settings) -> Self {
        let sides = problem.all_layers().flatten().flat_map(|side| side.channels());
        let arcs: usize = sides.map(|arcs| arcs.entry_count()).sum();
        let crossing: usize =
            problem.between.iter().flatten().map(|arcs| 2 * arcs.entry_count()).sum();
        let whole = Demand {
            shape: problem.shape(),
            entries: arcs + crossing + problem.bonus.entry_count(),
        };
        let [rows, columns] = [whole.shape.rows, whole.shape.columns].map(|n| n.max(1) as f64);
        let arc_pairs =
            problem.channels().map(|(a, b)| a.entry_count() as f64 * b.entry_count() as f64);
        let exact = arc_pairs.sum::<f64>() / (rows * columns);
        let (relaxing, relaxing_work) = match settings.relax {
            Relax::Nwda => (settings.iters.unwrap_or(NWDA_STEPS), exact),
            Relax::SampledNwda => (settings.iters.unwrap_or(NWDA_STEPS), 0.0),
            Relax::Auto => (settings.iters.unwrap_or(1), 0.0),
            _ => (0, 0.0),
        };
        let refining = match settings.refine {
            Refine::FrankWolfe | Refine::None => 0,
            _ => settings.refine_iters.unwrap_or(ANNEALING_STEPS),
        };
        let steps = relaxing as f64 + refining as f64;
        let work = relaxing as f64 * relaxing_work + refining as f64 * 2.0 * arcs as f64 / rows;
        let per_entry = PROJECTION + work / steps.max(1.0);
        let channels = problem.all_layers().map(|[a, _]| a.channels().count()).sum::<usize>()
            + 2 * problem.between.len();
        let features = settings.features.as_ref().map_or(0, |(table, _)| table.columns.len());
        let max_memory = settings.max_memory.map(|_| spare_bytes(problem, settings));
        Self { whole, channels, features, max_memory, steps, per_entry }
    }

    #[cfg(feature = "gpu")]
    fn sparse(&self) -> SparseDemand {
        let Self { whole: Demand { shape, entries }, channels, features, .. } = *self;
        SparseDemand { shape, entries, channels, features }
    }

    /// The demand of a dense solve of some of the vertices.
    #[cfg(feature = "gpu")]
    fn part(&self, shape: Shape) -> Demand {
        let parts = self.whole.shape.columns.div_ceil(shape.columns.max(1)).max(1);
        Demand { shape, entries: self.whole.entries / parts }
    }
}

#[cfg(feature = "gpu")]
fn stand_by(load: Load) -> Option<Box<dyn Device>> {
    Some(Box::new(standby::Standby::new(load)))
}

/// Opens the chosen adapter if the job fits it.
#[cfg(feature = "gpu")]
fn open(load: Load, mode: Mode, settings: &Settings) -> Result<Box<dyn Device>> {
    use crate::backend::gpu::{Adapter, Gpu};

    let adapter = Adapter::choose(settings.adapter.as_deref())?;
    let Shape { rows, columns } = load.whole.shape;
    if mode == Mode::Sparse {
        let core = Shape { rows: rows.min(CORE_VERTICES), columns: columns.min(CORE_VERTICES) };
        adapter.admit(load.part(core), load.max_memory)?;
        adapter.admit_sparse(load.sparse(), load.max_memory)?;
    } else {
        adapter.admit(load.whole, load.max_memory)?;
    }
    Ok(Box::new(Gpu::open(adapter)?))
}

#[cfg(not(feature = "gpu"))]
fn stand_by(_: Load) -> Option<Box<dyn Device>> {
    None
}

#[cfg(not(feature = "gpu"))]
fn open(_: Load, _: Mode, _: &Settings) -> Result<Box<dyn Device>> {
    Err(Error::device("this build lacks the feature `gpu`"))
}

#[cfg(test)]
mod tests;
