//! Each kernel's time, by the device's own clock.

use std::sync::{MutexGuard, PoisonError};
use std::time::Instant;

use wgpu::BufferUsages;

use super::Gpu;
use super::kernels::KERNELS;
use super::stream::{Dispatch, Shared};
use crate::error::Result;

/// The dispatches that one set of queries can time.
const BATCH: usize = wgpu::QUERY_SET_MAX_QUERIES as usize / 2;
/// A copy of this many bytes outgrows any cache.
const COPIED: u64 = 256 << 20;

/// What the dispatches of one kernel took together.
#[derive(Clone, Copy, Debug, Default)]
pub struct KernelTime {
    pub name: &'static str,
    pub dispatches: u64,
    pub seconds: f64,
    /// The reads and writes of those dispatches whose work the host knows, and their seconds.
    known: (u64, f64),
}

impl KernelTime {
    /// The bytes that it read and wrote in a second, from caches too, as the host estimates them.
    pub fn bytes_per_second(&self) -> Option<f64> {
        let (work, seconds) = self.known;
        (work > 0 && seconds > 0.0).then(|| (work * size_of::<f32>() as u64) as f64 / seconds)
    }
}

impl Gpu {
    /// Runs `work`, and returns the time of every kernel in the table, used or not. It returns none
    /// if the adapter has no clock. Timing slows the device's other jobs, and counts them too.
    pub fn time_kernels(&self, work: impl FnOnce() -> Result<()>) -> Result<Vec<KernelTime>> {
        if !self.device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
            return Ok(Vec::new());
        }
        let unused =
            KERNELS.iter().map(|spec| KernelTime { name: spec.name, ..Default::default() });
        *self.times() = unused.collect();
        let outcome = work();
        let times = std::mem::take(&mut *self.times());
        outcome.map(|()| times)
    }

    /// The bytes that a plain copy between two large buffers reads and writes in a second.
    pub fn copy_bytes_per_second(&self) -> Result<f64> {
        let limits = self.adapter.limits;
        let in_a_submit = limits.pace.submit * size_of::<f32>() as u64 / 2;
        let bytes = COPIED.min(limits.binding).min(in_a_submit);
        let copies = in_a_submit / bytes;
        let [from, to] = self.guard(|| ["from", "to"].map(|label| self.storage(label, bytes)))?;
        let seconds = |_| {
            let start = Instant::now();
            self.submit(|encoder| {
                (0..copies).for_each(|_| encoder.copy_buffer_to_buffer(&from, 0, &to, 0, bytes));
                Ok(())
            })?;
            self.wait().map(|()| start.elapsed().as_secs_f64())
        };
        let tries: Vec<f64> = (0..5).map(seconds).collect::<Result<_>>()?;
        Ok((2 * copies * bytes) as f64 / tries.into_iter().fold(f64::MAX, f64::min))
    }

    /// While kernels are being timed, takes the `pending` dispatches and runs each between two
    /// readings of the clock.
    pub(super) fn divert_if_timing(
        &self,
        shared: &Shared,
        pending: &mut Vec<(Dispatch, Option<u64>)>,
    ) -> Result<()> {
        let mut times = self.times();
        if times.is_empty() {
            return Ok(());
        }
        for batch in std::mem::take(pending).chunks(BATCH) {
            for ((dispatch, work), seconds) in batch.iter().zip(self.time_each(shared, batch)?) {
                let time = &mut times[dispatch.kernel as usize];
                time.dispatches += 1;
                time.seconds += seconds;
                if let Some(work) = work {
                    time.known = (time.known.0 + work, time.known.1 + seconds);
                }
            }
        }
        Ok(())
    }

    fn time_each(&self, shared: &Shared, batch: &[(Dispatch, Option<u64>)]) -> Result<Vec<f64>> {
        let count = 2 * batch.len() as u32;
        let bytes = u64::from(count * wgpu::QUERY_SIZE);
        let (queries, ticks, staging) = self.guard(|| {
            let wanted =
                wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count };
            (
                self.device.create_query_set(&wanted),
                self.buffer("ticks", bytes, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC),
                self.buffer("download", bytes, BufferUsages::MAP_READ),
            )
        })?;
        self.submit(|encoder| {
            for (at, (dispatch, _)) in (0..).step_by(2).zip(batch) {
                let timestamp_writes = Some(wgpu::ComputePassTimestampWrites {
                    query_set: &queries,
                    beginning_of_pass_write_index: Some(at),
                    end_of_pass_write_index: Some(at + 1),
                });
                let pass = wgpu::ComputePassDescriptor { label: None, timestamp_writes };
                dispatch.encode(self, shared, &mut encoder.begin_compute_pass(&pass))?;
            }
            encoder.resolve_query_set(&queries, 0..count, &ticks, 0);
            encoder.copy_buffer_to_buffer(&ticks, 0, &staging, 0, bytes);
            Ok(())
        })?;
        let mut ticks = vec![[0u64; 2]; batch.len()];
        self.read(&staging, bytes, |view| {
            bytemuck::cast_slice_mut(&mut ticks).copy_from_slice(view)
        })?;
        let tick = f64::from(self.queue.get_timestamp_period()) * 1e-9;
        // A pass may take its first reading while the one before it still runs.
        let ends_before = [0].into_iter().chain(ticks.iter().map(|[_, end]| *end));
        let span =
            |(&[start, end], before): (&[u64; 2], u64)| end.saturating_sub(start.max(before));
        Ok(ticks.iter().zip(ends_before).map(|pair| span(pair) as f64 * tick).collect())
    }

    fn times(&self) -> MutexGuard<'_, Vec<KernelTime>> {
        self.times.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
