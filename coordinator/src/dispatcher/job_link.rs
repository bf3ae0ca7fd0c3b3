//! What the dispatcher keeps for a job: the way to reach its driver, and the blocks that workers may fetch from here.

use std::collections::HashMap;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, mpsc};

use trigon::{Diagnostic, Matrix};

use crate::block::DescribedBlock;
use crate::scheduler::{BlockId, Fault, Need, TaskId};

/// What a job's driver is told.
pub(crate) enum Reply {
    /// A task has its result, from the worker of this name.
    Finished { task: TaskId, worker: String, outputs: Vec<DescribedBlock> },
    /// A task will have no result.
    Aborted { task: TaskId, fault: Fault },
    /// A task found the job's input or options at fault.
    Refused { task: TaskId, diagnostic: Box<Diagnostic> },
    /// What the job waits for, or that it no longer waits.
    Waiting(Option<Need>),
    /// The job has waited too long.
    Starved(Need),
}

/// The bytes of one job's blocks that went between the coordinator and workers.
#[derive(Default)]
pub(crate) struct Traffic {
    pub sent: AtomicU64,
    pub received: AtomicU64,
}

pub(super) struct JobLink {
    replies: mpsc::Sender<Reply>,
    /// The inputs of its unfinished tasks, but for those that are only on workers.
    inputs: HashMap<BlockId, SharedInput>,
    pub traffic: Arc<Traffic>,
}

struct SharedInput {
    /// Absent if it is a piece of a stored file.
    matrix: Option<Matrix>,
    /// How many unfinished tasks read it.
    readers: usize,
}

impl JobLink {
    pub fn new(replies: mpsc::Sender<Reply>, traffic: Arc<Traffic>) -> Self {
        Self { replies, inputs: HashMap::new(), traffic }
    }

    /// A failure needs no handling, since a driver that has left wants no more replies.
    pub fn send(&self, reply: Reply) {
        let _ = self.replies.send(reply);
    }

    pub fn input(&self, block: &BlockId) -> Option<&Matrix> {
        self.inputs.get(block)?.matrix.as_ref()
    }

    /// Holds a block for one more task.
    pub fn hold_input(&mut self, block: BlockId, matrix: Option<Matrix>) {
        let input = self.inputs.entry(block).or_insert(SharedInput { matrix, readers: 0 });
        input.readers += 1;
    }

    /// Holds a block for one task fewer. After the last it drops the block, and says so.
    pub fn release_input(&mut self, block: &BlockId) -> bool {
        let Some(input) = self.inputs.get_mut(block) else { return false };
        input.readers -= 1;
        input.readers == 0 && self.inputs.remove(block).is_some()
    }
}
