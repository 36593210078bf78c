//! What `auto` does: each large part of a solve goes to a GPU that pays, and the rest to the CPU.
//!
//! No driver is loaded before a part is large enough, and most solves end on a small core. The
//! thresholds are estimates. They ignore the number of threads, which must not change a result.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::Load;
use super::hedge::Hedged;
use crate::alignment::Traffic;
use crate::backend::cpu::Cpu;
use crate::backend::gpu::{Adapter, Gpu, Kind, Pick};
use crate::backend::growth::Grower;
use crate::backend::{Capacity, Demand, Device, Shape, Workspace};
use crate::control::Control;
use crate::error::{Error, ErrorKind, Result};
use crate::graph::Csr;
use crate::io::Budget;
use crate::solve::plan::DENSE_ENTRY;

/// A step of less work is over on a CPU before a GPU has started its dispatches.
const LEAST_STEP: f64 = 2e7;
/// A part of less work is over on a CPU before the drivers have loaded and compiled the kernels.
const LEAST_PART: f64 = 5e10;
/// What a sparse step is worth for each row. Its reads are scattered, and each costs a cache line.
const SPARSE_ROW: f64 = 15_000.0;
/// The steps that growth counts for. It takes about 30, but most rows are at rest in most of them,
/// and a CPU of many cores then needs half a million rows to take as long as opening a device.
const SPARSE_STEPS: f64 = 7.0;
/// The work of a step of propagation for each byte that its messages take on the CPU.
const WORK_PER_BYTE: f64 = 5.0;

const SPARSE: &str = "sparse growth";

pub struct Standby {
    load: Load,
    pub(super) adapter: OnceLock<Option<Adapter>>,
    gpu: OnceLock<Option<Gpu>>,
    /// Whether a plan has been told of the GPU's capacity.
    has_offered: AtomicBool,
    /// Whether the GPU has refused a part, so that no later one should be sized for it.
    has_refused: AtomicBool,
    notes: Mutex<Vec<String>>,
}

impl Standby {
    pub(super) fn new(load: Load) -> Self {
        let (adapter, gpu, has_offered, has_refused, notes) = Default::default();
        Self { load, adapter, gpu, has_offered, has_refused, notes }
    }

    /// The best hardware.
    fn hardware(&self) -> Option<&Adapter> {
        let best = || Adapter::hardware_may_exist().then(|| Adapter::choose(None).ok()).flatten();
        self.adapter.get_or_init(best).as_ref().filter(|adapter| adapter.kind != Kind::Software)
    }

    fn opened(&self) -> Option<&Gpu> {
        self.gpu.get()?.as_ref()
    }

    fn note(&self, note: String) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    /// The GPU for `steps` steps of this much `work`, if they repay it. `speed` picks their kind,
    /// and `what` names it.
    fn gpu_for(
        &self,
        (steps, work): (f64, f64),
        (what, speed): (&str, Pick),
        admit: impl FnOnce(&Adapter) -> Result<()>,
    ) -> Option<&dyn Device> {
        if steps == 0.0
            || work < LEAST_STEP
            || (self.opened().is_none() && steps * work < LEAST_PART)
        {
            return None;
        }
        let adapter = self.hardware()?;
        let (name, kind) = (&adapter.name, adapter.kind);
        let refuse =
            |reason: String| self.note(format!("chose the CPU for {what}, because {reason}"));
        if !adapter.pays(speed) {
            refuse(match adapter.speeds {
                Some(_) => format!("`softmatch bench` did not find {name} clearly faster"),
                None => format!("{name} ({kind}) may be no faster; `softmatch bench` times it"),
            });
            return None;
        }
        admit(adapter).map_err(|error| refuse(error.to_string())).ok()?;
        let open = || Gpu::open(adapter.clone()).map_err(|error| refuse(error.to_string())).ok();
        let gpu = self.gpu.get_or_init(open).as_ref()?;
        self.note(format!("chose the GPU {name} for {what}"));
        Some(gpu)
    }

    /// The GPU for the sparse work on so many `rows`, if that repays it.
    fn for_sparse(&self, rows: usize) -> Option<&dyn Device> {
        let work = (SPARSE_STEPS, SPARSE_ROW * rows as f64);
        let admit =
            |adapter: &Adapter| adapter.admit_sparse(self.load.sparse(), self.load.max_memory);
        self.gpu_for(work, (SPARSE, |speeds| speeds.sparse), admit)
    }

    fn retreat(&self, what: &str, error: &Error) {
        self.has_refused.store(true, Relaxed);
        self.note(format!("moved {what} to the CPU, because {error}"));
    }

    /// A workspace on the CPU. If it may have been sized for a card and the host cannot hold it, the
    /// error is the device's, so that the solve starts again with the CPU's own plan.
    fn on_host<'a>(
        &self,
        shape: Shape,
        work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        if self.has_offered.load(Relaxed) {
            let bytes = DENSE_ENTRY * shape.rows as u64 * shape.columns as u64;
            let bytes = bytes.saturating_add((work / WORK_PER_BYTE) as u64);
            let part = || "a part that was planned for the GPU, and cannot run there,".into();
            Budget(self.load.max_memory).check(bytes, part).map_err(Error::device)?;
        }
        Cpu.workspace(shape, 0.0, control)
    }
}

impl Device for Standby {
    fn adapter(&self) -> Option<String> {
        self.opened()?.adapter()
    }

    /// This loads the drivers, unless no part of the job can be large. Ask only when it matters.
    fn capacity(&self) -> Capacity {
        let Load { whole: Demand { shape, entries }, steps, per_entry, .. } = self.load;
        let messages = 5.0 * (entries as f64).powi(2);
        if steps * (messages + per_entry * shape.rows as f64 * shape.columns as f64) < LEAST_PART {
            return Capacity::HOST;
        }
        // One capacity sizes both kinds of step, so both must go to the GPU.
        let pays = |adapter: &&Adapter| adapter.pays(|speeds| speeds.dense.min(speeds.propagation));
        let paying = self.hardware().filter(|_| !self.has_refused.load(Relaxed)).filter(pays);
        self.has_offered.fetch_or(paying.is_some(), Relaxed);
        paying.map_or(Capacity::HOST, Adapter::capacity)
    }

    fn workspace<'a>(
        &'a self,
        shape: Shape,
        work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        let Load { steps, per_entry, max_memory, .. } = self.load;
        let kind: (_, Pick) = if work > 0.0 {
            ("propagation", |speeds| speeds.propagation)
        } else {
            ("the large dense steps", |speeds| speeds.dense)
        };
        let all_work = work + per_entry * shape.rows as f64 * shape.columns as f64;
        let admit = |adapter: &Adapter| adapter.admit(self.load.part(shape), max_memory);
        let Some(gpu) = self.gpu_for((steps, all_work), kind, admit) else {
            return self.on_host(shape, work, control);
        };
        let retreat = move |error| {
            self.retreat(kind.0, &error);
            self.on_host(shape, work, control)
        };
        Ok(Box::new(Hedged::new(gpu.workspace(shape, 0.0, control), retreat)?))
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        match self.for_sparse(graph.rows()).map(|gpu| gpu.triangles(graph, control)) {
            Some(Err(error)) if error.kind() == ErrorKind::Device => self.retreat(SPARSE, &error),
            Some(outcome) => return outcome,
            None => {}
        }
        Cpu.triangles(graph, control)
    }

    fn grower<'a>(
        &'a self,
        shape: Shape,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Grower + 'a>> {
        let Some(gpu) = self.for_sparse(shape.rows) else { return Cpu.grower(shape, control) };
        let retreat = move |error| {
            self.retreat(SPARSE, &error);
            Cpu.grower(shape, control)
        };
        Ok(Box::new(Hedged::new(gpu.grower(shape, control), retreat)?))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
