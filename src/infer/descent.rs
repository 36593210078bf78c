//! A start for annealing on graphs that look alike everywhere, such as rings and meshes.
//!
//! There, annealing from the flat matrix condenses in many places at once, each with another idea
//! of the whole. The convex relaxation `|A S - S B|^2` has no such traps. Entropic mirror descent
//! on it gives the true pairs only a slight lead, but nearly everywhere; raising `S` to a power
//! makes that lead one that annealing keeps.

use super::conditioning::{spectral_radius, tempered};
use crate::backend::{Gradient, Projection, Step, Terms, Workspace};
use crate::context::{Context, STEPS_PER_WAIT};
use crate::error::Result;
use crate::graph::{Csr, Side};

/// Blending is the heavy ball: what is left of the old `S` acts as momentum.
const BLEND: f32 = 0.15;
/// The step, as a share of the inverse curvature at the flat matrix.
const STEP: f32 = 0.2;
/// What is left of the step after the objective has risen.
const BACKOFF: f32 = 0.6;
const POWER: f32 = 20.0;

/// Takes `steps` steps from the flat matrix, and leaves the sharpened result in the workspace.
/// The `bonus` is in units of overlap.
pub fn descend(
    context: &mut Context<'_>,
    space: &mut dyn Workspace,
    sides: [Side; 2],
    bonus: &Csr,
    steps: usize,
) -> Result<()> {
    context.journal.enter("descent", "disagreement");
    let [a, b] = sides.map(tempered);
    let size = b.size() as f32;
    let radius = spectral_radius(a.channels()).max(spectral_radius(b.channels())).max(0.1);
    let channels = a.channels().cloned().zip(b.channels().cloned()).collect();
    // Near the flat matrix the gradient is of the order of its entries, and so must a bonus be.
    let bonus = bonus.map(|_, _, bonus| bonus / size);
    space.load(Terms { channels, inner: Vec::new(), factors: Vec::new(), bonus }, 0)?;

    let mut rate = STEP * size / (radius * radius * BLEND);
    let projection = Projection { scale: 1.0, carry: 1.0, sweeps: 2, tolerance: 0.0 };
    for done in (0..steps).step_by(STEPS_PER_WAIT) {
        let gradient = Some(Gradient::Disagreement { rate });
        for _ in 0..STEPS_PER_WAIT {
            space.step(&Step { gradient, projection, blend: BLEND })?;
        }
        let readings = context.wait(space, done as f64 / steps as f64)?;
        readings.iter().for_each(|reading| context.journal.step(reading.objective));
        // As S gathers in a few entries, the longest stable step shrinks.
        if readings.windows(2).any(|pair| pair[1].objective > 1.001 * pair[0].objective) {
            rate *= BACKOFF;
        }
        if context.control.should_stop() {
            break;
        }
    }
    let projection = Projection { scale: POWER, carry: POWER, sweeps: 10, tolerance: 0.01 };
    space.step(&Step { gradient: None, projection, blend: 1.0 })
}
