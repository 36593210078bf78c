//! Whether a job runs on a GPU or on the CPU, and what happens when the GPU fails.

#[cfg(feature = "gpu")]
mod load;
#[cfg(feature = "gpu")]
mod migrating;
#[cfg(feature = "gpu")]
mod standby;

use std::sync::Arc;

#[cfg(feature = "gpu")]
use self::{load::open, standby::stand_by};
use crate::backend::Device;
use crate::backend::cpu::Cpu;
use crate::backend::timed::{Clock, Timed};
use crate::error::{Error, ErrorKind, Result};
use crate::journal::Journal;
use crate::options::flag;
use crate::problem::Problem;
use crate::settings::{Backend, Mode, Settings};

/// The device that the job should run on. `None` stands for the CPU.
///
/// Under `auto`, a GPU stands by for the large steps. Naming an adapter says that it is wanted for
/// all of them, whatever its kind; if it cannot serve, that leaves a note. The wait for a GPU that
/// is wanted is a stage of its own.
pub fn choose(
    problem: &Problem,
    mode: Mode,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Option<Arc<dyn Device>>> {
    let asked = settings.backend == Backend::Gpu || settings.adapter.is_some();
    if settings.backend == Backend::Cpu {
        journal.notes.extend(asked.then(|| {
            format!("{} has no effect with {}", flag("--adapter"), flag("--backend cpu"))
        }));
        return Ok(None);
    }
    if !asked {
        return Ok(stand_by(problem, settings));
    }
    let stage = journal.stage();
    journal.enter("start-up", "");
    let opened = open(problem, mode, settings, &mut journal.notes);
    journal.enter(stage, "");
    match opened {
        Err(error) if error.kind() != ErrorKind::Input => {
            journal
                .notes
                .push(format!("chose the CPU, because {}", excuse(error, settings.backend)?));
            Ok(None)
        }
        outcome => outcome.map(Some),
    }
}

/// Runs `solve` on `gpu`, or on the CPU without one, and returns the adapter that finished it too.
/// Under `auto`, a solve whose GPU fails starts again on the CPU.
pub fn run<T>(
    gpu: Option<Arc<dyn Device + '_>>,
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
            Err(error) if error.kind() == ErrorKind::Device => excuse(error, backend)?,
            outcome => {
                journal.notes.extend(gpu.notes());
                return Ok((outcome?, gpu.adapter()));
            }
        };
        journal.warnings.truncate(warnings);
        journal.notes.truncate(notes);
        journal.notes.push(format!("moved the job to the CPU, because {error}"));
    }
    Ok((solve(&Cpu, journal)?, None))
}

/// A GPU's `error` as a reason to use the CPU, or as the end of a job that insists on the GPU.
pub fn excuse(error: Error, backend: Backend) -> Result<Error> {
    if backend == Backend::Gpu {
        return Err(Error::new(
            error.kind(),
            format_args!("{error}; try {}", flag("--backend cpu")),
        ));
    }
    Ok(error)
}

#[cfg(not(feature = "gpu"))]
fn stand_by(_: &Problem, _: &Settings) -> Option<Arc<dyn Device>> {
    None
}

#[cfg(not(feature = "gpu"))]
fn open(_: &Problem, _: Mode, _: &Settings, _: &mut Vec<String>) -> Result<Arc<dyn Device>> {
    Err(Error::device("this build lacks the feature `gpu`"))
}

#[cfg(test)]
mod tests;
