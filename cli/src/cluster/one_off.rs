//! A cluster for one job. The coordinator runs in this process, so nothing is uploaded.

use std::sync::Arc;
use std::time::Duration;

use trigon::internal::Site;
use trigon::{Engine, Error, Job, Result};
use trigon_coordinator::{Config, Coordinator, Expected, Outcome, OwnJob, SavedState, scheduler};
use trigon_proto::access::Token;

use super::local_workers::LocalWorkers;
use super::slurm::{Allocation, ArrayWorkers, StepWorkers, requeue};
use super::worker_group::WorkerGroup;
use crate::args::{DEFAULT_LEASE, JobArgs, Place, Resources};
use crate::console::Console;
use crate::host::host_name;
use crate::signals::{Stop, StopSignals};

/// How long a stopped job's driver may take to discard what workers have written.
const MAX_WAIT_FOR_CLEAN_UP: Duration = Duration::from_secs(5);

/// Where to start workers, and how many.
pub(crate) enum Request {
    Local(usize),
    Array(usize),
    Step(Allocation),
}

impl Request {
    /// The workers that the flags ask for, if any.
    pub fn of(place: &Place) -> Result<Option<Self>> {
        Ok(match (place.local_workers, place.slurm) {
            (Some(count), _) => Some(Self::Local(count.into())),
            (_, Some(count)) => Some(Self::Array(count.into())),
            _ if place.srun => Some(Self::Step(Allocation::current()?)),
            _ => None,
        })
    }

    fn default_address(&self) -> &'static str {
        match self {
            Self::Local(_) => "127.0.0.1:0",
            Self::Array(_) | Self::Step(_) => "0.0.0.0:0",
        }
    }

    fn expected(&self) -> Expected {
        match self {
            Self::Local(count) => Expected { workers: *count, site: Site::ThisMachine },
            Self::Array(count) => Expected { workers: *count, site: Site::NearMachines },
            Self::Step(allocation) => Expected { workers: allocation.tasks, site: Site::NearMachines },
        }
    }

    fn coordinator_engine(&self, given: &Resources) -> Result<Engine> {
        let Self::Step(allocation) = self else { return given.engine() };
        Resources { memory: allocation.coordinator_memory().or(given.memory), ..given.clone() }.engine()
    }
}

/// A job, and how to run it.
pub(crate) struct Order {
    pub job: Job,
    pub workers: Request,
    pub state: Option<Arc<SavedState>>,
    pub can_start_over: bool,
}

pub(crate) async fn run(order: Order, args: &JobArgs, console: Arc<Console>) -> Result<Outcome> {
    let Order { job, workers, state, can_start_over } = order;
    let token = Token::random()?;
    let signals = StopSignals::listen()?;
    if let (Request::Step(allocation), Some(state)) = (&workers, &state) {
        requeue::before_the_time_limit(allocation, state, console.clone())?;
    }

    let config = Config {
        listen: args.place.listen.as_deref().unwrap_or(workers.default_address()).to_owned(),
        token: Some(token.clone()),
        identity: None,
        // The group of workers says when none will come, so the job need not guess.
        timeouts: scheduler::Settings { lease: DEFAULT_LEASE, worker_wait: Duration::MAX },
        service: None,
    };
    // This handle keeps the coordinator up until the workers have stopped.
    let coordinator = Arc::new(Coordinator::start(config, workers.coordinator_engine(&args.resources)?).await?);
    let bound = coordinator.address();
    let advertised = format!("{}:{}", args.place.advertise.clone().unwrap_or_else(host_name), bound.port());

    let supervisor = Supervisor { signals, console: &console };
    let job = OwnJob { job, expected: workers.expected(), watcher: console.clone(), state, can_start_over };
    let work = run_driver(coordinator.clone(), job);
    match workers {
        Request::Local(count) => {
            supervisor.run(LocalWorkers::start(count, bound, &token, &args.resources)?, work).await
        }
        Request::Array(count) => {
            supervisor.run(ArrayWorkers::submit(count, &advertised, &token, args, &console).await?, work).await
        }
        Request::Step(allocation) => {
            supervisor.run(StepWorkers::start(&allocation, &advertised, &token, &args.resources)?, work).await
        }
    }
}

async fn run_driver(coordinator: Arc<Coordinator>, job: OwnJob) -> Result<Outcome> {
    let driver = tokio::task::spawn_blocking(move || coordinator.run(job));
    driver.await.map_err(|cause| Error::Failed(format!("the job's driver stopped: {cause}")))?
}

struct Supervisor<'a> {
    signals: StopSignals,
    console: &'a Console,
}

impl Supervisor<'_> {
    /// Waits for the work to end, for a signal, or for the last worker to end. Then it stops the workers.
    async fn run(
        mut self,
        mut workers: impl WorkerGroup,
        work: impl Future<Output = Result<Outcome>>,
    ) -> Result<Outcome> {
        tokio::pin!(work);
        let reason = tokio::select! {
            biased;
            stop = self.signals.next() => match stop {
                Stop::Interrupt => Error::Cancelled,
                Stop::Terminate => Error::Failed("the job was stopped by SIGTERM".to_owned()),
            },
            outcome = &mut work => {
                workers.stop().await;
                return outcome;
            }
            reason = workers.all_ended() => reason,
        };

        // The driver stops first, or it would report that it waits for the workers that are being stopped.
        self.console.cancel();
        workers.stop().await;
        match tokio::time::timeout(MAX_WAIT_FOR_CLEAN_UP, work).await {
            Ok(Ok(finished_meanwhile)) => Ok(finished_meanwhile),
            _ => Err(reason),
        }
    }
}
