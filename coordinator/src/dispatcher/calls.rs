//! What workers, drivers and observers can tell or ask the dispatcher. Each call takes the lock once.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use prost::Message;
use trigon::Matrix;
use trigon_proto::v1::{self, to_worker};

use super::fault_log::LoggedFault;
use super::job_link::{JobLink, Reply, Traffic};
use super::state::{DispatcherState, Totals};
use super::worker_link::WorkerLink;
use crate::block::DescribedBlock;
use crate::scheduler::{BlockId, Departure, Event, Input, JobId, Settings, TaskId, TaskSpec, WorkerId};
use crate::sync::lock;

/// Several, so that a late one does not cost a worker its lease.
const HEARTBEATS_PER_LEASE: u32 = 4;
const MIN_HEARTBEAT_INTERVAL: Duration = Duration::from_millis(10);
const MAX_HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);

pub(crate) struct Dispatcher {
    settings: Settings,
    /// Absent if workers may open any URL.
    data_roots: Option<v1::DataRoots>,
    state: Mutex<DispatcherState>,
    /// The bytes of blocks sent to workers, for all jobs.
    bytes_sent: Arc<AtomicU64>,
}

/// A block that a worker has asked for.
pub(crate) struct OutgoingBlock {
    pub matrix: Matrix,
    job_traffic: Arc<Traffic>,
    all_bytes_sent: Arc<AtomicU64>,
}

impl OutgoingBlock {
    pub fn record_sent(&self, bytes: usize) {
        self.job_traffic.sent.fetch_add(bytes as u64, Ordering::Relaxed);
        self.all_bytes_sent.fetch_add(bytes as u64, Ordering::Relaxed);
    }
}

impl Dispatcher {
    pub fn new(settings: Settings, data_roots: Option<v1::DataRoots>) -> Self {
        Self { settings, data_roots, state: Mutex::new(DispatcherState::new(settings)), bytes_sent: Arc::default() }
    }

    pub fn tick(&self) {
        lock(&self.state).step(Event::Tick);
    }

    pub fn record_fault(&self, text: &str) {
        lock(&self.state).faults.record(text);
    }
}

/// For workers.
impl Dispatcher {
    pub fn add_worker(&self, link: WorkerLink) -> WorkerId {
        let mut state = lock(&self.state);
        let worker = WorkerId(state.new_id());
        let info = link.info();
        tracing::info!(worker = info.name, address = info.address, threads = info.threads, "a worker joined");
        state.totals.workers_joined += 1;

        let interval = self.settings.lease / HEARTBEATS_PER_LEASE;
        let heartbeat_ms = interval.clamp(MIN_HEARTBEAT_INTERVAL, MAX_HEARTBEAT_INTERVAL).as_millis() as u64;
        link.send(to_worker::Message::Welcome(v1::Welcome {
            worker: worker.0,
            heartbeat_ms,
            data_roots: self.data_roots.clone(),
        }));

        // The other half of a worker's memory is for its cache.
        let memory = info.memory / 2;
        state.workers.insert(worker, link);
        state.step(Event::Joined { worker, memory });
        worker
    }

    pub fn remove_worker(&self, worker: WorkerId, departure: Departure) {
        let mut state = lock(&self.state);
        match departure {
            Departure::Planned => {
                if let Some(link) = state.workers.remove(&worker) {
                    tracing::info!(worker = link.info().name, "a worker signed off");
                }
            }
            Departure::Unplanned => state.lose_worker(worker, "its connection broke"),
        }
        state.step(Event::Left { worker, departure });
    }

    pub fn heartbeat(&self, worker: WorkerId, memory_used: u64) {
        let mut state = lock(&self.state);
        if let Some(link) = state.workers.get_mut(&worker) {
            link.record_heartbeat(Instant::now(), memory_used);
        }
        state.step(Event::Heartbeat(worker));
    }

    pub fn wants_result(&self, task: TaskId) -> bool {
        lock(&self.state).tasks.contains_key(&task)
    }

    pub fn task_finished(&self, worker: WorkerId, task: TaskId, outputs: Vec<DescribedBlock>) {
        let (on_worker, here): (Vec<_>, Vec<_>) = outputs.iter().partition(|output| output.is_only_on_workers());
        let kept = on_worker.iter().filter_map(|output| output.description.name()).collect();
        let described = outputs.iter().map(|output| output.description.encoded_len() as u64);
        let delivered = here.iter().filter(|output| output.description.name().is_some());
        let bytes = described.chain(delivered.map(|output| output.description.byte_len())).sum();

        let mut state = lock(&self.state);
        if let Some(link) = state.tasks.get(&task).and_then(|assignment| state.jobs.get(&JobId(assignment.job))) {
            link.traffic.received.fetch_add(bytes, Ordering::Relaxed);
        }
        state.step_with_outputs(Event::Finished { worker, task, kept }, outputs);
    }

    pub fn task_failed(&self, worker: WorkerId, failure: v1::Failed) {
        let task = TaskId(failure.task);
        let state = &mut *lock(&self.state);
        let (Some(link), Some(assignment)) = (state.workers.get(&worker), state.tasks.get(&task)) else { return };
        let job = JobId(assignment.job);
        let reason = format!("on worker {}: {}", link.info().name, failure.reason);

        if let Ok(diagnostic) = serde_json::from_str(&failure.refusal) {
            state.step(Event::Withdrawn(task));
            state.remove_task(task);
            state.send_to_driver(job, Reply::Refused { task, diagnostic });
            return;
        }
        state.totals.tasks_failed += 1;
        state.faults.record(&format!("a task failed {reason}"));
        if let Some(missing) = &failure.missing
            && let Some(block) = missing.name()
        {
            // Those that were asked may be alive, but are of no use as its holders.
            for holder in missing.peers.iter().map(|peer| WorkerId(peer.worker)).chain([worker]) {
                state.step(Event::Evicted { worker: holder, job, block });
            }
        }
        state.step(Event::Failed { worker, task, reason, lacks_input: failure.missing.is_some() });
    }

    pub fn block_evicted(&self, worker: WorkerId, job: JobId, block: BlockId) {
        lock(&self.state).step(Event::Evicted { worker, job, block });
    }

    /// A block that an unfinished task reads, if the coordinator holds it.
    pub fn outgoing_block(&self, job: JobId, block: &BlockId) -> Option<OutgoingBlock> {
        let state = lock(&self.state);
        let link = state.jobs.get(&job)?;
        Some(OutgoingBlock {
            matrix: link.input(block)?.clone(),
            job_traffic: link.traffic.clone(),
            all_bytes_sent: self.bytes_sent.clone(),
        })
    }
}

/// For drivers.
impl Dispatcher {
    /// From now on the job's replies go to `replies`, and its bytes are counted in `traffic`.
    pub fn open_job(&self, job: JobId, replies: mpsc::Sender<Reply>, traffic: Arc<Traffic>) {
        let mut state = lock(&self.state);
        state.jobs.insert(job, JobLink::new(replies, traffic));
        state.step(Event::Opened(job));
    }

    pub fn close_job(&self, job: JobId) {
        let mut state = lock(&self.state);
        state.step(Event::Closed(job));
        state.tasks.retain(|_, assignment| assignment.job != job.0);
        state.jobs.remove(&job);
    }

    /// Numbers and queues a task that needs `memory` bytes. `matrices` has, for each input, the coordinator's copy.
    pub fn submit(&self, mut assignment: v1::Assignment, matrices: Vec<Option<Matrix>>, memory: u64) -> TaskId {
        let mut state = lock(&self.state);
        let id = TaskId(state.new_id());
        let job = JobId(assignment.job);

        let mut inputs = Vec::new();
        for (description, matrix) in assignment.inputs.iter().zip(matrices) {
            // A small block travels within the assignment, so the scheduler need not know of it.
            let Some(block) = description.name() else { continue };
            inputs.push(Input { block, bytes: description.byte_len(), is_only_on_workers: description.is_kept });
            if !description.is_kept
                && let Some(link) = state.jobs.get_mut(&job)
            {
                link.hold_input(block, matrix);
            }
        }

        assignment.task = id.0;
        state.tasks.insert(id, assignment);
        state.step(Event::Submitted(TaskSpec { id, job, inputs, memory }));
        id
    }

    /// Takes back tasks, which are given in the order of their submission.
    pub fn withdraw(&self, tasks: &[TaskId]) {
        let mut state = lock(&self.state);
        // Latest first, or each worker that is freed would be handed the next one.
        for &task in tasks.iter().rev() {
            state.step(Event::Withdrawn(task));
            state.remove_task(task);
        }
    }

    /// Whether any worker has a block, as far as is known.
    pub fn is_held(&self, job: JobId, block: &BlockId) -> bool {
        lock(&self.state).scheduler.is_held(job, block)
    }

    /// How many workers have gone, in any way.
    pub fn departures(&self) -> u64 {
        let state = lock(&self.state);
        state.totals.workers_joined - state.workers.len() as u64
    }

    /// Lets workers drop a block that no task will read again.
    pub fn release_block(&self, job: JobId, block: BlockId) {
        lock(&self.state).step(Event::Released { job, block });
    }
}

/// For those who only look.
impl Dispatcher {
    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn workers(&self) -> Vec<v1::Worker> {
        lock(&self.state).workers.values().map(|link| link.info().clone()).collect()
    }

    pub fn worker_count(&self) -> usize {
        lock(&self.state).workers.len()
    }

    pub fn totals(&self) -> Totals {
        lock(&self.state).totals
    }

    pub fn bytes_sent(&self) -> u64 {
        self.bytes_sent.load(Ordering::Relaxed)
    }

    /// The latest faults, newest first.
    pub fn faults(&self) -> Vec<LoggedFault> {
        lock(&self.state).faults.newest_first()
    }
}

#[cfg(test)]
impl Dispatcher {
    /// One whose leases never run out.
    pub fn for_test() -> Arc<Self> {
        Arc::new(Self::new(Settings { lease: Duration::MAX, worker_wait: Duration::MAX }, None))
    }

    /// Adds a worker, and returns it with all that it is sent.
    pub fn add_test_worker(
        &self,
        name: &str,
    ) -> (WorkerId, tokio::sync::mpsc::UnboundedReceiver<Result<v1::ToWorker, tonic::Status>>) {
        let (outbox, inbox) = tokio::sync::mpsc::unbounded_channel();
        let info = v1::Worker { name: name.to_owned(), threads: 1, memory: 1 << 30, ..v1::Worker::default() };
        (self.add_worker(WorkerLink::new(info, String::new(), outbox)), inbox)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const JOB: JobId = JobId(1);

    fn with_open_job() -> (Arc<Dispatcher>, mpsc::Receiver<Reply>) {
        let dispatcher = Dispatcher::for_test();
        let (sender, replies) = mpsc::channel();
        dispatcher.open_job(JOB, sender, Arc::default());
        (dispatcher, replies)
    }

    fn submit_reader(dispatcher: &Dispatcher, input: &DescribedBlock) -> TaskId {
        let inputs = vec![input.description.clone()];
        let assignment = v1::Assignment { job: JOB.0, inputs, ..v1::Assignment::default() };
        dispatcher.submit(assignment, vec![input.matrix.clone()], 0)
    }

    #[test]
    fn an_input_can_be_fetched_until_its_last_reader_ends() {
        let (dispatcher, _replies) = with_open_job();
        let input = DescribedBlock::large();
        let block = input.description.name().unwrap();
        let first = submit_reader(&dispatcher, &input);
        let second = submit_reader(&dispatcher, &input);

        dispatcher.withdraw(&[first]);
        assert!(dispatcher.outgoing_block(JOB, &block).is_some());
        dispatcher.withdraw(&[second]);
        assert!(dispatcher.outgoing_block(JOB, &block).is_none());
    }

    #[test]
    fn a_result_that_comes_twice_reaches_the_driver_once() {
        let (dispatcher, replies) = with_open_job();
        let (worker, _inbox) = dispatcher.add_test_worker("a");
        let task = submit_reader(&dispatcher, &DescribedBlock::small());
        assert!(dispatcher.wants_result(task));

        dispatcher.task_finished(worker, task, vec![DescribedBlock::small()]);
        dispatcher.task_finished(worker, task, vec![DescribedBlock::small()]);
        let replies: Vec<_> = replies.try_iter().collect();
        assert!(matches!(&replies[..], [Reply::Finished { outputs, .. }] if outputs.len() == 1));
        assert!(!dispatcher.wants_result(task));
    }

    #[test]
    fn only_a_worker_that_goes_without_a_goodbye_counts_as_lost() {
        let dispatcher = Dispatcher::for_test();
        let (stopped, _) = dispatcher.add_test_worker("stopped");
        let (crashed, _) = dispatcher.add_test_worker("crashed");
        dispatcher.remove_worker(stopped, Departure::Planned);
        dispatcher.remove_worker(crashed, Departure::Unplanned);

        assert_eq!(dispatcher.totals().workers_lost, 1);
        let faults: Vec<_> = dispatcher.faults().into_iter().map(|fault| fault.text).collect();
        assert_eq!(faults, ["worker crashed was lost: its connection broke"]);
    }
}
