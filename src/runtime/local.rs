//! The executor that is a thread pool. Blocks are shared, so none is hashed or copied.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::executor::{Executor, Merge, Plan, Site};
use super::flat_task::FlatTask;
use super::payload::Block;
use crate::data::{Matrix, Resources, Result};

/// Tasks run side by side until they need this much. A larger one keeps every thread busy by itself.
const BATCH_MEMORY: usize = 4 << 20;
const MAX_BATCH_TASKS: usize = 64;

/// Runs tasks on the threads of the current pool.
pub(super) struct LocalExecutor(pub Resources);

impl LocalExecutor {
    fn perform(&self, task: FlatTask) -> Result<Vec<Matrix>> {
        self.0.check_cancelled()?;
        let returns_all = task.returns_all;
        let hand_over = |Block { matrix, is_kept }| match is_kept && !returns_all {
            true => self.0.memory().adopt(matrix),
            false => Ok(matrix),
        };
        task.run(&self.0)?.into_iter().map(hand_over).collect()
    }
}

impl Executor for LocalExecutor {
    fn site(&self) -> Site {
        Site::ThisProcess
    }

    fn plan(&self) -> Plan {
        Plan { workers: 1, task_memory: self.0.memory().for_task() }
    }

    fn run(&self, tasks: &mut (dyn Iterator<Item = FlatTask> + Send), merge: &mut Merge<'_>) -> Result<()> {
        let mut unmerged = Vec::new();
        loop {
            let batch = next_batch(tasks);
            if batch.is_empty() && unmerged.is_empty() {
                return Ok(());
            }

            // Merging often writes a file, on one thread, so it overlaps the next batch.
            let (flow, results) = rayon::join(
                || merge_in_order(unmerged, merge),
                || batch.into_par_iter().map(|task| self.perform(task)).collect(),
            );
            if flow?.is_break() {
                return Ok(());
            }
            unmerged = results;
        }
    }
}

fn next_batch(tasks: &mut dyn Iterator<Item = FlatTask>) -> Vec<FlatTask> {
    let mut batch = Vec::new();
    let mut memory = 0;
    while memory < BATCH_MEMORY && batch.len() < MAX_BATCH_TASKS {
        let Some(task) = tasks.next() else { break };
        memory += task.memory;
        batch.push(task);
    }
    batch
}

fn merge_in_order(results: Vec<Result<Vec<Matrix>>>, merge: &mut Merge<'_>) -> Result<ControlFlow<()>> {
    for outputs in results {
        if merge(outputs?)?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    Ok(ControlFlow::Continue(()))
}
