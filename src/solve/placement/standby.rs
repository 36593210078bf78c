//! What `auto` does: each large part of a solve goes to a GPU that pays, and the rest to the CPU.
//!
//! No driver is loaded before a part is large enough, and most solves end on a small core. Work is
//! in reads and writes of one number, and the thresholds are estimates. They ignore the number of
//! threads and what earlier solves have opened, neither of which may change a result.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::load::Load;
use super::migrating::Migrating;
use crate::alignment::Traffic;
use crate::backend::batch::Batch;
use crate::backend::cpu::Cpu;
use crate::backend::gpu::{Adapter, Gpu, Pick};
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
/// The work of scoring a row in all the replicas, and what each of its arcs adds. An easy pair has each
/// row scored so many times.
const SPARSE_ROW: f64 = 20_000.0;
const SPARSE_ARC: f64 = 3000.0;
const EASY_SWEEPS: f64 = 8.0;

/// What a sort of part is called, and its speed.
type Sort = (&'static str, Pick);

const DENSE: Sort = ("the large dense steps", |speeds| speeds.dense);
const PROPAGATION: Sort = ("propagation", |speeds| speeds.propagation);
const SPARSE: Sort = ("the replicas", |speeds| speeds.sparse);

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

    /// The GPU for a part of so many `steps` that each take this much `work`, if that pays.
    fn gpu_for(
        &self,
        (what, speed): Sort,
        [steps, work]: [f64; 2],
        admit: impl FnOnce(&Adapter) -> Result<()>,
    ) -> Result<Option<&dyn Device>> {
        let least_part = if self.gpu.get().is_some() { LEAST_STEP } else { LEAST_PART };
        if work < LEAST_STEP || steps * work < least_part {
            return Ok(None);
        }
        let refuse = |reason: Option<String>| {
            if let Some(reason) = reason {
                self.note(format!("chose the CPU for {what}, because {reason}"));
            }
            Ok(None)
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
        Ok(Some(&**gpu))
    }

    /// The GPU for the replicas, once so many rows have been `scored`. As much again is taken to remain.
    fn for_replicas(&self, scored: f64) -> Result<Option<&dyn Device>> {
        let (rows, arcs) =
            (self.load.whole.shape.rows as f64, self.load.whole.entries as f64 / 2.0);
        let part = [EASY_SWEEPS.max(scored / rows), SPARSE_ROW * rows + SPARSE_ARC * arcs];
        self.gpu_for(SPARSE, part, |gpu| self.load.admit_sparse(gpu))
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
        let gpu = self.gpu_for(sort, [self.load.steps, work + self.dense_work(shape)], admit)?;
        gpu.unwrap_or(&Cpu).workspace(shape, work, control)
    }

    fn triangles(&self, graph: &Csr, control: &Control<'_>) -> Result<(Vec<f32>, Traffic)> {
        self.for_replicas(0.0)?.unwrap_or(&Cpu).triangles(graph, control)
    }

    fn batch<'a>(&'a self, shape: Shape, control: &'a Control<'a>) -> Result<Box<dyn Batch + 'a>> {
        let offer = move |scored| {
            self.for_replicas(scored)?.map(|gpu| gpu.batch(shape, control)).transpose()
        };
        match offer(0.0)? {
            Some(batch) => Ok(batch),
            None => Ok(Box::new(Migrating::new(Cpu.batch(shape, control)?, Box::new(offer)))),
        }
    }

    fn notes(&self) -> Vec<String> {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}
