//! What a job is given to run on a cluster.

use std::sync::Arc;

use trigon::Observer;
use trigon::internal::Site;

use crate::dispatcher::Dispatcher;
use crate::scheduler::JobId;
use crate::store::Journal;

#[derive(Clone)]
pub(crate) struct JobContext {
    pub id: JobId,
    pub dispatcher: Arc<Dispatcher>,
    pub watcher: Arc<dyn Watcher>,
    /// Absent for a job that ends with this process.
    pub journal: Option<Arc<Journal>>,
    pub expected: Expected,
    /// Whether its inputs can be read a second time.
    pub can_start_over: bool,
    /// Whether its unfinished outputs stay after a failure, as part of its state.
    pub keeps_outputs: bool,
}

/// Hears what only a job on a cluster can say.
pub trait Watcher: Observer {
    /// What the job waits for, or that it no longer waits.
    fn waiting(&self, _reason: Option<&str>) {}

    /// The job has made its task with this number. Tasks are numbered in order, from 0 each time that it starts.
    fn task_started(&self, _number: u64) {}

    /// That task has its result.
    fn task_finished(&self, _number: u64) {}
}

/// What workers a job can count on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Expected {
    /// The work is cut for at least this many.
    pub workers: usize,
    /// Where they are.
    pub site: Site,
}

impl Expected {
    /// Whether they come at once, so that it pays to wait for them all.
    pub(super) fn are_prompt(self) -> bool {
        self.site == Site::ThisMachine
    }
}
