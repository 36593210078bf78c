//! The dual map, Sinkhorn's sweeps and the blend: [`Projection`].

use super::kernels::{Args, IF_LIFTED, Kernel, STRIP, WIDE};
use super::launch::{Call, Grid};
use super::workspace::GpuWorkspace;
use super::workspace::Matrix::{Dual, Kernel as K, Soft};
use crate::backend::Projection;
use crate::error::Result;

impl GpuWorkspace<'_> {
    /// Queues every sweep that may be needed. Those after the last that is needed return at once.
    pub fn project(&mut self, projection: &Projection) -> Result<()> {
        let Projection { scale, carry, sweeps, tolerance } = *projection;
        let args = Args { scale, carry, tolerance, ..Args::default() };
        self.launch_all(Kernel::DualMap, [K, Dual], args, self.by_row(5))?;
        self.launch_all(Kernel::ColumnBests, [Dual], args, self.by_column(STRIP, 2))?;
        self.join_strips(Kernel::LiftStarvedColumns, args)?;
        let again = Args { flags: IF_LIFTED, carry: 1.0, ..args };
        self.launch_all(Kernel::DualMap, [K, Dual], again, self.by_row(5))?;
        for number in 0..sweeps {
            let args = Args { number, ..args };
            if number > 0 {
                self.launch_all(Kernel::ScaleRows, [K], args, self.by_row(1))?;
            }
            self.launch_all(Kernel::ColumnSums, [K], args, self.by_column(STRIP, 1))?;
            self.join_strips(Kernel::ScaleColumns, args)?;
        }
        Ok(())
    }

    /// Moves `S` towards the balanced kernel.
    pub fn blend(&mut self, share: f32) -> Result<()> {
        let args = Args { weight: share, ..Args::default() };
        self.launch_all(Kernel::Blend, [Soft, K], args, self.by_row(6))
    }

    /// Writes reading `number`, of a step of at most `sweeps` sweeps whose objective is `weight`
    /// times its tally.
    pub fn record(&mut self, number: usize, sweeps: u32, weight: f32) -> Result<()> {
        let args = Args { number: number as u32, weight, ..Args::default() };
        let columns = self.blocks.shape.columns;
        let (across, per_unit) = (columns.div_ceil(WIDE), 6 * columns as u64);
        let grid = Grid { across, down: 1, per_unit, per_entry: 0 };
        self.launch(Call { kernel: Kernel::Fold, blocks: &[], args }, 0..1, grid)?;
        let grid = Grid { across: 1, down: sweeps as usize, per_unit: 0, per_entry: 0 };
        self.launch(Call { kernel: Kernel::Record, blocks: &[], args }, 0..sweeps as usize, grid)
    }

    /// Queues a kernel that joins each column's partial results from all the strips.
    fn join_strips(&mut self, kernel: Kernel, args: Args) -> Result<()> {
        let rows = self.blocks.shape.stored_rows();
        let grid = self.by_column(rows, 1);
        let grid = Grid { per_unit: grid.per_unit / STRIP as u64, ..grid };
        self.launch(Call { kernel, blocks: &[], args }, 0..rows, grid)
    }
}
