//! Which workers a job's tasks are cut for, and how long the job waits for such workers once they have all gone.

use std::time::Duration;

use trigon::internal::Plan;
use trigon_proto::v1;

/// More workers may come, so the work is never cut for one alone.
const MIN_PLANNED_WORKERS: usize = 2;
/// Tasks shrink to fit a worker that has at least one part in so many of a typical worker's memory.
const MAX_SHRINKING: u64 = 4;
/// About how long it takes to replace a machine.
const MAX_PATIENCE: Duration = Duration::from_secs(600);

/// A plan whose tasks fit the coordinator's own `task_memory`, and every worker that is not far smaller than most.
/// Those that are get only the tasks that happen to fit them.
pub(super) fn plan_for(workers: &[v1::Worker], expected_workers: usize, mut task_memory: usize) -> Plan {
    let least_memory = typical_memory(workers) / MAX_SHRINKING;
    let mut fitted = 0;
    for worker in workers.iter().filter(|worker| worker.memory >= least_memory) {
        // A task may use half of a worker's memory.
        task_memory = task_memory.min(worker.memory as usize / 2);
        fitted += 1;
    }
    Plan { workers: fitted.max(expected_workers).max(MIN_PLANNED_WORKERS), task_memory }
}

/// The most memory such that the workers with at least that much have half of all the threads.
fn typical_memory(workers: &[v1::Worker]) -> u64 {
    let mut largest_first: Vec<_> = workers.iter().collect();
    largest_first.sort_by_key(|worker| std::cmp::Reverse(worker.memory));

    let all_threads: u64 = workers.iter().map(|worker| u64::from(worker.threads)).sum();
    let mut threads = 0;
    for worker in largest_first {
        threads += u64::from(worker.threads);
        if 2 * threads >= all_threads {
            return worker.memory;
        }
    }
    0
}

/// How long to wait for a large worker before starting over with smaller tasks: about as long as the work that would
/// be lost took, if that is known.
pub(super) fn patience(time_worked: Option<Duration>, lease: Duration) -> Duration {
    time_worked.unwrap_or(MAX_PATIENCE).min(MAX_PATIENCE).max(lease)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn workers_with(memories: &[u64]) -> Vec<v1::Worker> {
        memories.iter().map(|&memory| v1::Worker { memory, threads: 1, ..v1::Worker::default() }).collect()
    }

    #[test]
    fn a_task_fits_the_coordinator_and_all_workers_of_about_one_size() {
        let workers = workers_with(&[800, 200, 400]);
        assert_eq!(plan_for(&workers, 0, 1000).task_memory, 100);
        assert_eq!(plan_for(&workers, 0, 50).task_memory, 50);
    }

    #[test]
    fn far_smaller_workers_change_the_plan_only_if_they_have_most_of_the_threads() {
        let mut workers = workers_with(&[800, 16, 800, 16, 800]);
        assert_eq!(plan_for(&workers, 0, 1000), Plan { workers: 3, task_memory: 400 });

        workers[1].threads = 3;
        assert_eq!(plan_for(&workers, 0, 1000), Plan { workers: 5, task_memory: 8 });
    }

    #[test]
    fn the_work_is_cut_for_the_workers_that_are_here_or_expected_and_never_for_one() {
        assert_eq!(plan_for(&workers_with(&[8]), 0, 8).workers, 2);
        assert_eq!(plan_for(&workers_with(&[8, 8, 8]), 0, 8).workers, 3);
        assert_eq!(plan_for(&workers_with(&[8, 8, 8]), 5, 8).workers, 5);
    }

    #[test]
    fn a_job_waits_as_long_as_it_has_worked_within_bounds() {
        let seconds = Duration::from_secs;
        let after = |worked: Option<u64>| patience(worked.map(seconds), seconds(10));
        assert_eq!([Some(1), Some(90), Some(9000), None].map(after), [10, 90, 600, 600].map(seconds));
    }
}
