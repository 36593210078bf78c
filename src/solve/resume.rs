//! Frank-Wolfe refinement of a relaxation that has already been solved.

use ndarray::Array2;

use super::pipeline::in_thread_pool;
use crate::assign;
use crate::control::Control;
use crate::error::Result;
use crate::graph::Graph;
use crate::paper::frank_wolfe;
use crate::problem::job::Job;
use crate::settings::Settings;

/// The pairs that `steps` steps of FW-NC and hardening make of `soft`.
///
/// `soft` is the dense matrix that [`align`](super::align) kept when it ran with `settings` and no
/// refinement. The pairs are then those that it gives with Frank-Wolfe refinement, so a study that
/// wants both pays for the relaxation once.
pub fn refine_relaxed(
    a: &Graph,
    b: &Graph,
    soft: &[f32],
    steps: usize,
    settings: &Settings,
    control: &Control<'_>,
) -> Result<Vec<(usize, usize)>> {
    in_thread_pool(settings, || {
        let job = Job::new(a, b, settings)?;
        let shape = (job.problem.a.size(), job.problem.b.size());
        let mut ordered = Array2::from_shape_fn(shape, |(i, j)| {
            let (row, column) = job.original_pair(i, j);
            soft[row * b.vertex_count() + column]
        });
        frank_wolfe::refine(&job.problem, &mut ordered, steps, control);
        let partner = assign::dense(ordered.view(), control);
        Ok(partner.iter().enumerate().map(|(i, &j)| job.original_pair(i, j as usize)).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::perturb;
    use crate::{ReadOptions, Refine, Relax, align, read_graph};

    #[test]
    fn gives_the_matching_of_a_whole_run() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/lesmis.txt");
        let a = read_graph(path, &ReadOptions::default()).unwrap().graph;
        let b = perturb(&a, 0.2, 0.1, 1).unwrap().graph;
        for relax in [Relax::SampledNwda, Relax::ConvexFrankWolfe, Relax::Spectral] {
            let base = Settings { relax, iters: Some(20), keep_soft: true, ..Settings::default() };
            let run = |refine| align(&a, &b, &Settings { refine, ..base.clone() }).unwrap();
            let relaxed = run(Refine::None);
            let soft = relaxed.soft.as_ref().and_then(|soft| soft.as_dense()).unwrap();
            let mut pairs = refine_relaxed(&a, &b, soft, 2, &base, &Control::unlimited()).unwrap();
            pairs.sort_unstable();
            assert_eq!(pairs, run(Refine::FrankWolfe).pairs(), "{relax}");
            assert_ne!(pairs, relaxed.pairs(), "{relax}");
        }
    }
}
