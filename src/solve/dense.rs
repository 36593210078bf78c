//! One dense solve: relax, refine, harden.

use ndarray::Array2;
use rand::RngExt;

use crate::assign;
use crate::backend::Workspace;
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, open_vertices};
use crate::infer::anneal::{Heat, anneal};
use crate::model::Model;
use crate::paper::nwda::{Nwda, nwda};
use crate::paper::{frank_wolfe, spectral};
use crate::problem::score::Score;
use crate::problem::{Problem, Shape};
use crate::settings::{Refine, Relax};

/// The paper's step counts for the two Frank-Wolfe methods.
const CONVEX_STEPS: usize = 200;
const REFINE_STEPS: usize = 2;

/// Where a solve begins.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Flat,
    /// From the first stage that the settings name, on this form of the same part.
    Relaxation(&'a Problem),
    /// The same, shaken, so that a restart goes another way.
    Shaken(&'a Problem),
    /// From a matching, whole or in part, in place of the first stage.
    Matching(&'a [u32]),
}

/// The soft matrix between two stages. It changes place only when the next stage needs that.
enum Held<'a> {
    Host(Array2<f32>),
    Device(Box<dyn Workspace + 'a>),
}

/// Anneals a `part` of the model's score. Returns the hardened matching, and the soft matrix that it came from.
pub fn solve_part(
    context: &mut Context<'_>,
    model: &Model<'_>,
    part: &Score,
    start: Start<'_>,
) -> Result<(Vec<u32>, Array2<f32>)> {
    let held = begin(context, part.shape, start)?;
    let mut space = on_device(context, part.shape, held)?;
    let heat = match start {
        Start::Flat | Start::Relaxation(_) => Heat::Molten,
        Start::Shaken(_) => Heat::Stirred,
        Start::Matching(_) => Heat::Warm,
    };
    anneal(context, &mut *space, model.witnesses(part), heat)?;
    let soft = on_host(context, Held::Device(space))?;
    Ok((assign::dense(soft.view(), context.control), soft))
}

/// The paper's pipeline: a relaxation, Frank-Wolfe steps if the settings name them, and hardening.
pub fn solve_as_published(
    context: &mut Context<'_>,
    problem: &Problem,
    start: Start<'_>,
) -> Result<(Vec<u32>, Array2<f32>)> {
    let held = begin(context, problem.shape(), start)?;
    let mut soft = on_host(context, held)?;
    if matches!(start, Start::Shaken(_)) {
        // Each entry changes by up to a half, and the rows keep their sums.
        for mut row in soft.outer_iter_mut() {
            row.mapv_inplace(|weight| weight * context.rng.random_range(0.5..1.5));
            row /= row.sum().max(f32::MIN_POSITIVE);
        }
    }
    if context.settings.refine == Refine::FrankWolfe {
        context.journal.enter("fw", "objective");
        let steps = context.settings.refine_iters.unwrap_or(REFINE_STEPS);
        let values = frank_wolfe::refine(problem, &mut soft, steps, context.control);
        values.into_iter().for_each(|value| context.journal.step(value));
    }
    context.journal.enter("harden", "");
    Ok((assign::dense(soft.view(), context.control), soft))
}

fn begin<'a>(context: &mut Context<'a>, shape: Shape, start: Start<'_>) -> Result<Held<'a>> {
    let flat = |context: &Context<'a>| context.device.workspace(shape, 0.0, context.control);
    let problem = match start {
        Start::Matching(partner) => return Ok(Held::Host(spread(partner, shape.columns))),
        Start::Flat => return Ok(Held::Device(flat(context)?)),
        Start::Relaxation(problem) | Start::Shaken(problem) => problem,
    };
    Ok(match context.settings.relax {
        Relax::ConvexFrankWolfe => {
            context.journal.enter("fw-c", "objective");
            let steps = context.settings.iters.unwrap_or(CONVEX_STEPS);
            let (soft, values) = frank_wolfe::convex(problem, steps, context.control);
            values.into_iter().for_each(|value| context.journal.step(value));
            Held::Host(soft)
        }
        Relax::Spectral => {
            context.journal.enter("spectral", "");
            Held::Host(spectral::umeyama(problem, context.control)?)
        }
        Relax::None => Held::Device(flat(context)?),
        Relax::Auto | Relax::Nwda | Relax::SampledNwda => {
            let mut space = flat(context)?;
            nwda(context, &mut *space, problem, Nwda::new(problem, context.settings))?;
            Held::Device(space)
        }
    })
}

fn on_device<'a>(
    context: &mut Context<'a>,
    shape: Shape,
    soft: Held<'a>,
) -> Result<Box<dyn Workspace + 'a>> {
    match soft {
        Held::Device(space) => Ok(space),
        Held::Host(mut soft) => {
            if shape.has_slack() {
                let free = soft.sum_axis(ndarray::Axis(0)).mapv(|taken| (1.0 - taken).max(0.0));
                soft.push_row(free.view()).expect("the slack row has the matrix's width");
            }
            let mut space = context.device.workspace(shape, 0.0, context.control)?;
            space.set_soft(&soft)?;
            context.journal.add_traffic(space.take_traffic());
            Ok(space)
        }
    }
}

/// Ends a workspace's life: the one n x n transfer of a solve.
fn on_host(context: &mut Context<'_>, soft: Held<'_>) -> Result<Array2<f32>> {
    match soft {
        Held::Host(soft) => Ok(soft),
        Held::Device(space) => {
            context.journal.enter("harden", "");
            let (soft, traffic) = space.into_soft()?;
            context.journal.add_traffic(traffic);
            Ok(soft)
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
