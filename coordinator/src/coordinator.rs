//! Puts a coordinator together: its store, its servers and its timers.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tonic::service::InterceptorLayer;
use trigon::{Engine, Job, Result};
use trigon_proto::access::{RequireToken, Token, random_bits};
use trigon_proto::{transport, v1};

use crate::config::{Config, Service};
use crate::dispatcher::Dispatcher;
use crate::executor::{Expected, JobContext, Outcome, Watcher, run_driver};
use crate::jobs::Registry;
use crate::scheduler::JobId;
use crate::store::Store;
use crate::{http, services};

/// How often leases and stragglers are looked at.
const TICK: Duration = Duration::from_millis(25);
/// The bounds on how often old jobs are looked for.
const MIN_EXPIRY_INTERVAL: Duration = Duration::from_millis(100);
const MAX_EXPIRY_INTERVAL: Duration = Duration::from_secs(60);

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
        let server = transport::server(config.identity.as_ref(), config.timeouts.lease)?;
        let data_roots = config.service.as_ref().and_then(|service| service.data_roots.clone());
        let data_roots = data_roots.map(|urls| v1::DataRoots { urls });
        let engine = engine.confined_to(v1::DataRoots::parse(data_roots.as_ref())?);
        let service_and_store = match &config.service {
            Some(service) => Some((service, Store::open(&service.state)?)),
            None => None,
        };
        let (listener, address) = transport::listen("--listen", &config.listen, config.token.as_ref()).await?;

        let dispatcher = Arc::new(Dispatcher::new(config.timeouts, data_roots));
        let mut routes = services::worker_routes(dispatcher.clone(), engine.memory().clone());
        let mut coordinator = Self { dispatcher, engine, address, background: JoinSet::new() };
        if let Some((service, store)) = service_and_store {
            let registry = coordinator.start_taking_jobs(service, store, config.token.as_ref()).await?;
            routes = services::add_client_routes(routes, registry).await?;
        }

        let mut server = server.layer(InterceptorLayer::new(RequireToken(config.token)));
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

    /// Runs a job of this process's own on the workers. Nothing is uploaded or journalled. It blocks.
    pub fn run(&self, job: &Job, expected: Expected, watcher: Arc<dyn Watcher>) -> Result<Outcome> {
        let id = JobId(random_bits()?);
        let context = JobContext { id, dispatcher: self.dispatcher.clone(), watcher, journal: None, expected };
        run_driver(job, &self.engine, context)
    }

    /// Resumes the stored jobs, and starts the dashboard and the expiry of old jobs.
    async fn start_taking_jobs(
        &mut self,
        service: &Service,
        store: Store,
        token: Option<&Token>,
    ) -> Result<Arc<Registry>> {
        // Bound first, so that no job is resumed by a coordinator that then can't start.
        let http = match &service.http {
            Some(address) => Some(transport::listen("--http", address, token).await?),
            None => None,
        };
        let registry = Registry::recover(store, self.dispatcher.clone(), self.engine.clone())?;

        if let Some((listener, address)) = http {
            tracing::info!("the dashboard is at http://{address}/");
            self.background.spawn(http::serve(listener, registry.clone(), token.cloned()));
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
