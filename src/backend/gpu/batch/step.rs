//! The order of the sparse kernels, and their dispatches of bounded work.

use std::ops::Range;

use super::GpuBatch;
use super::layout::{AFRESH, Args, HOLDS, RECORDS, RESCORES, SCORES, STIRS, SURVEYS, TEAM, WARY};
use crate::backend::batch::{REPLICAS, SLOTS, Sweep, Target};
use crate::backend::gpu::kernels::{Access, GROUP, Kernel};
use crate::backend::gpu::stream::Dispatch;
use crate::error::Result;

/// The vertices or pieces of a workgroup.
const DOWN: usize = GROUP / REPLICAS;
/// About the reads and writes of a kernel for each vertex or piece, beside those for its arcs.
const VERTEX_WORK: u64 = (4 * SLOTS * REPLICAS) as u64;

impl GpuBatch<'_> {
    /// Queues a sweep. Once the solve has been told to stop, no further rows propose.
    pub(super) fn queue(&mut self, target: &Target, sweep: &Sweep) -> Result<()> {
        let Sweep { beta, offset, blind, caution, proposing, moving, salt, .. } = *sweep;
        let switches = [
            (STIRS, sweep.stirs),
            (HOLDS, sweep.holds),
            (RECORDS, sweep.records),
            (SURVEYS, sweep.surveys),
            (WARY, target.is_vague(sweep, usize::MAX)),
            (AFRESH, std::mem::take(&mut self.is_reloaded)),
        ];
        let flags = switches.iter().filter(|switch| switch.1).map(|switch| switch.0).sum();
        let (reach, plain) = (sweep.reach(), Args::default());
        let args =
            Args { flags, salt, beta, offset, blind, caution, proposing, moving, reach, ..plain };
        let (rows, columns) = (0..self.shape.rows, 0..self.shape.columns);

        self.launch(Kernel::Clear, columns.clone(), args)?;
        self.launch_pieces(Kernel::Hear, self.pieces.table.len(), args, 3)?;
        self.launch(Kernel::Wake, columns, args)?;
        self.score(Args { count: SCORES, ..args })?;
        if proposing > 0.0 {
            self.blocks().try_for_each(|rows| self.propose(target, rows, args))?;
            self.score(Args { count: RESCORES, ..args })?;
        }
        if !sweep.surveys {
            self.launch(Kernel::Draw, rows.clone(), args)?;
            self.launch(Kernel::Commit, rows, args)?;
        }
        Ok(())
    }

    fn score(&mut self, args: Args) -> Result<()> {
        self.launch_pieces(Kernel::Score, self.pieces.of_a, args, SLOTS as u64)?;
        self.launch(Kernel::Weigh, 0..self.shape.rows, args)
    }

    /// Finds new slots for those of a block's `rows` that propose.
    fn propose(&mut self, target: &Target, rows: Range<usize>, args: Args) -> Result<()> {
        // The host does not learn which do, so a submit must have room for all.
        let (per_arc, channels) = (witness_work(target), &target.score.channels[..target.leading]);
        let work = |rows: &Range<usize>| {
            let arcs = channels
                .iter()
                .map(|channel| channel.a.offsets[rows.end] - channel.a.offsets[rows.start]);
            rows.len() as u64 * VERTEX_WORK
                + (arcs.sum::<usize>().min(rows.len() * TEAM) * REPLICAS) as u64 * per_arc
        };
        let args = Args { block: rows.start as u32, ..args };
        for (rows, work) in self.stream.gpu.adapter.limits.pace.cut(rows, DOWN, work) {
            if self.control.should_stop() {
                break;
            }
            let mut muster = self.dispatch(Kernel::Muster, &rows, args, 1);
            muster.blocks[1] = Some(self.muster.groups[Access::Write as usize].clone());
            let mut propose = self.dispatch(Kernel::Propose, &rows, args, 0);
            propose.counted = Some(self.muster.buffer.clone());
            let [enrol, keep] = [Kernel::Enrol, Kernel::Keep]
                .map(|kernel| self.dispatch(kernel, &rows, args, rows.len().div_ceil(DOWN)));
            for (dispatch, work) in [(enrol, 0), (muster, 0), (propose, work), (keep, 0)] {
                self.stream.push_at_most(dispatch, work)?;
            }
        }
        Ok(())
    }

    /// Queues `kernel` with a line of lanes for each of some vertices.
    pub(super) fn launch(
        &mut self,
        kernel: Kernel,
        vertices: Range<usize>,
        args: Args,
    ) -> Result<()> {
        let pace = self.stream.gpu.adapter.limits.pace;
        let runs = pace.cut(vertices, DOWN, |vertices| vertices.len() as u64 * VERTEX_WORK / 4);
        self.push(kernel, runs, args, DOWN)
    }

    /// The same for the first `count` pieces, whose arcs each take this much work in a replica.
    fn launch_pieces(
        &mut self,
        kernel: Kernel,
        count: usize,
        args: Args,
        per_arc: u64,
    ) -> Result<()> {
        let work = |pieces: &Range<usize>| {
            (pieces.len() as u64 + self.pieces.arcs(pieces)) * per_arc * REPLICAS as u64
        };
        let runs = self.stream.gpu.adapter.limits.pace.cut(0..count, DOWN, work);
        self.push(kernel, runs, args, DOWN)
    }

    /// Queues a search for each of some guesses.
    pub(super) fn launch_guesses(
        &mut self,
        target: &Target,
        count: usize,
        args: Args,
    ) -> Result<()> {
        let each = VERTEX_WORK + u64::from(args.count) * witness_work(target);
        let runs = self
            .stream
            .gpu
            .adapter
            .limits
            .pace
            .cut(0..count, 1, |guesses| guesses.len() as u64 * each);
        self.push(Kernel::Extend, runs, args, 1)
    }

    /// Queues some `runs` of units with their work. A workgroup takes `down` units.
    fn push(
        &mut self,
        kernel: Kernel,
        runs: Vec<(Range<usize>, u64)>,
        args: Args,
        down: usize,
    ) -> Result<()> {
        runs.into_iter().try_for_each(|(units, work)| {
            self.stream
                .push_at_most(self.dispatch(kernel, &units, args, units.len().div_ceil(down)), work)
        })
    }

    fn dispatch(
        &self,
        kernel: Kernel,
        units: &Range<usize>,
        args: Args,
        groups: usize,
    ) -> Dispatch {
        let args = Args {
            rows: self.shape.rows as u32,
            columns: self.shape.columns as u32,
            first: units.start as u32,
            end: units.end as u32,
            page: self.heap.shift,
            flags: args.flags | self.flags,
            ..args
        };
        let [earnings, sheets] =
            [&self.earnings, &self.sheets].map(|block| &block.groups[Access::Write as usize]);
        let blocks = [earnings, sheets, &self.heap.last].map(|group| Some(group.clone()));
        Dispatch {
            kernel,
            blocks,
            args: bytemuck::cast(args),
            groups: [1, groups as u32],
            counted: None,
        }
    }
}

/// The columns that a witness proposes, in the mean.
pub fn mean_list(target: &Target) -> usize {
    let arcs =
        target.score.channels[..target.leading].iter().map(|channel| channel.b.entry_count());
    arcs.sum::<usize>().div_ceil((target.score.shape.columns * target.leading).max(1))
}

/// About the reads and writes for them.
fn witness_work(target: &Target) -> u64 {
    let features = target.score.likeness.as_ref().map_or(0, |likeness| likeness.width);
    (mean_list(target) * (4 + features)) as u64
}
