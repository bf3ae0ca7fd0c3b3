//! The scheduler's workers, jobs and tasks, and the moves that keep the three tables consistent. It makes no choices.
//!
//! An *attempt* is one worker's run of a task. A task is *ready* exactly when it has no attempt.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use super::directory::Directory;
use super::id_map::IdMap;
use super::ids::{JobId, TaskId, WorkerId};
use super::messages::{Action, Fault, Need, TaskSpec, Time};

#[derive(Default)]
pub(super) struct Tables {
    pub workers: BTreeMap<WorkerId, Worker>,
    pub jobs: BTreeMap<JobId, Job>,
    pub tasks: IdMap<TaskId, Task>,
    /// The workers that can take another task, least loaded first.
    pub available: BTreeSet<Load>,
    /// What the current step has decided so far.
    pub actions: Vec<Action>,
    /// Counts assignments, to tell which job was served longest ago.
    assignments: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Load {
    pub queued: usize,
    pub worker: WorkerId,
}

pub(super) struct Worker {
    /// The bytes of heap that it has for a task.
    pub memory: u64,
    pub last_heard: Time,
    /// Its tasks in order. The first is running.
    pub queue: VecDeque<TaskId>,
    /// When the first task of the queue started.
    pub running_since: Time,
    /// How many tasks it should have, so that it never waits for the next.
    pub queue_depth: usize,
}

#[derive(Default)]
pub(super) struct Job {
    pub ready: BTreeSet<TaskId>,
    /// The attempts of all its tasks.
    pub attempts: usize,
    /// The number of its latest assignment, among those of all jobs.
    pub last_served: u64,
    /// How often its oldest ready task has been passed over for one that lies nearer a worker.
    pub passed_over: usize,
    pub directory: Directory,
    /// Absent until a task has finished.
    pub mean_task_time: Option<Duration>,
    /// For each worker whose latest attempt at one of its tasks failed, how many did in a row.
    pub failures_in_a_row: IdMap<WorkerId, usize>,
    /// Set while no worker can serve it.
    pub wait: Option<Wait>,
}

#[derive(Clone, Copy)]
pub(super) struct Wait {
    pub need: Need,
    pub since: Time,
}

pub(super) struct Task {
    pub spec: TaskSpec,
    /// The workers that have it now.
    pub attempts: Vec<WorkerId>,
    /// How many workers have died while running it.
    pub deaths: u32,
    /// The worker of each failed attempt.
    pub failed_on: Vec<WorkerId>,
}

impl Worker {
    pub fn new(now: Time, memory: u64, queue_depth: usize) -> Self {
        Self { memory, last_heard: now, queue: VecDeque::new(), running_since: now, queue_depth }
    }
}

impl Job {
    /// Updates the mean, which is exponential: the latest time counts for an eighth. Returns the new mean.
    pub fn record_task_time(&mut self, time: Duration) -> Duration {
        let mean = match self.mean_task_time {
            Some(mean) => (7 * mean + time) / 8,
            None => time,
        };
        self.mean_task_time = Some(mean);
        mean
    }

    fn add_ready(&mut self, task: &TaskSpec) {
        self.ready.insert(task.id);
        self.directory.add_reader(task);
    }

    fn remove_ready(&mut self, task: &TaskSpec) {
        self.ready.remove(&task.id);
        self.directory.remove_reader(task);
    }

    fn record_assignment(&mut self, task: TaskId, number: u64) {
        if self.ready.first().is_some_and(|&oldest| oldest < task) {
            self.passed_over += 1;
        } else {
            self.passed_over = 0;
        }
        self.attempts += 1;
        self.last_served = number;
    }
}

impl Tables {
    pub fn add_worker(&mut self, id: WorkerId, worker: Worker) {
        self.workers.insert(id, worker);
        self.available.insert(Load { queued: 0, worker: id });
    }

    /// Changes a worker, if it is still here, and keeps `available` in step.
    pub fn update_worker(&mut self, id: WorkerId, change: impl FnOnce(&mut Worker)) {
        let Some(worker) = self.workers.get_mut(&id) else { return };
        self.available.remove(&Load { queued: worker.queue.len(), worker: id });
        change(worker);
        if worker.queue.len() < worker.queue_depth {
            self.available.insert(Load { queued: worker.queue.len(), worker: id });
        }
    }

    /// Removes a worker with its blocks and its attempts, and returns it as it was.
    pub fn remove_worker(&mut self, id: WorkerId) -> Option<Worker> {
        let worker = self.workers.remove(&id)?;
        self.available.remove(&Load { queued: worker.queue.len(), worker: id });
        for job in self.jobs.values_mut() {
            job.directory.remove_worker(id);
            job.failures_in_a_row.remove(&id);
        }
        for &task in &worker.queue {
            self.end_attempt(worker.last_heard, id, task);
        }
        Some(worker)
    }

    /// Adds a ready task, unless its job has ended or it is here already.
    pub fn add_task(&mut self, spec: TaskSpec) {
        let Some(job) = self.jobs.get_mut(&spec.job) else { return };
        if self.tasks.contains_key(&spec.id) {
            return;
        }
        job.add_ready(&spec);
        self.tasks.insert(spec.id, Task { spec, attempts: Vec::new(), deaths: 0, failed_on: Vec::new() });
    }

    /// Removes a task, and revokes it from any worker that has it.
    pub fn remove_task(&mut self, now: Time, id: TaskId) {
        let Some(task) = self.tasks.get(&id) else { return };
        for worker in task.attempts.clone() {
            self.revoke(now, worker, id);
        }

        let (task, job) = self.task_and_job(id);
        job.remove_ready(&task.spec);
        self.tasks.remove(&id);
    }

    pub fn abort(&mut self, now: Time, task: TaskId, fault: Fault) {
        self.remove_task(now, task);
        self.actions.push(Action::Abort { task, fault });
    }

    pub fn has_attempt(&self, worker: WorkerId, task: TaskId) -> bool {
        self.tasks.get(&task).is_some_and(|task| task.attempts.contains(&worker))
    }

    /// Gives a task to a worker, or aborts it if one of its blocks is gone.
    pub fn assign(&mut self, now: Time, worker: WorkerId, id: TaskId) {
        self.assignments += 1;
        let number = self.assignments;
        let (task, job) = self.task_and_job(id);
        if job.directory.has_lost_input(&task.spec) {
            self.abort(now, id, Fault::LostBlock);
            return;
        }

        job.record_assignment(id, number);
        job.remove_ready(&task.spec);
        task.attempts.push(worker);
        let sources = task.spec.inputs.iter().map(|input| job.directory.add_holder(worker, input.block)).collect();

        self.update_worker(worker, |worker| {
            if worker.queue.is_empty() {
                worker.running_since = now;
            }
            worker.queue.push_back(id);
        });
        self.actions.push(Action::Assign { worker, task: id, sources });
    }

    /// Takes a task from a worker. If no other has it, it is ready again.
    pub fn end_attempt(&mut self, now: Time, worker: WorkerId, id: TaskId) {
        self.update_worker(worker, |worker| {
            if worker.queue.front() == Some(&id) {
                worker.running_since = now;
            }
            worker.queue.retain(|&queued| queued != id);
        });

        let (task, job) = self.task_and_job(id);
        task.attempts.retain(|&other| other != worker);
        job.attempts -= 1;
        if task.attempts.is_empty() {
            job.add_ready(&task.spec);
        }
    }

    /// Ends an attempt, and tells its worker so.
    pub fn revoke(&mut self, now: Time, worker: WorkerId, task: TaskId) {
        self.end_attempt(now, worker, task);
        self.actions.push(Action::Revoke { worker, task });
    }

    /// Panics unless the task is in the table.
    pub fn task_and_job(&mut self, id: TaskId) -> (&mut Task, &mut Job) {
        let task = self.tasks.get_mut(&id).expect("the task is in the table");
        let job = self.jobs.get_mut(&task.spec.job).expect("a task's job is open");
        (task, job)
    }
}
