//! One dense solve: relax, refine, harden.

use ndarray::Array2;
use rand::RngExt;

use crate::assign;
use crate::backend::Workspace;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, open_vertices};
use crate::infer::anneal::Heat;
use crate::paper::nwda::Nwda;
use crate::paper::{frank_wolfe, spectral};
use crate::problem::Problem;
use crate::settings::{Refine, Relax};

/// The paper's step counts for the two Frank-Wolfe methods.
const CONVEX_STEPS: usize = 200;
const REFINE_STEPS: usize = 2;

/// Where a solve begins.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// From the first stage that the settings name.
    Relaxation,
    /// The same, shaken, so that a restart goes another way.
    Shaken,
    /// From a matching, whole or in part, in place of the first stage.
    Matching(&'a [u32]),
}

/// The soft matrix between two stages. It changes place only when the next stage needs that.
enum Held<'a> {
    Host(Array2<f32>),
    Device(Box<dyn Workspace + 'a>),
}

impl<'a> Context<'a> {
    /// Returns the hardened matching and the soft matrix that it came from.
    pub fn dense(
        &mut self,
        problem: &Problem,
        start: Start<'_>,
    ) -> Result<(Vec<u32>, Array2<f32>)> {
        let relaxed = match start {
            Start::Matching(partner) => Held::Host(spread(partner, problem.b.size())),
            Start::Relaxation | Start::Shaken => self.relax(problem)?,
        };
        let soft = if matches!(self.settings.refine, Refine::Auto | Refine::Anneal) {
            let mut space = self.on_device(problem, relaxed)?;
            let heat = match start {
                Start::Relaxation => Heat::Molten,
                Start::Shaken => Heat::Stirred,
                Start::Matching(_) => Heat::Warm,
            };
            self.anneal(&mut *space, problem, heat)?;
            self.on_host(Held::Device(space))?
        } else {
            let mut soft = self.on_host(relaxed)?;
            if matches!(start, Start::Shaken) {
                self.shake(&mut soft);
            }
            if self.settings.refine == Refine::FrankWolfe {
                self.journal.enter("fw", "objective");
                let steps = self.settings.refine_iters.unwrap_or(REFINE_STEPS);
                let values = frank_wolfe::refine(problem, &mut soft, steps, self.control);
                values.into_iter().for_each(|value| self.journal.step(value));
            }
            soft
        };
        self.journal.enter("harden", "");
        Ok((assign::dense(soft.view(), self.control), soft))
    }

    fn relax(&mut self, problem: &Problem) -> Result<Held<'a>> {
        Ok(match self.settings.relax {
            Relax::ConvexFrankWolfe => {
                self.journal.enter("fw-c", "objective");
                let steps = self.settings.iters.unwrap_or(CONVEX_STEPS);
                let (soft, values) = frank_wolfe::convex(problem, steps, self.control);
                values.into_iter().for_each(|value| self.journal.step(value));
                Held::Host(soft)
            }
            Relax::Spectral => {
                self.journal.enter("spectral", "");
                Held::Host(spectral::umeyama(problem, self.control)?)
            }
            Relax::None => Held::Device(self.device.workspace(problem.shape(), self.control)?),
            Relax::Auto | Relax::Nwda | Relax::SampledNwda => {
                let mut space = self.device.workspace(problem.shape(), self.control)?;
                self.nwda(&mut *space, problem, Nwda::new(problem, self.settings))?;
                Held::Device(space)
            }
        })
    }

    fn on_device(&mut self, problem: &Problem, soft: Held<'a>) -> Result<Box<dyn Workspace + 'a>> {
        match soft {
            Held::Device(space) => Ok(space),
            Held::Host(mut soft) => {
                if problem.shape().has_slack() {
                    let free = soft.sum_axis(ndarray::Axis(0)).mapv(|taken| (1.0 - taken).max(0.0));
                    soft.push_row(free.view()).expect("the slack row has the matrix's width");
                }
                let mut space = self.device.workspace(problem.shape(), self.control)?;
                space.set_soft(&soft)?;
                self.journal.add_traffic(space.take_traffic());
                Ok(space)
            }
        }
    }

    fn on_host(&mut self, soft: Held<'a>) -> Result<Array2<f32>> {
        match soft {
            Held::Host(soft) => Ok(soft),
            Held::Device(space) => self.read_back(space),
        }
    }

    /// Ends a workspace's life: the one n x n transfer of a solve.
    pub fn read_back(&mut self, space: Box<dyn Workspace + 'a>) -> Result<Array2<f32>> {
        self.journal.enter("harden", "");
        let (soft, traffic) = space.into_soft()?;
        self.journal.add_traffic(traffic);
        Ok(soft)
    }

    /// Changes each entry by up to a half, and restores the rows' sums.
    fn shake(&mut self, soft: &mut Array2<f32>) {
        for mut row in soft.outer_iter_mut() {
            row.mapv_inplace(|weight| weight * self.rng.random_range(0.5..1.5));
            row /= row.sum().max(f32::MIN_POSITIVE);
        }
    }
}

/// The soft matrix of `partner`, in which the unmatched vertices share the free ones equally.
pub fn spread(partner: &[u32], columns: usize) -> Array2<f32> {
    let mut matrix = Array2::zeros((partner.len(), columns));
    let (_, free) = open_vertices(partner, columns);
    for (mut row, &j) in matrix.outer_iter_mut().zip(partner) {
        let targets = if j == NONE { &free[..] } else { &[j] };
        targets.iter().for_each(|&j| row[j as usize] = 1.0 / targets.len() as f32);
    }
    matrix
}
