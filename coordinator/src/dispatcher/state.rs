//! The scheduler with the links that it acts through: each of its actions becomes a message to a worker or a driver.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use prost::Message;
use trigon::internal::Window;
use trigon_proto::v1::{self, to_worker};

use super::fault_log::FaultLog;
use super::job_link::{JobLink, Reply};
use super::worker_link::WorkerLink;
use crate::block::DescribedBlock;
use crate::clock::now_ms;
use crate::scheduler::{Action, Event, JobId, Scheduler, Settings, TaskId, WorkerId};

/// Ids start from the clock, so that none from before a restart is mistaken for a new one. That holds as long as
/// fewer than this many are made in a millisecond.
const IDS_PER_MILLISECOND: u64 = 1 << 20;

/// Up to this many workers each read a file system for themselves, which costs less than asking each other. More
/// would make it the limit, so they pass a piece on as they do any block.
const MAX_DIRECT_READERS: usize = 16;

/// How often the scheduler is told that time has passed.
pub(crate) const TICK: Duration = Duration::from_millis(25);
/// Any more time between two events shows that this process was stopped, swapped out or starved.
const MAX_GAP: Duration = TICK.saturating_mul(4);

/// Running totals, for the metrics.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub tasks_finished: u64,
    pub tasks_failed: u64,
    pub tasks_revoked: u64,
    pub workers_joined: u64,
    pub workers_lost: u64,
}

pub(super) struct DispatcherState {
    pub scheduler: Scheduler,
    began: Instant,
    last_event: Duration,
    last_id: u64,
    pub workers: BTreeMap<WorkerId, WorkerLink>,
    pub jobs: HashMap<JobId, JobLink>,
    /// The unfinished tasks, as a worker is sent them.
    pub tasks: HashMap<TaskId, v1::Assignment>,
    /// The pieces of stored files that workers have yet to be told to drop.
    unread: Vec<Event>,
    pub totals: Totals,
    pub faults: FaultLog,
}

impl DispatcherState {
    pub fn new(settings: Settings) -> Self {
        Self {
            scheduler: Scheduler::new(settings),
            began: Instant::now(),
            last_event: Duration::ZERO,
            last_id: now_ms() * IDS_PER_MILLISECOND,
            workers: BTreeMap::new(),
            jobs: HashMap::new(),
            tasks: HashMap::new(),
            unread: Vec::new(),
            totals: Totals::default(),
            faults: FaultLog::default(),
        }
    }

    /// A number for a worker, a task or a turn, higher than all before it.
    pub fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// Tells the scheduler of an event, and carries out its actions.
    pub fn step(&mut self, event: Event) {
        self.step_with_outputs(event, Vec::new());
    }

    /// The same for an event that reports a result, whose `outputs` go to the driver if the scheduler accepts it.
    pub fn step_with_outputs(&mut self, event: Event, mut outputs: Vec<DescribedBlock>) {
        let now = self.began.elapsed();
        let gap = now - std::mem::replace(&mut self.last_event, now);
        let mut actions = Vec::new();
        if gap > MAX_GAP {
            actions = self.scheduler.step(now, Event::Paused(gap - MAX_GAP));
        }
        actions.extend(self.scheduler.step(now, event));

        for action in actions {
            match action {
                Action::Assign { worker, task, sources } => self.assign(worker, task, sources),
                Action::Revoke { worker, task } => {
                    self.totals.tasks_revoked += 1;
                    self.send_to_worker(worker, to_worker::Message::Revoked(task.0));
                }
                Action::Accept { task, worker } => self.accept(worker, task, std::mem::take(&mut outputs)),
                Action::Abort { task, fault } => {
                    if let Some(job) = self.remove_task(task) {
                        self.send_to_driver(job, Reply::Aborted { task, fault });
                    }
                }
                Action::Disconnect(worker) => self.lose_worker(worker, "it was silent for a whole lease"),
                Action::Forget { worker, job, block } => {
                    let hash = block.map(Vec::from).unwrap_or_default();
                    self.send_to_worker(
                        worker,
                        to_worker::Message::Forget(v1::BlockName { job: job.0, hash, ..v1::BlockName::default() }),
                    );
                }
                Action::Waiting { job, need } => self.send_to_driver(job, Reply::Waiting(need)),
                Action::Starved { job, need } => self.send_to_driver(job, Reply::Starved(need)),
            }
        }
        for release in std::mem::take(&mut self.unread) {
            self.step(release);
        }
    }

    /// Hangs up on a worker that did not say goodbye.
    pub fn lose_worker(&mut self, worker: WorkerId, reason: &str) {
        if let Some(link) = self.workers.remove(&worker) {
            self.totals.workers_lost += 1;
            self.faults.record(&format!("worker {} was lost: {reason}", link.info().name));
        }
    }

    /// Forgets a task, and those of its inputs that no other task reads. Returns its job.
    pub fn remove_task(&mut self, task: TaskId) -> Option<JobId> {
        let assignment = self.tasks.remove(&task)?;
        let job = JobId(assignment.job);
        let link = self.jobs.get_mut(&job)?;
        for input in &assignment.inputs {
            if let Some(block) = input.name()
                && !input.is_kept
                && link.release_input(&block)
                && input.is_stored()
            {
                self.unread.push(Event::Released { job, block });
            }
        }
        Some(job)
    }

    /// `sources` has a list for each input that travels apart from the assignment.
    fn assign(&mut self, worker: WorkerId, task: TaskId, sources: Vec<Vec<WorkerId>>) {
        let Some(mut assignment) = self.tasks.get(&task).cloned() else { return };
        let turn = self.new_id();
        let large_inputs = assignment.inputs.iter_mut().filter(|block| block.name().is_some());
        for (block, sources) in large_inputs.zip(sources) {
            block.turn = turn;
            block.is_read_directly = self.is_read_directly(block);
            if !block.is_read_directly {
                block.peers = sources.into_iter().filter_map(|id| Some(self.workers.get(&id)?.as_peer(id))).collect();
            }
        }
        if let Some(link) = self.jobs.get(&JobId(assignment.job)) {
            link.traffic.sent.fetch_add(assignment.encoded_len() as u64, Ordering::Relaxed);
        }
        self.send_to_worker(worker, to_worker::Message::Assignment(assignment));
    }

    fn is_read_directly(&self, block: &v1::Block) -> bool {
        let is_in_a_file_system = || Window::from_bytes(&block.window).is_ok_and(|window| !window.url().is_in_s3());
        block.is_stored() && self.workers.len() <= MAX_DIRECT_READERS && is_in_a_file_system()
    }

    fn accept(&mut self, worker: WorkerId, task: TaskId, outputs: Vec<DescribedBlock>) {
        let Some(job) = self.remove_task(task) else { return };
        let Some(link) = self.workers.get_mut(&worker) else { return };
        link.record_finished_task(Instant::now());
        self.totals.tasks_finished += 1;

        let reply = Reply::Finished { task, worker: link.info().name.clone(), outputs };
        self.send_to_driver(job, reply);
    }

    fn send_to_worker(&self, worker: WorkerId, message: to_worker::Message) {
        if let Some(link) = self.workers.get(&worker) {
            link.send(message);
        }
    }

    pub fn send_to_driver(&self, job: JobId, reply: Reply) {
        if let Some(link) = self.jobs.get(&job) {
            link.send(reply);
        }
    }
}
