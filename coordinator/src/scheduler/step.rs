//! What the scheduler does about each event.

use std::time::Duration;

use super::ids::{BlockId, JobId, TaskId, WorkerId};
use super::messages::{Action, Departure, Event, Fault, Need, Time};
use super::tables::{Tables, Wait, Worker};
use super::{placement, stragglers};

/// A task is aborted once this many workers have died while running it.
pub const MAX_DEATHS: u32 = 4;
/// A task that has failed this often is aborted, once no worker is left on which it might succeed.
const MIN_FAILURES: usize = 3;
/// After this many it is aborted in any case, or it would go round a whole large cluster.
const MAX_FAILURES: usize = 32;

/// How long the scheduler waits.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// A worker that is silent for this long is dropped.
    pub lease: Duration,
    /// A job that no worker can serve for this long fails.
    pub worker_wait: Duration,
}

/// The state of a cluster's work.
pub struct Scheduler {
    settings: Settings,
    tables: Tables,
    /// How long the coordinator has stood still in all. No clock of the scheduler's counts that time.
    time_paused: Duration,
    /// A worker that goes before this may have given up on a paused coordinator, so its task is not to blame.
    excused_until: Time,
}

impl Scheduler {
    /// With no workers and no jobs.
    pub fn new(settings: Settings) -> Self {
        Self { settings, tables: Tables::default(), time_paused: Duration::ZERO, excused_until: Time::ZERO }
    }

    /// Advances by one event. An event about a worker, job or task that is gone is late, and changes nothing.
    pub fn step(&mut self, now: Time, event: Event) -> Vec<Action> {
        if let Event::Paused(pause) = event {
            self.time_paused += pause;
        }
        let now = now.saturating_sub(self.time_paused);
        let is_tick = matches!(event, Event::Tick);
        self.apply(now, event);

        placement::assign_ready_tasks(&mut self.tables, now);
        if is_tick {
            stragglers::assign_delayed_tasks(&mut self.tables, now);
        }
        std::mem::take(&mut self.tables.actions)
    }

    /// Whether any worker has a block, or is fetching it.
    pub fn is_held(&self, job: JobId, block: &BlockId) -> bool {
        self.tables.jobs.get(&job).is_some_and(|job| !job.directory.holders(block).is_empty())
    }

    fn apply(&mut self, now: Time, event: Event) {
        match event {
            Event::Joined { worker, memory } => self.add_worker(now, worker, memory),
            Event::Heartbeat(worker) => self.renew_lease(now, worker),
            Event::Left { worker, departure } => self.remove_worker(now, worker, departure),
            Event::Opened(job) => self.open_job(job),
            Event::Closed(job) => self.close_job(now, job),
            Event::Submitted(spec) => self.tables.add_task(spec),
            Event::Withdrawn(task) => self.tables.remove_task(now, task),
            Event::Finished { worker, task, kept } => self.finish(now, worker, task, kept),
            Event::Failed { worker, task, reason, lacks_input } => self.fail(now, worker, task, reason, lacks_input),
            Event::Evicted { worker, job, block } => self.evict_block(worker, job, block),
            Event::Released { job, block } => self.release_block(job, block),
            Event::Paused(pause) => self.excused_until = self.excused_until.max(now + pause.min(self.settings.lease)),
            Event::Tick => {
                self.expire_leases(now);
                self.update_waits(now);
            }
        }
    }

    fn add_worker(&mut self, now: Time, id: WorkerId, memory: u64) {
        self.remove_worker(now, id, Departure::Planned);
        self.tables.add_worker(id, Worker::new(now, memory, placement::MIN_QUEUE_DEPTH));
        self.update_waits(now);
    }

    fn renew_lease(&mut self, now: Time, id: WorkerId) {
        if let Some(worker) = self.tables.workers.get_mut(&id) {
            worker.last_heard = now;
        }
    }

    fn expire_leases(&mut self, now: Time) {
        let workers = self.tables.workers.iter();
        let silent = workers.filter(|(_, worker)| now.saturating_sub(worker.last_heard) > self.settings.lease);
        let expired: Vec<WorkerId> = silent.map(|(&id, _)| id).collect();
        for worker in expired {
            self.tables.actions.push(Action::Disconnect(worker));
            self.remove_worker(now, worker, Departure::Unplanned);
        }
    }

    fn remove_worker(&mut self, now: Time, id: WorkerId, departure: Departure) {
        let Some(worker) = self.tables.remove_worker(id) else { return };
        if departure == Departure::Planned || now < self.excused_until {
            return;
        }

        // Only the task that was running can have killed it.
        let Some(&running) = worker.queue.front() else { return };
        let (task, _) = self.tables.task_and_job(running);
        task.deaths += 1;
        if task.deaths >= MAX_DEATHS {
            self.tables.abort(now, running, Fault::KillsWorkers);
        }
    }

    fn open_job(&mut self, id: JobId) {
        self.tables.jobs.entry(id).or_default();
    }

    fn close_job(&mut self, now: Time, job: JobId) {
        let of_job = self.tables.tasks.values().filter(|task| task.spec.job == job);
        let mut tasks: Vec<TaskId> = of_job.map(|task| task.spec.id).collect();
        tasks.sort_unstable();
        for task in tasks {
            self.tables.remove_task(now, task);
        }

        if self.tables.jobs.remove(&job).is_some() {
            for &worker in self.tables.workers.keys() {
                self.tables.actions.push(Action::Forget { worker, job, block: None });
            }
        }
    }

    fn finish(&mut self, now: Time, worker: WorkerId, task: TaskId, kept: Vec<BlockId>) {
        if !self.tables.has_attempt(worker, task) {
            return; // A second copy would be counted twice.
        }

        let task_time = now.saturating_sub(self.tables.workers[&worker].running_since);
        let (finished, job) = self.tables.task_and_job(task);
        job.directory.prove_holder(worker, &finished.spec);
        job.failures_in_a_row.remove(&worker);
        let mean_task_time = job.record_task_time(task_time);
        for block in kept {
            job.directory.add_producer(worker, block);
        }
        self.tables.update_worker(worker, |worker| {
            worker.last_heard = now;
            worker.queue_depth = placement::queue_depth(mean_task_time);
        });

        // This attempt ends first, so that only the others are revoked.
        self.tables.end_attempt(now, worker, task);
        self.tables.remove_task(now, task);
        self.tables.actions.push(Action::Accept { task, worker });
    }

    fn fail(&mut self, now: Time, worker: WorkerId, id: TaskId, reason: String, lacks_input: bool) {
        if !self.tables.has_attempt(worker, id) {
            return;
        }
        self.tables.end_attempt(now, worker, id);

        let (task, job) = self.tables.task_and_job(id);
        let reads_kept_block = task.spec.inputs.iter().any(|input| input.is_only_on_workers);
        if lacks_input && reads_kept_block {
            self.tables.abort(now, id, Fault::LostBlock);
            return;
        }

        task.failed_on.push(worker);
        *job.failures_in_a_row.entry(worker).or_default() += 1;
        let failures = task.failed_on.len();
        let is_hopeless = failures >= MIN_FAILURES && !placement::has_promising_worker(&self.tables, id);
        if is_hopeless || failures >= MAX_FAILURES {
            self.tables.abort(now, id, Fault::Failed(reason));
        }
    }

    fn evict_block(&mut self, worker: WorkerId, job: JobId, block: BlockId) {
        if let Some(job) = self.tables.jobs.get_mut(&job) {
            job.directory.remove_holder(worker, block);
        }
    }

    fn release_block(&mut self, id: JobId, block: BlockId) {
        let Some(job) = self.tables.jobs.get_mut(&id) else { return };
        for worker in job.directory.release(block) {
            self.tables.actions.push(Action::Forget { worker, job: id, block: Some(block) });
        }
    }

    /// Says which jobs no worker can serve, and gives up on those that have waited too long.
    fn update_waits(&mut self, now: Time) {
        let Tables { workers, jobs, tasks, actions, .. } = &mut self.tables;
        let largest_memory = workers.values().map(|worker| worker.memory).max();
        for (&id, job) in jobs {
            let next_task_memory = job.ready.first().map_or(0, |task| tasks[task].spec.memory);
            let need = match largest_memory {
                None => Some(Need::AnyWorker),
                Some(largest) if largest < next_task_memory => Some(Need::Memory(next_task_memory)),
                Some(_) => None,
            };
            if need != job.wait.map(|wait| wait.need) {
                job.wait = need.map(|need| Wait { need, since: now });
                actions.push(Action::Waiting { job: id, need });
            }

            if let Some(wait) = &mut job.wait
                && now.saturating_sub(wait.since) >= self.settings.worker_wait
            {
                wait.since = now;
                actions.push(Action::Starved { job: id, need: wait.need });
            }
        }
    }
}
