//! The executor that is a cluster. It keeps a window of tasks with the dispatcher, journals their results as they
//! come, and merges them in order.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::time::{Duration, Instant};

use trigon::internal::{Executor, FlatTask, Memory, Merge, Plan, Site, words};
use trigon::{Error, Matrix, Result};

use super::attempts::{Attempt, Attempts, Purpose};
use super::context::JobContext;
use super::lineage::Lineage;
use super::planning::{patience, plan_for};
use super::window::Window;
use crate::block::DescribedBlock;
use crate::dispatcher::{Reply, Traffic};
use crate::scheduler::{Fault, MAX_DEATHS, Need};
use crate::store::TaskKey;
use crate::sync::lock;

/// Tasks in flight or waiting to be merged, for each worker.
const WINDOW_PER_WORKER: usize = 32;
/// How often a driver that waits for results looks whether it has been cancelled.
const CANCEL_POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How often a driver that waits for workers counts them.
const WORKER_POLL_INTERVAL: Duration = Duration::from_millis(2);
/// How long a job waits for all the workers that were started for it. After that, one is enough.
const MAX_WAIT_FOR_ALL_WORKERS: Duration = Duration::from_secs(10);

pub(super) struct ClusterExecutor {
    job: JobContext,
    memory: Memory,
    /// Made when the job first needs workers.
    plan: OnceLock<Plan>,
    reply_sender: mpsc::Sender<Reply>,
    traffic: Arc<Traffic>,
    /// Never locked while the driver's own code runs, since that may call the executor.
    state: Mutex<ExecutorState>,
}

struct ExecutorState {
    replies: mpsc::Receiver<Reply>,
    attempts: Attempts,
    /// Why there is no real plan. `Executor::plan` can't fail, so the next run does.
    planning_error: Option<Error>,
    began: Instant,
    /// Set while every worker is too small for the next task: what it needs, and until when to wait for that.
    stranded: Option<(Need, Instant)>,
    must_start_over: bool,
    tasks_made: u64,
    tasks_resumed: u64,
    tasks_by_worker: BTreeMap<String, u64>,
}

/// What a cluster adds to a job's stats.
pub(super) struct ClusterStats {
    /// By name. It has every live worker, even one that ran nothing.
    pub tasks_by_worker: BTreeMap<String, u64>,
    /// The bytes of tasks and blocks that the coordinator sent.
    pub bytes_sent: u64,
    /// The bytes of results that it received.
    pub bytes_received: u64,
    /// The tasks that ran again, since an output of theirs was lost.
    pub tasks_redone: u64,
    /// The tasks whose results were found in the journal.
    pub tasks_resumed: u64,
}

impl Executor for ClusterExecutor {
    fn site(&self) -> Site {
        self.job.expected.site
    }

    fn plan(&self) -> Plan {
        *self.plan.get_or_init(|| {
            let mut state = lock(&self.state);
            self.job.dispatcher.open_job(self.job.id, self.reply_sender.clone(), self.traffic.clone());
            match self.find_or_make_plan(&state) {
                Ok(plan) => plan,
                Err(error) => {
                    state.planning_error = Some(error);
                    Plan { workers: 1, task_memory: self.memory.for_task() }
                }
            }
        })
    }

    fn run(&self, tasks: &mut (dyn Iterator<Item = FlatTask> + Send), merge: &mut Merge<'_>) -> Result<()> {
        let plan = self.plan();
        if let Some(error) = &lock(&self.state).planning_error {
            return Err(error.clone());
        }

        let result = self.run_in_window(plan, tasks, merge);
        lock(&self.state).attempts.withdraw_all();
        result
    }
}

impl Drop for ClusterExecutor {
    fn drop(&mut self) {
        self.job.dispatcher.close_job(self.job.id);
    }
}

impl ClusterExecutor {
    pub fn new(job: JobContext, memory: Memory) -> Self {
        let (reply_sender, replies) = mpsc::channel();
        let state = ExecutorState {
            replies,
            attempts: Attempts::new(job.dispatcher.clone(), job.id),
            planning_error: None,
            began: Instant::now(),
            stranded: None,
            must_start_over: false,
            tasks_made: 0,
            tasks_resumed: 0,
            tasks_by_worker: BTreeMap::new(),
        };
        Self { job, memory, plan: OnceLock::new(), reply_sender, traffic: Arc::default(), state: Mutex::new(state) }
    }

    /// Whether the job failed only because its tasks are too large for the workers that are left.
    pub fn must_start_over(&self) -> bool {
        lock(&self.state).must_start_over
    }

    pub fn stats(&self) -> ClusterStats {
        let state = lock(&self.state);
        let mut tasks_by_worker = state.tasks_by_worker.clone();
        for worker in self.job.dispatcher.workers() {
            tasks_by_worker.entry(worker.name).or_default();
        }
        ClusterStats {
            tasks_by_worker,
            bytes_sent: self.traffic.sent.load(Ordering::Relaxed),
            bytes_received: self.traffic.received.load(Ordering::Relaxed),
            tasks_redone: state.attempts.tasks_redone,
            tasks_resumed: state.tasks_resumed,
        }
    }

    /// The plan that the journal has, or else one for the workers that come.
    fn find_or_make_plan(&self, state: &ExecutorState) -> Result<Plan> {
        if let Some(journal) = &self.job.journal
            && let Some(plan) = journal.plan()
        {
            return Ok(plan);
        }

        self.wait_for_workers(state)?;
        let plan = plan_for(&self.job.dispatcher.workers(), self.job.expected.workers, self.memory.for_task());
        if let Some(journal) = &self.job.journal {
            journal.record_plan(plan);
        }
        Ok(plan)
    }

    fn wait_for_workers(&self, state: &ExecutorState) -> Result<()> {
        let expected = self.job.expected;
        let began = Instant::now();
        loop {
            let waits_for_all = expected.are_prompt() && began.elapsed() < MAX_WAIT_FOR_ALL_WORKERS;
            let wanted = if waits_for_all { expected.workers } else { 1 };
            if self.job.dispatcher.worker_count() >= wanted {
                return Ok(());
            }

            match self.next_reply(state, WORKER_POLL_INTERVAL)? {
                Some(Reply::Waiting(need)) => self.report_wait(need),
                Some(Reply::Starved(need)) => return Err(self.starvation_error(need)),
                Some(Reply::Finished { .. } | Reply::Aborted { .. } | Reply::Refused { .. }) | None => {}
            }
        }
    }

    /// Each round merges what is ready, starts at most one task, and takes at most one reply.
    fn run_in_window(
        &self,
        plan: Plan,
        tasks: &mut dyn Iterator<Item = FlatTask>,
        merge: &mut Merge<'_>,
    ) -> Result<()> {
        let window = &mut Window::new();
        loop {
            while let Some(outputs) = window.pop_finished() {
                if merge(outputs)?.is_break() {
                    return Ok(());
                }
            }

            let capacity = WINDOW_PER_WORKER * self.job.dispatcher.worker_count().max(plan.workers);
            if window.len() < capacity
                && let Some(task) = tasks.next()
            {
                self.start_task(task, plan, window)?;
                self.handle_next_reply(window, Duration::ZERO)?;
            } else if window.is_empty() {
                return Ok(());
            } else {
                self.handle_next_reply(window, CANCEL_POLL_INTERVAL)?;
            }
        }
    }

    /// Finds a task's result in the journal, or else has the task run.
    fn start_task(&self, task: FlatTask, plan: Plan, window: &mut Window<Vec<Matrix>>) -> Result<()> {
        let state = &mut *lock(&self.state);
        let number = state.tasks_made;
        state.tasks_made += 1;
        self.job.watcher.task_started(number);
        window.start(number);

        let lineage = Arc::new(Lineage {
            number,
            name: task.name(),
            recipe: task.recipe(),
            memory: task.memory.min(plan.task_memory) as u64,
            returns_all: task.returns_all,
            inputs: task.inputs.iter().map(|input| state.attempts.blocks.source_of(input)).collect::<Result<_>>()?,
        });
        let Some(journal) = &self.job.journal else {
            state.attempts.start(lineage, None);
            return Ok(());
        };
        let key = TaskKey::of(&state.attempts.assignment(&lineage));
        match journal.result(&key, &self.memory) {
            Some(outputs) => {
                state.tasks_resumed += 1;
                window.finish(number, state.attempts.blocks.for_driver(&lineage, outputs)?);
                self.job.watcher.task_finished(number);
            }
            None => state.attempts.start(lineage, Some(key)),
        }
        Ok(())
    }

    fn handle_next_reply(&self, window: &mut Window<Vec<Matrix>>, timeout: Duration) -> Result<()> {
        let state = &mut *lock(&self.state);
        match self.next_reply(state, timeout)? {
            Some(Reply::Finished { task, worker, outputs }) => {
                if let Some(attempt) = state.attempts.take(task) {
                    *state.tasks_by_worker.entry(worker).or_default() += 1;
                    self.finish_attempt(state, &attempt, outputs, window)?;
                }
            }
            Some(Reply::Aborted { task, fault }) => {
                if let Some(attempt) = state.attempts.take(task) {
                    refuse_unless_lost(&attempt.task, fault)?;
                    state.attempts.recover(attempt);
                }
            }
            Some(Reply::Refused { task, diagnostic }) if state.attempts.take(task).is_some() => {
                return Err(Error::Invalid(diagnostic));
            }
            Some(Reply::Waiting(need)) => {
                let for_memory = need.filter(|need| matches!(need, Need::Memory(_)));
                state.stranded = for_memory.map(|need| (need, Instant::now() + self.patience(state)));
                self.report_wait(need);
            }
            Some(Reply::Starved(need @ Need::Memory(_))) => state.stranded = Some((need, Instant::now())),
            Some(Reply::Starved(need)) => return Err(self.starvation_error(need)),
            Some(Reply::Refused { .. }) | None => {}
        }

        if let Some((need, deadline)) = state.stranded
            && Instant::now() >= deadline
        {
            state.must_start_over = true;
            let need = describe_need(need);
            return Err(Error::Failed(format!("the job was cut for {need}, and none is left; run it again")));
        }
        Ok(())
    }

    fn patience(&self, state: &ExecutorState) -> Duration {
        // Nothing says how long the tasks of an earlier run took. But no larger worker will come to this machine.
        let has_earlier_work = state.tasks_resumed > 0 && !self.job.expected.are_prompt();
        let time_worked = if has_earlier_work { None } else { Some(state.began.elapsed()) };
        patience(time_worked, self.job.dispatcher.settings().lease)
    }

    /// The next reply, if one comes in time. It fails if the job has been cancelled.
    fn next_reply(&self, state: &ExecutorState, timeout: Duration) -> Result<Option<Reply>> {
        if self.job.watcher.is_cancelled() {
            return Err(Error::Cancelled);
        }
        Ok(state.replies.recv_timeout(timeout).ok())
    }

    /// The attempt still pins its inputs meanwhile, since an output may be equal to one.
    fn finish_attempt(
        &self,
        state: &mut ExecutorState,
        attempt: &Attempt,
        outputs: Vec<DescribedBlock>,
        window: &mut Window<Vec<Matrix>>,
    ) -> Result<()> {
        let task = &attempt.task;
        let journal_key = match &attempt.purpose {
            Purpose::Replace(lost) => return state.attempts.replaced(task, lost, outputs),
            Purpose::Merge(journal_key) => journal_key,
        };
        if let (Some(journal), Some(key)) = (&self.job.journal, journal_key) {
            journal.record_result(key, &outputs);
        }
        window.finish(task.number, state.attempts.blocks.for_driver(task, outputs)?);
        self.job.watcher.task_finished(task.number);
        Ok(())
    }

    fn report_wait(&self, need: Option<Need>) {
        if self.job.expected.are_prompt() {
            return; // The workers are being started, and will be here in a moment.
        }
        let reason = need.map(|need| format!("waiting for {}", describe_need(need)));
        self.job.watcher.waiting(reason.as_deref());
    }

    fn starvation_error(&self, need: Need) -> Error {
        let seconds = self.job.dispatcher.settings().worker_wait.as_secs_f64();
        let need = describe_need(need);
        Error::Failed(format!(
            "the job waited {seconds} s for {need}, and none came; start one, or raise --worker-wait"
        ))
    }
}

fn describe_need(need: Need) -> String {
    match need {
        Need::AnyWorker => "a worker".to_owned(),
        Need::Memory(task_bytes) => {
            format!("a worker with --memory of at least {}", words::size(2 * u128::from(task_bytes)))
        }
    }
}

/// A lost block can be made again. Any other fault ends the job.
fn refuse_unless_lost(task: &Lineage, fault: Fault) -> Result<()> {
    let what_happened = match fault {
        Fault::LostBlock => return Ok(()),
        Fault::KillsWorkers => format!(
            "was running on {MAX_DEATHS} workers as they died; \
             give the workers a --memory that their machines have, or use a smaller --chunk"
        ),
        Fault::Failed(reason) => format!("keeps failing, last {reason}"),
    };
    Err(Error::Failed(format!("task {} ({}) {what_happened}", task.number + 1, task.name)))
}
