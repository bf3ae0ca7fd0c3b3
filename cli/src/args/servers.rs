//! The options of `trigon coordinator` and `trigon worker`.
//!
//! Each is text until flags, variables and the settings file have been merged, so that one parser serves all three.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde::{Deserialize, Serialize};
use trigon::internal::{Url, words};
use trigon::{Error, Result};
use trigon_proto::access::Token;
use trigon_proto::diagnostic::bad_option;
use trigon_proto::transport::{Credentials, TlsIdentity, read_pem};

use super::access::Access;
use super::resources::Resources;
use super::values::{parse_duration, parse_size, parse_threads};

pub(crate) const DEFAULT_LEASE: Duration = Duration::from_secs(10);
const DEFAULT_WORKER_WAIT: Duration = Duration::from_secs(3600);
const DEFAULT_KEEP: Duration = Duration::from_secs(7 * 24 * 3600);

#[derive(Args, Default, Serialize, Deserialize)]
pub(crate) struct CoordinatorArgs {
    /// Where to listen; beyond loopback, that needs a token [default: 127.0.0.1:7400]
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<String>,
    /// The folder for jobs and results, from which a restart resumes [default: a temporary one]
    #[arg(long, value_name = "DIR")]
    pub state: Option<PathBuf>,
    /// Let jobs read and write the URLs under this file:// or s3:// one; may be repeated [default: none]
    #[arg(long, value_name = "URL")]
    #[serde(default, with = "super::list_setting")]
    data_root: Vec<String>,
    /// Let jobs open any URL, since only the user who started this coordinator has its token
    #[arg(long, hide = true)]
    #[serde(skip)]
    pub any_url: bool,
    /// Serve the dashboard at /, Prometheus metrics at /metrics and health at /healthz
    #[arg(long, value_name = "ADDR")]
    pub http: Option<String>,
    /// Drop a worker that is silent for this long [default: 10s]
    #[arg(long, value_name = "TIME")]
    lease: Option<String>,
    /// Fail a job that has had no worker for this long [default: 1h]
    #[arg(long, value_name = "TIME")]
    worker_wait: Option<String>,
    /// Keep a job's results, or a failed one's inputs, for this long [default: 7d]
    #[arg(long, value_name = "TIME")]
    keep: Option<String>,
    /// Use TLS, with this PEM certificate chain
    #[arg(long, value_name = "FILE")]
    tls_cert: Option<PathBuf>,
    /// Its PEM private key
    #[arg(long, value_name = "FILE")]
    tls_key: Option<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    pub server: ServerArgs,
}

impl CoordinatorArgs {
    pub fn lease(&self) -> Result<Duration> {
        Ok(parse("lease", self.lease.as_deref(), parse_duration)?.unwrap_or(DEFAULT_LEASE))
    }

    pub fn worker_wait(&self) -> Result<Duration> {
        Ok(parse("worker_wait", self.worker_wait.as_deref(), parse_duration)?.unwrap_or(DEFAULT_WORKER_WAIT))
    }

    pub fn keep(&self) -> Result<Duration> {
        Ok(parse("keep", self.keep.as_deref(), parse_duration)?.unwrap_or(DEFAULT_KEEP))
    }

    pub fn data_roots(&self) -> Result<Vec<String>> {
        if let Some(root) = self.data_root.iter().find(|root| !Url::is_meant_by(root)) {
            let problem = format!(": {} is no URL", words::quoted(root));
            return Err(bad_option("data_root", &problem, "give one such as file:///data/ or s3://bucket/"));
        }
        Ok(self.data_root.clone())
    }

    pub fn token(&self) -> Result<Option<Token>> {
        Access { token_file: self.server.token_file.clone(), tls_ca: None }.token()
    }

    pub fn tls_identity(&self) -> Result<Option<TlsIdentity>> {
        match (&self.tls_cert, &self.tls_key) {
            (Some(certificate), Some(key)) => Ok(Some(TlsIdentity {
                certificate: read_pem("--tls-cert", certificate)?,
                key: read_pem("--tls-key", key)?,
            })),
            (None, None) => Ok(None),
            _ => Err(Error::BadInput("--tls-cert and --tls-key go together; give both".to_owned())),
        }
    }
}

#[derive(Args, Default, Serialize, Deserialize)]
pub(crate) struct WorkerArgs {
    /// The coordinator [default: 127.0.0.1:7400]
    #[arg(long, value_name = "ADDR")]
    pub coordinator: Option<String>,
    /// What to call this worker [default: its host name and process id]
    #[arg(long, value_name = "NAME")]
    pub name: Option<String>,
    /// Where to serve blocks to other workers [default: any port, on the way to the coordinator]
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<String>,
    /// The HOST or HOST:PORT that other workers should call [default: the one listened on]
    #[arg(long, value_name = "ADDR")]
    pub advertise: Option<String>,
    /// Exit after this long with no coordinator [default: never]
    #[arg(long, value_name = "TIME")]
    give_up: Option<String>,
    /// Use TLS, and trust the coordinator if a certificate in this PEM file vouches for it
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,
    #[command(flatten)]
    #[serde(flatten)]
    pub server: ServerArgs,
}

impl WorkerArgs {
    pub fn give_up(&self) -> Result<Option<Duration>> {
        parse("give_up", self.give_up.as_deref(), parse_duration)
    }

    pub fn credentials(&self) -> Result<Credentials> {
        Access { token_file: self.server.token_file.clone(), tls_ca: self.tls_ca.clone() }.credentials()
    }
}

#[derive(Args, Default, Serialize, Deserialize)]
pub(crate) struct ServerArgs {
    /// A file that holds the cluster's token
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// Threads [default: as many as the cgroup or Slurm allows]
    #[arg(long, value_name = "N")]
    threads: Option<String>,
    /// The memory limit, such as 512M or 8G [default: as much as the cgroup or Slurm allows]
    #[arg(long, value_name = "SIZE")]
    memory: Option<String>,
    /// The folder for data that does not fit in that limit [default: TMPDIR, or /tmp]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
    /// Log lines as text or json [default: text]
    #[arg(long, value_name = "FORMAT")]
    pub log_format: Option<String>,
    /// The least that is logged: error, warn, info or debug [default: info]
    #[arg(long, value_name = "LEVEL")]
    pub log_level: Option<String>,
    /// A TOML file of settings, named as the flags are. TRIGON_* variables override it, and flags override those
    #[arg(long, value_name = "FILE", env = "TRIGON_CONFIG", hide_env = true)]
    #[serde(skip)]
    pub config: Option<PathBuf>,
    /// Stop when standard input closes, as it does when the process that started this one ends
    #[arg(long, hide = true)]
    #[serde(skip)]
    pub tied_to_stdin: bool,
}

impl ServerArgs {
    pub fn resources(&self) -> Result<Resources> {
        Ok(Resources {
            threads: parse("threads", self.threads.as_deref(), parse_threads)?,
            memory: parse("memory", self.memory.as_deref(), parse_size)?,
            scratch: self.scratch.clone(),
        })
    }
}

fn parse<T>(option: &str, text: Option<&str>, parser: fn(&str) -> Result<T, String>) -> Result<Option<T>> {
    let Some(text) = text else { return Ok(None) };
    match parser(text) {
        Ok(value) => Ok(Some(value)),
        Err(refusal) => Err(bad_option(option, &format!(": {refusal}"), "")),
    }
}
