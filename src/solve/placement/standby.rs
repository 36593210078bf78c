//! What `auto` does: each large part of a solve goes to a GPU that pays, and the rest to the CPU.
//!
//! No driver is loaded before a part is large enough, and most solves end on a small core. Work is
//! in reads and writes of one number, and the thresholds are estimates. They ignore the number of
//! threads and what earlier solves have opened, neither of which may change a result.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::load::Load;
use crate::alignment::Traffic;
use crate::backend::cpu::Cpu;
use crate::backend::gpu::{Adapter, Gpu, Pick};
use crate::backend::growth::Grower;
use crate::backend::{Capacity, Device, Shape, Workspace};
use crate::control::Control;
use crate::error::Result;
use crate::graph::Csr;
use crate::problem::Problem;
use crate::settings::Settings;

/// A step of less work is over on a CPU before a GPU has started its dispatches.
const LEAST_STEP: f64 = 2e7;
/// A part of less work is over on a CPU before the drivers have loaded and compiled the kernels.
const LEAST_PART: f64 = 5e10;
/// The work of a dense step for each entry of the matrix, beside its products with the graphs.
const DENSE_ENTRY: f64 = 40.0;
/// The mean work of a sparse step for each row. Most rows are at rest in most steps.
const SPARSE_ROW: f64 = 2000.0;

/// What a sort of part is called, and its speed.
type Sort = (&'static str, Pick);

const DENSE: Sort = ("the large dense steps", |speeds| speeds.dense);
const PROPAGATION: Sort = ("propagation", |speeds| speeds.propagation);
const SPARSE: Sort = ("sparse growth", |speeds| speeds.sparse);

pub fn stand_by(problem: &Problem, settings: &Settings) -> Option<Arc<dyn Device>> {
    Some(Arc::new(Standby::new(Load::of(problem, settings))))
}

pub struct Standby {
    load: Load,
    /// The best hardware.
    pub(super) adapter: OnceLock<Option<Adapter>>,
    gpu: OnceLock<Result<Arc<Gpu>>>,
    notes: Mutex<Vec<String>>,
}

impl Standby {
    pub(super) fn new(load: Load) -> Self {
        let (adapter, gpu, notes) = Default::default();
        Self { load, adapter, gpu, notes }
    }

    fn hardware(&self) -> Option<&Adapter> {
        self.adapter.get_or_init(Adapter::hardware).as_ref()
    }

    fn note(&self, note: String) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    fn dense_work(&self, shape: Shape) -> f64 {
        let whole = self.load.whole;
        let products = 2.0 * whole.entries as f64 / whole.shape.rows.max(1) as f64;
        (DENSE_ENTRY + products) * shape.rows as f64 * shape.columns as f64
    }

    /// The device for a part whose steps each take this much `work`.
    fn device_for(
        &self,
        (what, speed): Sort,
        work: f64,
        admit: impl FnOnce(&Adapter) -> Result<()>,
    ) -> Result<&dyn Device> {
        let least_part = if self.gpu.get().is_some() { LEAST_STEP } else { LEAST_PART };
        if work < LEAST_STEP || self.load.steps * work < least_part {
            return Ok(&Cpu);
        }
        let refuse = |reason: Option<String>| {
            if let Some(reason) = reason {
                self.note(format!("chose the CPU for {what}, because {reason}"));
            }
            Ok(&Cpu as &dyn Device)
        };
        let Some(adapter) = self.hardware() else { return refuse(Adapter::hint()) };
        let (name, kind) = (&adapter.name, adapter.kind);
        if !adapter.pays(speed) {
            return refuse(Some(match adapter.speeds {
                Some(_) => format!("`softmatch bench` did not find {name} clearly faster"),
                None => format!("{name} ({kind}) may be no faster; `softmatch bench` times it"),
            }));
        }
        if let Err(error) = admit(adapter) {
            return refuse(Some(error.to_string()));
        }
        let gpu = self.gpu.get_or_init(|| adapter.gpu()).as_ref().map_err(Clone::clone)?;
        self.note(format!("chose the GPU {name} for {what}"));
        Ok(&**gpu)
    }

    fn for_sparse(&self, rows: usize) -> Result<&dyn Device> {
        self.device_for(SPARSE, SPARSE_ROW * rows as f64, |gpu| self.load.admit_sparse(gpu))
    }
}

impl Device for Standby {
    fn adapter(&self) -> Option<String> {
        self.gpu.get()?.as_ref().ok()?.adapter()
    }

    /// This loads the drivers, unless no part of the job can be large. Ask only when it matters.
    fn capacity(&self) -> Capacity {
        let Load { whole, steps, .. } = self.load;
        let messages = (2.0 * whole.entries as f64).powi(2);
        if steps * (messages + self.dense_work(whole.shape)) < LEAST_PART {
            return Capacity::HOST;
        }
        // One capacity sizes both kinds of step, so both must go to the GPU.
        let pays = |adapter: &&Adapter| adapter.pays(DENSE.1) && adapter.pays(PROPAGATION.1);
        self.hardware().filter(pays).map_or(Capacity::HOST, Adapter::capacity)
    }

    fn workspace<'a>(
        &'a self,
        shape: Shape,
        work: f64,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Workspace + 'a>> {
        let sort = if work > 0.0 { PROPAGATION } else { DENSE };
        let admit = |adapter: &Adapter| self.load.admit_dense(adapter, shape);
        self.device_for(sort, work + self.dense_work(shape), admit)?.workspace(shape, work, control)
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        self.for_sparse(graph.rows())?.triangles(graph, control)
    }

    fn grower<'a>(
        &'a self,
        shape: Shape,
        control: &'a Control<'a>,
    ) -> Result<Box<dyn Grower + 'a>> {
        self.for_sparse(shape.rows)?.grower(shape, control)
    }

    fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
