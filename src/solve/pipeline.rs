//! From two graphs to an [`Alignment`].

use std::time::Instant;

use super::advice::advise;
use super::{placement, plan, retry};
use crate::alignment::{Alignment, Run, SoftMatrix};
use crate::context::Context;
use crate::control::{Control, Observer, Unobserved};
use crate::error::{Error, Result};
use crate::graph::answers::answering;
use crate::graph::{Graph, NONE, measure};
use crate::journal::Journal;
use crate::options::flag;
use crate::problem::job::Job;
use crate::problem::texts::Limits;
use crate::random;
use crate::settings::Settings;

const UNPLACED: &str = "no frame was found in which the positions agree";

/// Finds which vertex of `a` is which vertex of `b`.
///
/// Under the likelihood, a vertex that the other graph very probably lacks gets no partner. Nor may
/// one under [`Settings::min_confidence`], or in a sparse solve. If only one graph is directed, each
/// edge of the other counts as two arcs.
///
/// # Errors
/// If a setting is invalid, the job does not fit in memory, or a GPU that was asked for fails.
pub fn align(a: &Graph, b: &Graph, settings: &Settings) -> Result<Alignment> {
    align_with(a, b, settings, &Unobserved)
}

/// [`align`], with an observer that sees the progress and may cancel.
///
/// # Errors
/// As for [`align`]. Cancelling is no error: see [`Alignment::status`].
pub fn align_with(
    a: &Graph,
    b: &Graph,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Alignment> {
    settings.validate(a, b)?;
    let control = Control::new(observer, settings.time_limit);
    in_thread_pool(settings, || run(a, b, settings, &control))
}

/// Runs `work` on as many threads as `settings` ask for.
pub fn in_thread_pool<T: Send>(
    settings: &Settings,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(settings.threads.unwrap_or(0))
        .build()
        .map_err(|cause| {
            Error::system(format!("cannot start threads ({cause}); lower {}", flag("--threads")))
        })?
        .install(work)
}

fn run(a: &Graph, b: &Graph, settings: &Settings, control: &Control<'_>) -> Result<Alignment> {
    let start = Instant::now();
    let mut journal = Journal::new();
    control.report(journal.stage(), 0.0);
    let mode = plan::choose(a, b, settings, &mut journal.notes)?;
    let mut job = Job::new(a, b, settings)?;
    journal.enter("names", "");
    let limits = &mut Limits::new(control, plan::spare_bytes(&job.problem, settings));
    job.add_texts([a, b], settings, limits);
    if limits.were_short {
        let note =
            "there is too little memory to search for similar names or labels; equal ones count";
        journal.notes.push(note.into());
    }
    let gpu = placement::choose(&job.problem, mode, settings, &mut journal)?;
    let (solution, adapter) =
        placement::run(gpu, settings.backend, &mut journal, |device, journal| {
            let rng = random::stream(settings.seed, "solve");
            retry::solve(&mut Context { device, control, settings, rng, journal }, &job, mode)
        })?;

    let chances = solution.chances(&job);
    let mut partners = vec![NONE; a.vertex_count()];
    let mut confidence = vec![0.0; a.vertex_count()];
    for (i, &j) in solution.partner.iter().enumerate().filter(|(_, j)| **j != NONE) {
        let chance = f64::from(chances.get(i, j as usize).unwrap_or(0.0));
        if chance >= settings.min_confidence {
            let (u, v) = job.original_pair(i, j as usize);
            (partners[u], confidence[u]) = (v as u32, chance);
        }
    }
    let deciders = advise(&mut journal, &solution, &job, a, settings);
    let frame = settings.positions_of(a, b).and_then(|tables| {
        let frame = solution.frame(&job, tables);
        journal.notes.extend(frame.is_none().then(|| UNPLACED.into()));
        frame
    });
    let candidates = match settings.top {
        0 => Vec::new(),
        top => solution.candidates(&job, &chances, a.vertex_count(), top),
    };
    let mut absent = job.outward(solution.posterior.presences()).map(|all| {
        Vec::from_iter(all.into_iter().map(|present| f64::from(1.0 - present).max(0.0)))
    });
    for (u, &v) in partners.iter().enumerate().filter(|(_, v)| **v != NONE) {
        for (side, vertex) in [(0, u), (1, v as usize)] {
            absent[side][vertex] = absent[side][vertex].min(1.0 - confidence[u]);
        }
    }
    let evidence = solution.evidence(&job.problem);
    let (objective, columns) = (solution.objective, job.problem.b.size());
    let is_proven = solution.posterior.is_proven;
    let soft = settings.keep_soft.then(|| {
        SoftMatrix(job.original_soft(solution.into_soft(mode, settings.sparse_soft, columns)))
    });
    let stages = journal.take_stages();
    Ok(Alignment {
        shared_vertices: absent[0].iter().map(|chance| 1.0 - chance).sum(),
        absent: absent.into(),
        relations: answering(a, b, &partners),
        metrics: measure(a, b, &partners),
        partners: partners.iter().map(|&j| (j != NONE).then_some(j as usize)).collect(),
        confidence,
        soft,
        status: control.status(),
        steps: stages.iter().map(|stage| stage.steps).sum(),
        notes: journal.notes,
        warnings: journal.warnings,
        candidates,
        objective,
        deciders,
        frame,
        evidence,
        run: Run {
            adapter,
            threads: rayon::current_num_threads(),
            mode,
            seconds: start.elapsed().as_secs_f64(),
            kernel_share: journal.kernel_seconds / start.elapsed().as_secs_f64(),
            is_proven,
            stages,
        },
    })
}
