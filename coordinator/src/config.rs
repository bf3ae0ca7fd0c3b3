//! A coordinator's settings.

use std::path::PathBuf;
use std::time::Duration;

use trigon_proto::access::Token;
use trigon_proto::transport::TlsIdentity;

use crate::scheduler;

/// How to run a coordinator.
pub struct Config {
    /// `HOST:PORT`.
    pub listen: String,
    /// The secret that every call must carry.
    pub token: Option<Token>,
    /// With this, every connection is TLS.
    pub identity: Option<TlsIdentity>,
    /// The lease, and how long a job waits for workers.
    pub timeouts: scheduler::Settings,
    /// Absent if the coordinator takes no jobs from clients, and only runs those of its own process.
    pub service: Option<Service>,
}

/// What a coordinator needs to take jobs from clients.
pub struct Service {
    /// The folder that holds the jobs.
    pub state: PathBuf,
    /// How long a job is kept after it ends.
    pub keep: Duration,
    /// `HOST:PORT` for the dashboard and the metrics.
    pub http: Option<String>,
    /// The URLs under which jobs may read and write. It is absent if they may do so anywhere.
    pub data_roots: Option<Vec<String>>,
}
