//! Finding adapters, and what each of them can take.

use std::fmt::Display;

use super::kernels::Args;
use super::layout::{Limits, MAX_GROUPS, Pace};
use crate::backend::{Demand, Shape};
use crate::error::{Error, Result};
use crate::io::Budget;
use crate::memory::size_text;

/// A larger binding would save few dispatches, and some drivers fail near 2 GiB.
const LARGEST_BINDING: u64 = 1 << 30;
/// Allocations past this percentage of the driver's budget fail, where they might otherwise page.
const BUDGET_PERCENT: u8 = 95;

/// What sort of device an adapter is. The fastest sort comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A card with memory of its own.
    Discrete,
    /// A GPU that shares the host's memory.
    Integrated,
    /// A virtual GPU, or one that the driver does not describe.
    Other,
    /// The CPU, acting as a GPU.
    Software,
}

impl Kind {
    /// Whether the adapter's buffers come out of the host's memory.
    pub fn shares_memory(self) -> bool {
        matches!(self, Self::Integrated | Self::Software)
    }

    /// Shares of work that keep a slow device of this sort responsive.
    fn pace(self) -> Pace {
        match self {
            Self::Discrete => Pace { dispatch: 1 << 18, submit: 1 << 29, queue: 1 << 34 },
            Self::Software => Pace { dispatch: 1 << 12, submit: 1 << 23, queue: 1 << 26 },
            _ => Pace { dispatch: 1 << 16, submit: 1 << 28, queue: 1 << 32 },
        }
    }
}

impl Display for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Discrete => "discrete",
            Self::Integrated => "integrated",
            Self::Other => "other",
            Self::Software => "software",
        })
    }
}

/// A GPU, or a software stand-in, that has not been opened.
#[derive(Clone, Debug)]
pub struct Adapter {
    /// As the driver gives it.
    pub name: String,
    /// Its sort.
    pub kind: Kind,
    /// Vulkan, Metal or DX12.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// The sizes into which its jobs are cut.
    pub limits: Limits,
    pub(super) handle: wgpu::Adapter,
}

impl Adapter {
    /// The adapters that can run the kernels, the fastest sort first. This loads the drivers.
    pub fn all() -> Vec<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        descriptor.memory_budget_thresholds.for_resource_creation = Some(BUDGET_PERCENT);
        let instance = wgpu::Instance::new(descriptor.with_env());
        let handles = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let mut adapters: Vec<Self> = handles.into_iter().filter_map(Self::describe).collect();
        adapters.sort_by_key(|adapter| adapter.kind);
        adapters
    }

    /// False only if there is surely no hardware GPU. Unlike [`Adapter::all`], this costs nothing.
    pub fn hardware_may_exist() -> bool {
        // Linux drivers reach a GPU through a node in /dev; `dxg` is that of WSL.
        let is_gpu = |node: std::fs::DirEntry| {
            let name = node.file_name().to_string_lossy().into_owned();
            ["dri", "nvidia", "nvhost", "dxg", "mali", "kgsl"].iter().any(|n| name.starts_with(n))
        };
        !cfg!(target_os = "linux")
            || std::fs::read_dir("/dev").map_or(true, |nodes| nodes.flatten().any(is_gpu))
    }

    /// The first adapter whose name contains `name`, in any letter case, or else the first of all.
    pub fn choose(name: Option<&str>) -> Result<Self> {
        let adapters = Self::all();
        let wanted = name.unwrap_or_default().to_lowercase();
        if let Some(found) = adapters.iter().find(|a| a.name.to_lowercase().contains(&wanted)) {
            return Ok(found.clone());
        }
        if adapters.is_empty() {
            return Err(Error::device(
                "no GPU adapter was found (it takes a Vulkan, Metal or DX12 driver)",
            ));
        }
        let names: Vec<&str> = adapters.iter().map(|adapter| &*adapter.name).collect();
        Err(Error::input(format!(
            "no adapter's name contains {wanted:?}; give --adapter a part of one of: {}",
            names.join("; ")
        )))
    }

    /// Refuses a job that cannot fit. A GPU with its own memory does not say how much that is, so
    /// there a job may still fail when it allocates.
    pub fn admit(&self, demand: Demand, max_memory: Option<u64>) -> Result<()> {
        let (Shape { rows, columns }, name) = (demand.shape, &self.name);
        let job = format!("a dense solve of {rows} by {columns} vertices on {name}");
        let footprint = self.limits.footprint(demand);
        if !self.limits.can_address(demand) {
            return Err(Error::too_large(format!(
                "{job} needs {}, with {} in one buffer; the adapter takes {} in a buffer, and \
                 {MAX_GROUPS} vertices",
                size_text(footprint),
                size_text(self.limits.largest_buffer(demand)),
                size_text(self.limits.binding),
            )));
        }
        if self.kind.shares_memory() {
            Budget(max_memory).check(footprint, || job)?;
        }
        Ok(())
    }

    fn describe(handle: wgpu::Adapter) -> Option<Self> {
        let (info, limits) = (handle.get_info(), handle.limits());
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => Kind::Discrete,
            wgpu::DeviceType::IntegratedGpu => Kind::Integrated,
            wgpu::DeviceType::Cpu => Kind::Software,
            wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => Kind::Other,
        };
        let usable = handle.features().contains(wgpu::Features::IMMEDIATES)
            && limits.max_immediate_size as usize >= size_of::<Args>()
            && limits.max_storage_buffers_per_shader_stage >= 8;
        let binding = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        usable.then(|| Self {
            name: info.name,
            kind,
            api: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            limits: Limits::new(binding.min(LARGEST_BINDING), kind.pace()),
            handle,
        })
    }
}
