//! A model of a job's driver, which sums the numbers from 1 up, one piece a task.

use std::collections::{BTreeMap, BTreeSet};

use trigon_coordinator::scheduler::{BlockId, Input, JobId, TaskId, TaskSpec};

use crate::checker::Violation;

/// The sizes of memory that tasks need and workers have.
pub const SMALL_MEMORY: u64 = 1;
pub const LARGE_MEMORY: u64 = 2;
/// The coordinator's blocks are numbered from 0, and each task reads one.
const COORDINATOR_BLOCKS: u64 = 4;
/// The driver holds on to this many of the latest outputs.
const MAX_KEPT_BLOCKS: usize = 3;

/// Its sum and what is left to do outlast a restart, as a journal does.
pub struct Driver {
    job: JobId,
    pieces: u64,
    sum: u64,
    to_do: BTreeSet<u64>,
    /// Each unfinished task's piece.
    running: BTreeMap<TaskId, u64>,
    /// Outputs that stayed on workers, oldest first.
    kept: Vec<BlockId>,
}

/// The block that a task makes.
pub fn output_of(task: TaskId) -> BlockId {
    block(task.0)
}

fn block(number: u64) -> BlockId {
    std::array::from_fn(|index| number.to_le_bytes()[index % 8])
}

impl Driver {
    pub fn new(job: JobId, pieces: u64) -> Self {
        Self { job, pieces, sum: 0, to_do: (1..=pieces).collect(), running: BTreeMap::new(), kept: Vec::new() }
    }

    pub fn is_done(&self) -> bool {
        self.to_do.is_empty() && self.running.is_empty()
    }

    pub fn check_sum(&self) -> Result<(), Violation> {
        let expected = (1..=self.pieces).sum();
        if self.sum == expected { Ok(()) } else { Err(Violation::WrongSum { expected, found: self.sum }) }
    }

    pub fn running_count(&self) -> usize {
        self.running.len()
    }

    pub fn oldest_running(&self) -> Option<TaskId> {
        self.running.keys().next().copied()
    }

    /// Makes a task of the next piece. Some tasks read a kept block, and some need a large worker.
    pub fn next_task(&mut self, id: TaskId) -> Option<TaskSpec> {
        let piece = self.to_do.pop_first()?;
        self.running.insert(id, piece);

        let mut inputs =
            vec![Input { block: block(piece % COORDINATOR_BLOCKS), bytes: piece, is_only_on_workers: false }];
        if piece.is_multiple_of(3)
            && let Some(&block) = self.kept.last()
        {
            inputs.push(Input { block, bytes: piece, is_only_on_workers: true });
        }
        let memory = if piece.is_multiple_of(7) { LARGE_MEMORY } else { SMALL_MEMORY };
        Some(TaskSpec { id, job: self.job, inputs, memory })
    }

    pub fn merge(&mut self, task: TaskId) {
        self.sum += self.running.remove(&task).expect("the task is this driver's");
        self.kept.push(output_of(task));
    }

    /// Gives up on a task, and will make another for its piece.
    pub fn put_back(&mut self, task: TaskId) {
        if let Some(piece) = self.running.remove(&task) {
            self.to_do.insert(piece);
        }
    }

    pub fn put_back_all(&mut self) {
        self.to_do.extend(std::mem::take(&mut self.running).into_values());
    }

    /// Lets go of the oldest kept block, if there are too many.
    pub fn release_old_block(&mut self) -> Option<BlockId> {
        if self.kept.len() > MAX_KEPT_BLOCKS { Some(self.kept.remove(0)) } else { None }
    }

    /// Goes on from what the coordinator has, as after a loss or a user's second try.
    pub fn forget_kept_blocks(&mut self) {
        self.kept.clear();
    }
}
