//! Puts a coordinator together: its store, its servers and its timers.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use trigon::{Engine, Job, Result};
use trigon_proto::access::RequireToken;
use trigon_proto::{transport, v1};

use crate::config::{Config, Service};
use crate::dispatcher::{Dispatcher, TICK};
use crate::executor::{Expected, JobContext, Outcome, Watcher, run_driver};
use crate::jobs::Registry;
use crate::saved_state::{OWN_JOB, SavedState};
use crate::store::Store;
use crate::{http, services};

/// The bounds on how often old jobs are looked for.
const MIN_EXPIRY_INTERVAL: Duration = Duration::from_millis(100);
const MAX_EXPIRY_INTERVAL: Duration = Duration::from_secs(60);

/// A job of the coordinator's own process.
pub struct OwnJob {
    /// What to run.
    pub job: Job,
    /// The workers that it can count on.
    pub expected: Expected,
    /// Who hears how it goes.
    pub watcher: Arc<dyn Watcher>,
    /// Where its finished tasks are kept, if anywhere.
    pub state: Option<Arc<SavedState>>,
    /// Whether its inputs can be read a second time, as a pipe can't.
    pub can_start_over: bool,
}

/// A running coordinator. It stops when it is dropped.
pub struct Coordinator {
    dispatcher: Arc<Dispatcher>,
    engine: Engine,
    address: SocketAddr,
    /// The servers and the timers.
    background: JoinSet<()>,
}

impl Coordinator {
    /// Opens the state folder, resumes its jobs, and starts to listen. `engine` runs the drivers.
    pub async fn start(config: Config, engine: Engine) -> Result<Self> {
        let mut server = transport::server(config.identity.as_ref(), config.timeouts.lease)?;
        let data_roots = config.service.as_ref().and_then(|service| service.data_roots.clone());
        let data_roots = data_roots.map(|urls| v1::DataRoots { urls });
        let engine = engine.confined_to(v1::DataRoots::parse(data_roots.as_ref())?);
        let service_and_store = match &config.service {
            Some(service) => Some((service, Store::open(&service.state)?)),
            None => None,
        };
        let (listener, address) = transport::listen("--listen", &config.listen, config.token.as_ref()).await?;

        let dispatcher = Arc::new(Dispatcher::new(config.timeouts, data_roots));
        let guard = RequireToken(config.token.clone());
        let mut routes = services::worker_routes(dispatcher.clone(), engine.memory().clone(), &guard);
        let mut coordinator = Self { dispatcher, engine, address, background: JoinSet::new() };
        if let Some((service, store)) = service_and_store {
            let registry = coordinator.start_taking_jobs(service, store, &config).await?;
            routes = services::add_client_routes(routes, registry, &guard).await?;
        }

        let serving = server.add_routes(routes).serve_with_incoming(transport::incoming(listener));
        coordinator.background.spawn(async {
            if let Err(cause) = serving.await {
                tracing::error!("the server stopped: {cause}");
            }
        });
        coordinator.background.spawn(tick_for_ever(coordinator.dispatcher.clone()));
        Ok(coordinator)
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// Runs a job on the workers, with nothing uploaded. It blocks.
    pub fn run(&self, OwnJob { job, expected, watcher, state, can_start_over }: OwnJob) -> Result<Outcome> {
        let dispatcher = self.dispatcher.clone();
        let journal = state.map(|state| state.journal.clone());
        let context =
            JobContext { id: OWN_JOB, dispatcher, watcher, journal, expected, can_start_over, keeps_outputs: true };
        run_driver(&job, &self.engine, &context)
    }

    /// Resumes the stored jobs, and starts the dashboard and the expiry of old jobs.
    async fn start_taking_jobs(&mut self, service: &Service, store: Store, config: &Config) -> Result<Arc<Registry>> {
        // Bound first, so that no job is resumed by a coordinator that then can't start.
        let http = match &service.http {
            Some(address) => Some(http::Server::bind(address, config).await?),
            None => None,
        };
        let registry = Registry::recover(store, self.dispatcher.clone(), self.engine.clone())?;

        if let Some(http) = http {
            self.background.spawn(http.serve(registry.clone()));
        }
        self.background.spawn(expire_jobs_for_ever(registry.clone(), service.keep));
        Ok(registry)
    }
}

async fn tick_for_ever(dispatcher: Arc<Dispatcher>) {
    loop {
        tokio::time::sleep(TICK).await;
        dispatcher.tick();
    }
}

async fn expire_jobs_for_ever(registry: Arc<Registry>, keep: Duration) {
    // A job then stays at most about a quarter longer than it should.
    let interval = (keep / 4).clamp(MIN_EXPIRY_INTERVAL, MAX_EXPIRY_INTERVAL);
    loop {
        let registry = registry.clone();
        let _ = tokio::task::spawn_blocking(move || registry.expire(keep)).await;
        tokio::time::sleep(interval).await;
    }
}
