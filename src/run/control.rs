//! Progress reports, cancellation and the time limit.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Where a solve stands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The stage at work, such as `anneal`. The names are for display, and may change.
    pub stage: &'static str,
    /// The share of the stage that is done, from 0 to 1. It is an estimate.
    pub fraction: f64,
}

/// Watches a solve, and may stop it. Both methods are called often and from any thread.
pub trait Observer: Sync {
    /// Receives the state of the solve.
    fn progress(&self, _progress: Progress) {}

    /// Return `true` to end the solve with the best matching so far.
    fn cancelled(&self) -> bool {
        false
    }
}

/// The observer that does nothing.
pub struct Unobserved;

impl Observer for Unobserved {}

/// How a solve ended. The matching is complete and one to one in every case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Every stage ran to its end.
    Finished,
    /// The time limit cut the solve short.
    TimeLimit,
    /// The observer cut the solve short.
    Cancelled,
}

/// What every long loop consults. Ask [`Control::should_stop`] several times a second.
pub struct Control<'a> {
    observer: &'a dyn Observer,
    deadline: Option<Instant>,
    stopped: OnceLock<Status>,
    /// The middle of the time allowed, whether it is the deadline for now, and whether it has cut in.
    halfway: Option<Instant>,
    is_saving: AtomicBool,
    has_saved: AtomicBool,
}

impl<'a> Control<'a> {
    /// Starts the clock.
    pub fn new(observer: &'a dyn Observer, time_limit: Option<Duration>) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let halfway = time_limit.and_then(|limit| Instant::now().checked_add(limit / 2));
        let (stopped, is_saving, has_saved) = Default::default();
        Self { observer, deadline, stopped, halfway, is_saving, has_saved }
    }

    /// A control that never stops anything.
    pub fn unlimited() -> Self {
        Self::new(&Unobserved, None)
    }

    /// Sets whether to stop halfway to the time limit, and so save the rest for a later search.
    pub fn save_half(&self, is_saving: bool) {
        self.is_saving.store(is_saving, Relaxed);
    }

    /// The time until the limit, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether to finish at once. Once true, it stays true, unless only to save half the time.
    pub fn should_stop(&self) -> bool {
        if self.observer.cancelled() {
            self.stopped.get_or_init(|| Status::Cancelled);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stopped.get_or_init(|| Status::TimeLimit);
        } else if self.is_saving.load(Relaxed)
            && self.halfway.is_some_and(|at| Instant::now() >= at)
        {
            self.has_saved.store(true, Relaxed);
            return true;
        }
        self.stopped.get().is_some()
    }

    /// Whether any loop has been told to stop, and why.
    pub fn status(&self) -> Status {
        let otherwise =
            if self.has_saved.load(Relaxed) { Status::TimeLimit } else { Status::Finished };
        self.stopped.get().copied().unwrap_or(otherwise)
    }

    /// Tells the observer that `fraction` of `stage` is done.
    pub fn report(&self, stage: &'static str, fraction: f64) {
        self.observer.progress(Progress { stage, fraction: fraction.clamp(0.0, 1.0) });
    }
}
