//! The algorithms, and the pipeline that runs them.

mod anneal;
mod conditioning;
mod confidence;
mod crowding;
mod dense;
mod descent;
mod edge_weights;
mod evidence;
#[cfg(test)]
pub mod examples;
mod frank_wolfe;
mod job;
mod journal;
mod merge;
mod nwda;
mod pipeline;
mod placement;
mod plan;
mod polish;
pub mod problem;
mod region;
mod repair;
#[cfg(feature = "cli")]
mod resume;
mod sampler;
mod search;
mod sparse;
mod spectral;
mod swaps;
mod tabu;
#[cfg(test)]
mod tests;
#[cfg(any(feature = "cli", feature = "internals"))]
pub mod workload;

pub use pipeline::{align, align_with, in_thread_pool};
pub use plan::DENSE_ENTRY;
#[cfg(feature = "cli")]
pub use resume::refine_relaxed;

use self::journal::Journal;
use crate::backend::{Device, Reading, Workspace};
use crate::control::Control;
use crate::error::Result;
use crate::random::Rng;
use crate::settings::Settings;

/// The steps that are queued between two looks at their readings. Each look stalls a GPU.
const STEPS_PER_WAIT: usize = 8;

/// What every stage needs. Each stage is a method, in a file of its own.
pub struct Solver<'a> {
    pub device: &'a dyn Device,
    pub control: &'a Control<'a>,
    pub settings: &'a Settings,
    pub rng: Rng,
    pub journal: &'a mut Journal,
}

impl Solver<'_> {
    /// Waits for the queued steps, books their traffic, and reports `fraction` of the stage done.
    fn wait(&mut self, space: &mut dyn Workspace, fraction: f64) -> Result<Vec<Reading>> {
        let readings = space.readings()?;
        self.journal.add_traffic(space.take_traffic());
        self.control.report(self.journal.stage(), fraction);
        Ok(readings)
    }

    /// Runs `work`, and books the stages within it to the current one.
    fn as_one_stage<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let nested = self.journal.set_nested(true);
        let outcome = work(self);
        self.journal.set_nested(nested);
        outcome
    }
}
