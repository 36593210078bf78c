//! The GPU backend: the WGSL kernels in `shaders/`, run through wgpu. `docs/gpu.md` has the design.

mod adapter;
mod batch;
mod buffers;
mod edits;
mod gradients;
mod kernels;
mod launch;
mod layout;
mod missing;
mod process;
mod propagation;
mod sinkhorn;
mod speeds;
mod stream;
mod tables;
#[cfg(test)]
pub mod tests;
mod timing;
mod vulkan;
mod workspace;

use std::fmt::Display;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;

use futures_intrusive::channel::shared::oneshot_channel;
use wgpu::ErrorFilter;
use wgpu::wgt::PollType;

pub use self::adapter::{Adapter, Kind};
use self::batch::GpuBatch;
pub use self::batch::SparseDemand;
use self::buffers::{Buffer, Pool};
use self::kernels::{Access, Args, KERNELS, Kernel, SHARED_BUFFERS, Spec};
pub use self::process::Opening;
pub use self::speeds::{Pick, Speeds};
use self::stream::PATIENCE;
pub use self::timing::KernelTime;
use self::workspace::GpuWorkspace;
use super::batch::Batch;
use super::{Capacity, Device, Shape, Workspace};
use crate::alignment::Traffic;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::graph::Csr;

/// An opened adapter, with its kernels and its idle buffers. All of its jobs share them.
pub struct Gpu {
    adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    shared_layout: wgpu::BindGroupLayout,
    /// For a block that is read, and for one that is written.
    block_layouts: [wgpu::BindGroupLayout; 2],
    /// For each kernel, without pages and with them.
    pipelines: Vec<[OnceLock<Result<wgpu::ComputePipeline>>; 2]>,
    pool: Arc<Pool>,
    /// One for each kernel while they are being timed, and else none.
    times: Mutex<Vec<KernelTime>>,
    /// What wgpu has reported by callback. Nothing works after that.
    fault: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Opens `adapter` with the largest limits that it has. Jobs get theirs from [`Adapter::gpu`].
    fn open(adapter: Adapter) -> Result<Self> {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = ONE_AT_A_TIME.lock();
        let clock = adapter.handle.features() & wgpu::Features::TIMESTAMP_QUERY;
        let request = adapter.handle.request_device(&wgpu::DeviceDescriptor {
            label: Some("softmatch"),
            required_features: wgpu::Features::IMMEDIATES | clock,
            required_limits: adapter.handle.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request)
            .map_err(|cause| failure(&adapter, format_args!("cannot be opened ({cause})")))?;
        let fault = Arc::new(OnceLock::new());
        let (lost, stray) = (fault.clone(), fault.clone());
        device.set_device_lost_callback(move |reason, message| {
            lost.get_or_init(|| format!("was lost ({})", format!("{reason:?} {message}").trim()));
        });
        device.on_uncaptured_error(Arc::new(move |error| {
            stray.get_or_init(|| explain(&error));
        }));
        Ok(Self {
            shared_layout: group_layout(&device, &SHARED_BUFFERS),
            block_layouts: [Access::Read, Access::Write].map(|one| group_layout(&device, &[one])),
            pipelines: vec![Default::default(); KERNELS.len()],
            pool: Arc::new(Pool::new(adapter.limits.spare)),
            times: Mutex::default(),
            adapter,
            device,
            queue,
            fault,
        })
    }

    /// Compiles every kernel, on all cores. One that fails says so when a job needs it.
    pub fn compile_all(&self) {
        let next = AtomicUsize::new(0);
        let work = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
            indices
                .take_while(|&at| at < KERNELS.len())
                .for_each(|at| drop(self.compiled(at, false)));
        };
        // Not on rayon's threads: one that waits there takes up other jobs, which may wait for this.
        thread::scope(|scope| {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            for _ in 1..cores.min(KERNELS.len()) {
                thread::Builder::new().spawn_scoped(scope, work).ok();
            }
            work();
        });
    }

    fn pipeline(&self, kernel: Kernel, paged: bool) -> Result<&wgpu::ComputePipeline> {
        self.compiled(kernel as usize, paged)
    }

    /// The kernel at `index` of the table, which is compiled at the first call.
    fn compiled(&self, index: usize, paged: bool) -> Result<&wgpu::ComputePipeline> {
        let compile = || self.guard(|| self.compile(&KERNELS[index], paged));
        self.pipelines[index][usize::from(paged)]
            .get_or_init(compile)
            .as_ref()
            .map_err(Error::clone)
    }

    fn compile(&self, spec: &Spec, paged: bool) -> wgpu::ComputePipeline {
        let label = Some(spec.name);
        let source = wgpu::ShaderSource::Wgsl(spec.source(paged).into());
        let blocks = spec.blocks.iter().map(|&access| &self.block_layouts[access as usize]);
        let groups: Vec<_> = [&self.shared_layout].into_iter().chain(blocks).map(Some).collect();
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&self.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label,
                bind_group_layouts: &groups,
                immediate_size: size_of::<Args>() as u32,
            })),
            module: &self
                .device
                .create_shader_module(wgpu::ShaderModuleDescriptor { label, source }),
            entry_point: Some("main"),
            compilation_options: wgpu::PipelineCompilationOptions {
                // Every kernel writes its workgroup memory before it reads it.
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    /// Runs `work`, and turns whatever wgpu reports meanwhile into an error.
    fn guard<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        let filters = [ErrorFilter::Validation, ErrorFilter::Internal, ErrorFilter::OutOfMemory];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let value = work();
        // Running out of memory comes first: it leaves invalid objects, which cause the others.
        let errors = scopes.into_iter().rev().map(|scope| pollster::block_on(scope.pop()));
        let error = errors.fold(None, Option::or);
        if error.is_some() {
            // A buffer may be invalid now, and memory may be short.
            self.pool.close();
        }
        self.check()?;
        error.map_or(Ok(value), |error| Err(self.failure(explain(&error))))
    }

    /// Fails if the device has been lost.
    fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(self.failure(fault)))
    }

    /// Marks the device as lost, so that the next job opens another.
    fn give_up(&self, what: impl Display) -> Error {
        self.failure(self.fault.get_or_init(|| what.to_string()))
    }

    /// Submits what `record` encodes.
    fn submit(&self, record: impl FnOnce(&mut wgpu::CommandEncoder) -> Result<()>) -> Result<()> {
        let submitted = self.guard(|| {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            record(&mut encoder).map(|()| self.queue.submit([encoder.finish()]))
        })??;
        if submitted.is_none() {
            // The callback that says why a device was lost runs only in a poll.
            self.wait()?;
            return Err(self.give_up("was lost (it refused a submit)"));
        }
        Ok(())
    }

    /// Waits for all that has been submitted, and lets `look` see the first `bytes` of `staging`.
    fn read<T>(&self, staging: &Buffer, bytes: u64, look: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let (slice, (sender, receiver)) = (staging.slice(..bytes), oneshot_channel());
        self.guard(|| slice.map_async(wgpu::MapMode::Read, move |done| drop(sender.send(done))))?;
        self.wait()?;
        let view = match pollster::block_on(receiver.receive()) {
            Some(Ok(())) => slice.get_mapped_range().ok(),
            _ => None,
        };
        let seen = view.map(|view| look(&view));
        let seen = seen.ok_or_else(|| self.give_up("was lost (a result could not be read)"))?;
        self.guard(|| staging.unmap()).map(|()| seen)
    }

    /// Waits for all that has been submitted.
    fn wait(&self) -> Result<()> {
        self.poll(PollType::Wait { submission_index: None, timeout: Some(PATIENCE) })
    }

    /// Runs the callbacks of finished work, after waiting for it if `poll` says so.
    fn poll(&self, poll: PollType<u64>) -> Result<()> {
        // `wgpu::Device::poll` panics when the driver fails; the core's returns the error.
        let outcome = self.device.as_core().map(|core| core.poll(poll)).transpose();
        self.check()?;
        outcome.map(drop).map_err(|cause| self.give_up(format_args!("was lost ({cause})")))
    }

    fn failure(&self, what: impl Display) -> Error {
        failure(&self.adapter, what)
    }
}

impl Device for Gpu {
    fn adapter(&self) -> Option<String> {
        Some(self.adapter.name.clone())
    }

    fn capacity(&self) -> Capacity {
        self.adapter.capacity()
    }

    fn workspace<'a>(
        &'a self,
        shape: Shape,
        _work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        Ok(Box::new(GpuWorkspace::new(self, shape, control)?))
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        batch::triangles(self, graph, control)
    }

    fn batch<'a>(&'a self, shape: Shape, control: &'a Control<'a>) -> Result<Box<dyn Batch + 'a>> {
        Ok(Box::new(GpuBatch::new(self, shape, control)?))
    }
}

fn group_layout(device: &wgpu::Device, buffers: &[Access]) -> wgpu::BindGroupLayout {
    let entries = (0..).zip(buffers).map(|(binding, access)| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty: wgpu::BufferBindingType::Storage { read_only: matches!(access, Access::Read) },
            has_dynamic_offset: false,
            min_binding_size: None,
        },
        count: None,
    });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: Some("storage buffers"),
        entries: &entries.collect::<Vec<_>>(),
    })
}

fn failure(adapter: &Adapter, what: impl Display) -> Error {
    Error::device(format!("the GPU {} {what}", adapter.name))
}

/// What happened to the device, on one line.
fn explain(error: &wgpu::Error) -> String {
    match error {
        wgpu::Error::OutOfMemory { .. } => "is out of memory".into(),
        _ => format!("failed ({})", Vec::from_iter(error.to_string().split_whitespace()).join(" ")),
    }
}
