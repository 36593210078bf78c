//! The dense methods that the settings name, from every start that they ask for.

use ndarray::Array2;

use super::dense::{Start, solve_as_published, solve_part, spread};
use crate::context::Context;
use crate::error::Result;
use crate::graph::{NONE, completed, invert, open_vertices};
use crate::improve::merge::merge;
use crate::model::Model;
use crate::problem::job::Job;
use crate::settings::{Refine, Relax};

/// What a run found, and the soft matrix that it came from if the settings keep it.
pub struct Found {
    pub partner: Vec<u32>,
    pub soft: Option<Array2<f32>>,
}

/// Which start a run has.
#[derive(Clone, Copy)]
pub enum Run<'a> {
    First,
    Restart,
    From(&'a [u32]),
}

/// Runs from every start, and keeps the pieces of the largest overlap.
pub fn solve(context: &mut Context<'_>, job: &Job, model: &Model<'_>) -> Result<Found> {
    let settings = context.settings;
    let given = job.init.as_deref().filter(|_| matches!(settings.relax, Relax::Auto | Relax::None));
    let mut best = run(context, job, model, given.map_or(Run::First, Run::From))?;
    if settings.restarts == 1 && job.init.is_none() {
        return Ok(best);
    }
    let overlap = job.problem.overlap();
    let mut best_value = overlap.value(&best.partner);
    for _ in (1..settings.restarts).take_while(|_| !context.control.should_stop()) {
        let found = run(context, job, model, Run::Restart)?;
        merge(&overlap, &mut best.partner, &found.partner);
        let value = overlap.value(&found.partner);
        if value > best_value {
            (best_value, best.soft) = (value, found.soft);
        }
    }
    if let Some(init) = &job.init {
        merge(&overlap, &mut best.partner, &completed(init, job.problem.b.size()));
    }
    Ok(best)
}

/// One dense run on the vertices that the seeds leave open. The seeds' edges are its evidence.
pub fn run(context: &mut Context<'_>, job: &Job, model: &Model<'_>, run: Run<'_>) -> Result<Found> {
    let (problem, seeds, settings) = (&job.problem, &job.seeds, context.settings);
    let (rows, columns) = open_vertices(seeds, problem.b.size());
    let is_published = matches!(settings.refine, Refine::FrankWolfe | Refine::None);
    let keeps_soft = settings.keep_soft && (is_published || settings.refine == Refine::Anneal);
    if rows.is_empty() {
        return Ok(Found {
            partner: seeds.clone(),
            soft: keeps_soft.then(|| spread(seeds, problem.b.size())),
        });
    }
    let part = (rows.len() < seeds.len()).then(|| problem.part(&rows, &columns, seeds));
    let open = part.as_ref().unwrap_or(problem);
    let given: Vec<u32>;
    let start = match run {
        Run::First => Start::Relaxation(open),
        Run::Restart => Start::Shaken(open),
        Run::From(init) => {
            let place = invert(&columns, problem.b.size());
            given = rows
                .iter()
                .map(|&i| *place.get(init[i as usize] as usize).unwrap_or(&NONE))
                .collect();
            Start::Matching(&given)
        }
    };
    let (found, soft) = if is_published {
        solve_as_published(context, open, start)?
    } else {
        solve_part(context, model, &model.score.part(&rows, &columns, seeds), start)?
    };
    let mut partner = seeds.clone();
    rows.iter().zip(found).for_each(|(&i, j)| partner[i as usize] = columns[j as usize]);
    let widened = |open: Array2<f32>| {
        if part.is_none() {
            return open;
        }
        let mut soft = spread(seeds, problem.b.size());
        open.indexed_iter()
            .for_each(|((i, j), &weight)| soft[[rows[i] as usize, columns[j] as usize]] = weight);
        soft
    };
    Ok(Found { partner, soft: keeps_soft.then(|| widened(soft)) })
}
