//! The L-relaxation, by Nesterov's weighted dual averaging (the paper's Algorithm 1).
//!
//! Over doubly stochastic `S`, minimise the Lovász extension of minus the overlap: the sum over
//! product edges of `wA wB |S[i,j] - S[k,l]|`, less the sum of `dA[i] dB[j] S[i,j]`.

use super::edge_weights;
use super::sampler::Sampler;
use crate::backend::{Gradient, Projection, Step, Terms, Workspace};
use crate::context::{Context, STEPS_PER_WAIT};
use crate::error::Result;
use crate::graph::Csr;
use crate::problem::Problem;
use crate::settings::{EdgeWeights, Relax, Settings};

/// The most sweeps of a step until the first steps have shown their need. That is about a dozen.
const FIRST_SWEEPS: u32 = 24;
/// The run ends when this many steps have not lowered the objective by [`PROGRESS`] of its size.
const PATIENCE: usize = 400;
const PROGRESS: f64 = 1e-6;

/// The settings of one run.
#[derive(Clone, Copy, Debug)]
pub struct Nwda {
    pub steps: usize,
    /// The paper's `c`: step `k` projects the dual divided by `c` times Nesterov's `gamma_hat`.
    pub damping: f64,
    /// The edge pairs to sample in a step, or `None` for the exact subgradient.
    pub batch: Option<usize>,
    pub edge_weights: EdgeWeights,
    /// Sinkhorn's limits.
    pub sweeps: u32,
    pub tolerance: f32,
}

impl Nwda {
    /// The paper's settings for a named method, and a short run with large steps for any other.
    pub fn new(problem: &Problem, settings: &Settings) -> Self {
        let arcs = [&problem.a, &problem.b].map(|side| side.out.entry_count());
        let fewest_edges = (arcs[0].min(arcs[1]) / problem.multiplicity() as usize).max(1);
        let batch = Some(settings.batch.unwrap_or(fewest_edges));
        let paper = Self {
            steps: 2000,
            damping: 0.175,
            batch: None,
            edge_weights: settings.edge_weights,
            sweeps: 250,
            tolerance: 1e-4,
        };
        let run = match settings.relax {
            Relax::Nwda => paper,
            Relax::SampledNwda => Self { damping: 0.25, batch, ..paper },
            _ => Self {
                steps: 8,
                damping: 1.0,
                // Up to here an exact step costs about as much as a step of annealing.
                batch: batch.filter(|_| arcs[1] > 1024),
                sweeps: 4,
                tolerance: 1e-2,
                ..paper
            },
        };
        Self {
            steps: settings.iters.unwrap_or(run.steps),
            damping: settings.step.unwrap_or(run.damping),
            ..run
        }
    }
}

/// The objective's terms. The edge weights enter the total variation only.
pub fn terms(problem: &Problem, scheme: EdgeWeights, context: &Context<'_>) -> Terms {
    // An undirected product edge stands for two arcs; a directed one for one, and counts half.
    let share = problem.multiplicity() / 2.0;
    let [a, b] = edge_weights::weigh(problem, scheme, context.control);
    let channels = a.channels().zip(b.channels());
    let degrees = |graph: &Csr, share: f32| -> Vec<f32> {
        (0..graph.rows()).map(|i| share * graph.row(i).map(|(_, w)| w).sum::<f32>()).collect()
    };
    let degree_terms = problem.channels().map(|(a, b)| (degrees(a, share), degrees(b, 1.0)));
    Terms {
        channels: channels.map(|(a, b)| (a.map(|_, _, w| w * share), b.clone())).collect(),
        inner: Vec::new(),
        factors: degree_terms.chain(problem.loop_factor(1.0)).collect(),
        bonus: problem.bonus.clone(),
    }
}

/// Runs NWDA from the workspace's soft matrix, and leaves the last iterate there.
pub fn nwda(
    context: &mut Context<'_>,
    space: &mut dyn Workspace,
    problem: &Problem,
    run: Nwda,
) -> Result<()> {
    context.journal.enter(if run.batch.is_some() { "s-nwda" } else { "nwda" }, "objective");
    let terms = terms(problem, run.edge_weights, context);
    let mut sampler = run.batch.map(|batch| Sampler::new(&terms, batch));
    space.load(terms, run.batch.unwrap_or(0))?;

    let (mut gamma_hat, mut last_reach) = (1.0, 1.0);
    let (mut best, mut best_step) = (f64::INFINITY, 0);
    let mut sweeps = run.sweeps.min(FIRST_SWEEPS);
    for step in 1..=run.steps {
        let scale = 1.0 / (run.damping * gamma_hat);
        gamma_hat += 1.0 / gamma_hat;
        // The dual grows about linearly with the steps, and the potentials with it.
        let reach = scale * step as f64;
        let carry = (reach / std::mem::replace(&mut last_reach, reach)) as f32;
        let gradient = sampler.as_mut().map_or(Gradient::Exact, |s| s.draw(&mut context.rng));
        let projection =
            Projection { scale: scale as f32, carry, sweeps, tolerance: run.tolerance };
        space.step(&Step { gradient: Some(gradient), projection, blend: 1.0 })?;

        if step.is_multiple_of(STEPS_PER_WAIT) || step == run.steps {
            let readings = context.wait(space, step as f64 / run.steps as f64)?;
            for reading in &readings {
                context.journal.step(reading.objective);
                if reading.objective + PROGRESS * reading.objective.abs() < best {
                    (best, best_step) = (reading.objective, step);
                }
            }
            // A GPU queues every sweep that it might need, so the cap follows the need.
            let needed = readings.iter().map(|reading| reading.sweeps).max().unwrap_or(0);
            sweeps = run.sweeps.min(needed + needed / 2 + 4);
            let settled = run.batch.is_none() && step >= best_step + PATIENCE;
            if settled || context.control.should_stop() {
                break;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
