//! The service through which clients submit jobs, follow them and download their results.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};
use trigon::internal::words;
use trigon_proto::v1::{self, JobState};
use trigon_proto::{VERSION, blocks};

use super::rpc::{RpcResult, run_blocking, to_status};
use super::{download, upload};
use crate::jobs::{Registry, SubmittedJob};

/// A watching client is sent progress no more often than this.
const MIN_UPDATE_INTERVAL: Duration = Duration::from_millis(100);
/// The list is one message, and gRPC bounds the size of that.
const MAX_LISTED_JOBS: usize = 1000;

type StreamSender<T> = mpsc::Sender<Result<T, Status>>;

pub(super) struct JobsService {
    pub registry: Arc<Registry>,
}

impl JobsService {
    fn find(&self, name: &str) -> Result<Arc<SubmittedJob>, Status> {
        self.registry.find(name).ok_or_else(|| {
            let cure = "it may have expired or been deleted, and `trigon jobs list` shows those that there are";
            Status::not_found(format!("there is no job {}; {cure}", words::quoted(name)))
        })
    }
}

#[tonic::async_trait]
impl v1::jobs_server::Jobs for JobsService {
    type WatchJobStream = ReceiverStream<Result<v1::JobStatus, Status>>;
    type DownloadStream = ReceiverStream<Result<v1::Chunk, Status>>;

    async fn submit(&self, request: Request<Streaming<v1::SubmitRequest>>) -> RpcResult<v1::JobStatus> {
        let registry = self.registry.clone();
        let status = run_blocking(move || upload::receive(&registry, request.into_inner())).await?;
        Ok(Response::new(status))
    }

    async fn get_job(&self, request: Request<v1::JobRequest>) -> RpcResult<v1::JobStatus> {
        let job = self.find(&request.get_ref().job)?;
        Ok(Response::new(job.status()))
    }

    async fn watch_job(&self, request: Request<v1::JobRequest>) -> RpcResult<Self::WatchJobStream> {
        let job = self.find(&request.get_ref().job)?;
        let (sender, receiver) = mpsc::channel(1);
        tokio::spawn(send_updates(job.watch_status(), sender));
        Ok(Response::new(ReceiverStream::new(receiver)))
    }

    async fn list_jobs(&self, _: Request<v1::ListJobsRequest>) -> RpcResult<v1::ListJobsResponse> {
        let all = self.registry.oldest_first();
        let newest = &all[all.len().saturating_sub(MAX_LISTED_JOBS)..];
        let jobs = newest.iter().map(|job| without_details(job.status())).collect();
        Ok(Response::new(v1::ListJobsResponse { jobs }))
    }

    async fn download(&self, request: Request<v1::DownloadRequest>) -> RpcResult<Self::DownloadStream> {
        let request = request.into_inner();
        let job = self.find(&request.job)?;
        let artifact = download::find(&job.status(), &request)?;

        let path = job.files.artifact_path(request.kind());
        let chunks = blocks::stream(move |sender| download::send(&artifact, &path, request.offset, sender));
        Ok(Response::new(chunks))
    }

    async fn cancel_job(&self, request: Request<v1::JobRequest>) -> RpcResult<v1::JobStatus> {
        let job = self.find(&request.get_ref().job)?;
        let registry = self.registry.clone();
        let cancel = move || {
            registry.cancel(&job);
            Ok(Response::new(job.status()))
        };
        run_blocking(cancel).await
    }

    async fn retry_job(&self, request: Request<v1::JobRequest>) -> RpcResult<v1::JobStatus> {
        let job = self.find(&request.get_ref().job)?;
        let registry = self.registry.clone();
        let retry = move || {
            if let Some(refusal) = why_not_to_retry(&job.status()) {
                return Err(Status::failed_precondition(format!("job {} {refusal}", job.id.name())));
            }
            registry.retry(&job).map_err(to_status)?;
            Ok(Response::new(job.status()))
        };
        run_blocking(retry).await
    }

    async fn delete_job(&self, request: Request<v1::JobRequest>) -> RpcResult<v1::DeleteJobResponse> {
        let job = self.find(&request.get_ref().job)?;
        let registry = self.registry.clone();
        run_blocking(move || registry.delete(&job).map_err(to_status)).await?;
        Ok(Response::new(v1::DeleteJobResponse {}))
    }

    async fn get_cluster(&self, _: Request<v1::GetClusterRequest>) -> RpcResult<v1::Cluster> {
        Ok(Response::new(v1::Cluster {
            version: VERSION.to_owned(),
            workers: self.registry.dispatcher.workers(),
            jobs_queued: self.registry.count(JobState::Queued) as u64,
            jobs_running: self.registry.count(JobState::Running) as u64,
        }))
    }
}

/// Sends a job's status now and whenever it changes, until the job ends or the client leaves.
async fn send_updates(mut updates: watch::Receiver<v1::JobStatus>, sender: StreamSender<v1::JobStatus>) {
    loop {
        let status = updates.borrow_and_update().clone();
        let has_ended = status.state().has_ended();
        let has_client_left = sender.send(Ok(status)).await.is_err();
        if has_ended || has_client_left {
            return;
        }

        // Progress can wait, but the end is sent at once.
        let _ = tokio::time::timeout(MIN_UPDATE_INTERVAL, wait_for_end(updates.clone())).await;
        tokio::select! {
            changed = updates.changed() => {
                if changed.is_err() {
                    return; // The job was deleted.
                }
            }
            () = sender.closed() => return,
        }
    }
}

async fn wait_for_end(mut updates: watch::Receiver<v1::JobStatus>) {
    let _ = updates.wait_for(|status| status.state().has_ended()).await;
}

fn why_not_to_retry(status: &v1::JobStatus) -> Option<&'static str> {
    match status.state() {
        JobState::Done => Some("is done; fetch its result"),
        JobState::Cancelled => Some("was cancelled, and its inputs are gone; submit it anew"),
        _ if status.has_ended_for_good() => {
            Some("would fail in the same way again; mend its input, and submit it anew")
        }
        _ => None,
    }
}

fn without_details(status: v1::JobStatus) -> v1::JobStatus {
    v1::JobStatus { messages: Vec::new(), stats_json: String::new(), artifacts: Vec::new(), ..status }
}
