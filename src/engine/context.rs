//! What a driver works with: it hands out tasks, merges what comes back, and keeps the job's counters.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use serde::Serialize;
use trigon_kernels::Isa;

use super::Engine;
use crate::error::refuse;
use crate::memory::Memory;
use crate::task::{Block, Executor, Local, Plan, Task};
use crate::{Error, Matrix, Method, Result, words};

/// How a job was done.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The method that ran: never `auto`, unless the question needs no method.
    pub method: String,
    /// The kernel set of the process that ran the driver.
    pub isa: &'static str,
    /// The tasks whose results were merged.
    pub tasks: u64,
    /// Where the time went.
    pub seconds: Seconds,
    /// The method's own counters.
    #[serde(flatten)]
    pub counters: BTreeMap<&'static str, u64>,
}

/// Wall-clock seconds. Where writing overlaps computing, it counts as computing.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the inputs, and building the graph.
    pub read: f64,
    /// Answering.
    pub compute: f64,
    /// Finishing the outputs.
    pub write: f64,
}

pub(crate) struct Context<'a> {
    engine: &'a Engine,
    local: Local<'a>,
    pub chunk: Option<usize>,
    seed: u64,
    stats: Mutex<Stats>,
    tasks_done: AtomicU64,
    tasks_known: AtomicU64,
}

impl<'a> Context<'a> {
    pub fn new(engine: &'a Engine, chunk: Option<usize>, seed: u64) -> Self {
        let stats = Mutex::new(Stats { isa: engine.isa(), ..Stats::default() });
        Self { engine, local: Local(engine), chunk, seed, stats, tasks_done: 0.into(), tasks_known: 0.into() }
    }

    pub fn isa(&self) -> Isa {
        self.engine.isa
    }

    pub fn memory(&self) -> &Memory {
        &self.engine.memory
    }

    /// What to cut the work for.
    pub fn plan(&self) -> Plan {
        self.executor().plan()
    }

    /// The job's random numbers. Only drivers draw, so neither workers nor faults change them.
    pub fn rng(&self) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(self.seed)
    }

    pub fn note(&self, text: impl AsRef<str>) {
        self.engine.observer.note(text.as_ref());
    }

    pub fn warn(&self, text: impl AsRef<str>) {
        self.engine.observer.warn(text.as_ref());
    }

    /// Refuses at once a method that needs more than the memory bound.
    pub fn require_memory(&self, bytes: u128, method: Method, instead: Method) -> Result<()> {
        if bytes > self.memory().limit() as u128 {
            refuse!(
                "--method {method} needs {} for this input, and the memory bound is {}; use --method {instead}, or raise \
                 --memory",
                words::size(bytes),
                words::size(self.memory().limit() as u128)
            );
        }
        Ok(())
    }

    /// Refuses at once a method whose matrices fit neither the memory bound nor the scratch folder.
    pub fn require_room(&self, bytes: u128, method: Method, instead: Method) -> Result<()> {
        let room = self.memory().room();
        if bytes > room {
            let (bytes, room) = (words::size(bytes), words::size(room));
            refuse!(
                "--method {method} needs {bytes} for this input, and memory and scratch space hold {room}; use --method {instead}"
            );
        }
        Ok(())
    }

    fn stats(&self) -> MutexGuard<'_, Stats> {
        self.stats.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Records the job's method. The first call counts: later ones come from the problems that it reduces to.
    pub fn using(&self, method: Method) -> Method {
        let mut stats = self.stats();
        if stats.method.is_empty() {
            stats.method = method.to_string();
        }
        method
    }

    pub fn count(&self, counter: &'static str, amount: u64) {
        *self.stats().counters.entry(counter).or_default() += amount;
    }

    pub fn count_most(&self, counter: &'static str, amount: u64) {
        self.stats().counters.entry(counter).and_modify(|most| *most = amount.max(*most)).or_insert(amount);
    }

    /// Counts the time of `work` as reading.
    pub fn reading<R>(&self, work: impl FnOnce() -> R) -> R {
        let (start, result) = (Instant::now(), work());
        self.stats().seconds.read += start.elapsed().as_secs_f64();
        result
    }

    /// Counts the time of `work` as writing.
    pub fn writing<R>(&self, work: impl FnOnce() -> R) -> R {
        let (start, result) = (Instant::now(), work());
        self.stats().seconds.write += start.elapsed().as_secs_f64();
        result
    }

    pub fn finish(&self, started: Instant) -> Stats {
        self.using(Method::Auto);
        let mut stats = self.stats().clone();
        stats.seconds.compute = (started.elapsed().as_secs_f64() - stats.seconds.read - stats.seconds.write).max(0.0);
        Stats { tasks: self.tasks_done.load(Relaxed), ..stats }
    }

    fn executor(&self) -> &dyn Executor {
        self.engine.executor.as_deref().unwrap_or(&self.local)
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.engine.observer.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Runs the tasks, made as they are needed, and merges each result once, in their order.
    pub fn run<L: Send>(
        &self,
        tasks: impl IntoIterator<Item = (L, Task), IntoIter: Send>,
        mut merge: impl FnMut(L, Vec<Matrix>) -> Result<()> + Send,
    ) -> Result<()> {
        self.run_until(tasks, |label, outputs| merge(label, outputs).map(ControlFlow::Continue))
    }

    /// As [`Self::run`], until `merge` has seen enough.
    pub fn run_until<L: Send>(
        &self,
        tasks: impl IntoIterator<Item = (L, Task), IntoIter: Send>,
        mut merge: impl FnMut(L, Vec<Matrix>) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        self.run_for_blocks(tasks.into_iter().fuse(), |label, outputs| {
            merge(label, outputs.iter().map(Block::here).collect::<Result<_>>()?)
        })
    }

    /// Searches in waves. Each wave's tasks are made from the state that the waves before left, so what is pruned never
    /// depends on timing. `task` returns nothing for a candidate that the state rules out.
    pub fn search<S: Send, C>(
        &self,
        state: &mut S,
        candidates: impl IntoIterator<Item = C>,
        mut task: impl FnMut(&mut S, &C) -> Option<Task>,
        merge: impl Fn(&mut S, C, Vec<Matrix>) -> Result<()> + Sync,
    ) -> Result<()>
    where
        C: Send,
    {
        let (mut candidates, mut done) = (candidates.into_iter(), 0);
        loop {
            // The first results prune the most, so waves start small, and grow until their ends cost little.
            let size = self.plan().workers * (1 + done / self.plan().workers / 4).min(256);
            let wave = candidates.by_ref().filter_map(|candidate| Some((task(state, &candidate)?, candidate)));
            let wave: Vec<_> = wave.take(size).map(|(task, candidate)| (candidate, task)).collect();
            if wave.is_empty() {
                return Ok(());
            }
            done += wave.len();
            self.run(wave, |candidate, outputs| merge(state, candidate, outputs))?;
        }
    }

    /// Announces tasks that later calls will run, so that progress is measured against all of them.
    pub fn expect(&self, tasks: usize) {
        self.tasks_known.fetch_max(self.tasks_done.load(Relaxed) + tasks as u64, Relaxed);
    }

    /// As [`Self::run_until`], for tasks that may keep their outputs where they are made, and so may fail with
    /// [`Error::Lost`]. If the next task needs a result first, `tasks` gives none, and is asked again.
    pub fn run_for_blocks<L: Send>(
        &self,
        tasks: impl Iterator<Item = (L, Task)> + Send,
        mut merge: impl FnMut(L, Vec<Block>) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        self.check_cancelled()?;
        self.expect(tasks.size_hint().0);
        self.report(self.tasks_done.load(Relaxed));
        let (issued, labels) = std::sync::mpsc::channel();
        let mut tasks = tasks.map(move |(label, task)| {
            let _ = issued.send(label); // The receiver outlives the run.
            task
        });
        self.executor().run(&mut tasks, &mut move |outputs| {
            self.check_cancelled()?;
            self.report(self.tasks_done.fetch_add(1, Relaxed) + 1);
            merge(labels.try_recv().expect("every result has its task"), outputs)
        })
    }

    fn report(&self, done: u64) {
        self.engine.observer.progress(done, self.tasks_known.load(Relaxed).max(done));
    }
}
