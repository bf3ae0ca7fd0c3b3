//! A cluster for one job. The coordinator runs in this process, so nothing is uploaded.

use std::sync::Arc;
use std::time::Duration;

use trigon::internal::Site;
use trigon::{Engine, Error, Job, Result};
use trigon_coordinator::{Config, Coordinator, Expected, Outcome, scheduler};
use trigon_proto::access::Token;

use super::local_workers::LocalWorkers;
use super::slurm::SlurmWorkers;
use super::worker_group::WorkerGroup;
use crate::args::{DEFAULT_LEASE, JobArgs};
use crate::console::Console;
use crate::signals;

/// How long a stopped job's driver may take to discard what workers have written.
const MAX_WAIT_FOR_CLEAN_UP: Duration = Duration::from_secs(5);

/// Where to start workers, and how many.
#[derive(Clone, Copy)]
pub(crate) enum Request {
    Local(usize),
    Slurm(usize),
}

impl Request {
    /// The workers that the flags ask for, if any.
    pub fn of(args: &JobArgs) -> Option<Self> {
        match (args.local_workers, args.slurm) {
            (Some(count), _) => Some(Self::Local(count.into())),
            (_, Some(count)) => Some(Self::Slurm(count.into())),
            _ => None,
        }
    }

    fn listen_address(self) -> &'static str {
        match self {
            Self::Local(_) => "127.0.0.1:0",
            Self::Slurm(_) => "0.0.0.0:0",
        }
    }

    fn expected(self) -> Expected {
        match self {
            Self::Local(workers) => Expected { workers, site: Site::ThisMachine },
            Self::Slurm(workers) => Expected { workers, site: Site::NearMachines },
        }
    }
}

pub(crate) async fn run(
    job: Job,
    engine: Engine,
    request: Request,
    args: &JobArgs,
    console: Arc<Console>,
) -> Result<Outcome> {
    let token = Token::random()?;
    let stop = signals::stop_requested()?;
    let config = Config {
        listen: request.listen_address().to_owned(),
        token: Some(token.clone()),
        identity: None,
        // The group of workers says when none will come, so the job need not guess.
        timeouts: scheduler::Settings { lease: DEFAULT_LEASE, worker_wait: Duration::MAX },
        service: None,
    };
    // This handle keeps the coordinator up until the workers have stopped.
    let coordinator = Arc::new(Coordinator::start(config, engine).await?);
    let address = coordinator.address();
    let work = run_driver(coordinator.clone(), job, request.expected(), console.clone());

    match request {
        Request::Local(count) => {
            let workers = LocalWorkers::start(count, address, &token, &args.resources)?;
            supervise(workers, work, stop, &console).await
        }
        Request::Slurm(count) => {
            let workers = SlurmWorkers::submit(count, address.port(), &token, args, &console).await?;
            supervise(workers, work, stop, &console).await
        }
    }
}

async fn run_driver(
    coordinator: Arc<Coordinator>,
    job: Job,
    expected: Expected,
    console: Arc<Console>,
) -> Result<Outcome> {
    let driver = tokio::task::spawn_blocking(move || coordinator.run(&job, expected, console));
    driver.await.map_err(|cause| Error::Failed(format!("the job's driver stopped: {cause}")))?
}

/// Waits for the work to end, for a signal, or for the last worker to end. Then it stops the workers.
async fn supervise(
    mut workers: impl WorkerGroup,
    work: impl Future<Output = Result<Outcome>>,
    stop: impl Future<Output = ()>,
    console: &Console,
) -> Result<Outcome> {
    tokio::pin!(work);
    let ended_early = tokio::select! {
        biased;
        () = stop => Error::Cancelled,
        outcome = &mut work => {
            console.cancel();
            workers.stop().await;
            return outcome;
        }
        reason = workers.all_ended() => reason,
    };
    // The driver stops first, or it would report that it waits for the workers that are being stopped.
    console.cancel();
    workers.stop().await;
    let _ = tokio::time::timeout(MAX_WAIT_FOR_CLEAN_UP, work).await;
    Err(ended_early)
}
