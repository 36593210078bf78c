//! The largest overlap of dense problems that are not one graph seen twice, such as quadratic
//! assignment. There is no true matching to condense on, and every exchange changes the overlap.

use super::dense::spread;
use super::pool::Find;
use crate::assign;
use crate::context::Context;
use crate::graph::{NONE, Side, invert, open_vertices};
use crate::improve::best::Best;
use crate::improve::tabu;
use crate::paper::frank_wolfe;
use crate::problem::Problem;
use crate::settings::Objective;

/// The share of all pairs that are arcs, from which a graph is dense, and from which it is a table.
const DENSITY: f64 = 0.1;
const TABLE_DENSITY: f64 = 0.75;
/// The evidence for each row, and the correlation of the weights, that show two views of one table.
const VIEW_NATS: f64 = 8.0;
const VIEW_CORRELATION: f32 = 0.3;
/// Related graphs are rugged only if weights leave the overlap this far below its ceiling.
const SHORTFALL: f64 = 0.05;
/// Above so many open columns, Frank-Wolfe steps go first. Above so many, tabu search is too slow.
const FRANK_WOLFE_COLUMNS: usize = 400;
const TABU_COLUMNS: usize = 800;
const FRANK_WOLFE_STEPS: usize = 40;
/// The most runs of tabu search; with a time limit, the most in a row that gain nothing.
const RUNS: usize = 4;
const PATIENCE: usize = 32;

/// Whether one graph is a table of distances rather than a network, and nothing shows that the other
/// is a view of it. In such tables a search finds much agreement by chance, and more by their geometry.
pub fn is_assignment(best: &Find<'_>) -> bool {
    let (problem, noise) = (best.model.problem, &best.model.noise);
    let is_table = |side: &Side| side.is_weighted() && density(side) >= TABLE_DENSITY;
    let is_view = best.assessment.evidence >= VIEW_NATS * best.partner.len() as f64
        && noise.iter().any(|noise| noise.correlation >= VIEW_CORRELATION);
    let is_bare = problem.is_plain() && !problem.has_hints();
    is_bare && (is_table(&problem.a) || is_table(&problem.b)) && !is_view
}

fn density(side: &Side) -> f64 {
    side.out.entry_count() as f64 / (side.size() * (side.size() - 1)).max(1) as f64
}

/// Whether the problem is dense and without a clear answer, and has one layer and no rules.
pub fn applies(problem: &Problem, best: &Best<'_>, is_related: bool) -> bool {
    let sides = [&problem.a, &problem.b];

    let is_far = best.value < best.goal.ceiling - SHORTFALL * best.goal.ceiling.abs();
    problem.layers.is_empty()
        && problem.between.is_empty()
        && problem.rules.is_free()
        && sides.into_iter().any(|side| density(side) >= DENSITY)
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
