//! Annealed refinement: our addition to the paper's pipeline.
//!
//! Each step scores a pair by the likelihood that its neighbours find partners under `S`, and moves
//! `S` towards the projection of `exp(beta * score)`. The score's logarithm stops one hub from
//! explaining everything. As `beta` grows, `S` condenses from the most distinctive vertices
//! outwards. The pace follows the purity of `S`: slow while it condenses, fast before and after.

use rand::RngExt;

use super::conditioning::spectral_radius;
use crate::backend::{Gradient, Projection, Reading, Shape, Step, Workspace};
use crate::context::{Context, STEPS_PER_WAIT};
use crate::error::Result;
use crate::model::witnesses::Witnesses;
use crate::settings::Refine;

/// The share of the way that `S` moves in a step. Moving all the way makes it oscillate.
const BLEND: f32 = 0.7;
/// Sinkhorn need not converge in one step, because its potentials carry over to the next.
const SWEEPS: u32 = 6;
const TOLERANCE: f32 = 0.05;
/// The strength of the random field, without which a symmetric `S` would stay symmetric for ever.
const NOISE: f32 = 0.02;
/// A stronger field than this makes restarts differ more, but each of them worse.
const STIRRING: f32 = 0.1;
const MOST_STEPS: usize = 96;

/// The purity at which `S` has frozen, and that from which repair finishes the job more cheaply.
const FROZEN: f64 = 0.95;
const SET: f64 = 0.6;

/// How a run begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heat {
    /// Below the `beta` at which `S` condenses: for a start that says little.
    Molten,
    /// The same in a stronger random field, so that a restart condenses elsewhere.
    Stirred,
    /// Above that `beta`, so that what the start says is kept.
    Warm,
}

/// The course of `beta`.
struct Schedule {
    beta: f32,
    /// The factor by which `beta` grows in a step.
    pace: f32,
    first: f32,
    /// From here on, an `S` that has stopped changing is final.
    last: f32,
    enough_purity: f64,
}

impl Schedule {
    const SLOW: f32 = 1.05;
    const STEADY: f32 = 1.1;
    const FAST: f32 = 1.22;

    /// For graphs with this mean degree and spectral radius.
    fn new(degree: f32, radius: f32, heat: Heat, enough_purity: f64) -> Self {
        // A small change of the flat matrix grows once `beta` passes about `degree / radius^2`.
        // Hubs make that bound tiny, and there the fitted power law marks where cliques lock in.
        let first = (1.2 * degree / (radius * radius)).max(1.8 / radius.powf(0.85));
        let beta = if heat == Heat::Warm { 2.0 * first } else { first };
        Self { beta, pace: Self::STEADY, first, last: (2.0 * first).max(1.0), enough_purity }
    }

    fn advance(&mut self) -> Projection {
        self.beta *= self.pace;
        Projection { scale: self.beta, carry: self.pace, sweeps: SWEEPS, tolerance: TOLERANCE }
    }

    fn fraction(&self) -> f64 {
        f64::from((self.beta / self.first).ln() / (self.last / self.first).ln())
    }

    /// Sets the pace from the last steps, and returns whether to go on.
    fn adapt(&mut self, readings: &[Reading]) -> bool {
        let [.., before, _, now] = readings else { return false };
        let growth = (now.purity / before.purity).ln() / 2.0;
        let (is_steady, ordered) = (growth < 0.04, now.purity > 0.1);
        self.pace = match growth {
            _ if is_steady && ordered => Self::FAST,
            0.1.. => Self::SLOW,
            _ => Self::STEADY,
        };
        // Graphs full of twins never become pure.
        let stalled = is_steady && self.beta >= self.last * if ordered { 1.0 } else { 8.0 };
        now.purity < self.enough_purity && !stalled
    }
}

/// Anneals the workspace's soft matrix until it has frozen. The `witnesses` are for its shape.
pub fn anneal(
    context: &mut Context<'_>,
    space: &mut dyn Workspace,
    witnesses: Witnesses,
    heat: Heat,
) -> Result<()> {
    context.journal.enter("anneal", "purity");
    let Witnesses { mut terms, shape: Shape { rows, columns }, gain, crowding, leading } =
        witnesses;
    let first = || leading.iter().map(|&at| &terms.channels[at]);
    let unit = first().find_map(|(_, b)| b.values.first().copied()).unwrap_or(1.0);
    let radii = spectral_radius(first().map(|(a, _)| a)) * spectral_radius(first().map(|(_, b)| b));
    let degree = first().next().map_or(0, |(_, b)| b.entry_count()) as f32 / columns as f32;
    let enough_purity = if context.settings.refine == Refine::Auto { SET } else { FROZEN };
    let mut schedule =
        Schedule::new(degree.max(1.0), (radii.sqrt() / unit).max(1.0), heat, enough_purity);

    let noise = if heat == Heat::Stirred { STIRRING } else { NOISE };
    let mut draw = |size: usize, by: f32| -> Vec<f32> {
        (0..size).map(|_| context.rng.random_range(-by..by)).collect()
    };
    terms.factors.extend((0..2).map(|_| (draw(rows, noise), draw(columns, 1.0))));
    space.load(terms, 0)?;

    let gradient = Some(Gradient::Likelihood { gain, crowding });
    let most_steps = context.settings.refine_iters.unwrap_or(MOST_STEPS);
    for done in (0..most_steps).step_by(STEPS_PER_WAIT) {
        for _ in done..most_steps.min(done + STEPS_PER_WAIT) {
            space.step(&Step { gradient, projection: schedule.advance(), blend: BLEND })?;
        }
        let readings = context.wait(space, schedule.fraction())?;
        readings.iter().for_each(|reading| context.journal.step(reading.purity));
        if !schedule.adapt(&readings) || context.control.should_stop() {
            break;
        }
    }
    Ok(())
}
