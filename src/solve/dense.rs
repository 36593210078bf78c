//! A dense solve: relax, refine, harden.

use ndarray::Array2;

use super::Solver;
use super::nwda::Nwda;
use super::problem::Problem;
use crate::assign;
use crate::error::Result;
use crate::settings::{Refine, Relax};

impl Solver<'_> {
    /// Solves `problem` with the stages that the settings name.
    pub fn dense(&mut self, problem: &Problem) -> Result<(Vec<u32>, Array2<f32>)> {
        let mut space = self.device.workspace(problem.shape(), self.control)?;
        if self.settings.relax != Relax::None {
            self.nwda(&mut *space, problem, Nwda::new(problem, self.settings))?;
        }
        if self.settings.refine != Refine::None {
            self.anneal(&mut *space, problem)?;
        }
        self.journal.enter("harden", "");
        let (soft, traffic) = space.into_soft()?;
        self.journal.add_traffic(traffic);
        Ok((assign::dense(soft.view(), self.control), soft))
    }
}
