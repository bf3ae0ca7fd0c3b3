//! The executor that is a cluster. It runs on the driver's thread: it names blocks, keeps a window of tasks with the
//! hub, journals results as they come, and merges them in order.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak, mpsc};
use std::time::{Duration, Instant};

use prost::Message;
use trigon::internal::{Block, Executor, Identity, Memory, Merge, Plan, Task, words};
use trigon::{Error, Matrix, Observer, Result};
use trigon_proto::blocks::{self, Hash};
use trigon_proto::v1;

use crate::hub::{Hub, Output, Reply};
use crate::journal::Journal;
use crate::scheduler::{Event, Fault, JobId, MOST_DEATHS, TaskId, Want};

/// How often a waiting driver looks whether it has been cancelled.
const PATIENCE: Duration = Duration::from_millis(20);
/// Tasks in flight or waiting to be merged, for each worker.
const WINDOW_PER_WORKER: usize = 32;
/// The hashes that are remembered, so that a block which many tasks read is hashed once.
const MOST_HASHES: usize = 1 << 18;
/// How long a job waits for all the workers that were started for it, once it has one.
const GATHERING: Duration = Duration::from_secs(10);

/// Hears what only a job on a cluster can say.
pub trait Watcher: Observer {
    /// What the job waits for, or that it no longer does.
    fn waiting(&self, _reason: Option<&str>) {}

    /// The job's task with this number, from 0, has been handed out or has finished.
    fn task_moved(&self, _number: u64, _is_finished: bool) {}
}

/// How many workers a job can count on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Expected {
    /// The work is cut for at least this many.
    pub workers: usize,
    /// Whether they come at once, so that it pays to wait for them all.
    pub are_prompt: bool,
}

pub struct ClusterExecutor {
    pub hub: Arc<Hub>,
    pub job: JobId,
    pub memory: Memory,
    pub watcher: Arc<dyn Watcher>,
    pub journal: Option<Journal>,
    pub expected: Expected,
    pub state: State,
}

#[derive(Default)]
pub struct State {
    plan: OnceLock<Plan>,
    bytes_sent: Arc<AtomicU64>,
    books: Mutex<Books>,
}

#[derive(Default)]
struct Books {
    /// Absent until the job first needs a worker.
    replies: Option<mpsc::Receiver<Reply>>,
    /// What ended the job, if that was found where no error could be returned.
    failure: Option<Error>,
    hashes: HashMap<Identity, Hash>,
    handles: HashMap<Hash, Weak<Handle>>,
    /// Once a kept block is lost, the journal's word that a task kept one is of no more use.
    has_lost_a_block: bool,
    tasks_made: u64,
    tasks_resumed: u64,
    tasks_by_worker: BTreeMap<String, u64>,
}

/// A block that stays on workers until the driver drops this.
struct Handle {
    hub: Arc<Hub>,
    job: JobId,
    block: v1::Block,
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.block.name().into_iter().for_each(|block| self.hub.tell(Event::Released { job: self.job, block }));
    }
}

/// A task that has been made and not yet merged.
struct Slot {
    number: u64,
    name: &'static str,
    key: Hash,
    /// Holding the inputs keeps any handles among them alive.
    inputs: Vec<Block>,
    id: Option<TaskId>,
    outputs: Option<Vec<Block>>,
}

impl Drop for ClusterExecutor {
    fn drop(&mut self) {
        self.hub.close(self.job);
    }
}

impl Executor for ClusterExecutor {
    fn plan(&self) -> Plan {
        *self.state.plan.get_or_init(|| {
            let mut books = self.books();
            self.settle_plan(&mut books).unwrap_or_else(|failure| {
                books.failure = Some(failure);
                Plan { workers: 1, task_memory: self.memory.for_task() }
            })
        })
    }

    fn run(&self, tasks: &mut (dyn Iterator<Item = Task> + Send), merge: &mut Merge<'_>) -> Result<()> {
        let plan = self.plan();
        self.books().failure.clone().map_or(Ok(()), Err)?;
        let mut window = VecDeque::new();
        let outcome = self.run_window(plan, tasks, merge, &mut window);
        self.hub.withdraw(window.iter().filter(|slot| slot.outputs.is_none()).filter_map(|slot| slot.id));
        self.books().has_lost_a_block |= matches!(outcome, Err(Error::Lost));
        outcome
    }
}

impl ClusterExecutor {
    fn books(&self) -> MutexGuard<'_, Books> {
        self.state.books.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What a cluster adds to a job's `stats`.
    pub fn stats(&self) -> serde_json::Map<String, serde_json::Value> {
        let books = self.books();
        let mut tasks = books.tasks_by_worker.clone();
        self.hub.workers().into_iter().for_each(|worker| _ = tasks.entry(worker.name).or_default());
        let workers: Vec<_> =
            tasks.into_iter().map(|(name, tasks)| serde_json::json!({"name": name, "tasks": tasks})).collect();
        let sent = self.state.bytes_sent.load(Ordering::Relaxed);
        let stats = [
            ("workers", workers.into()),
            ("coordinator_bytes_sent", sent.into()),
            ("tasks_resumed", books.tasks_resumed.into()),
        ];
        stats.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }

    /// The plan that the journal has, or one for the workers that there are, once there are any.
    fn settle_plan(&self, books: &mut Books) -> Result<Plan> {
        let (sender, replies) = mpsc::channel();
        self.hub.open(self.job, sender, self.state.bytes_sent.clone());
        books.replies = Some(replies);
        if let Some(plan) = self.journal.as_ref().map(Journal::plan).transpose()?.flatten() {
            return Ok(plan);
        }
        let (wanted, began) = (if self.expected.are_prompt { self.expected.workers } else { 1 }, Instant::now());
        while self.hub.worker_count() < if began.elapsed() < GATHERING { wanted } else { 1 } {
            self.next_result(books, Duration::from_millis(2))?;
        }
        let workers = self.hub.workers();
        let task_memory =
            workers.iter().map(|worker| worker.memory as usize / 2).fold(self.memory.for_task(), usize::min);
        // More workers may come, so the work is never cut for one alone.
        let plan = Plan { workers: workers.len().max(self.expected.workers).max(2), task_memory };
        self.journal.iter().try_for_each(|journal| journal.record_plan(plan))?;
        Ok(plan)
    }

    fn run_window(
        &self,
        plan: Plan,
        tasks: &mut dyn Iterator<Item = Task>,
        merge: &mut Merge<'_>,
        window: &mut VecDeque<Slot>,
    ) -> Result<()> {
        loop {
            while let Some(outputs) = window.front_mut().and_then(|slot| slot.outputs.take()) {
                window.pop_front();
                if merge(outputs)?.is_break() {
                    return Ok(());
                }
            }
            let has_room = window.len() < WINDOW_PER_WORKER * self.hub.worker_count().max(plan.workers);
            let wait = match has_room.then(|| tasks.next()).flatten() {
                Some(task) => {
                    window.push_back(self.start(task, plan)?);
                    Duration::ZERO
                }
                None if window.is_empty() => return Ok(()),
                None => PATIENCE,
            };
            let mut books = self.books();
            if let Some(reply) = self.next_result(&mut books, wait)? {
                self.take(&mut books, reply, window)?;
            }
        }
    }

    /// The next reply about a task, if one comes within `wait`.
    fn next_result(&self, books: &mut Books, wait: Duration) -> Result<Option<Reply>> {
        if self.watcher.is_cancelled() {
            return Err(Error::Cancelled);
        }
        let describe = |want: Want| match want {
            Want::AnyWorker => "a worker".to_owned(),
            Want::Memory(bytes) => format!("a worker with --memory of at least {}", words::size(2 * u128::from(bytes))),
        };
        match books.replies.as_ref().and_then(|replies| replies.recv_timeout(wait).ok()) {
            // Workers that are being started at once are not worth a word.
            Some(Reply::Waits(_)) if self.expected.are_prompt => {}
            Some(Reply::Waits(want)) => {
                self.watcher.waiting(want.map(|want| format!("waiting for {}", describe(want))).as_deref())
            }
            Some(Reply::Starved(want)) => {
                let (want, seconds) = (describe(want), self.hub.settings.worker_wait.as_secs_f64());
                return Err(Error::Failed(format!(
                    "the job waited {seconds} s for {want}, and none came; start one, or raise --worker-wait"
                )));
            }
            reply => return Ok(reply),
        }
        Ok(None)
    }

    /// Finds a task's result in the journal, or hands the task to the hub.
    fn start(&self, task: Task, plan: Plan) -> Result<Slot> {
        let mut books = self.books();
        let (inputs, here): (Vec<v1::Block>, Vec<_>) =
            task.inputs.iter().map(|block| books.describe(block)).collect::<Result<_>>()?;
        let assignment =
            v1::Assignment { task: 0, job: self.job, recipe: task.recipe(), inputs, keeps_outputs: task.keeps_outputs };
        let key = self.journal.as_ref().map_or([0; 32], |_| blake3::hash(&assignment.encode_to_vec()).into());
        let mut slot =
            Slot { number: books.tasks_made, name: task.name(), key, inputs: task.inputs, id: None, outputs: None };
        books.tasks_made += 1;
        let journal = self.journal.as_ref().filter(|_| !(task.keeps_outputs && books.has_lost_a_block));
        match journal.map(|journal| journal.result(&key, task.keeps_outputs, &self.memory)).transpose()?.flatten() {
            Some(outputs) => {
                books.tasks_resumed += 1;
                slot.outputs = Some(self.blocks(&mut books, outputs));
            }
            None => slot.id = Some(self.hub.submit(assignment, here, task.memory.min(plan.task_memory) as u64)),
        }
        self.watcher.task_moved(slot.number, slot.outputs.is_some());
        Ok(slot)
    }

    fn take(&self, books: &mut Books, reply: Reply, window: &mut VecDeque<Slot>) -> Result<()> {
        let (Reply::Finished { task, .. } | Reply::Aborted { task, .. }) = reply else { return Ok(()) };
        // A reply with no slot is for a task that an earlier run withdrew a moment too late.
        let Some(slot) = window.iter_mut().find(|slot| slot.id == Some(task)) else { return Ok(()) };
        let failed = |how: String| Error::Failed(format!("task {} ({}) {how}", slot.number + 1, slot.name));
        match reply {
            Reply::Finished { worker, outputs, .. } => {
                self.journal.iter().try_for_each(|journal| journal.record_result(&slot.key, &outputs))?;
                *books.tasks_by_worker.entry(worker).or_default() += 1;
                slot.outputs = Some(self.blocks(books, outputs));
                slot.inputs.clear();
                self.watcher.task_moved(slot.number, true);
                Ok(())
            }
            Reply::Aborted { fault: Fault::KillsWorkers, .. } => Err(failed(format!(
                "was running on {MOST_DEATHS} workers as they died; give the workers a --memory that their machines have, or use a smaller --chunk"
            ))),
            Reply::Aborted { fault: Fault::Failed(reason), .. } => Err(failed(format!("keeps failing: {reason}"))),
            _ => Err(Error::Lost),
        }
    }

    fn blocks(&self, books: &mut Books, outputs: Vec<Output>) -> Vec<Block> {
        if books.hashes.len() > MOST_HASHES {
            books.hashes.clear();
        }
        if books.handles.len() >= books.handles.capacity() {
            books.handles.retain(|_, handle| handle.strong_count() > 0);
        }
        let block = |(block, matrix): Output| match (block.name(), matrix) {
            (_, Some(matrix)) => Block::Here(matrix),
            // Equal blocks share a handle, so that dropping one does not free the other.
            (name, None) => {
                let shared = books.handles.entry(name.unwrap_or_default()).or_default();
                let handle = shared
                    .upgrade()
                    .unwrap_or_else(|| Arc::new(Handle { hub: self.hub.clone(), job: self.job, block }));
                *shared = Arc::downgrade(&handle);
                Block::Away(handle)
            }
        };
        outputs.into_iter().map(block).collect()
    }
}

impl Books {
    /// A block as the schema has it, and its matrix if a worker may have to fetch that from here.
    fn describe(&mut self, block: &Block) -> Result<(v1::Block, Option<Matrix>)> {
        match block {
            Block::Here(matrix) => {
                let hash =
                    |matrix: &Matrix| *self.hashes.entry(matrix.identity()).or_insert_with(|| blocks::hash(matrix));
                Ok((v1::Block::of(matrix, hash), Some(matrix.clone())))
            }
            Block::Away(handle) => {
                handle.downcast_ref::<Handle>().map(|handle| (handle.block.clone(), None)).ok_or(Error::Lost)
            }
        }
    }
}
