//! Checks each action of one scheduler against all that went before. It shares no code with the scheduler.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use trigon_coordinator::scheduler::{Action, Event, Fault, JobId, TaskId, TaskSpec, Time, WorkerId};

#[derive(Debug, PartialEq, Eq)]
pub enum Violation {
    MergedTwice(TaskId),
    Impossible { action: Action, reason: &'static str },
    WrongSum { expected: u64, found: u64 },
    NoProgress,
}

/// The error says why an action can't be carried out.
type Verdict = Result<(), &'static str>;

fn require(holds: bool, otherwise: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise) }
}

#[derive(Default)]
pub struct Checker {
    lease: Duration,
    /// How long the coordinator has been awake.
    now: Time,
    last_heard: BTreeMap<WorkerId, Time>,
    /// The workers that have ever failed at a job's task.
    failed: BTreeSet<(JobId, WorkerId)>,
    /// The live workers, each with its memory.
    workers: BTreeMap<WorkerId, u64>,
    specs: BTreeMap<TaskId, TaskSpec>,
    wanted: BTreeSet<TaskId>,
    merged: BTreeSet<TaskId>,
    attempts: BTreeSet<(TaskId, WorkerId)>,
}

impl Checker {
    pub fn new(lease: Duration) -> Self {
        Self { lease, ..Self::default() }
    }

    /// How many workers have a task.
    pub fn copies(&self, task: TaskId) -> usize {
        self.attempts.range((task, WorkerId(0))..=(task, WorkerId(u64::MAX))).count()
    }

    pub fn is_merged(&self, task: TaskId) -> bool {
        self.merged.contains(&task)
    }

    pub fn observe(&mut self, now: Time, event: &Event) {
        self.now = now;
        if let Event::Joined { worker, .. } | Event::Heartbeat(worker) = event {
            self.last_heard.insert(*worker, now);
        }
        match event {
            Event::Joined { worker, memory } => {
                self.workers.insert(*worker, *memory);
            }
            Event::Left { worker, .. } => self.remove_worker(*worker),
            Event::Submitted(spec) => {
                self.wanted.insert(spec.id);
                self.specs.insert(spec.id, spec.clone());
            }
            Event::Withdrawn(task) => {
                self.wanted.remove(task);
            }
            Event::Closed(job) => self.wanted.retain(|task| self.specs[task].job != *job),
            Event::Failed { worker, task, .. } if self.attempts.contains(&(*task, *worker)) => {
                self.attempts.remove(&(*task, *worker));
                self.failed.insert((self.specs[task].job, *worker));
            }
            _ => {}
        }
    }

    /// Checks and records an action that the scheduler gave in answer to `cause`.
    pub fn check(&mut self, cause: &Event, action: &Action) -> Result<(), Violation> {
        let verdict = match *action {
            Action::Assign { worker, task, ref sources } => self.assign(worker, task, sources),
            Action::Revoke { worker, task } => require(self.attempts.remove(&(task, worker)), "it never had the task"),
            Action::Accept { task, .. } if self.is_merged(task) => return Err(Violation::MergedTwice(task)),
            Action::Accept { task, worker } => self.accept(cause, worker, task),
            Action::Abort { task, fault: Fault::Failed(_) } => self.give_up(task),
            Action::Abort { task, .. } => self.end_task(task),
            Action::Disconnect(worker) => self.disconnect(worker),
            Action::Forget { worker, .. } => require(self.workers.contains_key(&worker), "the worker is gone"),
            Action::Waiting { .. } | Action::Starved { .. } => Ok(()),
        };
        verdict.map_err(|reason| Violation::Impossible { action: action.clone(), reason })
    }

    fn assign(&mut self, worker: WorkerId, task: TaskId, sources: &[Vec<WorkerId>]) -> Verdict {
        require(self.wanted.contains(&task), "the task is over")?;
        let spec = &self.specs[&task];
        let memory = *self.workers.get(&worker).ok_or("the worker is gone")?;
        require(memory >= spec.memory, "the worker is too small")?;
        require(self.attempts.insert((task, worker)), "the worker has the task already")?;

        require(sources.len() == spec.inputs.len(), "an input has no list of sources")?;
        let is_live_peer = |source: &WorkerId| *source != worker && self.workers.contains_key(source);
        require(sources.iter().flatten().all(is_live_peer), "a source is no live peer")
    }

    fn accept(&mut self, cause: &Event, worker: WorkerId, task: TaskId) -> Verdict {
        let Event::Finished { worker: sender, task: finished, .. } = *cause else { return Err("no result has come") };
        require(sender == worker && finished == task, "another result has come")?;
        require(self.attempts.remove(&(task, worker)), "the worker does not have the task")?;
        self.merged.insert(task);
        self.end_task(task)
    }

    fn give_up(&mut self, task: TaskId) -> Verdict {
        let TaskSpec { job, memory: needed, .. } = self.specs[&task];
        let could_run_it =
            |(&worker, &memory): (&WorkerId, &u64)| memory >= needed && !self.failed.contains(&(job, worker));
        require(!self.workers.iter().any(could_run_it), "a sound worker could have run it")?;
        self.end_task(task)
    }

    fn end_task(&mut self, task: TaskId) -> Verdict {
        require(self.wanted.remove(&task), "the task is over")?;
        require(self.copies(task) == 0, "a copy runs on")
    }

    fn disconnect(&mut self, worker: WorkerId) -> Verdict {
        require(self.workers.contains_key(&worker), "the worker is gone")?;
        require(self.now - self.last_heard[&worker] > self.lease, "it was the coordinator that was silent")?;
        self.remove_worker(worker);
        Ok(())
    }

    fn remove_worker(&mut self, worker: WorkerId) {
        self.workers.remove(&worker);
        self.attempts.retain(|&(_, holder)| holder != worker);
    }
}
