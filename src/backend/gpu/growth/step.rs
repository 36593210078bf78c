//! The order of the sparse kernels, and their dispatches of bounded work.

use std::ops::Range;

use super::GpuGrower;
use super::layout::{
    AFRESH, BIDS, COUNT, EXPOSURES, PIECE, SHORTLIST, STIR, SUITORS, TEAM, proposal_work,
};
use crate::backend::gpu::kernels::{Access, Args, GROUP, Kernel};
use crate::backend::gpu::layout::{MAX_GROUPS, Pace};
use crate::backend::gpu::stream::Dispatch;
use crate::backend::growth::Spurt;
use crate::error::Result;
use crate::graph::Csr;
use crate::problem::score::Score;

/// How workgroups cover rows or columns.
#[derive(Clone, Copy)]
pub struct Cover {
    /// The lanes of a workgroup that share a row, and the workgroups that do.
    team: usize,
    line: usize,
    /// The reads and writes for each row, and for each of its arcs.
    per_row: u64,
    per_arc: u64,
}

/// An invocation for each row.
pub const BY_ROW: Cover = Cover { team: 1, line: 1, per_row: 64, per_arc: 0 };

/// What the largest degrees ask of the dispatches.
#[derive(Default)]
pub struct Hubs {
    /// For each piece of a row's arcs, the end of the rows that have it. Degrees fall from row to
    /// row, so these are few after the first.
    ends: Vec<usize>,
    /// The workgroups that share an announcement.
    line: usize,
}

impl Hubs {
    pub fn new(score: &Score, pace: Pace) -> Self {
        let mut ends = vec![score.shape.rows];
        for i in 0..score.shape.rows {
            let arcs: usize = score.channels.iter().map(|channel| channel.a.degree(i)).sum();
            ends.resize(ends.len().max(arcs.div_ceil(PIECE)), 0);
            (1..arcs.div_ceil(PIECE)).for_each(|piece| ends[piece] = i + 1);
        }
        let largest = |arcs: &Csr| (0..arcs.rows()).map(|v| arcs.degree(v)).max().unwrap_or(0);
        let most: usize = score.channels.iter().map(|c| largest(&c.a).max(largest(&c.b))).sum();
        // A lane walks up to five lists.
        let share = (pace.submit >> 11).clamp(16, 4096) as usize;
        Self { ends, line: most.div_ceil(share * TEAM).max(1) }
    }
}

/// `rows` in runs of at `most` so many, or of one.
fn runs(rows: Range<usize>, most: u64) -> impl Iterator<Item = Range<usize>> {
    let (most, end) = (most.clamp(1, rows.len().max(1) as u64) as usize, rows.end);
    rows.step_by(most).map(move |first| first..end.min(first + most))
}

fn numbered(number: u32) -> Args {
    Args { number, ..Args::default() }
}

impl GpuGrower<'_> {
    /// Queues a step, and returns whether it is whole. A stop drops it between two runs of rows,
    /// each of which the queue can hold.
    pub(super) fn spurt(&mut self, spurt: &Spurt) -> Result<bool> {
        let work = self.terms.as_ref().map(|(score, _)| proposal_work(score));
        let queue = self.stream.gpu.adapter.limits.pace.queue;
        for rows in self.blocks().flat_map(|rows| runs(rows, queue / work.unwrap_or(1))) {
            if self.control.should_stop() {
                return Ok(false);
            }
            if let Some(work) = work {
                self.propose(rows, work, spurt)?;
            }
        }
        self.balance(spurt.sweeps, COUNT)?;
        self.launch(Kernel::Census, 0..1, numbered(self.unread as u32), BY_ROW)?;
        Ok(true)
    }

    /// Finds new slots for the restless among `rows`, each of which takes this much `work`.
    fn propose(&mut self, rows: Range<usize>, work: u64, spurt: &Spurt) -> Result<()> {
        let flags = if spurt.stir { STIR } else { 0 };
        let args = Args { flags, weight: spurt.boldness, ..numbered(spurt.shift) };
        // The host does not learn how many are restless, so a submit must have room for all.
        let most = self.stream.gpu.adapter.limits.pace.submit / (work + BY_ROW.per_row);
        for part in runs(rows.clone(), most.min(MAX_GROUPS as u64)) {
            let count = part.len() as u64;
            let wake = self.dispatch(Kernel::Wake, &part, args, [1, part.len().div_ceil(GROUP)]);
            let mut muster = self.dispatch(Kernel::Muster, &part, args, [1, 1]);
            muster.blocks[1] = Some(self.muster.groups[Access::Write as usize].clone());
            let mut propose = self.dispatch(Kernel::Propose, &part, args, [0, 0]);
            propose.counted = Some(self.muster.buffer.clone());
            self.stream.push(wake, count * BY_ROW.per_row)?;
            self.stream.push(muster, 0)?;
            self.stream.push_at_most(propose, count * work)?;
        }
        let by_candidate = Cover { team: SHORTLIST, per_arc: 16 * SHORTLIST as u64, ..BY_ROW };
        for piece in 0..self.hubs.ends.len() {
            let rows = rows.start..rows.end.min(self.hubs.ends[piece]);
            self.launch(Kernel::Hear, rows, numbered(piece as u32), by_candidate)?;
        }
        self.launch(Kernel::Keep, rows, Args::default(), Cover { per_row: 256, ..BY_ROW })
    }

    /// Scales and votes.
    pub(super) fn balance(&mut self, sweeps: u32, flags: u32) -> Result<()> {
        let Some((score, _)) = &self.terms else { return Ok(()) };
        let is_crossed = score.channels.iter().any(|channel| channel.crossed);
        for _ in 0..sweeps {
            self.launch_all(Kernel::Bid, Args::default())?;
            self.collect_columns(BIDS, Kernel::CollectBids)?;
        }
        for rows in self.blocks() {
            self.launch(Kernel::Vote, rows.clone(), Args { flags, ..Args::default() }, BY_ROW)?;
            self.announce(rows, 0)?;
        }
        if is_crossed { self.collect_columns(SUITORS, Kernel::CollectSuitors) } else { Ok(()) }
    }

    /// Works out every exposure afresh.
    pub(super) fn expose(&mut self) -> Result<()> {
        self.launch(Kernel::Clear, 0..self.shape.columns, numbered(EXPOSURES), BY_ROW)?;
        self.blocks().try_for_each(|rows| self.announce(rows, AFRESH))
    }

    fn announce(&mut self, rows: Range<usize>, flags: u32) -> Result<()> {
        let cover = Cover { team: TEAM, line: self.hubs.line, per_arc: 32, ..BY_ROW };
        self.launch(Kernel::Announce, rows, Args { flags, ..numbered(cover.line as u32) }, cover)
    }

    /// Clears two words of each column, and lets the two passes of `kernel` fill them.
    fn collect_columns(&mut self, words: u32, kernel: Kernel) -> Result<()> {
        self.launch(Kernel::Clear, 0..self.shape.columns, numbered(words), BY_ROW)?;
        (0..2).try_for_each(|pass| self.launch_all(kernel, numbered(pass)))
    }

    fn launch_all(&mut self, kernel: Kernel, args: Args) -> Result<()> {
        self.blocks().try_for_each(|rows| self.launch(kernel, rows, args, BY_ROW))
    }

    /// Queues `kernel` on some rows of one block, or on columns, in parts that fit in a submit.
    pub(super) fn launch(
        &mut self,
        kernel: Kernel,
        units: Range<usize>,
        args: Args,
        cover: Cover,
    ) -> Result<()> {
        if self.slots.is_empty() {
            return Ok(());
        }
        let down = GROUP / cover.team;
        let work = |units: &Range<usize>| {
            let arcs = if cover.per_arc > 0 { self.arcs_in(units) } else { 0 };
            (units.len() * cover.line) as u64 * cover.per_row + arcs * cover.per_arc
        };
        for (units, work) in self.stream.gpu.adapter.limits.pace.cut(units, down, work) {
            let groups = [cover.line, units.len().div_ceil(down)];
            self.stream.push(self.dispatch(kernel, &units, args, groups), work)?;
        }
        Ok(())
    }

    fn dispatch(
        &self,
        kernel: Kernel,
        units: &Range<usize>,
        args: Args,
        groups: [usize; 2],
    ) -> Dispatch {
        let block = (units.start / self.height).min(self.slots.len() - 1);
        let args = Args {
            rows: self.shape.rows as u32,
            columns: self.shape.columns as u32,
            first: units.start as u32,
            end: units.end as u32,
            block: (block * self.height) as u32,
            table: self.heap.shift,
            ..args
        };
        let [slots, sheets] =
            [&self.slots[block], &self.sheets].map(|block| &block.groups[Access::Write as usize]);
        let blocks = [slots, sheets, &self.heap.last].map(|group| Some(group.clone()));
        Dispatch { kernel, blocks, args, groups: groups.map(|count| count as u32), counted: None }
    }

    /// The arcs of some rows, as far as one piece of each can hold them.
    fn arcs_in(&self, rows: &Range<usize>) -> u64 {
        let channels = self.terms.iter().flat_map(|(score, _)| &score.channels);
        let arcs =
            channels.map(|channel| channel.a.offsets[rows.end] - channel.a.offsets[rows.start]);
        arcs.sum::<usize>().min(rows.len() * PIECE) as u64
    }
}
