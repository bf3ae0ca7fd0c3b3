//! A client's connection to a coordinator.

use std::time::{Duration, Instant};

use tonic::{Response, Status};
use trigon::{Error, Result};
use trigon_proto::transport::{self, Channel};
use trigon_proto::v1;
use trigon_proto::v1::jobs_client::JobsClient;

use crate::args::Access;
use crate::console::Console;

/// A call that should be quick fails after this long, since a frozen coordinator still accepts connections.
const CALL_TIMEOUT: Duration = Duration::from_secs(20);
const RETRY_PAUSE: Duration = Duration::from_millis(250);
/// How long a waiting client tries to reach a coordinator that it has reached before.
const MAX_OUTAGE: Duration = Duration::from_secs(3600);
/// A long list of jobs can pass gRPC's default of 4 MiB.
const MAX_RESPONSE_BYTES: usize = 64 << 20;

pub(super) struct Connection {
    pub address: String,
    channel: Channel,
}

impl Connection {
    pub fn new(address: &str, access: &Access) -> Result<Self> {
        let channel = access.credentials()?.to_coordinator(address)?;
        Ok(Self { address: address.to_owned(), channel })
    }

    pub fn client(&self) -> JobsClient<Channel> {
        JobsClient::new(self.channel.clone()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    pub fn error(&self, status: &Status) -> Error {
        transport::coordinator_error(&self.address, status)
    }

    pub async fn get_cluster(&self) -> Result<v1::Cluster> {
        self.quick(self.client().get_cluster(v1::GetClusterRequest {})).await
    }

    pub async fn list_jobs(&self) -> Result<Vec<v1::JobStatus>> {
        Ok(self.quick(self.client().list_jobs(v1::ListJobsRequest {})).await?.jobs)
    }

    pub async fn get_job(&self, id: &str) -> Result<v1::JobStatus> {
        self.quick(self.client().get_job(job_request(id))).await
    }

    pub async fn cancel_job(&self, id: &str) -> Result<v1::JobStatus> {
        self.quick(self.client().cancel_job(job_request(id))).await
    }

    pub async fn retry_job(&self, id: &str) -> Result<v1::JobStatus> {
        self.quick(self.client().retry_job(job_request(id))).await
    }

    pub async fn delete_job(&self, id: &str) -> Result<()> {
        self.quick(self.client().delete_job(job_request(id))).await?;
        Ok(())
    }

    async fn quick<T>(&self, call: impl Future<Output = Result<Response<T>, Status>>) -> Result<T> {
        match tokio::time::timeout(CALL_TIMEOUT, call).await {
            Ok(Ok(response)) => Ok(response.into_inner()),
            Ok(Err(status)) => Err(self.error(&status)),
            Err(_timeout) => Err(self.error(&Status::deadline_exceeded("it is silent"))),
        }
    }

    /// Repeats `attempt` for as long as it is the connection that fails, so that a coordinator can restart meanwhile.
    pub async fn retry<T>(
        &self,
        console: &Console,
        mut attempt: impl AsyncFnMut(JobsClient<Channel>) -> Result<T, Status>,
    ) -> Result<T> {
        let mut outage_began: Option<Instant> = None;
        loop {
            let attempt_began = Instant::now();
            let status = match attempt(self.client()).await {
                Ok(value) => return Ok(value),
                Err(status) if transport::is_connection_failure(&status) => status,
                Err(status) => return Err(self.error(&status)),
            };

            // An attempt that outlasted every timeout was connected for a while, so this is a new outage.
            let was_connected = attempt_began.elapsed() > 2 * CALL_TIMEOUT;
            if outage_began.is_none() || was_connected {
                let reason = transport::reason(&status);
                console.say(&format!("lost the coordinator at {} ({reason}), so trying again", self.address));
                outage_began = Some(Instant::now());
            }
            if outage_began.is_some_and(|began| began.elapsed() > MAX_OUTAGE) {
                return Err(self.error(&status));
            }
            tokio::time::sleep(RETRY_PAUSE).await;
        }
    }
}

pub(super) fn job_request(id: &str) -> v1::JobRequest {
    v1::JobRequest { job: id.to_owned() }
}
