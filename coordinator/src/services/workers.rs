//! The service through which a worker joins, takes tasks and reports results.

use std::sync::Arc;

use prost::bytes::Bytes;
use tokio::runtime::Handle;
use tokio::sync::mpsc;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Request, Response, Status, Streaming};
use trigon::Error;
use trigon::internal::{Memory, words};
use trigon_proto::PROTOCOL;
use trigon_proto::message_of;
use trigon_proto::v1::{self, delivery, from_worker};

use super::rpc::{RpcResult, run_blocking, to_status};
use crate::block::DescribedBlock;
use crate::dispatcher::{Dispatcher, WorkerLink};
use crate::scheduler::{BlockId, Departure, JobId, TaskId, WorkerId};

/// These texts are repeated in logs, pages and assignments, so they are kept short.
const MAX_NAME_BYTES: usize = 256;
const MAX_CERTIFICATE_BYTES: usize = 8192;
/// The least that an engine runs in.
const MIN_MEMORY: u64 = 16 << 20;

#[derive(Clone)]
pub(super) struct WorkersService {
    pub dispatcher: Arc<Dispatcher>,
    pub memory: Memory,
}

#[tonic::async_trait]
impl v1::workers_server::Workers for WorkersService {
    type AttendStream = UnboundedReceiverStream<Result<v1::ToWorker, Status>>;

    async fn attend(&self, request: Request<Streaming<v1::FromWorker>>) -> RpcResult<Self::AttendStream> {
        let mut inbox = request.into_inner();
        let Some(v1::FromWorker { message: Some(from_worker::Message::Hello(hello)) }) = inbox.message().await? else {
            return Err(Status::invalid_argument("a worker's first message must be its hello"));
        };
        self.check_protocol(&hello.protocol)?;
        let info = checked_info(hello.worker.unwrap_or_default(), &hello.certificate)?;

        let (outbox, outgoing) = mpsc::unbounded_channel();
        let worker = self.dispatcher.add_worker(WorkerLink::new(info, hello.certificate, outbox));
        let service = self.clone();
        tokio::spawn(async move {
            let departure = service.listen(worker, inbox).await;
            service.dispatcher.remove_worker(worker, departure);
        });
        Ok(Response::new(UnboundedReceiverStream::new(outgoing)))
    }

    async fn deliver(&self, request: Request<Streaming<v1::Delivery>>) -> RpcResult<v1::Delivered> {
        let mut parts = request.into_inner();
        let first_part = parts.message().await?.and_then(|delivery| delivery.part);
        let Some(delivery::Part::Header(v1::DeliveryHeader { worker, finished: Some(finished) })) = first_part else {
            return Err(Status::invalid_argument("a delivery's first message must be its header"));
        };
        let task = TaskId(finished.task);
        if !self.dispatcher.wants_result(task) {
            return Ok(Response::new(v1::Delivered {})); // Another worker was first.
        }

        let Self { dispatcher, memory } = self.clone();
        let receive = move || {
            let outputs = receive_outputs(finished.outputs, parts, &memory).map_err(to_status)?;
            dispatcher.task_finished(WorkerId(worker), task, outputs);
            Ok(Response::new(v1::Delivered {}))
        };
        run_blocking(receive).await
    }
}

impl WorkersService {
    fn check_protocol(&self, protocol: &str) -> Result<(), Status> {
        if protocol == PROTOCOL {
            return Ok(());
        }
        let mismatch =
            format!("this worker speaks protocol {}, and the coordinator {PROTOCOL:?}", words::quoted(protocol));
        self.dispatcher.record_fault(&format!("a worker was refused: {mismatch}"));
        Err(Status::failed_precondition(format!("{mismatch}; run the same release of trigon on both")))
    }

    /// Passes on a worker's messages until it goes.
    async fn listen(&self, worker: WorkerId, mut inbox: Streaming<v1::FromWorker>) -> Departure {
        while let Ok(Some(v1::FromWorker { message: Some(message) })) = inbox.message().await {
            match message {
                from_worker::Message::Heartbeat(heartbeat) => self.dispatcher.heartbeat(worker, heartbeat.memory_used),
                from_worker::Message::Finished(finished) => self.task_finished(worker, finished),
                from_worker::Message::Failed(failure) => self.dispatcher.task_failed(worker, failure),
                from_worker::Message::Evicted(name) => {
                    if let Ok(block) = BlockId::try_from(name.hash) {
                        self.dispatcher.block_evicted(worker, JobId(name.job), block);
                    }
                }
                from_worker::Message::Goodbye(_) => return Departure::Planned,
                from_worker::Message::Hello(_) => break, // A second hello breaks the protocol.
            }
        }
        Departure::Unplanned
    }

    /// Takes a result that needs no delivery, since each of its outputs is small or stays on the worker.
    fn task_finished(&self, worker: WorkerId, finished: v1::Finished) {
        let task = TaskId(finished.task);
        let outputs = finished.outputs.into_iter().map(|description| undelivered_output(description, &self.memory));
        match outputs.collect() {
            Ok(outputs) => self.dispatcher.task_finished(worker, task, outputs),
            Err(cause) => {
                let failure = v1::Failed { task: task.0, reason: message_of(&cause), ..v1::Failed::default() };
                self.dispatcher.task_failed(worker, failure);
            }
        }
    }
}

/// It fails for a large block that should have been delivered.
fn undelivered_output(description: v1::Block, memory: &Memory) -> trigon::Result<DescribedBlock> {
    if description.is_kept && description.name().is_some() {
        return Ok(DescribedBlock::elsewhere(description));
    }
    let matrix = description.inline_matrix(memory)?;
    Ok(DescribedBlock::here(description, matrix))
}

/// What a worker says of itself, made safe to show, and with its figures at zero.
fn checked_info(info: v1::Worker, certificate: &str) -> Result<v1::Worker, Status> {
    let has_long_name = [&info.name, &info.address, &info.isa].iter().any(|text| text.len() > MAX_NAME_BYTES);
    if has_long_name || certificate.len() > MAX_CERTIFICATE_BYTES || info.memory < MIN_MEMORY {
        return Err(Status::invalid_argument(format!(
            "a worker's name and address are at most {MAX_NAME_BYTES} bytes, and its memory at least 16M"
        )));
    }
    Ok(v1::Worker {
        name: words::printable(&info.name),
        address: words::printable(&info.address),
        isa: words::printable(&info.isa),
        tasks_done: 0,
        tasks_per_second: 0.0,
        ..info
    })
}

/// Builds a delivery's outputs. The bytes of the large ones follow each other in `parts`. It blocks.
fn receive_outputs(
    descriptions: Vec<v1::Block>,
    mut parts: Streaming<v1::Delivery>,
    memory: &Memory,
) -> trigon::Result<Vec<DescribedBlock>> {
    let mut outputs = Vec::new();
    for description in descriptions {
        outputs.push(if description.name().is_some() && !description.is_kept {
            let matrix = description.receive(memory, || next_chunk(&mut parts))?;
            DescribedBlock::here(description, matrix)
        } else {
            undelivered_output(description, memory)?
        });
    }
    Ok(outputs)
}

/// It blocks.
fn next_chunk(parts: &mut Streaming<v1::Delivery>) -> trigon::Result<Option<Bytes>> {
    match Handle::current().block_on(parts.message()) {
        Ok(Some(v1::Delivery { part: Some(delivery::Part::Chunk(chunk)) })) => Ok(Some(chunk.data)),
        Ok(_) => Ok(None),
        Err(status) => Err(Error::Failed(status.message().to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn smallest_worker() -> v1::Worker {
        v1::Worker { memory: MIN_MEMORY, ..v1::Worker::default() }
    }

    #[test]
    fn a_worker_with_too_long_a_name_or_too_little_memory_is_refused() {
        assert!(checked_info(smallest_worker(), "").is_ok());
        assert!(checked_info(v1::Worker { name: "n".repeat(MAX_NAME_BYTES + 1), ..smallest_worker() }, "").is_err());
        assert!(checked_info(v1::Worker { memory: MIN_MEMORY - 1, ..smallest_worker() }, "").is_err());
    }

    #[test]
    fn a_worker_brings_neither_line_breaks_nor_figures_of_its_own() {
        let claimed = v1::Worker { name: "two\nlines".to_owned(), tasks_done: 9, ..smallest_worker() };
        let info = checked_info(claimed, "").unwrap();
        assert!(!info.name.contains('\n'));
        assert_eq!(info.tasks_done, 0);
    }
}
