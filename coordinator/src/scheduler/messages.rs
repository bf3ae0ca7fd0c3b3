//! What the scheduler is told, and what it answers.

use std::time::Duration;

use super::ids::{BlockId, JobId, TaskId, WorkerId};

/// The time since the scheduler began.
pub type Time = Duration;

/// What the scheduler knows of a task.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TaskSpec {
    /// The task.
    pub id: TaskId,
    /// Its job.
    pub job: JobId,
    /// The blocks that must be brought to it.
    pub inputs: Vec<Input>,
    /// The bytes of heap that it needs.
    pub memory: u64,
}

/// A block that a task reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    /// The block.
    pub block: BlockId,
    /// Its size.
    pub bytes: u64,
    /// Whether an earlier task kept it, so that the coordinator has no copy.
    pub is_only_on_workers: bool,
}

/// Something that happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Event {
    /// A worker came, with this many bytes of heap for a task.
    Joined { worker: WorkerId, memory: u64 },
    /// A worker showed that it is alive.
    Heartbeat(WorkerId),
    /// A worker went.
    Left { worker: WorkerId, departure: Departure },
    /// A job needs workers from now on.
    Opened(JobId),
    /// A job has ended.
    Closed(JobId),
    /// A driver made a task.
    Submitted(TaskSpec),
    /// A driver no longer wants a task.
    Withdrawn(TaskId),
    /// A worker has a result, and `kept` these blocks of it.
    Finished { worker: WorkerId, task: TaskId, kept: Vec<BlockId> },
    /// A worker could not run a task.
    Failed { worker: WorkerId, task: TaskId, reason: String, lacks_input: bool },
    /// A worker dropped a block to make room.
    Evicted { worker: WorkerId, job: JobId, block: BlockId },
    /// No task will read a block again.
    Released { job: JobId, block: BlockId },
    /// The coordinator itself has just stood still for this long, and could hear nobody.
    Paused(Duration),
    /// Time has passed.
    Tick,
}

/// How a worker went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Departure {
    /// It said goodbye.
    Planned,
    /// It died or fell silent, which counts against the task that it was running.
    Unplanned,
}

/// Something for the caller to do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Action {
    /// Send a task to a worker. For each input, `sources` are the workers to ask before the coordinator.
    Assign { worker: WorkerId, task: TaskId, sources: Vec<Vec<WorkerId>> },
    /// Tell a worker that a task is no longer wanted from it.
    Revoke { worker: WorkerId, task: TaskId },
    /// Merge the result that has just come.
    Accept { task: TaskId, worker: WorkerId },
    /// Tell the driver that a task will have no result.
    Abort { task: TaskId, fault: Fault },
    /// Hang up on a worker whose lease has run out.
    Disconnect(WorkerId),
    /// Tell a worker to drop a block, or with no `block`, all of a job's.
    Forget { worker: WorkerId, job: JobId, block: Option<BlockId> },
    /// Say what a job waits for, or that it no longer waits.
    Waiting { job: JobId, need: Option<Need> },
    /// Fail a job that has waited too long.
    Starved { job: JobId, need: Need },
}

/// Why a task has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// One of its blocks was only on workers, and none of them could give it.
    LostBlock,
    /// Too many workers died while running it.
    KillsWorkers,
    /// It failed wherever it was tried, last for this reason.
    Failed(String),
}

/// What a job waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// There is no worker.
    AnyWorker,
    /// No worker has this many bytes of heap for a task.
    Memory(u64),
}
