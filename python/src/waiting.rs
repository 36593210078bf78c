//! Runs long work without the GIL, and still answers Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use softmatch::{Error, Observer};

use crate::messages::exception;

/// The time between two looks at Python's signals.
const POLL: Duration = Duration::from_millis(50);

#[derive(Default)]
struct Interrupt(AtomicBool);

impl Observer for Interrupt {
    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Runs `work` on a thread of its own, because Python handles signals only on the calling one.
///
/// If a signal handler raises, the work is cancelled and the exception goes on. No thread outlives
/// the call with work to do, so the process may fork afterwards.
pub fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&dyn Observer) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let interrupt = &Interrupt::default();
    py.detach(|| {
        std::thread::scope(|scope| {
            let (running, ended) = channel::<()>();
            let worker = std::thread::Builder::new().spawn_scoped(scope, move || {
                let _hung_up_at_the_end = running;
                work(interrupt)
            })?;
            while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
                // An interpreter that is shutting down has no signals for us.
                if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                    interrupt.0.store(true, Ordering::Relaxed);
                    return Err(raised);
                }
            }
            worker
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                .map_err(exception)
        })
    })
}
