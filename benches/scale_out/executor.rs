//! A model of the cluster's executor: it keeps a window of tasks under way, and merges them in order.

use std::collections::{HashSet, VecDeque};

use trigon_coordinator::scheduler::TaskId;

use crate::cluster::{Cluster, Progress};
use crate::task::{Block, Task};

/// As in the real executor.
const WINDOW_PER_WORKER: usize = 32;

/// A task that has been submitted and not yet merged.
struct PendingTask {
    id: TaskId,
    outputs: Vec<Block>,
    last_reads: Vec<Block>,
}

/// Runs tasks to the end. One that reads an earlier task's output is made once that is merged, and holds up those
/// after it.
pub fn run(cluster: &mut Cluster, tasks: Vec<Task>) {
    let capacity = WINDOW_PER_WORKER * cluster.worker_count();
    let mut unmerged_outputs: HashSet<Block> = tasks.iter().flat_map(|task| &task.outputs).copied().collect();
    let mut to_make = VecDeque::from(tasks);
    let mut window = VecDeque::new();
    let mut is_making_task = false;

    while !(to_make.is_empty() && window.is_empty()) {
        let has_inputs = |task: &Task| !task.inputs.iter().any(|block| unmerged_outputs.contains(block));
        if !is_making_task
            && window.len() < capacity
            && let Some(task) = to_make.front().filter(|task| has_inputs(task))
        {
            is_making_task = true;
            cluster.start_making_task(task);
        }

        if cluster.advance() == Progress::TaskMade {
            is_making_task = false;
            let task = to_make.pop_front().expect("a task was being made");
            let (outputs, last_reads) = (task.outputs.clone(), task.last_reads.clone());
            window.push_back(PendingTask { id: cluster.submit(task), outputs, last_reads });
        }

        while window.front().is_some_and(|oldest| cluster.has_finished(oldest.id)) {
            let oldest = window.pop_front().expect("it was just seen");
            for output in &oldest.outputs {
                unmerged_outputs.remove(output);
            }
            for block in oldest.last_reads {
                cluster.release(block);
            }
        }
    }
}
