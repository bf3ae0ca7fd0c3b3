//! Joins the scheduler to the world: feeds it what drivers and workers do, and carries out what it decides.
//!
//! It must never wait for a disk, a network or a computation. Everything here is quick and under one lock, so both
//! async tasks and drivers' threads may call it.
//!
//! `calls` is the way in. It changes the `state`, which talks to each worker through a `worker_link`, and to each job's
//! driver through a `job_link`.

mod calls;
mod fault_log;
mod job_link;
mod state;
mod worker_link;

pub(crate) use calls::Dispatcher;
pub(crate) use fault_log::LoggedFault;
pub(crate) use job_link::{Reply, Traffic};
pub(crate) use state::{TICK, Totals};
pub(crate) use worker_link::WorkerLink;
