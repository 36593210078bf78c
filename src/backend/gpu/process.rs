//! The one instance of a process, and the one device of each adapter.
//!
//! Some drivers crash when threads make instances or devices at once, and each device would compile
//! the kernels again.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};

use super::adapter::BUDGET_PERCENT;
use super::{Adapter, Gpu, Kind};
use crate::error::Result;
use crate::settings::{Backend, Settings};

/// Graphs in files of this many bytes are large enough for `auto` to give a card a part of the job.
const LARGE_INPUT: u64 = 16 << 20;

/// Where an adapter and its clones keep their device.
pub type Slot = Arc<Mutex<Option<Arc<Gpu>>>>;

impl Adapter {
    /// The adapters that can run the kernels, the fastest sort first. The first call loads the drivers.
    pub fn all() -> &'static [Self] {
        type Found = OnceLock<Vec<Adapter>>;
        static LATEST: Mutex<Option<(u32, &Found)>> = Mutex::new(None);

        let (process, mut latest) =
            (std::process::id(), LATEST.lock().unwrap_or_else(PoisonError::into_inner));
        // A fork leaves the drivers' threads behind, so a child may neither use nor free what it inherits.
        latest.take_if(|(owner, _)| *owner != process);
        let (_, found) = *latest.get_or_insert_with(|| (process, Box::leak(Box::default())));
        drop(latest);
        found.get_or_init(Self::find)
    }

    fn find() -> Vec<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        // Reading the environment resets the thresholds, so it comes first.
        descriptor = descriptor.with_env();
        descriptor.memory_budget_thresholds.for_resource_creation = Some(BUDGET_PERCENT);
        let instance = wgpu::Instance::new(descriptor);
        let handles = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let mut adapters: Vec<Self> = handles.into_iter().filter_map(Self::describe).collect();
        adapters.sort_by_key(|adapter| adapter.kind);
        adapters
    }

    /// Its device, which every job of the process shares. The first call opens it and compiles the
    /// kernels, while other callers wait. A device that was lost is replaced.
    pub fn gpu(&self) -> Result<Arc<Gpu>> {
        let mut slot = self.slot.lock().unwrap_or_else(PoisonError::into_inner);
        slot.take_if(|gpu| gpu.check().is_err());
        if let Some(gpu) = &*slot {
            return Ok(gpu.clone());
        }
        let gpu = Gpu::open(self.clone())?;
        // A software driver does most of its compiling at a kernel's first run, whatever came before.
        if self.kind != Kind::Software {
            gpu.compile_all();
        }
        Ok(slot.insert(Arc::new(gpu)).clone())
    }
}

/// Opens a GPU in the background, while the caller reads its input. Dropping it waits for that,
/// because a process that ends or forks while its driver is at work may crash.
pub struct Opening(Option<JoinHandle<()>>);

impl Opening {
    /// Starts on the GPU that a job with these `settings` and input `files` will need, if any.
    /// The job itself reports a failure.
    pub fn start(settings: &Settings, files: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        let sizes = files.into_iter().filter_map(|file| Some(file.as_ref().metadata().ok()?.len()));
        let bytes: u64 = sizes.sum();
        let name = settings.adapter.clone();
        let is_asked = settings.backend == Backend::Gpu || name.is_some();
        let is_likely = is_asked || (bytes >= LARGE_INPUT && Adapter::hardware_may_exist());
        let open = move || {
            let paying = || Adapter::hardware().filter(|gpu| gpu.pays(|speeds| speeds.sparse));
            let adapter = if is_asked { Adapter::choose(name.as_deref()).ok() } else { paying() };
            drop(adapter.map(|adapter| adapter.gpu()));
        };
        let is_wanted = is_likely && settings.backend != Backend::Cpu;
        Self(is_wanted.then(|| thread::Builder::new().spawn(open).ok()).flatten())
    }
}

impl Drop for Opening {
    fn drop(&mut self) {
        drop(self.0.take().map(JoinHandle::join));
    }
}
