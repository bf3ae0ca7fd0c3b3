//! Trigon's coordinator: runs each job's driver, and sends its tasks to workers over gRPC.
//!
//! It must never know what a task computes. This crate is a part of the `trigon` command, with no stable interface of
//! its own.
//!
//! Each module uses only those above it:
//!
//! | module | its job |
//! | --- | --- |
//! | [`scheduler`] | Decides which worker runs which task, with no I/O. |
//! | `dispatcher` | Feeds the scheduler, and carries out what it decides. |
//! | `store`, `saved_state` | The state folder, and the journal of finished tasks. |
//! | `executor` | Runs one job's driver, with the cluster for its executor. |
//! | `jobs` | The jobs that clients have submitted: their queue, status and results. |
//! | `services`, `http` | The gRPC services, the dashboard and the metrics. |
//! | `coordinator` | Starts all of these. |

mod block;
mod clock;
mod config;
mod coordinator;
mod dispatcher;
mod executor;
mod http;
mod jobs;
mod saved_state;
pub mod scheduler;
mod services;
mod store;
mod sync;

pub use config::{Config, Service};
pub use coordinator::{Coordinator, OwnJob};
pub use executor::{Expected, Outcome, Watcher};
pub use saved_state::SavedState;
