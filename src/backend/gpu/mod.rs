//! The GPU backend: the WGSL kernels in `shaders/`, run through wgpu. `docs/gpu.md` has the design.

mod adapter;
mod gradients;
mod growth;
mod kernels;
mod launch;
mod layout;
mod propagation;
mod sinkhorn;
mod speeds;
mod stream;
mod tables;
#[cfg(test)]
pub mod tests;
mod vulkan;
mod workspace;

use std::fmt::Display;
use std::sync::{Arc, OnceLock};

use wgpu::ErrorFilter;

pub use self::adapter::{Adapter, Kind};
use self::growth::GpuGrower;
pub use self::growth::SparseDemand;
use self::kernels::{Access, Args, KERNELS, Kernel, SHARED_BUFFERS, Spec};
pub use self::speeds::{Pick, Speeds};
use self::workspace::GpuWorkspace;
use super::growth::Grower;
use super::{Capacity, Device, Shape, Workspace};
use crate::alignment::Traffic;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::graph::Csr;
use crate::memory::size_text;

/// An opened adapter, with the kernels that have been needed so far. All of its jobs share them.
pub struct Gpu {
    adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    shared_layout: wgpu::BindGroupLayout,
    /// For a block that is read, and for one that is written.
    block_layouts: [wgpu::BindGroupLayout; 2],
    /// For each kernel, without pages and with them.
    pipelines: Vec<[OnceLock<wgpu::ComputePipeline>; 2]>,
    /// What wgpu has reported by callback. Nothing works after that.
    fault: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Opens `adapter` with the largest limits that it has.
    pub fn open(adapter: Adapter) -> Result<Self> {
        let request = adapter.handle.request_device(&wgpu::DeviceDescriptor {
            label: Some("softmatch"),
            required_features: wgpu::Features::IMMEDIATES,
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
            adapter,
            device,
            queue,
            fault,
        })
    }

    /// Compiles a kernel at its first use. Call this within a guard.
    fn pipeline(&self, kernel: Kernel, paged: bool) -> &wgpu::ComputePipeline {
        let compile = || self.compile(&KERNELS[kernel as usize], paged);
        self.pipelines[kernel as usize][usize::from(paged)].get_or_init(compile)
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
        self.check()?;
        error.map_or(Ok(value), |error| Err(self.failure(explain(&error))))
    }

    /// Fails if the device has been lost.
    fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |fault| Err(self.failure(fault)))
    }

    /// Runs the callbacks of finished work, after waiting for it if `poll` says so.
    fn poll(&self, poll: wgpu::wgt::PollType<u64>) -> Result<()> {
        // `wgpu::Device::poll` panics when the driver fails; the core's returns the error.
        let outcome = self.device.as_core().map(|core| core.poll(poll)).transpose();
        self.check()?;
        outcome.map(drop).map_err(|cause| self.failure(format_args!("was lost ({cause})")))
    }

    fn failure(&self, what: impl Display) -> Error {
        failure(&self.adapter, what)
    }

    /// Fails unless one buffer can hold the `bytes` of `what`.
    fn check_binding(&self, bytes: u64, what: &str) -> Result<()> {
        if bytes <= self.adapter.limits.binding {
            return Ok(());
        }
        let [needed, most] = [bytes, self.adapter.limits.binding].map(size_text);
        Err(self.failure(format_args!("holds {most} in a buffer, and {what} need {needed}")))
    }

    /// A buffer of zeros. An empty one still has room for an element of any array.
    fn buffer(&self, label: &str, bytes: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: bytes.max(32),
            usage: usage | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        })
    }

    fn storage(&self, label: &str, bytes: u64) -> wgpu::Buffer {
        self.buffer(label, bytes, wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC)
    }

    fn bind(
        &self,
        label: &str,
        layout: &wgpu::BindGroupLayout,
        buffers: &[&wgpu::Buffer],
    ) -> wgpu::BindGroup {
        let entries = (0..).zip(buffers).map(|(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: buffer.as_entire_binding(),
        });
        let entries = &entries.collect::<Vec<_>>();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(label),
            layout,
            entries,
        })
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
        growth::triangles(self, graph, control)
    }

    fn grower<'a>(
        &'a self,
        shape: Shape,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Grower + 'a>> {
        Ok(Box::new(GpuGrower::new(self, shape, control)?))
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
