//! Runs one job's driver with the cluster for its executor. All of it runs on the driver's thread, and may block.
//!
//! It must never let timing reach the driver: results are merged in the order of their tasks, exactly once each.
//!
//! `driver` runs the job on the executor in `cluster`. That keeps a `window` of tasks, and names their blocks through
//! the `block_table`. `attempts` has them run, and makes a lost block again from its `lineage`. `planning`
//! sizes the tasks for the workers.

mod attempts;
mod block_table;
mod cluster;
mod context;
mod driver;
mod lineage;
mod planning;
mod window;

pub(crate) use context::JobContext;
pub use context::{Expected, Watcher};
pub use driver::Outcome;
pub(crate) use driver::run_driver;
