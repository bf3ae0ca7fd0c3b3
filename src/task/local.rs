//! The executor that is a thread pool. Blocks are shared, so nothing is hashed, copied or serialised.

use std::ops::ControlFlow;

use rayon::prelude::*;

use super::{Block, Executor, Merge, Plan, Task};
use crate::{Engine, Error, Matrix, Result};

/// Tasks run side by side until they need this much. A larger one keeps every thread busy by itself.
const BATCH_MEMORY: usize = 4 << 20;
const BATCH_TASKS: usize = 64;

pub(crate) struct Local<'a>(pub &'a Engine);

impl Local<'_> {
    fn perform(&self, task: Task) -> Result<Vec<Block>> {
        let inputs: Vec<Matrix> = task.inputs.iter().map(Block::here).collect::<Result<_>>()?;
        let keep = |output| if task.keeps_outputs { self.0.memory.adopt(output) } else { Ok(output) };
        task.op.run(self.0, &inputs)?.into_iter().map(|output| keep(output).map(Block::Here)).collect()
    }
}

impl Executor for Local<'_> {
    fn plan(&self) -> Plan {
        Plan { workers: 1, task_memory: self.0.memory.for_task() }
    }

    fn run(&self, tasks: &mut (dyn Iterator<Item = Task> + Send), merge: &mut Merge<'_>) -> Result<()> {
        let mut finished: Vec<Result<Vec<Block>>> = Vec::new();
        loop {
            let (mut batch, mut memory) = (Vec::new(), 0);
            while memory < BATCH_MEMORY && batch.len() < BATCH_TASKS {
                let Some(task) = tasks.next() else { break };
                memory += task.memory;
                batch.push(task);
            }
            let is_last = batch.is_empty() && finished.is_empty();
            let merge_all = || {
                for outputs in finished {
                    if merge(outputs?)?.is_break() {
                        return Ok(ControlFlow::Break(()));
                    }
                }
                Ok::<_, Error>(ControlFlow::Continue(()))
            };
            // Merging often writes a file, on one thread, so it overlaps the next batch.
            let (flow, next) =
                rayon::join(merge_all, || batch.into_par_iter().map(|task| self.perform(task)).collect());
            if flow?.is_break() || is_last {
                return Ok(());
            }
            finished = next;
        }
    }
}
