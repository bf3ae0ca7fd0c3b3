//! Short scenarios for the scheduler. Each step asserts all of its actions, so nothing else can have been sent.
//!
//! The helpers take workers and tasks by their numbers, the worker first.

use std::time::Duration;

use trigon_coordinator::scheduler::Action::{Abort, Accept, Assign, Disconnect, Forget, Revoke, Starved, Waiting};
use trigon_coordinator::scheduler::Departure::{Planned, Unplanned};
use trigon_coordinator::scheduler::Event::{
    Closed, Evicted, Heartbeat, Left, Opened, Paused, Released, Tick, Withdrawn,
};
use trigon_coordinator::scheduler::{
    Action, BlockId, Departure, Event, Fault, Input, JobId, MAX_DEATHS, Need, Scheduler, Settings, TaskId, TaskSpec,
    Time, WorkerId,
};

// Times are in seconds.
const LEASE: u64 = 10;
const WORKER_WAIT: u64 = 60;
/// What a worker has and a task needs, unless a test says otherwise.
const MEMORY: u64 = 100;
const JOB: JobId = JobId(1);
const OTHER_JOB: JobId = JobId(2);

const BLOCK: BlockId = [1; 32];
/// `BLOCK`, when the coordinator has it.
const INPUT: Input = Input { block: BLOCK, bytes: 1 << 20, is_only_on_workers: false };
/// `BLOCK`, when a task has kept it.
const KEPT_INPUT: Input = Input { is_only_on_workers: true, ..INPUT };
const OTHER_INPUT: Input = Input { block: [2; 32], ..INPUT };

struct Scenario {
    scheduler: Scheduler,
    now: Time,
}

impl Scenario {
    /// With these workers, and one job open.
    fn with(workers: &[u64]) -> Self {
        let settings = Settings { lease: Duration::from_secs(LEASE), worker_wait: Duration::from_secs(WORKER_WAIT) };
        let mut scenario = Self { scheduler: Scheduler::new(settings), now: Time::ZERO };
        for &worker in workers {
            scenario.check(joined(worker), []);
        }
        scenario.check(Opened(JOB), []);
        scenario
    }

    fn after(&mut self, seconds: u64) -> &mut Self {
        self.now += Duration::from_secs(seconds);
        self
    }

    #[track_caller]
    fn check<const N: usize>(&mut self, event: Event, expected: [Action; N]) {
        assert_eq!(self.scheduler.step(self.now, event), expected);
    }

    /// Task 1 leaves `BLOCK` on worker 1.
    fn keep_block(&mut self) {
        self.check(task(1), [assign(1, 1)]);
        let finished = Event::Finished { worker: WorkerId(1), task: TaskId(1), kept: vec![BLOCK] };
        self.after(1).check(finished, [accept(1, 1)]);
    }
}

fn joined(worker: u64) -> Event {
    Event::Joined { worker: WorkerId(worker), memory: MEMORY }
}

fn left(worker: u64, departure: Departure) -> Event {
    Left { worker: WorkerId(worker), departure }
}

fn spec(task: u64) -> TaskSpec {
    TaskSpec { id: TaskId(task), job: JOB, inputs: Vec::new(), memory: MEMORY }
}

fn task(task: u64) -> Event {
    Event::Submitted(spec(task))
}

fn reader(task: u64, input: Input) -> Event {
    Event::Submitted(TaskSpec { inputs: vec![input], ..spec(task) })
}

fn finished(worker: u64, task: u64) -> Event {
    Event::Finished { worker: WorkerId(worker), task: TaskId(task), kept: Vec::new() }
}

fn failed(worker: u64, task: u64) -> Event {
    Event::Failed { worker: WorkerId(worker), task: TaskId(task), reason: format!("on {worker}"), lacks_input: false }
}

fn lacked_input(worker: u64, task: u64) -> Event {
    Event::Failed { worker: WorkerId(worker), task: TaskId(task), reason: String::new(), lacks_input: true }
}

fn assign(worker: u64, task: u64) -> Action {
    Assign { worker: WorkerId(worker), task: TaskId(task), sources: Vec::new() }
}

/// For a task with one input.
fn assign_from(worker: u64, task: u64, sources: &[u64]) -> Action {
    let sources = sources.iter().copied().map(WorkerId).collect();
    Assign { worker: WorkerId(worker), task: TaskId(task), sources: vec![sources] }
}

fn revoke(worker: u64, task: u64) -> Action {
    Revoke { worker: WorkerId(worker), task: TaskId(task) }
}

fn accept(worker: u64, task: u64) -> Action {
    Accept { task: TaskId(task), worker: WorkerId(worker) }
}

fn abort(task: u64, fault: Fault) -> Action {
    Abort { task: TaskId(task), fault }
}

#[test]
fn a_late_result_from_an_expired_lease_is_not_counted_twice() {
    let mut scenario = Scenario::with(&[1, 2]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.after(LEASE + 1).check(Heartbeat(WorkerId(2)), []);
    scenario.check(Tick, [Disconnect(WorkerId(1)), assign(2, 1)]);
    scenario.check(finished(1, 1), []);
    scenario.check(finished(2, 1), [accept(2, 1)]);
    scenario.check(finished(2, 1), []);
}

#[test]
fn a_returning_worker_is_a_new_one_with_no_tasks_or_blocks() {
    let mut scenario = Scenario::with(&[1]);
    scenario.check(reader(1, INPUT), [assign_from(1, 1, &[])]);
    scenario.check(left(1, Unplanned), []);
    scenario.check(joined(2), [assign_from(2, 1, &[])]);
    scenario.check(finished(1, 1), []);
    scenario.check(left(1, Unplanned), []);
    scenario.check(finished(2, 1), [accept(2, 1)]);
}

#[test]
fn a_straggler_is_repeated_and_the_first_result_wins() {
    let mut scenario = Scenario::with(&[1, 2]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.check(task(2), [assign(2, 2)]);
    scenario.after(1).check(finished(2, 2), [accept(2, 2)]);
    scenario.after(2).check(Tick, []);
    scenario.after(1).check(Tick, [assign(2, 1)]);
    scenario.check(finished(2, 1), [revoke(1, 1), accept(2, 1)]);
    scenario.check(finished(1, 1), []);
}

#[test]
fn an_idle_worker_takes_a_task_that_waits_behind_another() {
    let mut scenario = Scenario::with(&[1]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.check(task(2), [assign(1, 2)]);
    scenario.check(joined(2), []);
    scenario.check(Tick, [revoke(1, 2), assign(2, 2)]);
}

#[test]
fn planned_stops_do_not_count_against_a_task() {
    let mut scenario = Scenario::with(&[]);
    scenario.check(task(1), []);
    for worker in 1..=2 * u64::from(MAX_DEATHS) {
        scenario.check(joined(worker), [assign(worker, 1)]);
        scenario.check(left(worker, Planned), []);
    }
}

#[test]
fn a_task_that_kills_workers_is_given_up_but_not_the_one_behind_it() {
    let mut scenario = Scenario::with(&[]);
    let last = u64::from(MAX_DEATHS);
    scenario.check(task(1), []);
    scenario.check(task(2), []);
    for worker in 1..last {
        scenario.check(joined(worker), [assign(worker, 1), assign(worker, 2)]);
        scenario.check(left(worker, Unplanned), []);
    }
    scenario.check(joined(last), [assign(last, 1), assign(last, 2)]);
    scenario.check(left(last, Unplanned), [abort(1, Fault::KillsWorkers)]);
    scenario.check(joined(last + 1), [assign(last + 1, 2)]);
}

#[test]
fn a_failing_task_tries_other_workers_first_and_then_gives_its_last_reason() {
    let mut scenario = Scenario::with(&[1, 2]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.check(failed(1, 1), [assign(2, 1)]);
    scenario.check(failed(2, 1), [assign(1, 1)]);
    scenario.check(failed(1, 1), [abort(1, Fault::Failed("on 1".to_owned()))]);
}

#[test]
fn a_task_outlives_any_few_workers_that_fail_at_it_while_another_is_untried() {
    let mut scenario = Scenario::with(&[1, 2, 3, 4, 5, 6]);
    scenario.check(task(1), [assign(1, 1)]);
    for worker in 1..6 {
        scenario.check(failed(worker, 1), [assign(worker + 1, 1)]);
    }
    scenario.check(finished(6, 1), [accept(6, 1)]);
}

#[test]
fn a_worker_that_fails_at_everything_is_not_waited_for() {
    let mut scenario = Scenario::with(&[1]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.check(failed(1, 1), [assign(1, 1)]);
    scenario.check(failed(1, 1), [assign(1, 1)]);
    scenario.check(failed(1, 1), [abort(1, Fault::Failed("on 1".to_owned()))]);

    scenario.check(task(2), [assign(1, 2)]);
    scenario.check(joined(2), []);
    scenario.check(task(3), [assign(2, 3)]);
    scenario.check(failed(2, 3), [assign(2, 3)]);
    scenario.check(failed(2, 3), [assign(2, 3)]);
    scenario.check(failed(2, 3), [abort(3, Fault::Failed("on 2".to_owned()))]);
}

#[test]
fn a_pause_of_the_coordinator_counts_against_no_lease_and_no_wait() {
    let mut scenario = Scenario::with(&[1]);
    scenario.after(LEASE - 1).check(Tick, []);
    scenario.after(1000).check(Paused(Duration::from_secs(1000)), []);
    scenario.check(Tick, []);
    scenario.after(2).check(Tick, [Disconnect(WorkerId(1)), Waiting { job: JOB, need: Some(Need::AnyWorker) }]);
    scenario.after(1000).check(Paused(Duration::from_secs(1000)), []);
    scenario.check(Tick, []);
}

#[test]
fn workers_that_hang_up_on_a_paused_coordinator_do_not_count_against_a_task() {
    let mut scenario = Scenario::with(&[]);
    scenario.check(task(1), []);
    for worker in 1..=2 * u64::from(MAX_DEATHS) {
        scenario.check(joined(worker), [assign(worker, 1)]);
        scenario.after(30).check(Paused(Duration::from_secs(30)), []);
        scenario.check(left(worker, Unplanned), []);
    }
}

#[test]
fn a_task_goes_only_to_a_worker_with_the_memory_for_it() {
    let mut scenario = Scenario::with(&[1]);
    scenario.check(Event::Submitted(TaskSpec { memory: MEMORY + 1, ..spec(1) }), []);
    scenario.check(task(2), [assign(1, 2)]);
    scenario.check(Tick, [Waiting { job: JOB, need: Some(Need::Memory(MEMORY + 1)) }]);
    scenario.check(
        Event::Joined { worker: WorkerId(2), memory: MEMORY + 1 },
        [Waiting { job: JOB, need: None }, assign(2, 1)],
    );
}

#[test]
fn a_job_with_no_workers_says_that_it_waits_and_then_starves() {
    let mut scenario = Scenario::with(&[]);
    scenario.check(Tick, [Waiting { job: JOB, need: Some(Need::AnyWorker) }]);
    scenario.after(WORKER_WAIT - 1).check(Tick, []);
    scenario.after(1).check(Tick, [Starved { job: JOB, need: Need::AnyWorker }]);
}

#[test]
fn a_late_job_gets_an_equal_share() {
    let mut scenario = Scenario::with(&[1]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.check(task(2), [assign(1, 2)]);
    for id in 3..=9 {
        scenario.check(task(id), []);
    }
    scenario.check(Opened(OTHER_JOB), []);
    for id in 11..=19 {
        scenario.check(Event::Submitted(TaskSpec { job: OTHER_JOB, ..spec(id) }), []);
    }
    for (done, next) in [(1, 11), (2, 3), (11, 12), (3, 4)] {
        scenario.after(1).check(finished(1, done), [accept(1, done), assign(1, next)]);
    }
}

#[test]
fn a_task_whose_kept_block_died_with_its_worker_is_aborted() {
    let mut scenario = Scenario::with(&[1, 2]);
    scenario.keep_block();
    scenario.check(left(1, Unplanned), []);
    scenario.check(reader(2, KEPT_INPUT), [abort(2, Fault::LostBlock)]);
}

#[test]
fn a_kept_block_that_cannot_be_fetched_is_lost_but_an_input_is_tried_again() {
    let mut scenario = Scenario::with(&[1]);
    scenario.keep_block();
    scenario.check(reader(2, KEPT_INPUT), [assign_from(1, 2, &[])]);
    scenario.check(lacked_input(1, 2), [abort(2, Fault::LostBlock)]);
    scenario.check(reader(3, OTHER_INPUT), [assign_from(1, 3, &[])]);
    scenario.check(lacked_input(1, 3), [assign_from(1, 3, &[])]);
}

#[test]
fn a_released_block_is_freed_on_the_workers_that_still_have_it() {
    let mut scenario = Scenario::with(&[1, 2, 3, 4]);
    scenario.keep_block();
    scenario.check(reader(2, KEPT_INPUT), [assign_from(1, 2, &[])]);
    scenario.check(reader(3, KEPT_INPUT), [assign_from(2, 3, &[1])]);
    scenario.check(reader(4, KEPT_INPUT), [assign_from(3, 4, &[1])]);
    for worker in 1..=3 {
        scenario.check(finished(worker, worker + 1), [accept(worker, worker + 1)]);
    }
    scenario.check(Evicted { worker: WorkerId(2), job: JOB, block: BLOCK }, []);
    let forget = |worker| Forget { worker: WorkerId(worker), job: JOB, block: Some(BLOCK) };
    scenario.check(Released { job: JOB, block: BLOCK }, [forget(1), forget(3)]);
    scenario.check(Released { job: JOB, block: BLOCK }, []);
}

#[test]
fn a_closed_job_leaves_nothing_on_any_worker() {
    let mut scenario = Scenario::with(&[1, 2]);
    scenario.check(task(1), [assign(1, 1)]);
    let forget = |worker| Forget { worker: WorkerId(worker), job: JOB, block: None };
    scenario.check(Closed(JOB), [revoke(1, 1), forget(1), forget(2)]);
    scenario.check(finished(1, 1), []);
    scenario.check(task(2), []);
}

#[test]
fn a_withdrawn_task_is_never_accepted() {
    let mut scenario = Scenario::with(&[1]);
    scenario.check(task(1), [assign(1, 1)]);
    scenario.check(Withdrawn(TaskId(1)), [revoke(1, 1)]);
    scenario.check(finished(1, 1), []);
}

#[test]
fn the_coordinator_is_asked_once_for_a_block() {
    let mut scenario = Scenario::with(&[1, 2, 3, 4, 5, 6, 7]);
    let tree: [&[u64]; 7] = [&[], &[1], &[1], &[2, 1], &[2, 1], &[3, 1], &[3, 1]];
    for (id, sources) in (1..).zip(tree) {
        scenario.check(reader(id, INPUT), [assign_from(id, id, sources)]);
    }
}

#[test]
fn a_task_goes_to_the_idle_worker_that_has_its_block() {
    let mut scenario = Scenario::with(&[2]);
    scenario.check(reader(1, INPUT), [assign_from(2, 1, &[])]);
    scenario.after(1).check(finished(2, 1), [accept(2, 1)]);
    scenario.check(joined(1), []);
    scenario.check(reader(2, INPUT), [assign_from(2, 2, &[])]);
}

#[test]
fn a_worker_finds_the_reader_of_its_block_far_down_the_queue() {
    let mut scenario = Scenario::with(&[1]);
    scenario.keep_block();
    scenario.check(task(2), [assign(1, 2)]);
    scenario.check(task(3), [assign(1, 3)]);
    for id in 4..500 {
        scenario.check(reader(id, OTHER_INPUT), []);
    }
    scenario.check(reader(500, KEPT_INPUT), []);
    scenario.after(1).check(finished(1, 2), [accept(1, 2), assign_from(1, 500, &[])]);
}
