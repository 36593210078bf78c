//! The search under an objective other than the likelihood.
//!
//! It starts from what the starts found. A tiny problem is solved exactly, a dense one gets a tabu
//! search, and any other is annealed over exchanges, in ever longer rounds while they pay.

use std::time::Instant;

use super::quadratic;
use super::starts::core::nucleus;
use crate::context::Context;
use crate::error::Result;
use crate::improve::annealer::{Annealer, Length};
use crate::improve::best::Best;
use crate::improve::fill::fill;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::goal::Goal;
use crate::settings::Objective;

/// The size of the core that is matched afresh if the graphs are unrelated.
const CORE: usize = 1100;
/// Short rounds go on, whether they pay or not, for so many sweeps, within these bounds on the work.
const SURE_SWEEPS: f64 = 400.0;
const SURE_WORK: [f64; 2] = [4e6, 1e8];
/// The most work of all rounds, in arcs visited: under `auto`, and under a named objective without
/// a time limit.
const BRIEF_WORK: f64 = 5e8;
const AMPLE_WORK: f64 = 3e9;
/// The sweeps of the first round, the fewest that are of use, and how the rounds grow.
const FIRST_SWEEPS: f64 = 24.0;
const LEAST_SWEEPS: f64 = 10.0;
const GROWTH: f64 = 4.0;
/// The first temperatures, in typical arcs, for unrelated graphs and for related ones, whose
/// matching must not melt. A round that gains nothing passes on to the next.
const HEATS: [[f32; 3]; 2] = [[0.3, 0.6, 1.5], [0.15, 0.25, 0.6]];
/// A round has paid if it closes this share of the gap to the ceiling.
const WORTHWHILE: f64 = 0.003;
/// Even with time left, the search ends after so many rounds in a row without any gain.
const PATIENCE: usize = 4;

/// The goal of an `objective` other than the likelihood.
pub fn goal(problem: &Problem, objective: Objective) -> Goal {
    match objective {
        Objective::Min => Goal::least(problem),
        Objective::S3 => Goal::s3(problem),
        _ => Goal::overlap(problem),
    }
}

/// Improves `partner`, also by the pieces of `offers`. The objective never falls.
pub fn maximise<'o>(
    context: &mut Context<'_>,
    (model, seeds, room): (&Model<'_>, &[u32], usize),
    (objective, is_related): (Objective, bool),
    partner: &mut [u32],
    offers: impl Iterator<Item = &'o Vec<u32>>,
) -> Result<()> {
    context.journal.enter("pursue", "objective");
    let problem = model.problem;
    let goal = goal(problem, objective);
    let mut best = Best::new(&goal, partner, seeds);
    if best.exhaust() {
        return Ok(());
    }
    // The first offer may be the caller's start, which counts even when the time is up.
    for offer in offers {
        best.consider(offer);
        if best.is_over(context) {
            break;
        }
    }
    best.polish(context, None);
    context.journal.step(best.value);

    let is_quadratic =
        objective == Objective::Overlap && quadratic::applies(problem, &best, is_related);
    if is_quadratic && quadratic::search(context, problem, &mut best, room) {
        return Ok(());
    }
    // Exchanges cannot move one dense cluster onto another, but a soft matching of the hubs can.
    if !is_related
        && !best.is_over(context)
        && let Some(mut offer) = nucleus(context, model, (seeds, &[]), (CORE, room))?
    {
        fill(best.score(), &mut offer);
        best.polish(context, Some(&offer));
    }
    for _ in 0..context.settings.restarts {
        anneal(context, &mut best, HEATS[usize::from(is_related)]);
    }
    best.polish(context, None);
    Ok(())
}

/// Rounds of simulated annealing. Only a time limit makes their work depend on the clock.
fn anneal(context: &mut Context<'_>, best: &mut Best<'_>, heats: [f32; 3]) {
    if best.is_over(context) {
        return;
    }
    context.journal.enter("exchanges", "objective");
    let (control, is_named) = (context.control, context.settings.objective != Objective::Auto);
    let time_left = || control.remaining().filter(|_| is_named).map(|left| left.mul_f64(0.97));
    let budget = if is_named { AMPLE_WORK } else { BRIEF_WORK };
    let sweep = Annealer::new(best.score(), best.seeds).sweep_work(best.partner);
    let sure = (SURE_SWEEPS * sweep).clamp(SURE_WORK[0], SURE_WORK[1]);
    let (mut work, mut spent, mut failures, mut idle) = (FIRST_SWEEPS * sweep, 0.0, 0, 0);
    let clock = Instant::now();
    while !best.is_over(context) {
        // A round after which no longer one would fit takes all that is left.
        let (length, is_last) = match time_left() {
            Some(left) => {
                let pace = (clock.elapsed().as_secs_f64() + 0.01) / (spent + 1e6);
                let is_last = pace * work * (1.0 + GROWTH) > left.as_secs_f64();
                (if is_last { Length::Time(left) } else { Length::Work(work) }, is_last)
            }
            None if budget < LEAST_SWEEPS * sweep => break,
            None if spent > 0.0 && spent + work * 2.0 > budget => {
                (Length::Work(budget - spent), true)
            }
            None => (Length::Work(work.min(budget)), 2.0 * work > budget),
        };
        let (before, schedule) = (best.value, (heats[failures % heats.len()], length));
        let annealer = Annealer::new(best.score(), best.seeds);
        let offer =
            annealer.run(best.partner, schedule, best.goal.enough(), &mut context.rng, control);
        best.consider(&offer);
        context.journal.step(best.value);
        spent += work;
        failures += usize::from(best.value == before);
        idle = if best.value > before || spent < sure { 0 } else { idle + 1 };
        let goes_on = match time_left() {
            Some(_) => idle < PATIENCE,
            None => best.value - before > WORTHWHILE * (best.goal.ceiling - before),
        };
        if is_last || !(goes_on || spent < sure) {
            break;
        }
        // A small problem gains more from many short rounds than from a long one.
        work *= if spent < sure { 1.2 } else { GROWTH };
    }
}
