//! Runs one task: fetches its inputs, computes, and reports the result.
//!
//! Many tasks fetch at once, but only one computes. So a task's inputs arrive while the task before it runs.

use std::collections::VecDeque;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use trigon::internal::{Block, Cancellation, Memory, Store, Window, perform};
use trigon::{Engine, Error, Matrix};
use trigon_proto::v1::workers_client::WorkersClient;
use trigon_proto::v1::{self, delivery, from_worker};
use trigon_proto::{blocks, message_of, transport};

use crate::cache::{BlockKey, Lookup, Retention, Slot};
use crate::fetcher::FetchError;
use crate::state::WorkerState;

/// A task of a shuffle reads a block from every other task, and each fetch holds a thread at both ends.
const MAX_FETCHES_PER_TASK: usize = 8;

/// What the tasks of one session share.
pub(crate) struct TaskRunner {
    state: Arc<WorkerState>,
    /// Confined to the coordinator's data roots.
    engine: Engine,
    /// The coordinator's number for this session.
    worker: u64,
    outbox: mpsc::UnboundedSender<v1::FromWorker>,
}

/// A task whose inputs have their places in the cache.
pub(crate) struct ReservedTask {
    assignment: v1::Assignment,
    /// One for each input. A block that comes within the assignment, or that is read directly, has none.
    slots: Vec<Option<Slot>>,
}

impl ReservedTask {
    pub fn number(&self) -> u64 {
        self.assignment.task
    }
}

struct TaskOutput {
    description: v1::Block,
    matrix: Matrix,
}

/// Aborting an async task only drops its future. This passes that on to the thread that computes for it.
struct CancelOnDrop(Cancellation);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Why a task has no result. The caller adds its number.
struct TaskFailure(Box<v1::Failed>);

impl TaskFailure {
    fn new(reason: impl Display) -> Self {
        Self(Box::new(v1::Failed { reason: reason.to_string(), ..v1::Failed::default() }))
    }

    fn of_fetch(error: FetchError, block: v1::Block) -> Self {
        match error {
            FetchError::Failed(error) => error.into(),
            FetchError::Unavailable(reason) => {
                Self(Box::new(v1::Failed { reason, missing: Some(block), ..v1::Failed::default() }))
            }
        }
    }
}

impl From<Error> for TaskFailure {
    fn from(error: Error) -> Self {
        let mut failure = Self::new(message_of(&error));
        if let Error::Invalid(diagnostic) = error {
            failure.0.refusal = serde_json::to_string(&diagnostic).unwrap_or_default();
        }
        failure
    }
}

impl TaskRunner {
    pub fn new(
        state: Arc<WorkerState>,
        engine: Engine,
        worker: u64,
        outbox: mpsc::UnboundedSender<v1::FromWorker>,
    ) -> Self {
        Self { state, engine, worker, outbox }
    }

    /// Sends a message to the coordinator. A failure needs no handling, since a broken connection ends the session.
    pub fn send(&self, message: from_worker::Message) {
        let _ = self.outbox.send(v1::FromWorker { message: Some(message) });
    }

    pub fn reserve(&self, assignment: v1::Assignment) -> ReservedTask {
        let reserve = |block: &v1::Block| match block.is_read_directly {
            true => None,
            false => self.reserve_block(assignment.job, block, Retention::Evictable),
        };
        let slots = assignment.inputs.iter().map(reserve).collect();
        ReservedTask { assignment, slots }
    }

    /// Runs a task, and tells the coordinator how it went.
    pub async fn run(&self, reserved: ReservedTask) {
        let task = reserved.number();
        if let Err(TaskFailure(failure)) = self.try_run(reserved).await {
            self.send(from_worker::Message::Failed(v1::Failed { task, ..*failure }));
        }
    }

    async fn try_run(&self, reserved: ReservedTask) -> Result<(), TaskFailure> {
        let v1::Assignment { task, job, recipe, inputs, returns_all } = reserved.assignment;
        let inputs = self.fetch_inputs(job, inputs, reserved.slots).await?;
        let outputs = self.compute(recipe, inputs, returns_all).await?;
        let descriptions = outputs.iter().map(|output| output.description.clone()).collect();
        let finished = v1::Finished { task, outputs: descriptions };

        // A small output is within its description. A large one must be kept here, or be sent after it.
        let large = outputs.into_iter().filter(|output| output.description.name().is_some());
        let (kept, to_deliver): (Vec<_>, Vec<_>) = large.partition(|output| output.description.is_kept);
        self.keep(job, kept);
        if !to_deliver.is_empty() {
            return self.deliver(finished, to_deliver).await;
        }
        self.send(from_worker::Message::Finished(finished));
        Ok(())
    }

    /// Finds a place in the cache for a block, unless it is a small one, and reports what was evicted for it.
    fn reserve_block(&self, job: u64, block: &v1::Block, retention: Retention) -> Option<Slot> {
        let key = BlockKey { job, hash: block.name()? };
        let reservation = self.state.cache.reserve(key, block.byte_len(), retention);
        for evicted in reservation.evicted {
            self.send(from_worker::Message::Evicted(v1::BlockName {
                job: evicted.job,
                hash: evicted.hash.into(),
                ..v1::BlockName::default()
            }));
        }
        Some(reservation.slot)
    }

    /// Fetches a task's missing blocks, several at once, and returns every input's matrix.
    async fn fetch_inputs(
        &self,
        job: u64,
        blocks: Vec<v1::Block>,
        slots: Vec<Option<Slot>>,
    ) -> Result<Vec<Matrix>, TaskFailure> {
        let mut fetches = VecDeque::new();
        for (block, slot) in blocks.iter().zip(&slots) {
            if let Some(slot) = slot
                && !slot.initialized()
            {
                fetches.push_back(self.spawn_fetch(job, block.clone(), slot.clone()));
            }
            if fetches.len() == MAX_FETCHES_PER_TASK
                && let Some(oldest) = fetches.pop_front()
            {
                oldest.await.map_err(TaskFailure::new)??;
            }
        }
        for fetch in fetches {
            fetch.await.map_err(TaskFailure::new)??;
        }

        let mut matrices = Vec::new();
        for (block, slot) in blocks.iter().zip(&slots) {
            matrices.push(match slot {
                Some(slot) => slot.get().expect("the block has been fetched").clone(),
                None if block.is_read_directly => self.in_file(block)?,
                None => block.inline_matrix(self.state.engine.memory())?,
            });
        }
        Ok(matrices)
    }

    /// A block that its task will read from a file. The system fetches it while the task waits for its turn.
    fn in_file(&self, block: &v1::Block) -> trigon::Result<Matrix> {
        let window = Window::from_bytes(&block.window)?;
        let matrix = Matrix::in_window(window.clone());
        let store = self.engine.store().clone();
        tokio::task::spawn_blocking(move || store.read_ahead(&window));
        Ok(matrix)
    }

    /// The fetch goes on even if its task is revoked, since peers may be waiting for the block.
    fn spawn_fetch(&self, job: u64, block: v1::Block, slot: Slot) -> JoinHandle<Result<(), TaskFailure>> {
        let state = self.state.clone();
        let store = self.engine.store().clone();
        tokio::spawn(async move {
            match slot.get_or_try_init(|| fetch_block(&state, job, &block, &store)).await {
                Ok(_) => Ok(()),
                Err(error) => Err(TaskFailure::of_fetch(error, block)),
            }
        })
    }

    /// Waits for this task's turn, and computes its outputs on a blocking thread.
    async fn compute(
        &self,
        recipe: Vec<u8>,
        inputs: Vec<Matrix>,
        returns_all: bool,
    ) -> Result<Vec<TaskOutput>, TaskFailure> {
        let engine = self.engine.clone();
        let permit = self.state.compute.clone().acquire_owned().await.map_err(TaskFailure::new)?;
        let cancellation = Cancellation::default();
        let _if_revoked = CancelOnDrop(cancellation.clone());
        let computing = tokio::task::spawn_blocking(move || -> trigon::Result<_> {
            let blocks = perform_catching_panics(&engine, cancellation, &recipe, inputs)?;
            // The next task may compute while these are hashed.
            drop(permit);
            blocks.into_iter().map(|block| describe(block, returns_all, engine.memory())).collect()
        });
        Ok(computing.await.map_err(TaskFailure::new)??)
    }

    fn keep(&self, job: u64, outputs: Vec<TaskOutput>) {
        for output in outputs {
            if let Some(hash) = output.description.name() {
                self.reserve_block(job, &output.description, Retention::Pinned);
                self.state.cache.fill(&BlockKey { job, hash }, output.matrix);
            }
        }
    }

    /// Reports a result, and streams its large outputs, in a call of their own.
    async fn deliver(&self, finished: v1::Finished, large_outputs: Vec<TaskOutput>) -> Result<(), TaskFailure> {
        let header = v1::DeliveryHeader { worker: self.worker, finished: Some(finished) };
        let parts = blocks::stream(move |sender| {
            let _ = sender.blocking_send(v1::Delivery { part: Some(delivery::Part::Header(header)) });
            for output in &large_outputs {
                blocks::send_chunks(&output.matrix, sender, |chunk| v1::Delivery {
                    part: Some(delivery::Part::Chunk(chunk)),
                });
            }
        });

        match WorkersClient::new(self.state.bulk_channel.clone()).deliver(parts).await {
            Ok(_) => Ok(()),
            Err(status) => {
                Err(TaskFailure::new(format!("could not hand in its result: {}", transport::reason(&status))))
            }
        }
    }
}

async fn fetch_block(state: &WorkerState, job: u64, block: &v1::Block, store: &Store) -> Result<Matrix, FetchError> {
    let key = BlockKey { job, hash: block.name().unwrap_or_default() };
    let _fetch = state.cache.start_fetch(&key, block.turn);
    let fetched = state.fetcher.fetch(job, block, store).await;
    // A lost block may have been made again here meanwhile.
    fetched.or_else(|error| match state.cache.look_up(&key, block.turn) {
        Lookup::Present(matrix) => Ok(matrix),
        Lookup::Arriving | Lookup::Absent => Err(error),
    })
}

fn describe(Block { matrix, is_kept }: Block, returns_all: bool, memory: &Memory) -> trigon::Result<TaskOutput> {
    if returns_all || !is_kept {
        return Ok(TaskOutput { description: v1::Block::of(&matrix, blocks::hash), matrix });
    }
    // It outlasts the task, so it moves from the task's half of the memory limit to the cache's.
    Ok(TaskOutput { description: v1::Block::kept(&matrix), matrix: memory.adopt(matrix)? })
}

fn perform_catching_panics(
    engine: &Engine,
    cancellation: Cancellation,
    recipe: &[u8],
    inputs: Vec<Matrix>,
) -> trigon::Result<Vec<Block>> {
    match catch_unwind(AssertUnwindSafe(|| perform(engine, cancellation, recipe, inputs))) {
        Ok(result) => result,
        Err(_) => Err(Error::Failed("it hit a fault in Trigon itself; the worker's log says where".to_owned())),
    }
}
