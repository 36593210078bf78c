//! Annealed refinement: our addition to the paper's pipeline.
//!
//! Each step scores a pair by the likelihood that its neighbours find partners under `S`, and moves
//! `S` half way to the projection of `exp(beta * score)`. As `beta` grows, `S` condenses from the
//! most distinctive vertices outwards. The pace follows the purity of `S`: slow while it condenses,
//! fast before and after.

use rand::RngExt;

use super::problem::{Problem, Side};
use super::{STEPS_PER_WAIT, Solver};
use crate::backend::{Gradient, Projection, Step, Terms, Workspace};
use crate::error::Result;

/// How a run begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heat {
    /// Below the `beta` at which `S` condenses: for a start that says little.
    Molten,
    /// Above it, so that what the start says is kept.
    Warm,
}

impl Solver<'_> {
    /// Anneals the workspace's soft matrix until it has frozen.
    pub fn anneal(
        &mut self,
        space: &mut dyn Workspace,
        problem: &Problem,
        heat: Heat,
    ) -> Result<()> {
        self.journal.enter("anneal", "purity");
        let (a, b) = (problem.a.tempered(), problem.b.tempered());
        let size = b.size() as f32;
        let degree = (b.out.entry_count() as f32 / size).max(1.0);
        let gain = 4.0_f32 * size / degree;
        let radius = (a.spectral_radius() * b.spectral_radius()).sqrt().max(1.0);
        let channels = a.channels().count() as f32;
        let first = (1.2_f32 / radius.powf(0.75_f32)).max(1.2_f32 * degree / (radius * radius))
            / channels.sqrt();
        let first = if degree < 0.05 * size || radius > 1.0 { first } else { first.min(1.0) };
        let last = 1.0_f32.max(2.0_f32 * first);
        let mut beta = if heat == Heat::Warm { first * 2.0_f32 } else { first };
        space.load(self.likelihood_terms(problem, [a, b], gain), 0)?;

        let gradient = Some(Gradient::Likelihood { gain, crowding: 2.0_f32 });
        let most_steps = self.settings.refine_iters.unwrap_or(96_usize);
        let mut pace = 1.07_f32;
        for done in (0..most_steps).step_by(STEPS_PER_WAIT) {
            for _ in done..most_steps.min(done + STEPS_PER_WAIT) {
                beta *= pace;
                let projection =
                    Projection { scale: beta, carry: pace, sweeps: 6_u32, tolerance: 0.05_f32 };
                space.step(&Step { gradient, projection, blend: 0.5_f32 })?;
            }
            let readings =
                self.wait(space, f64::from((beta / first).ln() / (last / first).ln()))?;
            readings.iter().for_each(|reading| self.journal.step(reading.purity));
            let [.., before, _, now] = readings[..] else { break };
            let condensing = (now.purity / before.purity).ln() as f32 / 2.0;
            let calm = condensing < 0.04_f32;
            if self.control.should_stop()
                || now.purity > 0.95_f64
                || (calm && beta >= last && (now.purity > 0.1 || beta > 8.0 * last))
            {
                break;
            }
            pace = if calm && now.purity > 0.1 {
                1.15_f32
            } else if condensing > 0.1_f32 {
                1.03_f32
            } else {
                1.07_f32
            };
        }
        Ok(())
    }

    /// The terms of the score.
    fn likelihood_terms(&mut self, problem: &Problem, [a, b]: [Side; 2], gain: f32) -> Terms {
        // The objective's linear part is in units of overlap, and a conserved edge scores this much.
        let worth = gain.ln_1p() / problem.multiplicity();
        let mut factors: Vec<_> = problem.loop_factor(worth).into_iter().collect();
        // A faint random field, without which a symmetric S would stay symmetric for ever.
        let mut noise = |size: usize, by: f32| -> Vec<f32> {
            (0..size).map(|_| self.rng.random_range(-by..by)).collect()
        };
        factors.extend((0..2).map(|_| (noise(a.size(), 0.05_f32), noise(b.size(), 1.0))));
        let channels = a.channels().cloned().zip(b.channels().cloned()).collect();
        Terms { channels, factors, bonus: problem.bonus.map(|_, _, bonus| bonus * worth) }
    }
}
