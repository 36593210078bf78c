//! What a stage needs beside its problem.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::backend::{Device, Reading, Workspace};
use crate::control::Control;
use crate::error::Result;
use crate::journal::Journal;
use crate::random::Rng;
use crate::settings::Settings;

/// The steps that are queued between two looks at their readings. Each look stalls a GPU.
pub const STEPS_PER_WAIT: usize = 8;

/// Where a stage runs, when it must stop, and where it leaves its record.
pub struct Context<'a> {
    pub device: &'a dyn Device,
    pub control: &'a Control<'a>,
    pub settings: &'a Settings,
    pub rng: Rng,
    pub journal: &'a mut Journal,
}

impl Context<'_> {
    /// Waits for the queued steps, books their traffic, and reports `fraction` of the stage done.
    pub fn wait(&mut self, space: &mut dyn Workspace, fraction: f64) -> Result<Vec<Reading>> {
        let readings = space.readings()?;
        self.journal.add_traffic(space.take_traffic());
        self.control.report(self.journal.stage(), fraction);
        Ok(readings)
    }

    /// Runs `work`, and books the stages within it to the current one.
    pub fn as_one_stage<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let nested = self.journal.set_nested(true);
        let outcome = work(self);
        self.journal.set_nested(nested);
        outcome
    }

    /// Runs `work` on each of `jobs`, and books it to the current stage. The CPU runs them all at
    /// once if they `are_small`. Each has its own random numbers, so their order changes nothing.
    pub fn side_by_side<J: Copy + Sync, T: Send>(
        &mut self,
        jobs: &[J],
        are_small: bool,
        work: impl Fn(&mut Context<'_>, J) -> T + Sync,
    ) -> Vec<T> {
        let is_parallel = are_small && self.device.adapter().is_none();
        self.branch(jobs, if is_parallel { 1 } else { usize::MAX / 2 }, work)
    }

    /// The same for work that needs no device, and so always runs at once.
    pub fn on_all_threads<J: Copy + Sync, T: Send>(
        &mut self,
        jobs: &[J],
        work: impl Fn(&mut Context<'_>, J) -> T + Sync,
    ) -> Vec<T> {
        self.branch(jobs, 1, work)
    }

    /// One thread takes `together` jobs at a time.
    fn branch<J: Copy + Sync, T: Send>(
        &mut self,
        jobs: &[J],
        together: usize,
        work: impl Fn(&mut Context<'_>, J) -> T + Sync,
    ) -> Vec<T> {
        let Self { device, control, settings, .. } = *self;
        let (salt, trunk) = (self.rng.random::<u64>(), &*self.journal);
        let run = |(at, &job): (usize, &J)| {
            let (rng, mut journal) = (Rng::seed_from_u64(salt ^ at as u64), trunk.branch());
            let outcome =
                work(&mut Context { device, control, settings, rng, journal: &mut journal }, job);
            (outcome, journal)
        };
        let done: Vec<_> = jobs
            .par_iter()
            .enumerate()
            .with_min_len(together)
            .with_max_len(together)
            .map(run)
            .collect();
        let join = |(outcome, journal)| {
            self.journal.join(journal);
            outcome
        };
        done.into_iter().map(join).collect()
    }
}

/// Runs `work` on the CPU, with the default settings and no limit.
#[cfg(test)]
pub fn with_context<T>(work: impl FnOnce(&mut Context<'_>) -> T) -> T {
    let (control, settings) = (&Control::unlimited(), &Settings::default());
    let (rng, journal) = (crate::random::stream(0, "test"), &mut Journal::new());
    work(&mut Context { device: &crate::backend::cpu::Cpu, control, settings, rng, journal })
}
