//! `trigon coordinator` and `trigon worker`.

use std::path::PathBuf;

use tempfile::TempDir;
use trigon::{Error, Result};
use trigon_coordinator::{Config, Coordinator, Service, scheduler};

use crate::args::{CoordinatorArgs, ServerArgs, WorkerArgs, merge_settings};
use crate::host::host_name;
use crate::{logging, signals};

const DEFAULT_ADDRESS: &str = "127.0.0.1:7400";

pub(crate) async fn coordinator(flags: &CoordinatorArgs) -> Result<()> {
    let args = merge_settings(flags, flags.server.config.as_deref())?;
    let stop = stop_signal(&flags.server)?;
    logging::start(&args.server)?;

    let state = StateFolder::new(args.state.clone())?;
    let config = Config {
        listen: args.listen.clone().unwrap_or(DEFAULT_ADDRESS.to_owned()),
        identity: args.tls_identity()?,
        token: args.token()?,
        timeouts: scheduler::Settings { lease: args.lease()?, worker_wait: args.worker_wait()? },
        service: Some(Service {
            state: state.path(),
            keep: args.keep()?,
            http: args.http.clone(),
            data_roots: if flags.any_url { None } else { Some(args.data_roots()?) },
        }),
    };
    let engine = args.server.resources()?.engine()?;
    let coordinator = Coordinator::start(config, engine).await?;

    tracing::info!(address = %coordinator.address(), "listening");
    if let StateFolder::Temporary(_) = state {
        tracing::warn!("with no --state, jobs and results go when this coordinator does");
    }

    // Nothing needs saving on the way out: the state folder is consistent at every moment.
    stop.await;
    tracing::info!("stopped");
    Ok(())
}

pub(crate) async fn worker(flags: &WorkerArgs) -> Result<()> {
    let args = merge_settings(flags, flags.server.config.as_deref())?;
    let stop = stop_signal(&flags.server)?;
    logging::start(&args.server)?;

    let config = trigon_worker::Config {
        credentials: args.credentials()?,
        give_up: args.give_up()?,
        coordinator: args.coordinator.unwrap_or(DEFAULT_ADDRESS.to_owned()),
        name: args.name.unwrap_or_else(|| format!("{}-{}", host_name(), std::process::id())),
        listen: args.listen,
        advertise: args.advertise,
    };
    let engine = args.server.resources()?.engine()?;
    trigon_worker::run(config, engine, stop).await
}

/// Completes when the server should stop.
fn stop_signal(flags: &ServerArgs) -> Result<impl Future<Output = ()>> {
    let mut requests = signals::StopSignals::listen()?;
    Ok(async move {
        tokio::select! {
            _ = requests.next() => {}
            () = signals::stdin_closed(), if flags.tied_to_stdin => {}
        }
    })
}

enum StateFolder {
    Given(PathBuf),
    /// Removed when it is dropped.
    Temporary(TempDir),
}

impl StateFolder {
    fn new(given: Option<PathBuf>) -> Result<Self> {
        match given {
            Some(path) => Ok(Self::Given(path)),
            None => tempfile::tempdir()
                .map(Self::Temporary)
                .map_err(|cause| Error::Failed(format!("could not make a temporary state folder: {cause}"))),
        }
    }

    fn path(&self) -> PathBuf {
        match self {
            Self::Given(path) => path.clone(),
            Self::Temporary(folder) => folder.path().to_owned(),
        }
    }
}
