//! The machine that jobs run on.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};
use trigon_kernels::Isa;

use super::executor::Executor;
use super::limits;
use super::local::LocalExecutor;
use super::observer::{NoObserver, Observer};
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::memory::Memory;
use crate::data::options::options;
use crate::data::store::{Ledger, Roots, Store};
use crate::data::{Cancellation, Error, Resources, Result, words};

/// Below this, not even the smallest tiles and the threads' buffers fit.
const MIN_MEMORY: usize = 16 << 20;
const MAX_THREADS: usize = 4096;
/// As large as a main thread's, since some searches recurse.
const STACK_BYTES: usize = 8 << 20;
/// How often the observer is asked whether to cancel.
const CANCEL_POLL_INTERVAL: Duration = Duration::from_millis(20);

options! {
    /// How to set up an [`Engine`]. What is left out is found from the system.
    Settings {
        /// The number of threads. By default, what the cgroup or Slurm allows.
        threads: Option<usize>,
        /// A limit on the heap, in bytes. By default, what the cgroup or Slurm allows.
        memory: Option<usize>,
        /// The kernel set: `scalar`, `avx2` or `avx512`. By default `TRIGON_ISA`, or else the best that the processor has.
        isa: Option<String>,
        /// The folder for data that passes the memory limit. By default the system's temporary folder.
        scratch: Option<PathBuf>,
    }
}

/// Threads, a memory limit and a kernel set. Clones share them.
#[derive(Clone)]
pub struct Engine {
    pool: Arc<ThreadPool>,
    pub(crate) resources: Resources,
    pub(super) observer: Arc<dyn Observer>,
    /// Absent if tasks run on the engine's own threads.
    delegate: Option<Arc<dyn Executor>>,
    /// Absent unless the engine is one job's, whose ledger outlives the process.
    ledger: Option<Arc<Ledger>>,
}

impl Engine {
    /// Starts the threads.
    pub fn new(settings: &Settings) -> Result<Self> {
        Self::start(settings).map_err(Error::spelled_with_flags)
    }

    /// As [`Engine::new`], but a wrong setting is an [`Error::Invalid`].
    #[doc(hidden)]
    pub fn start(settings: &Settings) -> Result<Self> {
        let memory = memory_budget(settings)?;
        let resources = Resources::new(instruction_set(settings)?, memory);
        Ok(Self {
            pool: start_threads(settings.threads.unwrap_or_else(limits::threads))?,
            observer: Arc::new(NoObserver),
            delegate: None,
            resources,
            ledger: None,
        })
    }

    /// The same engine, telling `observer` how its jobs go.
    #[must_use]
    pub fn observed_by(&self, observer: Arc<dyn Observer>) -> Self {
        Self { observer, ..self.clone() }
    }

    /// The number of threads.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// The name of the kernel set in use.
    pub fn isa(&self) -> &'static str {
        self.resources.isa().name()
    }

    /// The kernel sets that this processor has.
    pub fn available_isas() -> Vec<&'static str> {
        Isa::available().into_iter().map(Isa::name).collect()
    }

    /// An engine with the same limit that hands its tasks to `executor`. It has threads of its own, since a driver
    /// holds one while it waits.
    #[doc(hidden)]
    pub fn delegating_to(&self, executor: Arc<dyn Executor>) -> Result<Self> {
        Ok(Self { delegate: Some(executor), pool: start_threads(self.threads())?, ..self.clone() })
    }

    /// The same engine, opening no URL outside `roots`.
    #[doc(hidden)]
    #[must_use]
    pub fn confined_to(&self, roots: Roots) -> Self {
        let ledger = Ledger::in_memory(Store::within(roots));
        Self { resources: self.resources.with_ledger(Arc::new(ledger)), ..self.clone() }
    }

    /// The same engine, for the one job that has this ledger.
    #[doc(hidden)]
    #[must_use]
    pub fn keeping(self, ledger: Arc<Ledger>) -> Self {
        Self { ledger: Some(ledger), ..self }
    }

    pub(crate) fn resources_for_job(&self) -> Resources {
        let new_ledger = || Arc::new(Ledger::in_memory(self.store().clone()));
        self.resources.with_ledger(self.ledger.clone().unwrap_or_else(new_ledger))
    }

    pub(super) fn executor_for_job(&self, resources: &Resources) -> Arc<dyn Executor> {
        self.delegate.clone().unwrap_or_else(|| Arc::new(LocalExecutor(resources.clone())))
    }

    #[doc(hidden)]
    pub fn store(&self) -> &Store {
        self.resources.store()
    }

    #[doc(hidden)]
    pub fn memory(&self) -> &Memory {
        self.resources.memory()
    }

    /// Runs `work` on the engine's threads.
    pub(crate) fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        self.pool.install(work)
    }

    /// As [`Self::install`]. The calling thread has nothing else to do, so it passes on the observer's wish to cancel.
    pub(crate) fn install_until_cancelled<R: Send>(
        &self,
        cancellation: &Cancellation,
        work: impl FnOnce() -> R + Send,
    ) -> R {
        if self.pool.current_thread_index().is_some() {
            return work(); // This may be the only thread that could run it.
        }
        let (sender, receiver) = mpsc::channel();
        let result = self.pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work())));
            loop {
                match receiver.recv_timeout(CANCEL_POLL_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) if self.observer.is_cancelled() => cancellation.cancel(),
                    Err(RecvTimeoutError::Timeout) => {}
                    ended => return ended,
                }
            }
        });
        result.expect("the scope passes on the panic of work that sends nothing")
    }
}

fn memory_budget(settings: &Settings) -> Result<Memory> {
    let limit = settings.memory.unwrap_or_else(limits::memory);
    if limit < MIN_MEMORY {
        let problem = text![option("memory").set(words::size(limit as u128)), " is too little to work in"];
        return Err(bad_option(problem, "give at least 16M").into());
    }
    let scratch = settings.scratch.clone().unwrap_or_else(std::env::temp_dir);
    Ok(Memory::new(limit, scratch))
}

fn instruction_set(settings: &Settings) -> Result<Isa> {
    let name = settings.isa.clone().or_else(|| std::env::var("TRIGON_ISA").ok());
    match name.as_deref() {
        None | Some("") => Ok(Isa::best()),
        Some(name) => Isa::named(name).map_err(|cause| bad_option(format!("TRIGON_ISA: {cause}"), "").into()),
    }
}

fn start_threads(count: usize) -> Result<Arc<ThreadPool>> {
    if !(1..=MAX_THREADS).contains(&count) {
        let problem = text![option("threads").set(count), " is out of range"];
        return Err(bad_option(problem, format!("give 1 to {MAX_THREADS}")).into());
    }
    let pool = ThreadPoolBuilder::new()
        .num_threads(count)
        .thread_name(|index| format!("trigon-{index}"))
        .stack_size(STACK_BYTES)
        .start_handler(|_| trigon_kernels::reset_float_mode())
        .build()
        .map_err(|cause| Error::failed("start threads", cause))?;
    Ok(Arc::new(pool))
}
