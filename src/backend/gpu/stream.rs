//! The traffic between the host and the device: bounded submits, uploads and downloads.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use wgpu::wgt::PollType;

use super::Gpu;
use super::buffers::{Buffer, Group};
use super::kernels::{Args, Kernel, RawReading, STATUS_HEADER};
use crate::alignment::Traffic;
use crate::backend::Sample;
use crate::error::Result;

/// The readings that the device can hold before the host has to collect them.
pub const MAX_READINGS: usize = 256;
/// A queue holds about a second's work, so a device that is silent for this long has hung.
pub const PATIENCE: Duration = Duration::from_secs(120);
/// A step leaves at once if it is worth this many dispatches.
const BRISK: u64 = 256;
/// The bytes before the payload of a download, which hold the device's count of submits.
const PREFIX: u64 = wgpu::MAP_ALIGNMENT;

/// One dispatch, waiting to be submitted.
#[derive(Clone)]
pub struct Dispatch {
    pub kernel: Kernel,
    /// Bind groups 1 and up.
    pub blocks: [Option<Group>; 3],
    pub args: Args,
    pub groups: [u32; 2],
    /// A buffer in which an earlier kernel has left the numbers of workgroups, in place of `groups`.
    pub counted: Option<Buffer>,
}

impl Dispatch {
    pub(super) fn encode(
        &self,
        gpu: &Gpu,
        shared: &Shared,
        pass: &mut wgpu::ComputePass<'_>,
    ) -> Result<()> {
        pass.set_pipeline(gpu.pipeline(self.kernel, shared.paged)?);
        let groups = [&shared.group].into_iter().chain(self.blocks.iter().flatten());
        (0..).zip(groups).for_each(|(index, group)| pass.set_bind_group(index, &**group, &[]));
        pass.set_immediates(0, bytemuck::bytes_of(&self.args));
        match &self.counted {
            Some(buffer) => pass.dispatch_workgroups_indirect(buffer, 0),
            None => pass.dispatch_workgroups(self.groups[0], self.groups[1], 1),
        }
        Ok(())
    }
}

/// The buffers of bind group 0, as far as the stream needs them.
pub struct Shared {
    pub group: Group,
    /// Whether the sparse kernels must look for a word in more than one page.
    pub paged: bool,
    pub samples: Option<Buffer>,
    /// The samples that their buffer holds.
    pub capacity: usize,
}

/// One workspace's queue of work.
pub struct Stream<'a> {
    pub gpu: &'a Gpu,
    pub status: Buffer,
    pub shared: Shared,
    pub traffic: Traffic,
    /// The samples in the buffer that dispatches may yet read.
    staged_samples: usize,
    /// The bytes written since the last wait. wgpu keeps a copy of them until the device has them.
    staged_bytes: usize,
    /// Each with its work, where that is known and not just bounded.
    pending: Vec<(Dispatch, Option<u64>)>,
    pending_work: u64,
    /// The work that has been submitted and is not known to be done.
    queued_work: Arc<AtomicU64>,
    submits: u32,
}

impl<'a> Stream<'a> {
    /// The bytes in the status buffer.
    pub const STATUS: u64 = (STATUS_HEADER + MAX_READINGS * size_of::<RawReading>()) as u64;

    pub fn new(gpu: &'a Gpu, status: Buffer, shared: Shared) -> Self {
        Self {
            gpu,
            status,
            shared,
            traffic: Traffic::default(),
            staged_samples: 0,
            staged_bytes: 0,
            pending: Vec::new(),
            pending_work: 0,
            queued_work: Arc::default(),
            submits: 0,
        }
    }

    /// A buffer through which to download up to `bytes` at a time.
    pub fn staging(gpu: &Gpu, bytes: u64) -> Buffer {
        gpu.buffer("download", PREFIX + bytes, wgpu::BufferUsages::MAP_READ)
    }

    /// Adds a dispatch that does `work`. If the submit is full, the earlier ones leave first.
    pub fn push(&mut self, dispatch: Dispatch, work: u64) -> Result<()> {
        self.make_room(work)?;
        self.pending.push((dispatch, Some(work)));
        Ok(())
    }

    /// The same for a dispatch that may find less to do, or nothing.
    pub fn push_at_most(&mut self, dispatch: Dispatch, work: u64) -> Result<()> {
        self.make_room(work)?;
        self.pending.push((dispatch, None));
        Ok(())
    }

    fn make_room(&mut self, work: u64) -> Result<()> {
        let pace = self.gpu.adapter.limits.pace;
        if self.pending_work + work > pace.submit {
            self.flush()?;
        }
        self.pending_work += work + pace.dispatch;
        Ok(())
    }

    /// Ends a step. Small steps share a submit; a larger one leaves now, so that the device works
    /// while the host prepares the next.
    pub fn end_step(&mut self) -> Result<()> {
        if self.pending_work >= BRISK * self.gpu.adapter.limits.pace.dispatch {
            self.flush()?;
        }
        Ok(())
    }

    /// Submits the pending dispatches, if there are any.
    pub fn flush(&mut self) -> Result<()> {
        if self.pending.is_empty() { Ok(()) } else { self.submit(|_| {}) }
    }

    /// Writes `bytes` into `buffer`, after all the work so far.
    pub fn upload(&mut self, buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result<()> {
        // A write lands before every command of the next submit.
        self.flush()?;
        self.write(buffer, offset, bytes)
    }

    /// Copies the first `bytes` of `source` to `target`, after all the work so far.
    pub fn copy(&mut self, source: &Buffer, target: &Buffer, bytes: u64) -> Result<()> {
        self.submit(|encoder| encoder.copy_buffer_to_buffer(source, 0, target, 0, bytes))
    }

    /// Puts `samples` where no pending dispatch reads, and returns that place.
    pub fn upload_samples(&mut self, samples: &[Sample]) -> Result<Range<usize>> {
        if self.staged_samples + samples.len() > self.shared.capacity {
            self.flush()?;
            self.staged_samples = 0;
        }
        let place = self.staged_samples..self.staged_samples + samples.len();
        self.staged_samples = place.end;
        let offset = (place.start * size_of::<Sample>()) as u64;
        let buffer = self.shared.samples.clone().expect("a dense job has room for samples");
        self.write(&buffer, offset, bytemuck::cast_slice(samples))?;
        Ok(place)
    }

    /// Writes in parts, of which at most two are under way. Their copies lie in a heap that may be
    /// as small as 200 MiB, and a device that runs out of it is lost.
    fn write(&mut self, buffer: &Buffer, offset: u64, bytes: &[u8]) -> Result<()> {
        let most = self.gpu.adapter.limits.transfer;
        for (offset, part) in (offset..).step_by(most).zip(bytes.chunks(most)) {
            if self.staged_bytes + part.len() > 2 * most {
                self.finish()?;
            }
            self.staged_bytes += part.len();
            self.traffic.bytes_to_device += part.len() as u64;
            self.gpu.guard(|| self.gpu.queue.write_buffer(buffer, offset, part))?;
        }
        Ok(())
    }

    /// Submits, and waits until the device is idle.
    fn finish(&mut self) -> Result<()> {
        self.submit(|_| {})?;
        self.count_wait();
        self.gpu.wait()
    }

    /// Waits for all the work so far, and copies a range of `source` to `target`.
    pub fn download(
        &mut self,
        source: &Buffer,
        range: Range<u64>,
        staging: &Buffer,
        target: &mut [u8],
    ) -> Result<()> {
        let (gpu, status, bytes) = (self.gpu, self.status.clone(), range.end - range.start);
        self.submit(|encoder| {
            encoder.copy_buffer_to_buffer(&status, 0, staging, 0, PREFIX);
            encoder.copy_buffer_to_buffer(source, range.start, staging, PREFIX, bytes);
        })?;
        self.count_wait();
        let done: u32 = gpu.read(staging, PREFIX + bytes, |view| {
            target.copy_from_slice(&view[PREFIX as usize..]);
            bytemuck::pod_read_unaligned(&view[..size_of::<u32>()])
        })?;
        self.traffic.bytes_from_device += PREFIX + bytes;
        if done != self.submits {
            return Err(gpu.failure(format_args!("finished {done} of {} submits", self.submits)));
        }
        Ok(())
    }

    /// Submits the pending dispatches and the stamp, and then whatever `copies` records.
    fn submit(&mut self, copies: impl FnOnce(&mut wgpu::CommandEncoder)) -> Result<()> {
        self.throttle()?;
        let (gpu, work) = (self.gpu, std::mem::take(&mut self.pending_work));
        let (blocks, args) = Default::default();
        let stamp = Dispatch { kernel: Kernel::Stamp, blocks, args, groups: [1, 1], counted: None };
        self.pending.push((stamp, None));
        self.submits = self.submits.wrapping_add(1);
        self.traffic.submits += 1;
        self.traffic.dispatches += self.pending.len() as u64;
        let mut pending = std::mem::take(&mut self.pending);
        gpu.divert_if_timing(&self.shared, &mut pending)?;
        gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pending.iter().try_for_each(|(next, _)| next.encode(gpu, &self.shared, &mut pass))?;
            drop(pass);
            copies(encoder);
            Ok(())
        })?;
        let queued = self.queued_work.clone();
        queued.fetch_add(work, Relaxed);
        gpu.queue.on_submitted_work_done(move || {
            queued.fetch_sub(work, Relaxed);
        });
        Ok(())
    }

    /// If the queue is full, waits until half of it is done. The device stays busy meanwhile.
    fn throttle(&mut self) -> Result<()> {
        let most = self.gpu.adapter.limits.pace.queue;
        self.gpu.poll(PollType::Poll)?;
        if self.queued_work.load(Relaxed) < most {
            return Ok(());
        }
        self.traffic.waits += 1;
        let start = Instant::now();
        while self.queued_work.load(Relaxed) > most / 2 {
            if start.elapsed() > PATIENCE {
                return Err(self.gpu.give_up("has stopped responding"));
            }
            std::thread::sleep(Duration::from_millis(1));
            self.gpu.poll(PollType::Poll)?;
        }
        Ok(())
    }

    fn count_wait(&mut self) {
        self.traffic.waits += 1;
        self.staged_bytes = 0;
    }
}

impl Drop for Stream<'_> {
    /// The device outlives a job, and a process that ends or forks while its driver is at work may crash.
    fn drop(&mut self) {
        if self.queued_work.load(Relaxed) > 0 {
            self.gpu.wait().ok();
        }
    }
}
