//! The four ways to change the dual: [`Gradient`]. Between projections, the kernel matrix is scratch.

use std::ops::Range;

use super::kernels::{ACCUMULATE, Args, GROUP, Kernel, SATURATE};
use super::launch::{Call, Grid};
use super::workspace::Matrix::{Dual, Kernel as K, Soft};
use super::workspace::{GpuWorkspace, Matrix};
use crate::backend::{Gradient, Sample};
use crate::error::Result;

/// An invocation for each sample. A scattered access costs as much as a cache line of others.
const BY_SAMPLE: Grid = Grid { across: 1, down: GROUP, per_unit: 32, per_entry: 0 };

/// The arguments of a product that adds `weight` times itself to its target.
fn adding(weight: f32) -> Args {
    Args { flags: ACCUMULATE, weight, ..Args::default() }
}

/// The arguments of a product that replaces its target by `weight` times itself.
fn writing(weight: f32) -> Args {
    Args { weight, ..Args::default() }
}

impl GpuWorkspace<'_> {
    /// Changes the dual, and returns the factor that turns the tally into the objective.
    pub fn update_dual(&mut self, gradient: Gradient<'_>) -> Result<f32> {
        match gradient {
            Gradient::Exact => self.subgradient().map(|()| 1.0),
            Gradient::Sampled { samples, unit } => self.scatter(samples, unit).map(|()| 1.0),
            Gradient::Likelihood { gain, crowding } => {
                self.likelihood(gain, crowding).map(|()| 0.0)
            }
            Gradient::Messages { blend } => self.propagate(blend).map(|()| 0.0),
        }
    }

    fn subgradient(&mut self) -> Result<()> {
        self.blocks.all().try_for_each(|block| self.linear(K, block, writing(-1.0)))?;
        let tables = self.tables.clone();
        for channel in (0..tables.channels).map(|index| tables.pair(index)) {
            let lanes = channel.lanes;
            let args = Args { table: lanes.start as u32, ..Args::default() };
            let (per_unit, per_entry) =
                ((8 * lanes.tiles * GROUP) as u64, 2 * lanes.entries as u64);
            let grid = Grid { across: lanes.tiles, down: 1, per_unit, per_entry };
            for wave in &channel.gathers {
                let blocks = &[(K, wave.block), (Soft, wave.block), (Soft, wave.source)];
                let call = Call { kernel: Kernel::Subgradient, blocks, args };
                self.launch(call, wave.pieces.clone(), grid)?;
            }
        }
        self.descend_normalised()
    }

    fn scatter(&mut self, samples: &[Sample], unit: f32) -> Result<()> {
        self.fill(K, 0.0)?;
        let args = Args { number: self.blocks.height as u32, ..Args::default() };
        for part in samples.chunks(self.stream.shared.capacity) {
            let place = self.stream.upload_samples(part)?;
            for (kernel, matrix) in [(Kernel::Fetch, Soft), (Kernel::Scatter, K)] {
                for block in self.blocks.all() {
                    let call = Call { kernel, blocks: &[(matrix, block)], args };
                    self.launch(call, place.clone(), BY_SAMPLE)?;
                }
            }
        }
        let args = Args { unit, ..adding(-1.0) };
        self.blocks.all().try_for_each(|block| self.linear(K, block, args))?;
        self.descend_normalised()
    }

    /// Takes the subgradient in the kernel matrix, over its largest magnitude, from the dual.
    fn descend_normalised(&mut self) -> Result<()> {
        let args = Args::default();
        self.launch_all(Kernel::Tally, [K, Soft], args, self.by_row(2))?;
        self.launch_all(Kernel::Descend, [Dual, K], args, self.by_row(3))
    }

    fn likelihood(&mut self, gain: f32, crowding: f32) -> Result<()> {
        let (blocks, shape) = (self.blocks, self.blocks.shape);
        let saturating = Args { flags: SATURATE, gain, ..writing(1.0) };
        blocks.all().try_for_each(|block| self.linear(Dual, block, writing(1.0)))?;
        for channel in 0..self.tables.channels {
            let inner = self.tables.inner(channel);
            for block in blocks.all() {
                self.right_product([K, Soft], blocks.real(block), inner, saturating)?;
            }
            for block in blocks.all() {
                self.left_product([Dual, K], block, channel, adding(0.5))?;
            }
            for block in blocks.all() {
                self.left_product([K, Soft], block, inner, saturating)?;
                self.right_product([Dual, K], blocks.real(block), channel, adding(0.5))?;
            }
            let taken = Args { shift: 1.0, ..adding(-crowding) };
            self.right_product([Dual, Soft], shape.rows..shape.stored_rows(), channel, taken)?;
        }
        Ok(())
    }

    /// Writes the linear term into one block of `matrix`.
    fn linear(&mut self, matrix: Matrix, block: usize, args: Args) -> Result<()> {
        self.linear_rows(matrix, self.blocks.stored(block), args)
    }

    /// The same for some `rows` of one block.
    pub fn linear_rows(&mut self, matrix: Matrix, rows: Range<usize>, args: Args) -> Result<()> {
        let block = rows.start / self.blocks.height;
        let (factors, bonus) = (self.tables.factors, self.tables.bonus);
        let args = Args { number: factors as u32, table: bonus as u32, ..args };
        let call = Call { kernel: Kernel::Linear, blocks: &[(matrix, block)], args };
        self.launch(call, rows, self.by_row(3 + factors))
    }

    /// One block of `target` from a channel's A and all of `source`.
    fn left_product(
        &mut self,
        [target, source]: [Matrix; 2],
        block: usize,
        channel: usize,
        args: Args,
    ) -> Result<()> {
        let grid = Grid { per_entry: self.by_row(1).per_unit, ..self.by_column(1, 3) };
        let tables = self.tables.clone();
        for wave in tables.pair(channel).products.iter().filter(|wave| wave.block == block) {
            let blocks = &[(target, block), (source, wave.source)];
            let call = Call { kernel: Kernel::LeftProduct, blocks, args };
            self.launch(call, wave.pieces.clone(), grid)?;
        }
        Ok(())
    }

    /// Some `rows` of one block of `target`, from the same rows of `source` and a channel's B.
    fn right_product(
        &mut self,
        matrices: [Matrix; 2],
        rows: Range<usize>,
        channel: usize,
        args: Args,
    ) -> Result<()> {
        let lanes = self.tables.pair(channel).lanes;
        let blocks = &matrices.map(|matrix| (matrix, rows.start / self.blocks.height));
        let abreast = self.limits().abreast(self.blocks.shape.columns);
        let args = Args { table: lanes.start as u32, number: abreast as u32, ..args };
        let per_unit = (lanes.entries + 4 * lanes.tiles * GROUP) as u64;
        let grid = Grid { across: lanes.tiles, down: abreast, per_unit, per_entry: 0 };
        self.launch(Call { kernel: Kernel::RightProduct, blocks, args }, rows, grid)
    }
}
