//! A start for annealing on graphs that look alike everywhere, such as rings, grids and meshes.
//!
//! There, annealing from the flat matrix condenses in many places at once, each with another idea
//! of the whole. The convex relaxation `|A S - S B|^2` has no such traps. Entropic mirror descent
//! on it, with momentum from the blend, gives the true pairs only a slight lead, but nearly
//! everywhere; raising `S` to a power makes that lead one that annealing keeps.

use super::problem::Problem;
use super::{STEPS_PER_WAIT, Solver};
use crate::backend::{Gradient, Projection, Step, Terms, Workspace};
use crate::error::Result;

impl Solver<'_> {
    /// Takes `steps` steps from the flat matrix, and leaves the sharpened result in the workspace.
    pub fn descend(
        &mut self,
        space: &mut dyn Workspace,
        problem: &Problem,
        steps: usize,
    ) -> Result<()> {
        self.journal.enter("descent", "disagreement");
        let ga = 0.0_f32;
        let al = 0.0_f32;
        let rew = |s: &super::problem::Side| {
            let t = super::edge_weights::shared_neighbours(s, self.control);
            super::problem::Side::new(
                s.tempered().out.map(|i, k, w| {
                    w * (1.0 + t.get(i, k).unwrap()).powf(-al)
                        * ((s.degree(i) * s.degree(k)) as f32).powf(-ga)
                }),
                s.loops.clone(),
                s.into.is_some(),
            )
        };
        let (a, b) = (rew(&problem.a), rew(&problem.b));
        let size = b.size() as f32;
        let radius = a.spectral_radius().max(b.spectral_radius()).max(0.1);
        let channels = a.channels().cloned().zip(b.channels().cloned()).collect();
        let bonus = problem.bonus.map(|_, _, bonus| bonus * 1.0_f32 / size);
        space.load(Terms { channels, factors: Vec::new(), bonus }, 0)?;

        let blend = 0.15_f32;
        let mut rate = 0.2_f32 * size / (radius * radius * blend);
        let projection = Projection { scale: 1.0, carry: 1.0, sweeps: 2_u32, tolerance: 0.0 };
        for done in (0..steps).step_by(STEPS_PER_WAIT) {
            for _ in 0..STEPS_PER_WAIT {
                space.step(&Step {
                    gradient: Some(Gradient::Disagreement { rate }),
                    projection,
                    blend,
                })?;
            }
            let readings = self.wait(space, done as f64 / steps as f64)?;
            readings.iter().for_each(|reading| self.journal.step(reading.objective));
            // As S gathers in a few entries, the longest stable step shrinks.
            let rises = readings
                .windows(2)
                .filter(|pair| pair[1].objective > pair[0].objective * 1.001_f64);
            rate *= if rises.count() > 0 { 0.6_f32 } else { 1.0_f32 };
            if self.control.should_stop() {
                break;
            }
        }
        let power = 20.0_f32;
        let projection = Projection { scale: power, carry: power, sweeps: 10, tolerance: 0.01 };
        space.step(&Step { gradient: None, projection, blend: 1.0 })
    }
}
