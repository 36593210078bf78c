//! Annealed refinement.

use rand::RngExt;

use super::Solver;
use super::problem::Problem;
use crate::backend::{Gradient, Projection, Step, Terms, Workspace};
use crate::error::Result;

impl Solver<'_> {
    pub fn anneal(&mut self, space: &mut dyn Workspace, problem: &Problem) -> Result<()> {
        self.journal.enter("anneal", "purity");
        let n = problem.b.size() as f32;
        let gain = 4.0f32 * n * n / problem.b.out.entry_count().max(1) as f32;
        let worth = gain.ln_1p() / problem.multiplicity();
        let mut factors: Vec<_> = problem.loop_factor(worth).into_iter().collect();
        for _ in 0..2 {
            let mut noise = |size: usize, by: f32| {
                (0..size).map(|_| by * self.rng.random_range(-1.0f32..1.0)).collect::<Vec<f32>>()
            };
            factors.push((noise(problem.a.size(), 0.05f32), noise(problem.b.size(), 1.0)));
        }
        let channels = problem.channels().map(|(a, b)| (a.clone(), b.clone())).collect();
        space
            .load(Terms { channels, factors, bonus: problem.bonus.map(|_, _, v| v * worth) }, 0)?;
        let steps = 60_usize;
        let (b0, b1) = (0.1f32, 1.0f32);
        let carry = (b1 / b0).powf(1.0 / (steps - 1) as f32);
        let mut scale = b0;
        for step in 0..steps {
            let gradient = Some(Gradient::Likelihood { gain, crowding: 2.0f32 });
            let projection = Projection { scale, carry, sweeps: 10_u32, tolerance: 0.02 };
            space.step(&Step { gradient, projection, blend: 0.5f32 })?;
            for r in self.wait(space, 0.0)? {
                self.journal.step(r.purity);
            }
            scale *= carry;
        }
        Ok(())
    }
}
