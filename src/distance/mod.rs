//! Edit distances between many small labelled graphs. `docs/distance.md` has the method.
//!
//! | File | Does |
//! |---|---|
//! | `nearest` | Chooses the pairs that may be a graph's nearest |
//! | `batch` | Solves many pairs at once, on all cores or on a GPU |
//! | `attempt` | Solves one pair, by ever dearer methods |

mod attempt;
mod batch;
mod costs;
mod exact;
mod mean_field;
mod nearest;
mod plan;
mod prepare;
mod relaxation;
mod runner;
mod small;
mod stars;
#[cfg(test)]
pub mod tests;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc;

use self::batch::{Batcher, Request};
pub use self::costs::Costs;
use crate::control::{Control, Observer, Progress, Status, Unobserved};
use crate::error::{Error, Result};
use crate::graph::Collection;
use crate::options::flag;
use crate::settings::{Backend, Settings};
use crate::solve::in_thread_pool;

/// The options of [`distance`]. By default every pair is listed once, and every edit costs 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DistanceSettings {
    /// The cost of each edit.
    pub costs: Costs,
    /// Only these pairs, as places in the two collections, or both in the only one.
    pub pairs: Option<Vec<(usize, usize)>>,
    /// For each graph, only this many of the nearest, from the nearest on.
    pub nearest: Option<usize>,
    /// Whether to fill in [`Distance::matching`]. Default: true.
    pub matchings: bool,
    /// The seed of every random choice.
    pub seed: u64,
    /// Where the runs of annealing take place. It never changes the result.
    pub backend: Backend,
    /// A part of the name of the GPU adapter.
    pub adapter: Option<String>,
    /// The number of CPU threads. It never changes the result. Default: all cores.
    pub threads: Option<usize>,
}

impl Default for DistanceSettings {
    fn default() -> Self {
        let (costs, pairs, nearest, seed, adapter, threads) = Default::default();
        Self {
            costs,
            pairs,
            nearest,
            matchings: true,
            seed,
            backend: Backend::Auto,
            adapter,
            threads,
        }
    }
}

impl DistanceSettings {
    /// Checks all that does not depend on the graphs, and returns the part that a solve has too.
    pub(crate) fn machine(&self) -> Result<Settings> {
        self.costs.validate()?;
        let [pairs, nearest] = ["--pairs", "--nearest"].map(flag);
        let Self { backend, threads, .. } = *self;
        let machine =
            Settings { backend, threads, adapter: self.adapter.clone(), ..Settings::default() };
        match (self.nearest, &self.pairs, machine.broken_rule()) {
            (Some(0), ..) => Err(Error::input(format!("{nearest} must be at least 1"))),
            (Some(_), Some(_), _) => {
                Err(Error::input(format!("give {pairs} or {nearest}, not both")))
            }
            (.., Some(rule)) => Err(Error::input(rule)),
            _ => Ok(machine),
        }
    }
}

/// The edit distance of two graphs.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distance {
    /// The place of one graph in the first collection.
    pub a: usize,
    /// The place of the other in the second, or in the only one.
    pub b: usize,
    /// The cost of the cheapest edits that were found. It is infinite if all had a forbidden one.
    pub distance: f64,
    /// No edits cost less. The distance is exact if it equals this.
    pub bound: f64,
    /// Pairs of a vertex of `a` and one of `b`, in order. All other vertices are deleted or inserted.
    pub matching: Vec<(usize, usize)>,
}

/// How [`distance_with`] ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DistanceRun {
    /// Whether every pair was done.
    pub status: Status,
    /// The name of the GPU adapter, if any runs took place on one.
    pub adapter: Option<String>,
    /// What it chose and noticed, in sentences for people.
    pub notes: Vec<String>,
}

/// The edit distances between each of `graphs` and each of `others`, or else among `graphs`.
///
/// Graphs of up to 12 vertices are always solved exactly, and none may have more than 500.
///
/// ```
/// use softmatch::{Collection, DistanceSettings, distance};
///
/// let mut graphs = Collection::undirected();
/// graphs.push("ethanol", [("1", "C"), ("2", "C"), ("3", "O")], [(0, 1, ""), (1, 2, "")])?;
/// graphs.push("methylamine", [("1", "C"), ("2", "N")], [(0, 1, "")])?;
/// let found = distance(&graphs, None, &DistanceSettings::default())?;
/// assert_eq!((found[0].distance, found[0].bound), (3.0, 3.0));
/// # Ok::<(), softmatch::Error>(())
/// ```
///
/// # Errors
/// If a setting is invalid, a graph is too large, or a GPU that was asked for fails.
pub fn distance(
    graphs: &Collection,
    others: Option<&Collection>,
    settings: &DistanceSettings,
) -> Result<Vec<Distance>> {
    let mut all = Vec::new();
    let keep = |found| {
        all.push(found);
        ControlFlow::Continue(())
    };
    distance_with(graphs, others, settings, &Unobserved, keep).map(|_| all)
}

/// [`distance`], with an observer that sees the progress and may cancel. Each result goes to `take` soon
/// after it is found, in order and on the calling thread, so memory does not follow the number of pairs.
/// After a cancel, `take` still gets the pairs that were done. It may end the work itself.
///
/// # Errors
/// As for [`distance`].
pub fn distance_with(
    graphs: &Collection,
    others: Option<&Collection>,
    settings: &DistanceSettings,
    observer: &dyn Observer,
    take: impl FnMut(Distance) -> ControlFlow<()>,
) -> Result<DistanceRun> {
    let machine = settings.machine()?;
    let observer = Stoppable { inner: observer, is_stopped: false.into() };
    let (control, (sender, receiver)) = (&Control::new(&observer, None), mpsc::sync_channel(1));
    let work = move || {
        // Nobody receives once `take` has ended the work.
        in_thread_pool(&machine, || {
            run(graphs, others, settings, control, &|batch| drop(sender.send(batch)))
        })
    };
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().spawn_scoped(scope, work);
        let worker =
            worker.map_err(|cause| Error::system(format!("cannot start a thread ({cause})")))?;
        let flow = receiver.into_iter().flatten().try_for_each(take);
        observer.is_stopped.store(flow.is_break(), Relaxed);
        let run = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(DistanceRun {
            status: if flow.is_break() { Status::Cancelled } else { run.status },
            ..run
        })
    })
}

fn run(
    graphs: &Collection,
    others: Option<&Collection>,
    settings: &DistanceSettings,
    control: &Control<'_>,
    send: &dyn Fn(Vec<Distance>),
) -> Result<DistanceRun> {
    let mut notes = Vec::new();
    let (own, other) = prepare::graphs(graphs, others, settings.pairs.as_deref(), &mut notes)?;
    let sides = [&own[..], other.as_ref().unwrap_or(&own)];
    let mut batcher = Batcher::new(sides, settings, control, &mut notes)?;
    let ([rows, columns], is_one) = (sides.map(<[_]>::len), others.is_none());
    if let Some(count) = settings.nearest {
        nearest::find(&mut batcher, count, is_one, send)?;
    } else if let Some(pairs) = &settings.pairs {
        batcher.solve(
            pairs.iter().map(|&(a, b)| Request::any(a, b)),
            Some(pairs.len() as f64),
            send,
        )?;
    } else {
        let row = |a| (if is_one { a + 1 } else { 0 }..columns).map(move |b| Request::any(a, b));
        let count = rows as f64 * if is_one { (rows as f64 - 1.0) / 2.0 } else { columns as f64 };
        batcher.solve((0..rows).flat_map(row), Some(count), send)?;
    }
    let adapter = batcher.runner.adapter();
    Ok(DistanceRun { status: control.status(), adapter, notes })
}

/// An observer that also cancels once it is told to.
struct Stoppable<'a> {
    inner: &'a dyn Observer,
    is_stopped: AtomicBool,
}

impl Observer for Stoppable<'_> {
    fn progress(&self, progress: Progress) {
        self.inner.progress(progress);
    }

    fn cancelled(&self) -> bool {
        self.is_stopped.load(Relaxed) || self.inner.cancelled()
    }
}
