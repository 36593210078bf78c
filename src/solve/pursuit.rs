//! The search under an objective other than the likelihood.

use super::dense::spread;
use super::mend::{Effort, mend};
use super::rungs::Footing;
use crate::assign;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, Side};
use crate::improve::merge::merge;
use crate::improve::polish::{Polish, polish};
use crate::improve::tabu;
use crate::paper::frank_wolfe;
use crate::settings::Objective;

/// Problems this dense end with Frank-Wolfe steps and, up to this size, a tabu search.
const RUGGED_DENSITY: f64 = 0.1;
const FRANK_WOLFE_STEPS: usize = 40;
const FRANK_WOLFE_VERTICES: usize = 400;
const TABU_VERTICES: usize = 800;
const TABU_RUNS: usize = 4;

/// Improves the complete matching `partner`. The objective never falls.
pub fn pursue(
    context: &mut Context<'_>,
    footing: Footing<'_, '_>,
    _objective: Objective,
    partner: &mut [u32],
) -> Result<()> {
    let (problem, seeds) = (footing.model.problem, footing.seeds);
    let (score, how) = (problem.overlap(), Polish { fixed: seeds, ..Polish::default() });
    polish(context, &score, partner, how);
    mend(
        context,
        footing,
        (&score, false),
        partner,
        Effort { patience: 2, rounds: 20, rows: 1000 },
    )?;
    polish(context, &score, partner, how);

    let is_dense = |side: &Side| {
        side.out.entry_count() as f64 >= RUGGED_DENSITY * (side.size() as f64).powi(2)
    };
    let shortfall = problem.ceiling() - problem.objective(partner);
    let is_open = problem.is_plain() && seeds.iter().all(|&j| j == NONE);
    if !(is_dense(&problem.a) || is_dense(&problem.b))
        || !is_open
        || shortfall <= 1e-6 * problem.ceiling().abs()
    {
        return Ok(());
    }
    if problem.b.size() > FRANK_WOLFE_VERTICES {
        context.journal.enter("fw", "objective");
        let mut soft = spread(seeds, problem.b.size());
        let values = frank_wolfe::refine(problem, &mut soft, FRANK_WOLFE_STEPS, context.control);
        values.into_iter().for_each(|value| context.journal.step(value));
        let mut offer = assign::dense(soft.view(), context.control);
        polish(context, &score, &mut offer, how);
        merge(&score, partner, &offer);
    }
    if problem.b.size() <= TABU_VERTICES {
        context.journal.enter("tabu", "objective");
        let mut value = problem.objective(partner);
        for _ in 0..TABU_RUNS {
            tabu::improve(problem, partner, &mut context.rng, context.control);
            let before = std::mem::replace(&mut value, problem.objective(partner));
            context.journal.step(value);
            if value - before <= 1e-3 * shortfall {
                break;
            }
        }
    }
    Ok(())
}
