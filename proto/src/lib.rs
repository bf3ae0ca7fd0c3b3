//! Trigon's gRPC schema, conversions to the library's types, and what every process needs to connect.
//!
//! The `.proto` files are the stable interface. This crate is not.

pub mod access;
pub mod blocks;
pub mod diagnostic;
mod roots;
pub mod spec;
mod status;
pub mod transport;
pub mod v1;

pub use status::message_of;

/// The schema, for the reflection service.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// This release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Workers and a coordinator must agree on this, and stored task results are reused only under it. Raise the number
/// with any change to `workers.proto`, or to what a task computes or how it is encoded.
pub const PROTOCOL: &str = concat!("6/", env!("CARGO_PKG_VERSION"));
