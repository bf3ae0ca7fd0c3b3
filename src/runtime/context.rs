//! What a driver works with: it hands out tasks, merges what comes back, and keeps the job's counters.

use std::ops::{ControlFlow, Deref};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::engine::Engine;
use super::executor::{Executor, Plan, Site};
use super::observer::Stage;
use super::payload::Unpacker;
use super::stats::Stats;
use super::task::Task;
use super::work::Work;
use crate::data::diagnostic::{Diagnostic, Text, option, text, too_large};
use crate::data::method::Candidate;
use crate::data::{Cancellation, Method, Resources, Result, words};

/// A wave of a search is a quarter as large as all the waves before it, so little is spent on stale thresholds.
const WAVE_GROWTH_DIVISOR: usize = 4;
/// With this many tasks for each worker, waiting for a wave's last task costs little.
const MAX_WAVE_TASKS_PER_WORKER: usize = 256;

/// One job's use of an [`Engine`]. It also serves wherever [`Resources`] are needed.
pub(crate) struct Context<'a> {
    engine: &'a Engine,
    resources: Resources,
    executor: Arc<dyn Executor>,
    /// The vertices in a chunk, or the side of a tile, if the user chose it.
    pub chunk: Option<usize>,
    seed: u64,
    started: Instant,
    stats: Mutex<Stats>,
    tasks_done: AtomicU64,
    tasks_known: AtomicU64,
}

/// What a search does with its next candidate.
pub(crate) enum Step<T: Task> {
    Run(Work<T>),
    /// The candidate can't improve on what has been found.
    Skip,
    /// Neither this candidate nor any later one can.
    Stop,
}

impl Deref for Context<'_> {
    type Target = Resources;

    fn deref(&self) -> &Resources {
        &self.resources
    }
}

/// Planning.
impl<'a> Context<'a> {
    pub fn new(engine: &'a Engine, chunk: Option<usize>, seed: u64) -> Self {
        let resources = engine.resources_for_job().until(Cancellation::default());
        Self {
            engine,
            executor: engine.executor_for_job(&resources),
            resources,
            chunk,
            seed,
            started: Instant::now(),
            stats: Mutex::new(Stats { isa: engine.isa(), ..Stats::default() }),
            tasks_done: AtomicU64::new(0),
            tasks_known: AtomicU64::new(0),
        }
    }

    /// Where the tasks run.
    pub fn site(&self) -> Site {
        self.executor.site()
    }

    /// What to cut the work for.
    pub fn plan(&self) -> Plan {
        self.executor.plan()
    }

    /// The job's random numbers. Only drivers draw, so neither workers nor faults change them.
    pub fn rng(&self) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(self.seed)
    }

    /// Picks the method to run from a question's table, and records it.
    pub fn choose(&self, asked: Method, question: impl Into<Text>, table: &[Candidate]) -> Result<Method> {
        Ok(self.using(asked.choose(question, table)?))
    }

    /// Refuses at once a method that needs more than the memory limit.
    pub fn require_memory(&self, bytes: u128, method: Method, instead: Method) -> Result<()> {
        let limit = self.memory().limit() as u128;
        if bytes <= limit {
            return Ok(());
        }
        let problem = text![needs(method, bytes), ", and the memory limit is ", words::size(limit)];
        let cure = text!["use ", option("method").set(instead), ", or raise ", option("memory")];
        Err(too_large(problem, cure).into())
    }

    /// Refuses at once a method whose matrices fit neither the memory limit nor the scratch folder.
    pub fn require_room(&self, bytes: u128, method: Method, instead: Method) -> Result<()> {
        let room = self.memory().room();
        if bytes <= room {
            return Ok(());
        }
        let problem = text![needs(method, bytes), ", and memory and scratch space hold ", words::size(room)];
        Err(too_large(problem, text!["use ", option("method").set(instead)]).into())
    }
}

fn needs(method: Method, bytes: u128) -> Text {
    text![option("method").set(method), " needs ", words::size(bytes), " for this input"]
}

/// Running tasks. Each task comes with a label, which stays with the driver and is handed to `merge` with the output.
impl Context<'_> {
    /// Runs the tasks, which are made as they are needed, and merges each output once, in their order.
    pub fn run<T: Task, L: Send>(
        &self,
        tasks: impl IntoIterator<Item = (L, Work<T>), IntoIter: Send>,
        mut merge: impl FnMut(L, T::Output) -> Result<()> + Send,
    ) -> Result<()> {
        self.run_until(tasks, |label, output| merge(label, output).map(ControlFlow::Continue))
    }

    /// Runs the tasks, and lists their outputs.
    pub fn run_all<T: Task>(&self, tasks: impl IntoIterator<Item = Work<T>, IntoIter: Send>) -> Result<Vec<T::Output>> {
        let mut outputs = Vec::new();
        self.run(tasks.into_iter().map(|work| ((), work)), |(), output| {
            outputs.push(output);
            Ok(())
        })?;
        Ok(outputs)
    }

    /// Runs one task.
    pub fn run_one<T: Task>(&self, work: Work<T>) -> Result<T::Output> {
        Ok(self.run_all([work])?.remove(0))
    }

    /// As [`Self::run`], until `merge` has seen enough.
    pub fn run_until<T: Task, L: Send>(
        &self,
        tasks: impl IntoIterator<Item = (L, Work<T>), IntoIter: Send>,
        merge: impl FnMut(L, T::Output) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        self.run_dependent(tasks.into_iter().fuse(), merge)
    }

    /// As [`Self::run_until`], for tasks that read earlier tasks' outputs. While the next task waits for one, `tasks`
    /// gives `None`, and is asked again after a merge.
    pub fn run_dependent<T: Task, L: Send>(
        &self,
        tasks: impl Iterator<Item = (L, Work<T>)> + Send,
        mut merge: impl FnMut(L, T::Output) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        self.check_cancelled()?;
        self.expect(tasks.size_hint().0);
        self.report_progress(self.tasks_done.load(Relaxed));

        let (issued, labels) = std::sync::mpsc::channel();
        let mut flat_tasks = tasks.map(move |(label, work)| {
            let _ = issued.send(label); // The receiver outlives the run.
            work.flat
        });
        self.executor.run(&mut flat_tasks, &mut move |blocks| {
            self.check_cancelled()?;
            self.report_progress(self.tasks_done.fetch_add(1, Relaxed) + 1);
            let label = labels.try_recv().expect("every output has its task");
            merge(label, Unpacker::output(blocks)?)
        })
    }

    /// Searches in waves. Each wave's tasks are made from the state that the waves before it left, so what is pruned
    /// never depends on timing.
    pub fn search<T: Task, S: Send, C: Send>(
        &self,
        state: &mut S,
        candidates: impl IntoIterator<Item = C>,
        mut step: impl FnMut(&mut S, &C) -> Step<T>,
        mut merge: impl FnMut(&mut S, C, T::Output) -> Result<()> + Send,
    ) -> Result<()> {
        let mut candidates = candidates.into_iter();
        let mut tasks_run = 0;
        let mut is_over = false;
        while !is_over {
            let wave_size = self.wave_size(tasks_run);
            let mut wave = Vec::new();
            while wave.len() < wave_size && !is_over {
                match candidates.next().map(|candidate| (step(state, &candidate), candidate)) {
                    Some((Step::Run(work), candidate)) => wave.push((candidate, work)),
                    Some((Step::Skip, _)) => {}
                    Some((Step::Stop, _)) | None => is_over = true,
                }
            }
            tasks_run += wave.len();
            self.run(wave, |candidate, output| merge(state, candidate, output))?;
        }
        Ok(())
    }

    /// The first results prune the most, so waves start with one task for each worker, and grow.
    fn wave_size(&self, tasks_run: usize) -> usize {
        let workers = self.plan().workers;
        let per_worker = 1 + tasks_run / workers / WAVE_GROWTH_DIVISOR;
        workers * per_worker.min(MAX_WAVE_TASKS_PER_WORKER)
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.engine.observer.is_cancelled() {
            self.cancellation().cancel();
        }
        self.resources.check_cancelled()
    }
}

/// Reporting.
impl Context<'_> {
    pub fn note(&self, text: impl AsRef<str>) {
        self.engine.observer.note(text.as_ref());
    }

    pub fn warn(&self, warning: Diagnostic) {
        self.engine.observer.warning(&warning);
    }

    /// Announces tasks that later calls will run, so that progress is measured against all of them.
    pub fn expect(&self, tasks: usize) {
        self.tasks_known.fetch_max(self.tasks_done.load(Relaxed) + tasks as u64, Relaxed);
    }

    fn report_progress(&self, done: u64) {
        self.progress(done, self.tasks_known.load(Relaxed).max(done));
    }

    /// Reports on work that is not made of tasks.
    pub fn progress(&self, done: u64, total: u64) {
        self.engine.observer.progress(done, total);
    }

    /// Records the job's method. The first call counts: later ones come from the problems that it reduces to.
    pub fn using(&self, method: Method) -> Method {
        let mut stats = self.stats();
        if stats.method.is_empty() {
            stats.method = method.to_string();
        }
        method
    }

    /// Adds to one of the method's counters.
    pub fn count(&self, counter: &'static str, amount: u64) {
        *self.stats().counters.entry(counter).or_default() += amount;
    }

    /// Raises a counter to `amount`, if it is lower.
    pub fn count_max(&self, counter: &'static str, amount: u64) {
        let mut stats = self.stats();
        let highest = stats.counters.entry(counter).or_default();
        *highest = amount.max(*highest);
    }

    /// Counts the time of `work` as reading.
    pub fn reading<R>(&self, work: impl FnOnce() -> R) -> R {
        let (result, seconds) = self.in_stage(Stage::Loading, work);
        self.stats().seconds.read += seconds;
        result
    }

    /// Counts the time of `work` as writing.
    pub fn writing<R>(&self, work: impl FnOnce() -> R) -> R {
        let (result, seconds) = self.in_stage(Stage::Writing, work);
        self.stats().seconds.write += seconds;
        result
    }

    fn in_stage<R>(&self, stage: Stage, work: impl FnOnce() -> R) -> (R, f64) {
        let start = Instant::now();
        self.engine.observer.stage(stage);
        let result = work();
        self.engine.observer.stage(Stage::Computing);
        (result, start.elapsed().as_secs_f64())
    }

    /// How the job was done. All time that was neither reading nor writing counts as computing.
    pub fn finish(&self) -> Stats {
        self.using(Method::Auto);
        let mut stats = self.stats().clone();
        let elapsed = self.started.elapsed().as_secs_f64();
        stats.seconds.compute = (elapsed - stats.seconds.read - stats.seconds.write).max(0.0);
        stats.tasks = self.tasks_done.load(Relaxed);
        stats
    }

    fn stats(&self) -> MutexGuard<'_, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use serde::{Deserialize, Serialize};

    use super::*;
    use crate::runtime::Settings;

    #[derive(Serialize, Deserialize)]
    struct Double;

    impl Task for Double {
        const NAME: &'static str = "double";
        type Input = u64;
        type Output = u64;

        fn run(&self, _: &Resources, number: u64) -> Result<u64> {
            Ok(2 * number)
        }
    }

    fn engine() -> Engine {
        Engine::new(&Settings::default().threads(2)).unwrap()
    }

    #[test]
    fn outputs_are_merged_in_order_with_their_labels_until_the_driver_stops() {
        let engine = engine();
        let tasks = (0..1000).map(|number| (number, Work::new(Double, number, 0)));
        let mut merged = Vec::new();
        let merge = |label, doubled| {
            merged.push((label, doubled));
            Ok(if label == 199 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        };

        Context::new(&engine, None, 0).run_until(tasks, merge).unwrap();

        assert_eq!(merged, (0..200).map(|number| (number, 2 * number)).collect::<Vec<_>>());
    }

    #[test]
    fn a_search_finishes_the_wave_in_which_it_stops() {
        let engine = engine();
        let step = |_: &mut Vec<u64>, &number: &u64| match number {
            21 => Step::Stop,
            odd if odd % 2 == 1 => Step::Skip,
            even => Step::Run(Work::new(Double, even, 0)),
        };
        let merge = |seen: &mut Vec<u64>, _, doubled| {
            seen.push(doubled);
            Ok(())
        };

        let mut seen = Vec::new();
        Context::new(&engine, None, 0).search(&mut seen, 0.., step, merge).unwrap();

        assert_eq!(seen, (0..=40).step_by(4).collect::<Vec<_>>());
    }
}
