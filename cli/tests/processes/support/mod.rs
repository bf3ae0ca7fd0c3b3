//! What the tests share: a folder to work in, processes that end with their test, and a cluster of them.

mod cluster;
mod minio;
mod process;
mod sandbox;
mod wait;

pub use cluster::Cluster;
pub use minio::Minio;
pub use process::Process;
pub use sandbox::Sandbox;
pub use wait::{DEADLINE, wait_until};
