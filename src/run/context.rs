//! What a stage needs beside its problem.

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
}
