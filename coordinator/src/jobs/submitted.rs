//! One submitted job, with the status that its driver updates and its clients watch.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::watch;
use trigon::{Diagnostic, Observer, Stage};
use trigon_proto::v1::{self, JobState};

use super::files::JobFiles;
use super::task_map::{Cell, TaskMap};
use crate::clock::now_ms;
use crate::executor::Watcher;
use crate::scheduler::JobId;
use crate::sync::lock;

/// Every update of the status carries all the messages, so later ones are dropped.
const MAX_MESSAGES: usize = 100;

pub(crate) struct SubmittedJob {
    pub id: JobId,
    pub files: JobFiles,
    status: watch::Sender<v1::JobStatus>,
    is_cancelled: AtomicBool,
    task_map: Mutex<TaskMap>,
}

impl SubmittedJob {
    pub fn new(id: JobId, files: JobFiles, status: v1::JobStatus) -> Self {
        let status = watch::Sender::new(status);
        Self { id, files, status, is_cancelled: AtomicBool::default(), task_map: Mutex::default() }
    }

    pub fn status(&self) -> v1::JobStatus {
        self.status.borrow().clone()
    }

    pub fn watch_status(&self) -> watch::Receiver<v1::JobStatus> {
        self.status.subscribe()
    }

    pub fn state(&self) -> JobState {
        self.status.borrow().state()
    }

    /// Whether a submission with this key is one of this job. A job that can have no answer gives its key up.
    pub fn has_key(&self, key: &str) -> bool {
        let status = self.status.borrow();
        let is_abandoned = status.has_ended_for_good() && status.state() != JobState::Done;
        !key.is_empty() && key == self.files.submission.spec.key && !is_abandoned
    }

    pub fn submitted_ms(&self) -> u64 {
        self.status.borrow().submitted_ms
    }

    pub fn ended_ms(&self) -> u64 {
        self.status.borrow().ended_ms
    }

    /// The state of its tasks in order, in at most `max_cells` runs.
    pub fn task_cells(&self, max_cells: u64) -> Vec<Cell> {
        let expected_tasks = self.status.borrow().tasks_total;
        lock(&self.task_map).cells(expected_tasks, max_cells)
    }

    pub(super) fn mark_running(&self) {
        self.status.send_modify(|status| {
            status.set_state(JobState::Running);
            status.started_ms = now_ms();
        });
    }

    pub(super) fn set_status(&self, status: v1::JobStatus) {
        self.status.send_replace(status);
    }

    /// Asks the driver to stop.
    pub(super) fn interrupt(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    fn add_message(&self, message: v1::Message) {
        self.status.send_modify(|status| {
            if status.messages.len() < MAX_MESSAGES {
                status.messages.push(message);
            }
        });
    }
}

impl Observer for SubmittedJob {
    fn note(&self, text: &str) {
        self.add_message(v1::Message::note(text));
    }

    fn warning(&self, warning: &Diagnostic) {
        self.add_message(v1::Message::warning(warning));
    }

    fn stage(&self, stage: Stage) {
        self.status.send_if_modified(|status| {
            let is_running = !status.state().has_ended();
            if is_running {
                status.stage = stage.to_string();
            }
            is_running
        });
    }

    fn progress(&self, done: u64, total: u64) {
        self.status.send_modify(|status| {
            status.tasks_done = done;
            status.tasks_total = total;
        });
    }

    fn is_cancelled(&self) -> bool {
        self.is_cancelled.load(Ordering::Relaxed)
    }
}

impl Watcher for SubmittedJob {
    fn waiting(&self, reason: Option<&str>) {
        self.status.send_modify(|status| status.waiting = reason.unwrap_or_default().to_owned());
    }

    fn task_started(&self, number: u64) {
        let mut task_map = lock(&self.task_map);
        if number == 0 {
            *task_map = TaskMap::default();
        }
        task_map.push_started();
    }

    fn task_finished(&self, number: u64) {
        lock(&self.task_map).mark_finished(number);
    }
}
