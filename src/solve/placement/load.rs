//! What a job asks of a GPU, and whether an adapter can hold it.

use std::sync::Arc;

use crate::backend::gpu::{Adapter, SparseDemand};
use crate::backend::{Demand, Device, Shape};
use crate::error::Result;
use crate::paper::nwda::Nwda;
use crate::problem::Problem;
use crate::settings::{Mode, Refine, Relax, Settings};
use crate::solve::plan::{CORE_VERTICES, spare_bytes};

/// The usual steps in a part of a default solve.
const USUAL_STEPS: usize = 60;

#[derive(Clone, Copy)]
pub struct Load {
    pub whole: SparseDemand,
    /// About the steps that a part of the solve takes.
    pub steps: f64,
    /// What the settings leave of the host's memory beside the graphs.
    max_memory: Option<u64>,
}

impl Load {
    pub fn of(problem: &Problem, settings: &Settings) -> Self {
        let sides = problem.all_layers().flatten().flat_map(|side| side.channels());
        let crossing = problem.between.iter().flatten().flat_map(|arcs| [arcs; 2]);
        let entries = sides.chain(crossing).chain([&problem.bonus]).map(|arcs| arcs.entry_count());
        let channels = problem.all_layers().map(|[a, _]| a.channels().count());
        let whole = SparseDemand {
            shape: problem.shape(),
            entries: entries.sum(),
            channels: channels.sum::<usize>() + 2 * problem.between.len(),
            features: settings.features.as_ref().map_or(0, |(table, _)| table.columns.len()),
        };
        let relaxing = match settings.relax {
            Relax::Auto => settings.iters.unwrap_or(1),
            Relax::Nwda | Relax::SampledNwda => Nwda::new(problem, settings).steps,
            _ => 0,
        };
        let refining = match settings.refine {
            Refine::FrankWolfe | Refine::None => 0,
            _ => settings.refine_iters.unwrap_or(USUAL_STEPS),
        };
        let max_memory = settings.max_memory.map(|_| spare_bytes(problem, settings));
        Self { whole, steps: relaxing as f64 + refining as f64, max_memory }
    }

    /// Fails unless `adapter` can hold a dense solve of this `shape`, which may be a part of the whole.
    pub fn admit_dense(&self, adapter: &Adapter, shape: Shape) -> Result<()> {
        let parts = self.whole.shape.columns.div_ceil(shape.columns.max(1)).max(1);
        adapter.admit(Demand { shape, entries: self.whole.entries / parts }, self.max_memory)
    }

    pub fn admit_sparse(&self, adapter: &Adapter) -> Result<()> {
        adapter.admit_sparse(self.whole, self.max_memory)
    }
}

/// The device of the adapter that `settings` choose, if the whole job fits it.
pub fn open(
    problem: &Problem,
    mode: Mode,
    settings: &Settings,
    notes: &mut Vec<String>,
) -> Result<Arc<dyn Device>> {
    let (load, adapter) =
        (Load::of(problem, settings), Adapter::choose(settings.adapter.as_deref())?);
    notes.extend(Adapter::hint());
    if load.steps == 0.0 {
        notes.push("the chosen methods have no GPU kernels, and run on the CPU".into());
    }
    let Shape { rows, columns } = problem.shape();
    let most = if mode == Mode::Sparse { CORE_VERTICES[1] / 2 } else { columns };
    load.admit_dense(&adapter, Shape { rows: rows.min(most), columns: columns.min(most) })?;
    load.admit_sparse(&adapter)?;
    Ok(adapter.gpu()?)
}
