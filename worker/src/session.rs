//! One session with a coordinator, from the hello until the connection ends: sends heartbeats, and starts and stops
//! tasks as it is told.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{MissedTickBehavior, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};
use trigon_proto::v1::workers_client::WorkersClient;
use trigon_proto::v1::{self, from_worker, to_worker};

use crate::heap;
use crate::runner::TaskRunner;
use crate::state::WorkerState;

const WELCOME_TIMEOUT: Duration = Duration::from_secs(20);
const GOODBYE_TIMEOUT: Duration = Duration::from_secs(2);

/// The coordinator's number for a task.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TaskId(u64);

pub(crate) struct Session {
    state: Arc<WorkerState>,
    runner: Arc<TaskRunner>,
    inbox: Streaming<v1::ToWorker>,
    heartbeat_interval: Duration,
    /// Dropping this stops every task.
    tasks: JoinSet<TaskId>,
    abort_handles: HashMap<TaskId, AbortHandle>,
}

impl Session {
    /// Says hello, and waits for the coordinator's welcome.
    pub async fn open(state: Arc<WorkerState>, hello: v1::Hello) -> Result<Self, Status> {
        let (outbox, outgoing) = mpsc::unbounded_channel();
        let _ = outbox.send(v1::FromWorker { message: Some(from_worker::Message::Hello(hello)) });

        let Ok(answer) = timeout(WELCOME_TIMEOUT, call_coordinator(&state, outgoing)).await else {
            return Err(Status::deadline_exceeded("the coordinator is silent"));
        };
        let (welcome, inbox) = answer?;

        let roots = v1::DataRoots::parse(welcome.data_roots.as_ref())
            .map_err(|cause| Status::failed_precondition(cause.to_string()))?;
        let engine = state.engine.confined_to(roots);
        Ok(Self {
            runner: Arc::new(TaskRunner::new(state.clone(), engine, welcome.worker, outbox)),
            state,
            inbox,
            heartbeat_interval: Duration::from_millis(welcome.heartbeat_ms.max(1)),
            tasks: JoinSet::new(),
            abort_handles: HashMap::new(),
        })
    }

    /// Works until `stop` completes, and then says goodbye. It fails if the connection breaks first.
    pub async fn work_until(mut self, stop: impl Future<Output = ()>) -> Result<(), Status> {
        tokio::select! {
            failure = self.work() => Err(failure),
            () = stop => {
                self.say_goodbye().await;
                Ok(())
            }
        }
    }

    /// Works until the connection breaks, and says how it did.
    async fn work(&mut self) -> Status {
        let mut heartbeats = tokio::time::interval(self.heartbeat_interval);
        heartbeats.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                _ = heartbeats.tick() => self.send_heartbeat(),
                Some(ended) = self.tasks.join_next() => {
                    if let Ok(task) = ended {
                        self.abort_handles.remove(&task);
                    }
                }
                received = self.inbox.message() => match received {
                    Ok(Some(message)) => self.handle(message),
                    Ok(None) => return Status::unavailable("the coordinator hung up"),
                    Err(failure) => return failure,
                },
            }
        }
    }

    fn send_heartbeat(&self) {
        let memory_used = heap::bytes_in_use();
        self.runner.send(from_worker::Message::Heartbeat(v1::Heartbeat { memory_used }));
        if memory_used > self.state.engine.memory().limit() as u64 / 2 {
            tokio::task::spawn_blocking(heap::release_freed_pages);
        }
    }

    /// Waits a moment for the coordinator to hang up, which shows that it has heard.
    async fn say_goodbye(&mut self) {
        self.runner.send(from_worker::Message::Goodbye(v1::Goodbye {}));
        let hung_up = async { while let Ok(Some(_)) = self.inbox.message().await {} };
        let _ = timeout(GOODBYE_TIMEOUT, hung_up).await;
    }

    fn handle(&mut self, received: v1::ToWorker) {
        match received.message {
            Some(to_worker::Message::Assignment(assignment)) => self.start_task(assignment),
            Some(to_worker::Message::Revoked(task)) => self.stop_task(TaskId(task)),
            Some(to_worker::Message::Forget(name)) => self.forget(&name),
            Some(to_worker::Message::Welcome(_)) | None => {}
        }
    }

    fn start_task(&mut self, assignment: v1::Assignment) {
        // Reserved at once, so that a peer that was told to ask here finds the blocks on their way.
        let reserved = self.runner.reserve(assignment);

        let task = TaskId(reserved.number());
        let runner = self.runner.clone();
        let abort_handle = self.tasks.spawn(async move {
            runner.run(reserved).await;
            task
        });
        self.abort_handles.insert(task, abort_handle);
    }

    fn stop_task(&mut self, task: TaskId) {
        if let Some(abort_handle) = self.abort_handles.remove(&task) {
            abort_handle.abort();
        }
    }

    fn forget(&self, name: &v1::BlockName) {
        let is_whole_job = name.hash.is_empty();
        self.state.cache.forget(|key| key.job == name.job && (is_whole_job || name.hash == key.hash));
    }
}

impl Drop for Session {
    /// A worker that comes back is a new one to the coordinator, which knows of none of its blocks.
    fn drop(&mut self) {
        self.state.cache.clear();
    }
}

/// Opens the call that carries a session. Returns the welcome, and the stream of later messages.
async fn call_coordinator(
    state: &WorkerState,
    outgoing: mpsc::UnboundedReceiver<v1::FromWorker>,
) -> Result<(v1::Welcome, Streaming<v1::ToWorker>), Status> {
    let mut client = WorkersClient::new(state.control_channel.clone());
    let mut inbox = client.attend(UnboundedReceiverStream::new(outgoing)).await?.into_inner();
    match inbox.message().await? {
        Some(v1::ToWorker { message: Some(to_worker::Message::Welcome(welcome)) }) => Ok((welcome, inbox)),
        _ => Err(Status::unavailable("the coordinator sent no welcome")),
    }
}
