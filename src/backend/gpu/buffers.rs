//! Buffers that outlive a job.
//!
//! A new buffer costs a question to the driver about its memory, which may take milliseconds, and a
//! solve has many short jobs. So a buffer that nothing refers to any more waits for the next job.

use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use wgpu::BufferUsages;

use super::Gpu;

/// Buffers grow in powers of two up to this size and in steps of it from there, so that like jobs
/// can share them.
const GRAIN: u64 = 1 << 20;

/// The start of one of the device's buffers. It is lent until its last clone and its last [`Group`] go.
#[derive(Clone)]
pub struct Buffer(Arc<Loan>);

struct Loan {
    raw: wgpu::Buffer,
    bytes: u64,
    pool: Arc<Pool>,
}

/// A bind group, which keeps its buffers from being lent again.
#[derive(Clone)]
pub struct Group(Arc<(wgpu::BindGroup, Vec<Buffer>)>);

/// The buffers that no job has.
pub struct Pool(Mutex<Shelf>);

struct Shelf {
    /// The oldest comes first. Each has the number of its first bytes that may not be zero.
    idle: Vec<(wgpu::Buffer, u64)>,
    /// The most bytes to keep.
    room: u64,
}

impl Buffer {
    /// The bytes that were asked for.
    pub fn size(&self) -> u64 {
        self.0.bytes
    }
}

impl Deref for Buffer {
    type Target = wgpu::Buffer;

    fn deref(&self) -> &wgpu::Buffer {
        &self.0.raw
    }
}

impl Deref for Group {
    type Target = wgpu::BindGroup;

    fn deref(&self) -> &wgpu::BindGroup {
        &self.0.0
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let shelf = &mut *self.pool.shelf();
        if self.raw.size() <= shelf.room {
            shelf.idle.push((self.raw.clone(), self.bytes));
        }
        while shelf.idle.iter().map(|(raw, _)| raw.size()).sum::<u64>() > shelf.room {
            shelf.idle.remove(0);
        }
    }
}

impl Pool {
    pub fn new(room: u64) -> Self {
        Self(Mutex::new(Shelf { idle: Vec::new(), room }))
    }

    /// Frees the idle buffers, and keeps none from now on.
    pub fn close(&self) {
        *self.shelf() = Shelf { idle: Vec::new(), room: 0 };
    }

    /// The idle buffers.
    #[cfg(test)]
    pub fn idle(&self) -> Vec<wgpu::Buffer> {
        self.shelf().idle.iter().map(|(raw, _)| raw.clone()).collect()
    }

    fn shelf(&self) -> MutexGuard<'_, Shelf> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Gpu {
    /// A buffer of zeros. An empty one still has room for an element of any array. Call this within a guard.
    pub(super) fn buffer(&self, label: &str, bytes: u64, usage: BufferUsages) -> Buffer {
        let (bytes, usage) = (bytes.max(32), usage | BufferUsages::COPY_DST);
        let size = bytes.next_multiple_of(GRAIN).min(bytes.next_power_of_two());
        let raw = self.reuse(size, usage).unwrap_or_else(|| {
            let (label, mapped_at_creation) = (Some(label), false);
            let wanted = wgpu::BufferDescriptor { label, size, usage, mapped_at_creation };
            self.device.create_buffer(&wanted)
        });
        Buffer(Arc::new(Loan { raw, bytes, pool: self.pool.clone() }))
    }

    pub(super) fn storage(&self, label: &str, bytes: u64) -> Buffer {
        self.buffer(label, bytes, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    /// The smallest idle buffer that holds `size` bytes and wastes little, set to zero.
    fn reuse(&self, size: u64, usage: BufferUsages) -> Option<wgpu::Buffer> {
        let idle = &mut self.pool.shelf().idle;
        let sizes = size..=(2 * size).max(GRAIN);
        let fits = |at: &usize| idle[*at].0.usage() == usage && sizes.contains(&idle[*at].0.size());
        let at = (0..idle.len()).filter(fits).min_by_key(|&at| idle[at].0.size())?;
        if idle[at].1 > 0 {
            // An upload would overtake a clearing in a later submit, so this one leaves now. It
            // clears the other idle buffers too, since a job takes many.
            let mut encoder = self.device.create_command_encoder(&Default::default());
            for (raw, used) in idle.iter_mut().filter(|(_, used)| *used > 0) {
                encoder.clear_buffer(raw, 0, Some(std::mem::take(used)));
            }
            self.queue.submit([encoder.finish()]);
        }
        Some(idle.remove(at).0)
    }

    pub(super) fn bind(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        buffers: &[&Buffer],
    ) -> Group {
        let entries = (0..).zip(buffers).map(|(binding, &buffer)| {
            let size = wgpu::BufferSize::new(buffer.size());
            let range = wgpu::BufferBinding { buffer, offset: 0, size };
            wgpu::BindGroupEntry { binding, resource: wgpu::BindingResource::Buffer(range) }
        });
        let (label, entries) = (Some(label), &entries.collect::<Vec<_>>());
        let raw =
            self.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout, entries });
        Group(Arc::new((raw, buffers.iter().copied().cloned().collect())))
    }
}
