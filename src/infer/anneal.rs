//! Annealed refinement: our addition to the paper's pipeline.
//!
//! Each step scores a pair by the likelihood that its neighbours find partners under `S`, and moves
//! `S` towards the projection of `exp(beta * score)`. The score's logarithm stops one hub from
//! explaining everything. As `beta` grows, `S` condenses from the most distinctive vertices
//! outwards. The pace follows the purity of `S`: slow while it condenses, fast before and after.

use rand::RngExt;

use crate::backend::{Gradient, Projection, Reading, Step, Terms, Workspace};
use crate::context::{Context, STEPS_PER_WAIT};
use crate::error::Result;
use crate::graph::Side;
use crate::model::crowding;
use crate::problem::Problem;
use crate::settings::Refine;

/// The odds that an edge survives, as the score presumes them: four to one.
const SURVIVAL_ODDS: f32 = 4.0;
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
        let (calm, ordered) = (growth < 0.04, now.purity > 0.1);
        self.pace = match growth {
            _ if calm && ordered => Self::FAST,
            0.1.. => Self::SLOW,
            _ => Self::STEADY,
        };
        // Graphs full of twins never become pure.
        let stalled = calm && self.beta >= self.last * if ordered { 1.0 } else { 8.0 };
        now.purity < self.enough_purity && !stalled
    }
}

impl Context<'_> {
    /// Anneals the workspace's soft matrix until it has frozen.
    pub fn anneal(
        &mut self,
        space: &mut dyn Workspace,
        problem: &Problem,
        heat: Heat,
    ) -> Result<()> {
        self.anneal_within(space, problem, heat, crowding::PRESUMED, None)
    }

    /// The same for a part of a problem: `anchored` counts each B vertex's edges to the fixed pairs,
    /// which pay the `crowding` price too.
    pub fn anneal_within(
        &mut self,
        space: &mut dyn Workspace,
        problem: &Problem,
        heat: Heat,
        crowding: f32,
        anchored: Option<Vec<f32>>,
    ) -> Result<()> {
        self.journal.enter("anneal", "purity");
        let (a, b) = (problem.a.tempered(), problem.b.tempered());
        let degree = (b.out.entry_count() as f32 / b.size() as f32).max(1.0);
        let gain = SURVIVAL_ODDS * b.size() as f32 / degree;
        let radius = (a.spectral_radius() * b.spectral_radius()).sqrt().max(1.0);
        let enough_purity = if self.settings.refine == Refine::Auto { SET } else { FROZEN };
        let mut schedule = Schedule::new(degree, radius, heat, enough_purity);

        let noise = if heat == Heat::Stirred { STIRRING } else { NOISE };
        let mut terms = self.likelihood_terms(problem, [a, b], gain, noise);
        terms.factors.extend(anchored.map(|edges| (vec![-crowding; problem.a.size()], edges)));
        space.load(terms, 0)?;

        let gradient = Some(Gradient::Likelihood { gain, crowding });
        let most_steps = self.settings.refine_iters.unwrap_or(MOST_STEPS);
        for done in (0..most_steps).step_by(STEPS_PER_WAIT) {
            for _ in done..most_steps.min(done + STEPS_PER_WAIT) {
                space.step(&Step { gradient, projection: schedule.advance(), blend: BLEND })?;
            }
            let readings = self.wait(space, schedule.fraction())?;
            readings.iter().for_each(|reading| self.journal.step(reading.purity));
            if !schedule.adapt(&readings) || self.control.should_stop() {
                break;
            }
        }
        Ok(())
    }

    /// The terms of the score.
    fn likelihood_terms(
        &mut self,
        problem: &Problem,
        [a, b]: [Side; 2],
        gain: f32,
        noise: f32,
    ) -> Terms {
        // The objective's linear part is in units of overlap, and a conserved edge scores this much.
        let worth = gain.ln_1p() / problem.multiplicity();
        let mut draw = |size: usize, by: f32| -> Vec<f32> {
            (0..size).map(|_| self.rng.random_range(-by..by)).collect()
        };
        let field = (0..2).map(|_| (draw(a.size(), noise), draw(b.size(), 1.0)));
        Terms {
            factors: field.chain(problem.loop_factor(worth)).collect(),
            channels: a.channels().cloned().zip(b.channels().cloned()).collect(),
            inner: Vec::new(),
            bonus: problem.bonus.map(|_, _, bonus| bonus * worth),
        }
    }
}
