//! Ctrl-C, and the progress bar.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{OnceLock, mpsc};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::control::{Observer, Progress};

/// The exit code after Ctrl-C.
pub const INTERRUPTED: u8 = 130;
/// Work that ends sooner than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(700);
/// Signals this close together count as one: `timeout` sends it to the process and to its group.
const ECHO: Duration = Duration::from_secs(1);
const BAR_STEPS: u64 = 1000;

static WORTH_SAVING: AtomicBool = AtomicBool::new(false);
static FIRST_SIGNAL: OnceLock<Instant> = OnceLock::new();

/// Takes over Ctrl-C. It ends the process at once until [`watched`] begins. From then on the first
/// only cancels the work, so that its result can be written, and a second ends the process.
pub fn catch_interrupts() {
    // Where no handler can be set, the signal still ends the process.
    let _ = ctrlc::set_handler(|| {
        let repeated = FIRST_SIGNAL.get_or_init(Instant::now).elapsed() > ECHO;
        if repeated || !WORTH_SAVING.load(Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
}

/// Whether the user has pressed Ctrl-C.
pub fn interrupted() -> bool {
    FIRST_SIGNAL.get().is_some()
}

/// Runs `work`, with a progress bar if it takes long and standard error is a terminal.
pub fn watched<T>(work: impl FnOnce(&Watcher) -> T) -> T {
    WORTH_SAVING.store(true, Ordering::Relaxed);
    if !std::io::stderr().is_terminal() {
        return work(&Watcher(None));
    }
    let style =
        ProgressStyle::with_template("{prefix}{msg:10} [{bar:30}] {percent:>3}%  {elapsed}");
    let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), ProgressDrawTarget::hidden())
        .with_style(style.expect("the template is valid").progress_chars("=> "))
        .with_message("prepare");
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        let bar = &bar;
        scope.spawn(move || {
            let mut pause = QUIET_START;
            while ended.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout) {
                if pause == QUIET_START {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    pause = Duration::from_millis(200);
                }
                bar.tick();
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work(&Watcher(Some(bar.clone())))
    })
}

/// The observer of [`watched`] work.
pub struct Watcher(Option<ProgressBar>);

impl Watcher {
    /// Names the solve at hand, where there are many.
    pub fn label(&self, label: &str) {
        self.0.iter().for_each(|bar| bar.set_prefix(format!("{label}  ")));
    }
}

impl Observer for Watcher {
    fn progress(&self, progress: Progress) {
        if let Some(bar) = &self.0 {
            bar.set_message(progress.stage);
            bar.set_position((progress.fraction * BAR_STEPS as f64) as u64);
        }
    }

    fn cancelled(&self) -> bool {
        interrupted()
    }
}
