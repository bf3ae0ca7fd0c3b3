//! The HTTP side: a dashboard at `/`, Prometheus metrics at `/metrics`, and health at `/healthz`. It must never change
//! anything.

mod auth;
mod dashboard;
mod metrics;
mod server;
mod tls;

pub(crate) use server::Server;
