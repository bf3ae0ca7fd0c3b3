//! The real scheduler, among models of a coordinator and its workers. The clock jumps from one event to the next.
//!
//! Workers are known by their nodes in the network, from 0. The store is the node after the last of them.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::Duration;

use trigon_coordinator::scheduler::{
    Action, BlockId, Event, JobId, Scheduler, Settings, TaskId, TaskSpec, Time, WorkerId,
};

use crate::cache::Cache;
use crate::costs::Costs;
use crate::network::Network;
use crate::task::{Block, Task};

/// As in the real coordinator.
const TICK: Duration = Duration::from_millis(25);
/// How long a real worker takes to say that it has no such block.
const MAX_WAIT_IF_ABSENT: Duration = Duration::from_millis(500);
/// Up to this many real workers each read the store for themselves.
const MAX_DIRECT_READERS: usize = 16;
const JOB: JobId = JobId(0);

pub struct Cluster {
    pub now: Time,
    pub totals: Totals,
    costs: Costs,
    scheduler: Scheduler,
    workers: Vec<Worker>,
    network: Network<Payload>,
    /// By their times, and then in the order in which they were set.
    timers: BTreeMap<(Time, u64), Timer>,
    /// When the coordinator will have dealt with all that it has been given.
    coordinator_free_at: Time,
    unfinished: HashMap<TaskId, Task>,
    last_id: u64,
}

#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub tasks: u64,
    pub bytes_from_peers: u64,
    pub bytes_from_store: u64,
}

/// Whether the executor has something to do.
#[derive(PartialEq)]
pub enum Progress {
    /// The task that the coordinator started to make can be submitted.
    TaskMade,
    Other,
}

struct Worker {
    cache: Cache,
    /// The tasks that it has not started.
    queue: Vec<AssignedTask>,
    is_computing: bool,
    /// For each block on its way, the peers that are still to be asked.
    sources: HashMap<Block, VecDeque<usize>>,
}

struct AssignedTask {
    id: TaskId,
    task: Task,
}

/// Something that will happen at a known time.
enum Timer {
    TaskMade,
    TellScheduler(Event),
    Computed { worker: usize, assigned: AssignedTask },
    AskNextSource { worker: usize, block: Block },
}

#[derive(Clone, Copy)]
enum Payload {
    BlockFor { worker: usize, block: Block },
    WrittenBy { worker: usize, task: TaskId },
}

fn id_of(worker: usize) -> WorkerId {
    WorkerId(worker as u64)
}

fn node_of(worker: WorkerId) -> usize {
    worker.0 as usize
}

impl Worker {
    fn new(cache_bytes: u64) -> Self {
        Self { cache: Cache::new(cache_bytes), queue: Vec::new(), is_computing: false, sources: HashMap::new() }
    }

    /// Starts the first task that has its blocks, if the cores are free.
    fn start_task(&mut self) -> Option<AssignedTask> {
        if self.is_computing {
            return None;
        }
        let has_inputs = |queued: &AssignedTask| queued.task.inputs.iter().all(|&block| self.cache.has_arrived(block));
        let position = self.queue.iter().position(has_inputs)?;
        self.is_computing = true;
        Some(self.queue.remove(position))
    }

    fn end_task(&mut self, task: &Task) {
        self.is_computing = false;
        for &block in &task.inputs {
            self.cache.release(block);
        }
    }

    /// A task that has started runs on.
    fn revoke(&mut self, id: TaskId) {
        for revoked in self.queue.extract_if(.., |queued| queued.id == id) {
            for block in revoked.task.inputs {
                self.cache.release(block);
            }
        }
    }
}

/// For the drivers and the executor.
impl Cluster {
    pub fn new(workers: usize, costs: Costs) -> Self {
        let mut links = vec![costs.link_bytes_per_second(); workers];
        links.push(costs.store_gb * 1e9);
        let mut cluster = Self {
            now: Time::ZERO,
            totals: Totals::default(),
            costs,
            scheduler: Scheduler::new(Settings { lease: Duration::MAX, worker_wait: Duration::MAX }),
            workers: (0..workers).map(|_| Worker::new(costs.cache_bytes())).collect(),
            network: Network::new(links),
            timers: BTreeMap::new(),
            coordinator_free_at: Time::ZERO,
            unfinished: HashMap::new(),
            last_id: 0,
        };
        for worker in 0..workers {
            cluster.tell_scheduler(Event::Joined { worker: id_of(worker), memory: 0 });
        }
        cluster.tell_scheduler(Event::Opened(JOB));
        cluster.set_timer(TICK, Timer::TellScheduler(Event::Tick));
        cluster
    }

    pub fn worker_count(&self) -> usize {
        self.workers.len()
    }

    /// A number for a block, a task or a timer, higher than all before it.
    pub fn new_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }

    /// `advance` says when the coordinator has made it.
    pub fn start_making_task(&mut self, task: &Task) {
        self.queue_at_coordinator(task.inputs.len(), Timer::TaskMade);
    }

    pub fn submit(&mut self, task: Task) -> TaskId {
        let id = TaskId(self.new_id());
        let inputs = task.inputs.iter().map(Block::as_input).collect();
        self.unfinished.insert(id, task);
        self.tell_scheduler(Event::Submitted(TaskSpec { id, job: JOB, inputs, memory: 0 }));
        id
    }

    pub fn has_finished(&self, task: TaskId) -> bool {
        !self.unfinished.contains_key(&task)
    }

    pub fn release(&mut self, block: Block) {
        self.tell_scheduler(Event::Released { job: JOB, block: block.id() });
    }

    /// Moves the clock on to the next arrival or timer, and deals with that.
    pub fn advance(&mut self) -> Progress {
        let next_timer = self.timers.first_entry().expect("a tick is always set");
        let (due, _) = *next_timer.key();
        if let Some(arrival) = self.network.next_arrival()
            && arrival < due
        {
            self.now = arrival;
            match self.network.take_arrival() {
                Payload::BlockFor { worker, block } => self.receive(worker, block),
                Payload::WrittenBy { worker, task } => self.report_finished(worker, task, Vec::new()),
            }
            return Progress::Other;
        }

        self.now = self.now.max(due);
        match next_timer.remove() {
            Timer::TaskMade => return Progress::TaskMade,
            Timer::TellScheduler(event) => self.tell_scheduler(event),
            Timer::Computed { worker, assigned } => self.finish_computing(worker, assigned),
            Timer::AskNextSource { worker, block } => self.ask_next_source(worker, block),
        }
        Progress::Other
    }

    fn set_timer(&mut self, at: Time, timer: Timer) {
        let order = self.new_id();
        self.timers.insert((at, order), timer);
    }
}

/// The coordinator.
impl Cluster {
    /// The coordinator does one thing at a time.
    fn queue_at_coordinator(&mut self, blocks: usize, timer: Timer) {
        self.coordinator_free_at = self.coordinator_free_at.max(self.now) + self.costs.half_overhead(blocks);
        self.set_timer(self.coordinator_free_at, timer);
    }

    fn report_finished(&mut self, worker: usize, task: TaskId, kept: Vec<BlockId>) {
        let blocks = kept.len();
        self.queue_at_coordinator(blocks, Timer::TellScheduler(Event::Finished { worker: id_of(worker), task, kept }));
    }

    fn tell_scheduler(&mut self, event: Event) {
        if event == Event::Tick {
            self.set_timer(self.now + TICK, Timer::TellScheduler(Event::Tick));
        }

        for action in self.scheduler.step(self.now, event) {
            self.carry_out(action);
        }
    }

    fn carry_out(&mut self, action: Action) {
        match action {
            Action::Assign { worker, task, sources } => self.assign(node_of(worker), task, sources),
            Action::Revoke { worker, task } => self.workers[node_of(worker)].revoke(task),
            Action::Accept { task, .. } => {
                self.unfinished.remove(&task).expect("a task is accepted once");
                self.totals.tasks += 1;
            }
            Action::Forget { worker, block: Some(block), .. } => {
                self.workers[node_of(worker)].cache.forget(Block::from_id(block));
            }
            other => panic!("nothing fails here, yet the scheduler says {other:?}"),
        }
    }
}

/// The workers.
impl Cluster {
    fn store_node(&self) -> usize {
        self.workers.len()
    }

    fn assign(&mut self, worker: usize, id: TaskId, sources: Vec<Vec<WorkerId>>) {
        let task = self.unfinished[&id].clone();
        for (&block, sources) in task.inputs.iter().zip(sources) {
            let must_fetch = !self.workers[worker].cache.is_reserved(block);
            self.reserve(worker, block);
            if must_fetch {
                self.start_fetch(worker, block, sources);
            }
        }
        self.workers[worker].queue.push(AssignedTask { id, task });
        self.try_computing(worker);
    }

    fn reserve(&mut self, worker: usize, block: Block) {
        for evicted in self.workers[worker].cache.reserve(block) {
            let event = Event::Evicted { worker: id_of(worker), job: JOB, block: evicted.id() };
            self.set_timer(self.now, Timer::TellScheduler(event));
        }
    }

    fn keep(&mut self, worker: usize, block: Block) -> BlockId {
        self.reserve(worker, block);
        let cached = self.workers[worker].cache.get_mut(block).expect("it was just reserved");
        cached.has_arrived = true;
        cached.is_pinned = true;
        block.id()
    }

    fn start_fetch(&mut self, worker: usize, block: Block, mut sources: Vec<WorkerId>) {
        if !block.is_only_on_workers && self.workers.len() <= MAX_DIRECT_READERS {
            sources.clear();
        }
        self.reserve(worker, block); // The fetch holds the place too, since it outlives a revoked task.
        self.workers[worker].sources.insert(block, sources.into_iter().map(node_of).collect());
        self.ask_next_source(worker, block);
    }

    /// A peer sends a block only once it has all of it. After the last peer comes the store.
    fn ask_next_source(&mut self, worker: usize, block: Block) {
        let next_peer = self.workers[worker].sources.get_mut(&block).and_then(VecDeque::pop_front);
        let Some(peer) = next_peer else {
            self.send_block(self.store_node(), worker, block);
            return;
        };
        match self.workers[peer].cache.get_mut(block) {
            Some(cached) if cached.has_arrived => self.send_block(peer, worker, block),
            Some(cached) => cached.waiting_peers.push(worker),
            None => self.set_timer(self.now + MAX_WAIT_IF_ABSENT, Timer::AskNextSource { worker, block }),
        }
    }

    fn send_block(&mut self, from: usize, worker: usize, block: Block) {
        if from == self.store_node() {
            self.totals.bytes_from_store += block.bytes;
        } else {
            self.totals.bytes_from_peers += block.bytes;
        }
        self.network.send(self.now, from, worker, block.bytes, Payload::BlockFor { worker, block });
    }

    fn receive(&mut self, worker: usize, block: Block) {
        self.workers[worker].sources.remove(&block);
        let cache = &mut self.workers[worker].cache;
        let Some(cached) = cache.get_mut(block) else { return };
        cached.has_arrived = true;
        let waiting_peers = std::mem::take(&mut cached.waiting_peers);
        cache.release(block);

        for peer in waiting_peers {
            self.send_block(worker, peer, block);
        }
        self.try_computing(worker);
    }

    fn try_computing(&mut self, worker: usize) {
        if let Some(assigned) = self.workers[worker].start_task() {
            let end = self.now + self.costs.time_to_compute(&assigned.task);
            self.set_timer(end, Timer::Computed { worker, assigned });
        }
    }

    fn finish_computing(&mut self, worker: usize, assigned: AssignedTask) {
        self.workers[worker].end_task(&assigned.task);
        if !self.has_finished(assigned.id) {
            self.report_result(worker, assigned.id, &assigned.task);
        }
        self.try_computing(worker);
    }

    fn report_result(&mut self, worker: usize, id: TaskId, task: &Task) {
        if task.bytes_written > 0 {
            let payload = Payload::WrittenBy { worker, task: id };
            self.network.send(self.now, worker, self.store_node(), task.bytes_written, payload);
        } else {
            let kept = task.outputs.iter().map(|&output| self.keep(worker, output)).collect();
            self.report_finished(worker, id, kept);
        }
    }
}
