//! Channels and listeners, with the settings that tonic leaves off by default.

mod client;
mod failures;
mod http2;
mod server;
mod tls;

pub use client::{Channel, Credentials};
pub use failures::{coordinator_error, is_connection_failure, reason};
pub use server::{accept, incoming, listen, server};
pub use tls::{TlsIdentity, WORKER_NAME, read_pem};
