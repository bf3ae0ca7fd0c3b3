//! The gRPC services. They check requests and move bytes.
//!
//! They must never touch the disk or compute on an async thread, where that would hold up heartbeats.
//!
//! `workers` and `blocks` serve workers. `jobs` serves clients: it takes a new job through `admission` and `upload`,
//! and hands out results through `download`.

mod admission;
mod blocks;
mod download;
mod jobs;
mod routes;
mod rpc;
mod upload;
mod workers;

pub(crate) use routes::{add_client_routes, worker_routes};
