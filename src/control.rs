//! Progress reports, cancellation and the time limit.

use std::sync::OnceLock;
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
}

impl<'a> Control<'a> {
    /// Starts the clock.
    pub fn new(observer: &'a dyn Observer, time_limit: Option<Duration>) -> Self {
        let deadline = time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { observer, deadline, stopped: OnceLock::new() }
    }

    /// A control that never stops anything.
    pub fn unlimited() -> Self {
        Self::new(&Unobserved, None)
    }

    /// Whether to finish at once. Once true, it stays true.
    pub fn should_stop(&self) -> bool {
        if self.observer.cancelled() {
            self.stopped.get_or_init(|| Status::Cancelled);
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stopped.get_or_init(|| Status::TimeLimit);
        }
        self.stopped.get().is_some()
    }

    /// Whether any loop has been told to stop, and why.
    pub fn status(&self) -> Status {
        self.stopped.get().copied().unwrap_or(Status::Finished)
    }

    /// Tells the observer that `fraction` of `stage` is done.
    pub fn report(&self, stage: &'static str, fraction: f64) {
        self.observer.progress(Progress { stage, fraction: fraction.clamp(0.0, 1.0) });
    }
}
