//! From a kernel and the rows that it covers to dispatches of bounded work.

use std::ops::Range;

use super::kernels::{Args, GROUP, IF_LIFTED, KERNELS, Kernel, WIDE};
use super::stream::Dispatch;
use super::workspace::{GpuWorkspace, Matrix};
use crate::error::Result;

/// A kernel with its operands.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub kernel: Kernel,
    /// The blocks to bind, in the kernel's order. The first is the one that it works on, and the
    /// last the one that it gathers from.
    pub blocks: &'a [(Matrix, usize)],
    pub args: Args,
}

/// How workgroups cover rows, pieces or samples.
#[derive(Clone, Copy)]
pub struct Grid {
    /// The workgroups that share the same units, side by side.
    pub across: usize,
    /// The units that one workgroup takes.
    pub down: usize,
    /// The reads and writes for each unit, and for each entry of a unit that is a piece.
    pub per_unit: u64,
    pub per_entry: u64,
}

impl GpuWorkspace<'_> {
    /// The lanes that share a row. With four entries or more for each, a thousand long rows fill a
    /// large card, and short rows leave few lanes idle.
    fn team(&self) -> usize {
        (self.blocks.shape.columns / 4).next_power_of_two().clamp(16, WIDE)
    }

    /// A team for each row, with `touches` reads and writes for each entry of the row.
    pub fn by_row(&self, touches: usize) -> Grid {
        let per_unit = (touches * self.blocks.shape.columns.next_multiple_of(GROUP)) as u64;
        Grid { across: 1, down: WIDE / self.team(), per_unit, per_entry: 0 }
    }

    /// An invocation for each column of each `down` rows.
    pub fn by_column(&self, down: usize, touches: usize) -> Grid {
        Grid { across: self.blocks.shape.columns.div_ceil(GROUP), down, ..self.by_row(touches) }
    }

    /// Queues `kernel` on every stored row of `matrices`.
    pub fn launch_all<const N: usize>(
        &mut self,
        kernel: Kernel,
        matrices: [Matrix; N],
        args: Args,
        grid: Grid,
    ) -> Result<()> {
        self.blocks.all().try_for_each(|block| {
            let blocks = &matrices.map(|matrix| (matrix, block));
            self.launch(Call { kernel, blocks, args }, self.blocks.stored(block), grid)
        })
    }

    /// Queues `call` on `units`, in parts that fit in a submit.
    pub fn launch(&mut self, call: Call<'_>, units: Range<usize>, grid: Grid) -> Result<()> {
        let work = |units: &Range<usize>| {
            let entries = if grid.per_entry > 0 { self.tables.entries_in(units) } else { 0 };
            units.len() as u64 * grid.per_unit + entries * grid.per_entry
        };
        for (units, work) in self.limits().pace.cut(units, grid.down, work) {
            if self.is_abandoned() {
                break;
            }
            let dispatch = self.dispatch(call, units, grid);
            match call.args.flags & IF_LIFTED {
                0 => self.stream.push(dispatch, work)?,
                _ => self.stream.push_at_most(dispatch, work)?,
            }
        }
        Ok(())
    }

    fn dispatch(&self, call: Call<'_>, units: Range<usize>, grid: Grid) -> Dispatch {
        let groups = units.len().div_ceil(grid.down);
        let top = |block: Option<&(Matrix, usize)>| {
            block.map_or(0, |&(_, block)| self.blocks.stored(block).start as u32)
        };
        let args = Args {
            rows: self.blocks.shape.rows as u32,
            columns: self.blocks.shape.columns as u32,
            first: units.start as u32,
            end: units.end as u32,
            block: top(call.blocks.first()),
            source_block: top(call.blocks.last()),
            team: self.team() as u32,
            ..call.args
        };
        let accesses = KERNELS[call.kernel as usize].blocks;
        let blocks = std::array::from_fn(|at| {
            let &(matrix, block) = call.blocks.get(at)?;
            Some(self.block(matrix, block).groups[accesses[at] as usize].clone())
        });
        // Workgroups that start together should share what they read. Those of the left product
        // then gather from one narrow slab of the source's columns, which a cache can hold.
        let is_swapped = matches!(call.kernel, Kernel::LeftProduct);
        let groups = if is_swapped { [groups, grid.across] } else { [grid.across, groups] };
        let groups = groups.map(|count| count as u32);
        Dispatch { kernel: call.kernel, blocks, args, groups, counted: None }
    }

    /// Sets each entry of `matrix` to `weight` times its row's mass.
    pub fn fill(&mut self, matrix: Matrix, weight: f32) -> Result<()> {
        let args = Args { weight, ..Args::default() };
        self.launch_all(Kernel::Fill, [matrix], args, self.by_row(1))
    }
}
