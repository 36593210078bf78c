//! The flags that tune a solve and choose its hardware, for every command that solves.

use std::time::Duration;

use super::align::seconds;
use super::flags::one_of;
use crate::backend::gpu::Adapter;
use crate::error::{Error, Result};
use crate::settings::{Backend, EdgeWeights, Frame, Mode, Settings};

pub const PAPER: &str = "The paper's methods";

/// The parameters of the stages.
#[derive(clap::Args)]
#[command(next_help_heading = PAPER)]
pub struct TuningFlags {
    /// The most steps of the relaxation [default: 2000 for nwda and s-nwda, 200 for fw-c]
    #[arg(long, value_name = "N")]
    iters: Option<usize>,
    /// The most steps of the refinement [default: the paper's for fw; annealing stops by itself]
    #[arg(long, value_name = "N")]
    refine_iters: Option<usize>,
    /// NWDA's step parameter c [default: 0.175 for nwda, 0.25 for s-nwda]
    #[arg(long, value_name = "C")]
    step: Option<f64>,
    /// The edge pairs that s-nwda samples in a step [default: the smaller graph's edge count]
    #[arg(long, value_name = "K")]
    batch: Option<usize>,
    /// The edge weights of the L-relaxation [default: auto; jaccard in an experiment]
    #[arg(long, value_name = "NAME", value_parser = one_of::<EdgeWeights>(EdgeWeights::NAMES))]
    edge_weights: Option<EdgeWeights>,
    /// The seed of every random choice
    #[arg(long, help_heading = "Method", value_name = "N", default_value_t = 0)]
    seed: u64,
}

/// Where a solve runs.
#[derive(clap::Args)]
#[command(next_help_heading = "Resources")]
pub struct MachineFlags {
    /// Where the kernels run; auto takes a hardware GPU when the job is large enough
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = one_of::<Backend>(Backend::NAMES))]
    backend: Backend,
    /// A part of the name of the GPU adapter, as `softmatch devices` lists it
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// The number of CPU threads; it never changes the result [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
}

impl MachineFlags {
    /// The default settings with these flags.
    pub fn settings(&self) -> Result<Settings> {
        let Self { backend, threads, .. } = *self;
        if self.adapter.is_some() && backend == Backend::Cpu {
            return Err(Error::input(
                "--adapter names a GPU; leave out either it or --backend cpu",
            ));
        }
        Ok(Settings { backend, threads, adapter: self.adapter.clone(), ..Settings::default() })
    }

    /// Whether a solve with these flags might load the GPU drivers.
    pub fn may_load_drivers(&self) -> bool {
        match self.backend {
            Backend::Auto => self.adapter.is_some() || Adapter::hardware_may_exist(),
            backend => backend == Backend::Gpu,
        }
    }
}

/// The flags of the commands that search for matchings.
#[derive(clap::Args)]
pub struct SearchFlags {
    /// What you know of the frames of the positions; rigid is turned and shifted
    #[arg(long, help_heading = "What you know", value_name = "NAME", default_value = "auto", value_parser = one_of::<Frame>(Frame::NAMES))]
    frame: Frame,
    /// Take the names of the vertices and of the relations for no evidence; labels still count
    #[arg(long, help_heading = "What you know")]
    ignore_names: bool,
    /// The number of different runs in an alignment, of which the best is kept
    #[arg(long, help_heading = "Method", value_name = "N", default_value_t = 1)]
    restarts: usize,
    #[command(flatten)]
    tuning: TuningFlags,
    #[command(flatten)]
    pub machine: MachineFlags,
    /// Hold the whole soft matrix, or a few candidates for each vertex; auto goes by size and memory
    #[arg(long, help_heading = "Resources", value_name = "NAME", default_value = "auto", value_parser = one_of::<Mode>(Mode::NAMES))]
    mode: Mode,
    /// Stop this long after the start, and write the best result so far
    #[arg(long, help_heading = "Resources", value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

impl SearchFlags {
    /// As [`settings`], with these flags too.
    pub fn settings(&self, base: Settings) -> Result<Settings> {
        let Self { frame, ignore_names, restarts, mode, time_limit, .. } = *self;
        settings(
            Settings { frame, ignore_names, restarts, mode, time_limit, ..base },
            &self.tuning,
            &self.machine,
        )
    }
}

/// `base` with these flags, checked so that a slip is reported before any graph is read.
pub fn settings(base: Settings, tuning: &TuningFlags, machine: &MachineFlags) -> Result<Settings> {
    let machine = machine.settings()?;
    let settings = Settings {
        iters: tuning.iters,
        refine_iters: tuning.refine_iters,
        step: tuning.step,
        batch: tuning.batch,
        edge_weights: tuning.edge_weights.unwrap_or(base.edge_weights),
        seed: tuning.seed,
        backend: machine.backend,
        adapter: machine.adapter,
        threads: machine.threads,
        ..base
    };
    settings.broken_rule().map_or(Ok(settings), |rule| Err(Error::input(format!("--{rule}"))))
}
