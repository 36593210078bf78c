//! Finding adapters, and what each of them can take.

use std::fmt::Display;

use super::kernels::Args;
use super::layout::{Limits, MAX_GROUPS, Pace};
use super::process::Slot;
use super::speeds::{Pick, Speeds};
use super::{SparseDemand, batch, vulkan};
use crate::backend::{Capacity, Demand, Shape};
use crate::error::{Error, Result};
use crate::io::Budget;
use crate::memory::size_text;
use crate::options::flag;

/// A larger binding would save few dispatches, and some drivers fail near 2 GiB.
const LARGEST_BINDING: u64 = 1 << 30;
/// Allocations past this percentage of the driver's budget fail, where they might otherwise page.
pub(super) const BUDGET_PERCENT: u8 = 95;
/// The share of a card that plans count on. A driver's budget is less than the card, and other
/// programs draw on it too.
const PLANNED_PERCENT: u64 = 75;
/// The memory of a card whose driver does not say.
const MODEST_CARD: u64 = 4 << 30;
/// What a card is presumed to be until it has been timed: the ratio of a modest card's memory
/// bandwidth to that of a desktop.
const PRESUMED_SPEED: f64 = 4.0;
/// The same for the dense steps of Apple's GPUs, which draw more of the shared bandwidth than its
/// CPUs can.
const PRESUMED_OF_APPLE: f64 = 1.5;
/// An integrated GPU must have been this many times as fast as the CPU to be worth its start.
const CLEAR_GAIN: f64 = 1.2;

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

    /// Shares of work that keep a slow device of this sort responsive. A card's bandwidth grows about
    /// as its `memory` does, so a submit that reads half of that takes as long on any card.
    fn pace(self, memory: Option<u64>) -> Pace {
        match self {
            Self::Discrete => {
                let submit = memory.unwrap_or(0).max(MODEST_CARD) / 2 / size_of::<f32>() as u64;
                Pace { dispatch: 1 << 18, submit, queue: 32 * submit }
            }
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

/// A GPU, or a software stand-in.
#[derive(Clone)]
pub struct Adapter {
    /// As the driver gives it.
    pub name: String,
    /// Its sort.
    pub kind: Kind,
    /// Vulkan, Metal or DX12.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// The bytes of its own memory, if it has any and the driver says.
    pub memory: Option<u64>,
    /// What `softmatch bench` found on this machine.
    pub speeds: Option<Speeds>,
    /// The sizes into which its jobs are cut.
    pub limits: Limits,
    pub(super) handle: wgpu::Adapter,
    pub(super) slot: Slot,
}

impl Adapter {
    /// The best adapter that is not software. This loads the drivers only if there may be one.
    pub fn hardware() -> Option<Self> {
        let best = Self::hardware_may_exist().then(|| Self::all().first())??;
        (best.kind != Kind::Software).then(|| best.clone())
    }

    /// The first adapter whose name contains `name`, in any letter case, or else the first of all.
    pub fn choose(name: Option<&str>) -> Result<Self> {
        let adapters = Self::all();
        let wanted = name.unwrap_or_default().to_lowercase();
        if let Some(found) = adapters.iter().find(|a| a.name.to_lowercase().contains(&wanted)) {
            return Ok(found.clone());
        }
        if adapters.is_empty() {
            let remedy = Self::hint().unwrap_or("it takes a Vulkan, Metal or DX12 driver".into());
            return Err(Error::device(format!("no GPU adapter was found ({remedy})")));
        }
        let names: Vec<&str> = adapters.iter().map(|adapter| &*adapter.name).collect();
        Err(Error::input(format!(
            "no adapter's name contains {wanted:?}; give {} a part of one of: {}",
            flag("--adapter"),
            names.join("; ")
        )))
    }

    /// Its speeds as timed, or else as its sort suggests.
    fn expected_speeds(&self) -> Speeds {
        let (dense, sparse) = match self.kind {
            Kind::Discrete => (PRESUMED_SPEED, PRESUMED_SPEED),
            Kind::Integrated if self.name.starts_with("Apple M") => (PRESUMED_OF_APPLE, 1.0),
            _ => (1.0, 1.0),
        };
        self.speeds.unwrap_or(Speeds { dense, sparse, propagation: dense })
    }

    /// What it offers to a plan.
    pub fn capacity(&self) -> Capacity {
        // A power of two, so that timing the machine again seldom changes a plan.
        let speed = self.expected_speeds().dense.log2().floor().exp2();
        let memory = self.memory.unwrap_or(MODEST_CARD).saturating_mul(PLANNED_PERCENT) / 100;
        Capacity { memory: (!self.kind.shares_memory()).then_some(memory), speed: speed.max(1.0) }
    }

    /// Whether `auto` gives it large steps of the kind that `speed` picks. A card gets them unless it
    /// was timed to be slower than the CPU. Other hardware shares the CPU's memory bandwidth, which
    /// bounds most steps, and so it must be clearly faster.
    pub fn pays(&self, speed: Pick) -> bool {
        match self.kind {
            Kind::Software => false,
            Kind::Discrete => speed(self.expected_speeds()) >= 1.0,
            _ => speed(self.expected_speeds()) >= CLEAR_GAIN,
        }
    }

    /// Refuses a dense job that cannot fit. Other programs may hold a part of a card's memory, so a
    /// job may still fail when it allocates.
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
        self.check_memory(footprint, max_memory, job)
    }

    /// The same for a sparse job.
    pub fn admit_sparse(&self, demand: SparseDemand, max_memory: Option<u64>) -> Result<()> {
        let (Shape { rows, columns }, name) = (demand.shape, &self.name);
        let job = format!("a sparse solve of {rows} by {columns} vertices on {name}");
        self.check_binding(batch::Sizes::new(&self.limits, demand.shape).field, "the replicas")?;
        self.check_memory(batch::footprint(&self.limits, demand), max_memory, job)
    }

    /// Fails unless one buffer can hold the `bytes` of `what`.
    pub(super) fn check_binding(&self, bytes: u64, what: &str) -> Result<()> {
        if bytes <= self.limits.binding {
            return Ok(());
        }
        let [needed, most] = [bytes, self.limits.binding].map(size_text);
        Err(super::failure(
            self,
            format_args!("holds {most} in a buffer, and {what} need {needed}"),
        ))
    }

    fn check_memory(&self, footprint: u64, max_memory: Option<u64>, job: String) -> Result<()> {
        if self.kind.shares_memory() {
            return Budget(max_memory).check(footprint, || job);
        }
        match self.memory {
            Some(memory) if footprint > memory => Err(Error::too_large(format!(
                "{job} needs {}, and the card has {}",
                size_text(footprint),
                size_text(memory)
            ))),
            _ => Ok(()),
        }
    }

    pub(super) fn describe(handle: wgpu::Adapter) -> Option<Self> {
        let (info, limits) = (handle.get_info(), handle.limits());
        let kind = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => Kind::Discrete,
            wgpu::DeviceType::IntegratedGpu => Kind::Integrated,
            wgpu::DeviceType::Cpu => Kind::Software,
            wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => Kind::Other,
        };
        let downlevel = handle.get_downlevel_capabilities().flags;
        let usable = handle.features().contains(wgpu::Features::IMMEDIATES)
            && downlevel.contains(wgpu::DownlevelFlags::INDIRECT_EXECUTION)
            && limits.max_immediate_size as usize >= size_of::<Args>()
            && limits.max_storage_buffers_per_shader_stage >= 8;
        let binding = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        let api = info.backend.to_string();
        let memory = vulkan::largest_heap(&handle).filter(|_| !kind.shares_memory());
        usable.then(|| Self {
            memory,
            speeds: Speeds::stored(&info.name, &api),
            name: info.name,
            kind,
            api,
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            limits: Limits::new(binding.min(LARGEST_BINDING), memory, kind.pace(memory)),
            handle,
            slot: Slot::default(),
        })
    }
}
