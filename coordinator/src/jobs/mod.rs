//! The jobs that clients have submitted.
//!
//! A client must never choose a path on the coordinator's machine.
//!
//! The `registry` runs each `submitted` job when the `queue` allows. A job's `files` are in the state folder, its
//! `task_map` is for the dashboard, and `ending` works out its last status.

mod ending;
mod files;
mod queue;
mod registry;
mod submitted;
mod task_map;

pub(crate) use files::JobFiles;
pub(crate) use registry::Registry;
pub(crate) use submitted::SubmittedJob;
pub(crate) use task_map::Cell;
