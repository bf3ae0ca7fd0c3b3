//! Tasks, and the means to run them. Nothing here knows an algorithm.
//!
//! A method is a *driver*, which plans and merges, and one or more [`Task`]s, which compute. The driver hands its tasks
//! to a [`Context`], and does not know whether a thread pool or a cluster runs them.

mod context;
mod engine;
mod executor;
mod fetch;
mod flat_task;
pub(crate) mod limits;
mod local;
mod observer;
mod payload;
mod stats;
mod task;
mod top_k;
mod work;

pub(crate) use context::{Context, Step};
pub use engine::{Engine, Settings};
pub use executor::{Executor, Merge, Plan, Site};
pub(crate) use fetch::Return;
pub use flat_task::FlatTask;
pub(crate) use flat_task::{TaskKind, perform};
pub use observer::{Observer, Stage};
pub use payload::Block;
pub(crate) use payload::{Kept, Packer, Payload, Unpacker, Value, payload};
pub use stats::{Seconds, Stats};
pub(crate) use task::Task;
pub(crate) use top_k::{SharedTopK, TopK, TopKHandle, TopKSpec};
pub(crate) use work::Work;
