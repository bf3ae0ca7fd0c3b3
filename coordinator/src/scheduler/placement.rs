//! Which ready task goes to which worker: fair between jobs, and near its blocks.

use std::ops::Bound;
use std::time::Duration;

use super::directory::Distance;
use super::ids::{JobId, TaskId, WorkerId};
use super::messages::Time;
use super::tables::{Load, Tables, Task};

/// A worker has about this much work queued, which hides the round trip for the next task.
const QUEUED_WORK: Duration = Duration::from_millis(4);
/// One task to run, and one whose blocks are fetched meanwhile.
pub(super) const MIN_QUEUE_DEPTH: usize = 2;
const MAX_QUEUE_DEPTH: usize = 32;
/// A worker is offered this many of a job's oldest tasks, beside those near its blocks.
const OLDEST_TASKS_CONSIDERED: usize = 32;
/// A task is offered to this many holders of each of its blocks.
const HOLDERS_CONSIDERED: usize = 32;
/// Results are merged in order, so a job's oldest task is passed over only this often, for each worker there is.
const MAX_PASSES_PER_WORKER: usize = 16;
/// A worker on which this many of a job's tasks have failed in a row is likely to be at fault itself.
const FAILURES_OF_A_FAULTY_WORKER: usize = 3;

/// A task that a worker could take. The least is the best: the nearest, and of those the oldest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    distance: Distance,
    task: TaskId,
}

/// How many tasks a worker should have, if each takes this long.
pub(super) fn queue_depth(task_time: Duration) -> usize {
    let tasks = QUEUED_WORK.as_nanos() / task_time.as_nanos().max(1);
    (tasks as usize).clamp(MIN_QUEUE_DEPTH, MAX_QUEUE_DEPTH)
}

/// Hands out ready tasks, to the least loaded workers first.
pub(super) fn assign_ready_tasks(tables: &mut Tables, now: Time) {
    // No ready task suits any worker before this bound.
    let mut start = Bound::Unbounded;
    while tables.jobs.values().any(|job| !job.ready.is_empty()) {
        let Some(&load) = tables.available.range((start, Bound::Unbounded)).next() else { return };
        match choose_task(tables, load.worker) {
            Some(task) => {
                let worker = nearest_equally_loaded_worker(tables, load, task);
                tables.assign(now, worker, task);
            }
            None => start = Bound::Excluded(load),
        }
    }
}

/// Whether a worker may be given a task. One that has failed goes to a promising worker, if there is any.
pub(super) fn can_take(tables: &Tables, worker: WorkerId, task: &Task) -> bool {
    if task.spec.memory > tables.workers[&worker].memory || task.attempts.contains(&worker) {
        return false;
    }
    task.failed_on.is_empty() || is_promising(tables, worker, task) || !has_promising_worker(tables, task.spec.id)
}

pub(super) fn has_promising_worker(tables: &Tables, task: TaskId) -> bool {
    let task = &tables.tasks[&task];
    tables.workers.keys().any(|&worker| is_promising(tables, worker, task))
}

/// Whether a worker has room for a task, has not failed at it, and does not seem to be at fault itself.
fn is_promising(tables: &Tables, worker: WorkerId, task: &Task) -> bool {
    let failures_in_a_row = tables.jobs[&task.spec.job].failures_in_a_row.get(&worker).copied().unwrap_or(0);
    task.spec.memory <= tables.workers[&worker].memory
        && !task.failed_on.contains(&worker)
        && failures_in_a_row < FAILURES_OF_A_FAULTY_WORKER
}

/// A task for a worker, from the job that has the fewest attempts, or of those has waited longest.
fn choose_task(tables: &mut Tables, worker: WorkerId) -> Option<TaskId> {
    let with_ready_tasks = tables.jobs.iter().filter(|(_, job)| !job.ready.is_empty());
    let mut jobs: Vec<_> = with_ready_tasks.map(|(&id, job)| ((job.attempts, job.last_served), id)).collect();
    jobs.sort_unstable();
    jobs.into_iter().find_map(|(_, job)| nearest_task(tables, job, worker))
}

/// The best of a job's ready tasks for a worker.
fn nearest_task(tables: &mut Tables, id: JobId, worker: WorkerId) -> Option<TaskId> {
    let near = tables.jobs.get_mut(&id)?.directory.tasks_near(worker);
    let job = &tables.jobs[&id];
    let candidate = |id: &TaskId| {
        let task = &tables.tasks[id];
        if !can_take(tables, worker, task) {
            return None;
        }
        Some(Candidate { distance: job.directory.distance(&task.spec, worker), task: *id })
    };

    let mut oldest = job.ready.iter().take(OLDEST_TASKS_CONSIDERED).filter_map(candidate).peekable();
    if let Some(first) = oldest.peek() {
        let is_overdue = job.passed_over >= MAX_PASSES_PER_WORKER * tables.workers.len();
        if is_overdue || first.distance.missing == 0 {
            return Some(first.task);
        }
    }

    let best = oldest.chain(near.iter().filter_map(candidate)).min()?;
    Some(best.task)
}

/// Of the workers with this load, the nearest to a task. While tasks come one at a time, a worker has none to choose
/// between, and this is all that keeps a task with its blocks.
fn nearest_equally_loaded_worker(tables: &Tables, load: Load, task: TaskId) -> WorkerId {
    let task = &tables.tasks[&task];
    let directory = &tables.jobs[&task.spec.job].directory;

    let mut nearest = load.worker;
    let mut least_distance = directory.distance(&task.spec, nearest);
    for input in &task.spec.inputs {
        for &holder in directory.holders(&input.block).iter().take(HOLDERS_CONSIDERED) {
            let is_equally_loaded = tables.available.contains(&Load { worker: holder, ..load });
            if !is_equally_loaded || !can_take(tables, holder, task) {
                continue;
            }
            let distance = directory.distance(&task.spec, holder);
            if distance < least_distance {
                nearest = holder;
                least_distance = distance;
            }
        }
    }
    nearest
}

#[cfg(test)]
mod tests {
    use super::super::ids::BlockId;
    use super::super::messages::{Input, TaskSpec};
    use super::super::tables::{Job, Worker};
    use super::*;

    const JOB: JobId = JobId(1);
    const WORKER: WorkerId = WorkerId(1);
    const NEAR: BlockId = [1; 32];
    const FAR: BlockId = [2; 32];

    /// One worker that holds `NEAR`, and ready tasks, numbered from 0, that read one block each.
    fn tables_with_readers_of(blocks: &[BlockId]) -> Tables {
        let mut tables = Tables::default();
        tables.add_worker(WORKER, Worker::new(Time::ZERO, 1, MIN_QUEUE_DEPTH));
        let mut job = Job::default();
        job.directory.add_producer(WORKER, NEAR);
        tables.jobs.insert(JOB, job);

        for (id, &block) in (0..).zip(blocks) {
            let inputs = vec![Input { block, bytes: 1, is_only_on_workers: false }];
            tables.add_task(TaskSpec { id: TaskId(id), job: JOB, inputs, memory: 1 });
        }
        tables
    }

    #[test]
    fn short_tasks_are_queued_deeper_within_bounds() {
        assert_eq!(queue_depth(Duration::from_secs(1)), MIN_QUEUE_DEPTH);
        assert_eq!(queue_depth(QUEUED_WORK / 10), 10);
        assert_eq!(queue_depth(Duration::ZERO), MAX_QUEUE_DEPTH);
    }

    #[test]
    fn the_oldest_of_the_nearest_tasks_is_chosen() {
        let mut tables = tables_with_readers_of(&[FAR, NEAR, NEAR]);
        assert_eq!(choose_task(&mut tables, WORKER), Some(TaskId(1)));
    }

    #[test]
    fn the_oldest_task_is_not_passed_over_for_ever() {
        let mut blocks = vec![FAR];
        blocks.resize(100, NEAR);
        let mut tables = tables_with_readers_of(&blocks);

        for near in (1..=MAX_PASSES_PER_WORKER as u64).map(TaskId) {
            assert_eq!(choose_task(&mut tables, WORKER), Some(near));
            tables.assign(Time::ZERO, WORKER, near);
        }
        assert_eq!(choose_task(&mut tables, WORKER), Some(TaskId(0)));
    }

    #[test]
    fn a_task_goes_back_to_where_it_failed_only_if_no_other_worker_is_large_enough() {
        let mut tables = tables_with_readers_of(&[NEAR]);
        tables.task_and_job(TaskId(0)).0.failed_on.push(WORKER);

        tables.add_worker(WorkerId(2), Worker::new(Time::ZERO, 0, MIN_QUEUE_DEPTH));
        assert_eq!(choose_task(&mut tables, WORKER), Some(TaskId(0)));

        tables.add_worker(WorkerId(3), Worker::new(Time::ZERO, 1, MIN_QUEUE_DEPTH));
        assert_eq!(choose_task(&mut tables, WORKER), None);
    }
}
