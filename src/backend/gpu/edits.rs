//! The runs of many [`Plan`]s at once, with a lane for each.
//!
//! A run is far longer than a shader may loop, so its state stays on the device, and each dispatch
//! takes it a little further.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};

use super::Gpu;
use super::kernels::{Access, Args, GROUP, Kernel, shared_constants};
use super::layout::MAX_TRANSFER;
use super::stream::{Dispatch, Shared, Stream};
use super::workspace::Block;
use crate::backend::edits::{self, Plan, Terms};
use crate::control::Control;
use crate::error::Result;

shared_constants! {
    /// The work of a run in one dispatch. Mesa ends a shader's loops after 65,535 iterations, and
    /// counts those of eight lanes together.
    QUANTUM: u32 = 2048;
    /// The words of a run's state before its vertices.
    COUNTERS: usize = 5;
    ROOM: usize = edits::ROOM;
    EDGE: i32 = edits::EDGE;
    BUNDLE: usize = edits::BUNDLE;
    PATCH: usize = edits::PATCH;
    PATCH_WORK: u32 = edits::PATCH_WORK;
    MOVE_WORK: u32 = edits::MOVE_WORK;
    NEARBY: usize = edits::NEARBY;
    SAME_LABEL: u32 = edits::SAME_LABEL;
    SEED_STEP: u32 = edits::SEED_STEP;
}

/// The reads and writes that a unit of a run's work is worth. Each is in another cache line.
const SCATTERED: u64 = 16;
/// The most dispatches in a submit. A lane waits for each of its reads, however few lanes there are.
const IN_A_SUBMIT: u64 = 128;

/// The constants of the kernel, as WGSL.
pub fn constants() -> String {
    SHARED.iter().map(|(name, value)| format!("const {name}: u32 = {value};\n")).collect()
}

/// A plan as the kernel reads it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Header {
    terms: Terms,
    classes: u32,
    seed_count: u32,
    state: u32,
    best: u32,
    /// Where each of [`tables`] starts.
    addresses: [u32; 8],
}

fn tables(plan: &Plan) -> [&[u8]; 8] {
    let Plan { sides: [a, b], surplus, matrix, promise, seeds, .. } = plan;
    [
        cast_slice(&a.vertices),
        cast_slice(&b.vertices),
        cast_slice(&a.bundles),
        cast_slice(&b.bundles),
        cast_slice(surplus),
        cast_slice(matrix),
        promise,
        cast_slice(seeds),
    ]
}

/// The words in the states of a plan's runs.
fn state_words(plan: &Plan) -> usize {
    let Terms { rows, columns, runs, .. } = plan.terms;
    runs as usize * (COUNTERS + 2 * (rows + columns) as usize + plan.surplus.len())
}

impl Gpu {
    /// The matching of each run of each plan. The plans have equally many runs. `None` after a stop.
    pub fn anneal(
        &self,
        plans: &[&Plan],
        control: &Control<'_>,
    ) -> Result<Option<Vec<Vec<Vec<u16>>>>> {
        // The runs that go on are then always the first, and those side by side take equally long.
        let mut order: Vec<usize> = (0..plans.len()).collect();
        order.sort_by_key(|&at| std::cmp::Reverse(plans[at].terms.work));
        let (mut matchings, mut rest) = (vec![Vec::new(); plans.len()], &order[..]);
        while !rest.is_empty() {
            let mut bytes = 0;
            let fits = |&&at: &&usize| {
                let tables = tables(plans[at]).map(|table| table.len() + size_of::<Header>());
                bytes += tables.iter().sum::<usize>() + size_of::<u32>() * state_words(plans[at]);
                bytes as u64 <= self.adapter.limits.block
            };
            let (batch, later) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            let own: Vec<&Plan> = batch.iter().map(|&at| plans[at]).collect();
            let Some(found) = self.anneal_batch(&own, control)? else { return Ok(None) };
            batch.iter().zip(found).for_each(|(&at, runs)| matchings[at] = runs);
            rest = later;
        }
        Ok(Some(matchings))
    }

    /// The same for plans that fit in a buffer together, and come by falling work.
    fn anneal_batch(
        &self,
        plans: &[&Plan],
        control: &Control<'_>,
    ) -> Result<Option<Vec<Vec<Vec<u16>>>>> {
        let (mut bytes, mut headers, mut state, mut best) = (Vec::new(), Vec::new(), 0, 0);
        for plan in plans {
            let addresses = tables(plan).map(|table| {
                let address = bytes.len() / size_of::<u32>();
                bytes.extend_from_slice(table);
                bytes.resize(bytes.len().next_multiple_of(size_of::<u32>()), 0);
                address as u32
            });
            let (terms, classes) = (plan.terms, plan.surplus.len() as u32);
            headers.push(Header {
                terms,
                classes,
                seed_count: plan.seeds.len() as u32,
                state,
                best,
                addresses,
            });
            state += state_words(plan) as u32;
            best += terms.runs * terms.rows;
        }
        let [state, best] = [state, best].map(|words| u64::from(words) * size_of::<u32>() as u64);
        let (mut stream, [list, words], bests, staging) = self.guard(|| {
            let (status, states) = (self.storage("status", 0), self.storage("states", state));
            let list = self.storage("plans", size_of_val(&*headers) as u64);
            let words = self.storage("tables", bytes.len() as u64);
            let group = self.bind(
                "shared",
                &self.shared_layout,
                &[&status, &states, &list, &words, &words],
            );
            let stream = Stream::new(
                self,
                status,
                Shared { group, paged: false, samples: None, capacity: 0 },
            );
            let staging = Stream::staging(self, best.min(MAX_TRANSFER as u64));
            (stream, [list, words], Block::new(self, "matchings", best), staging)
        })?;
        stream.upload(&list, 0, cast_slice(&headers))?;
        stream.upload(&words, 0, &bytes)?;

        let (Terms { runs, work, .. }, pace) = (plans[0].terms, self.adapter.limits.pace);
        for number in 0..work.div_ceil(QUANTUM).max(1) {
            if control.should_stop() {
                return Ok(None);
            }
            let lanes =
                runs as usize * plans.partition_point(|plan| plan.terms.work > number * QUANTUM);
            let work = |lanes: &std::ops::Range<usize>| {
                lanes.len() as u64 * u64::from(QUANTUM) * SCATTERED
            };
            for (lanes, work) in pace.cut(0..lanes, GROUP, work) {
                let (first, end) = (lanes.start as u32, lanes.end as u32);
                let dispatch = Dispatch {
                    kernel: Kernel::Anneal,
                    blocks: [Some(bests.groups[Access::Write as usize].clone()), None, None],
                    args: Args { rows: runs, first, end, number, ..Args::default() },
                    groups: [1, lanes.len().div_ceil(GROUP) as u32],
                    counted: None,
                };
                stream.push_at_most(dispatch, work.max(pace.submit / IN_A_SUBMIT))?;
            }
        }

        let mut columns = vec![0u32; best as usize / size_of::<u32>()];
        let parts = cast_slice_mut::<_, u8>(&mut columns).chunks_mut(MAX_TRANSFER);
        for (start, part) in (0..).step_by(MAX_TRANSFER).zip(parts) {
            stream.download(&bests.buffer, start..start + part.len() as u64, &staging, part)?;
        }
        let mut columns = columns.into_iter();
        let runs_of = |plan: &&Plan| (0..runs).map(|_| plan.matching(&mut columns)).collect();
        let matchings: Option<Vec<_>> = plans.iter().map(runs_of).collect();
        matchings.map(Some).ok_or_else(|| self.failure("gave one vertex two partners"))
    }
}
