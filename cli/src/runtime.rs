//! The async runtime, which only commands that use the network start.

use trigon::Error;
use trigon::internal::limits;

use crate::failure::Failure;
use crate::host;

/// These threads only move bytes, so a few are enough on any machine.
const MAX_NETWORK_THREADS: usize = 8;
/// Each block in transit holds a blocking thread, and a coordinator may serve many workers at once.
const MAX_BLOCKING_THREADS: usize = 4096;

/// Runs async work to its end. It does not wait for blocking threads, which may be deep in a task that nobody wants.
pub(crate) fn block_on<E: Into<Failure>>(work: impl Future<Output = Result<(), E>>) -> Result<(), Failure> {
    host::raise_limit_of_open_files();
    let runtime = tokio::runtime::Builder::new_multi_thread()
        .worker_threads(limits::threads().clamp(1, MAX_NETWORK_THREADS))
        .max_blocking_threads(MAX_BLOCKING_THREADS)
        .enable_all()
        .build()
        .map_err(|cause| Error::Failed(format!("could not start threads: {cause}")))?;

    let outcome = runtime.block_on(work);
    runtime.shutdown_background();
    outcome.map_err(Into::into)
}
