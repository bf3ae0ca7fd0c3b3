//! Standard error: notes, warnings and the progress bar. Standard output is kept for the answer.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use trigon::{Observer, Stage};
use trigon_coordinator::Watcher;

/// Work that ends sooner shows no progress bar.
const PROGRESS_DELAY: Duration = Duration::from_millis(500);
const PROGRESS_REFRESH: Duration = Duration::from_millis(500);
const PROGRESS_TEMPLATE: &str = "{msg:9} {bar:40} {human_pos} of {human_len} tasks, {elapsed} so far";

/// Tells the user how one job goes.
pub(crate) struct Console {
    began: Instant,
    /// Unset until it is settled whether there will be a bar.
    progress_bar: OnceLock<Option<ProgressBar>>,
    stage: Mutex<Stage>,
    last_reason_for_waiting: Mutex<String>,
    is_cancelled: AtomicBool,
}

impl Console {
    pub fn new() -> Arc<Self> {
        Arc::new(Self {
            began: Instant::now(),
            progress_bar: OnceLock::new(),
            stage: Mutex::new(Stage::Loading),
            last_reason_for_waiting: Mutex::default(),
            is_cancelled: AtomicBool::default(),
        })
    }

    /// Prints a line above any progress bar.
    pub fn say(&self, line: &str) {
        match self.progress_bar.get() {
            Some(Some(bar)) => bar.suspend(|| say(line)),
            _ => say(line),
        }
    }

    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Takes the progress bar away, or keeps it from appearing.
    pub fn hide_progress(&self) {
        if let Some(bar) = self.progress_bar.get_or_init(|| None) {
            bar.finish_and_clear();
        }
    }

    fn new_progress_bar(&self, total: u64) -> Option<ProgressBar> {
        if !std::io::stderr().is_terminal() {
            return None;
        }
        let style = ProgressStyle::with_template(PROGRESS_TEMPLATE).ok()?;
        let bar = ProgressBar::new(total).with_style(style).with_elapsed(self.began.elapsed());
        bar.set_message(self.stage.lock().unwrap_or_else(PoisonError::into_inner).to_string());
        bar.enable_steady_tick(PROGRESS_REFRESH);
        Some(bar)
    }
}

impl Observer for Console {
    fn note(&self, text: &str) {
        self.say(text);
    }

    fn warn(&self, text: &str) {
        self.say(&format!("warning: {text}"));
    }

    fn stage(&self, stage: Stage) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        if let Some(Some(bar)) = self.progress_bar.get() {
            bar.set_message(stage.to_string());
        }
    }

    fn progress(&self, done: u64, total: u64) {
        if self.began.elapsed() <= PROGRESS_DELAY {
            return;
        }
        if let Some(bar) = self.progress_bar.get_or_init(|| self.new_progress_bar(total)) {
            bar.set_length(total);
            bar.set_position(done);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

impl Watcher for Console {
    /// Says each reason once, when the wait begins.
    fn waiting(&self, reason: Option<&str>) {
        let reason = reason.unwrap_or_default();
        let mut last_reason = self.last_reason_for_waiting.lock().unwrap_or_else(PoisonError::into_inner);
        if !reason.is_empty() && reason != *last_reason {
            self.say(reason);
        }
        reason.clone_into(&mut last_reason);
    }
}

/// Prints a line. If nobody listens, the work goes on.
pub(crate) fn say(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
