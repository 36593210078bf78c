//! What `auto` does: each large part of a solve goes to a GPU that pays, and the rest to the CPU.
//!
//! No driver is loaded before a part is large enough, and most solves end on a small core. The
//! thresholds are estimates. They ignore the number of threads, which must not change a result.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::Load;
use crate::alignment::Traffic;
use crate::backend::cpu::Cpu;
use crate::backend::gpu::{Adapter, Gpu, Kind, Pick};
use crate::backend::growth::Grower;
use crate::backend::{Capacity, Demand, Device, Shape, Workspace};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Csr;

/// A step of less work is over on a CPU before a GPU has started its dispatches.
const LEAST_STEP: f64 = 2e7;
/// A part of less work is over on a CPU before the drivers have loaded and compiled the kernels.
const LEAST_PART: f64 = 5e10;
/// What a sparse step is worth for each row, and the usual steps. Its reads are scattered, and each
/// costs a cache line.
const SPARSE_ROW: f64 = 15_000.0;
const SPARSE_STEPS: f64 = 30.0;

pub struct Standby {
    load: Load,
    pub(super) adapter: OnceLock<Option<Adapter>>,
    gpu: OnceLock<Option<Gpu>>,
    notes: Mutex<Vec<String>>,
}

impl Standby {
    pub(super) fn new(load: Load) -> Self {
        Self { load, adapter: OnceLock::new(), gpu: OnceLock::new(), notes: Mutex::default() }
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

    /// The device for the sparse work on so many `rows`.
    fn for_sparse(&self, rows: usize) -> &dyn Device {
        let work = (SPARSE_STEPS, SPARSE_ROW * rows as f64);
        let admit = |adapter: &Adapter| adapter.admit_sparse(self.load.whole, self.load.max_memory);
        self.gpu_for(work, ("sparse growth", |speeds| speeds.sparse), admit).unwrap_or(&Cpu)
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
        let paying = self.hardware().filter(|adapter| adapter.pays(|speeds| speeds.dense));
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
        let work = work + per_entry * shape.rows as f64 * shape.columns as f64;
        let admit = |adapter: &Adapter| adapter.admit(self.load.part(shape), max_memory);
        self.gpu_for((steps, work), kind, admit).unwrap_or(&Cpu).workspace(shape, 0.0, control)
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        self.for_sparse(graph.rows()).triangles(graph, control)
    }

    fn grower<'a>(
        &'a self,
        shape: Shape,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Grower + 'a>> {
        self.for_sparse(shape.rows).grower(shape, control)
    }

    fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
