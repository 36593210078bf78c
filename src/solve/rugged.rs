//! The largest overlap of dense problems that are not one graph seen twice, such as quadratic
//! assignment. There is no true matching to condense on, and every exchange changes the overlap.

use super::dense::spread;
use crate::assign;
use crate::context::Context;
use crate::graph::{NONE, Side, invert, open_vertices};
use crate::improve::best::Best;
use crate::improve::tabu;
use crate::paper::frank_wolfe;
use crate::problem::Problem;
use crate::settings::Objective;

/// The share of all pairs that are arcs, from which a graph is dense.
const DENSITY: f64 = 0.1;
/// Related graphs are rugged only if weights leave the overlap this far below its ceiling.
const SHORTFALL: f64 = 0.05;
/// Above so many open columns, Frank-Wolfe steps go first. Above so many, tabu search is too slow.
const FRANK_WOLFE_COLUMNS: usize = 400;
const TABU_COLUMNS: usize = 800;
const FRANK_WOLFE_STEPS: usize = 40;
/// The most runs of tabu search; with a time limit, the most in a row that gain nothing.
const RUNS: usize = 4;
const PATIENCE: usize = 32;

/// Whether the problem is of that kind, and has one layer and no rules.
pub fn applies(problem: &Problem, best: &Best<'_>, is_related: bool) -> bool {
    let sides = [&problem.a, &problem.b];
    let is_dense =
        |side: &Side| side.out.entry_count() as f64 >= DENSITY * (side.size() as f64).powi(2);
    let is_far = best.value < best.goal.ceiling - SHORTFALL * best.goal.ceiling.abs();
    problem.layers.is_empty()
        && problem.between.is_empty()
        && problem.rules.is_free()
        && sides.into_iter().any(is_dense)
        && (!is_related || (is_far && sides.into_iter().any(Side::is_weighted)))
}

/// Improves `best`. Returns whether the problem was small enough for the tabu search.
pub fn search(
    context: &mut Context<'_>,
    problem: &Problem,
    best: &mut Best<'_>,
    room: usize,
) -> bool {
    let seeds = best.seeds;
    let (rows, columns) = open_vertices(seeds, problem.b.size());
    if best.is_over(context) || rows.len() * columns.len() > room {
        return false;
    }
    let part = problem.part(&rows, &columns, seeds);
    let widened = |partner: &[u32]| {
        let mut whole = seeds.to_vec();
        rows.iter().zip(partner).for_each(|(&i, &j)| whole[i as usize] = columns[j as usize]);
        whole
    };
    if columns.len() > FRANK_WOLFE_COLUMNS {
        context.journal.enter("fw", "objective");
        let mut soft = spread(&vec![NONE; rows.len()], columns.len());
        let values = frank_wolfe::refine(&part, &mut soft, FRANK_WOLFE_STEPS, context.control);
        values.into_iter().for_each(|value| context.journal.step(value));
        let offer = widened(&assign::dense(soft.view(), context.control));
        best.polish(context, Some(&offer));
    }
    if columns.len() > TABU_COLUMNS {
        return false;
    }
    context.journal.enter("tabu", "objective");
    let has_budget =
        context.settings.objective != Objective::Auto && context.control.remaining().is_some();
    let (place, shortfall) = (invert(&columns, problem.b.size()), best.goal.ceiling - best.value);
    let (mut runs, mut idle) = (0, 0);
    while !best.is_over(context)
        && if has_budget { idle < PATIENCE } else { idle == 0 && runs < RUNS }
    {
        let mut partner: Vec<u32> =
            rows.iter().map(|&i| place[best.partner[i as usize] as usize]).collect();
        let (before, enough) =
            (best.value, part.objective(&partner) + best.goal.enough() - best.value);
        tabu::improve(&part, &mut partner, enough, &mut context.rng, context.control);
        best.consider(&widened(&partner));
        context.journal.step(best.value);
        let has_paid = best.value - before > if has_budget { 0.0 } else { 1e-3 * shortfall };
        (runs, idle) = (runs + 1, if has_paid { 0 } else { idle + 1 });
    }
    true
}
