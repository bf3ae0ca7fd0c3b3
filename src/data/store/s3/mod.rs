//! `s3://` URLs. The calls block, and the `client` retries them.

mod client;
mod objects;

pub(super) use objects::{abort, commit, list, names_in, read, remove, stage, write_part};
