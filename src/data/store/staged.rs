//! An output that any machine can write a part of, and that nobody sees until it is committed.

use serde::{Deserialize, Serialize};

use super::url::Url;

/// S3 takes no part under 5 MiB but the last, and at most 10,000.
pub(crate) const MIN_PART_BYTES: u64 = 8 << 20;
pub(crate) const MAX_PARTS: u64 = 10_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Staged {
    /// Where it will appear.
    pub url: Url,
    /// The path of a hidden file beside it, or the id of a multipart upload.
    pub(super) stand_in: String,
    /// Whether a part must be on the disk before it counts as written, since its machine may fail alone.
    pub(super) syncs: bool,
}

/// Where a run of bytes belongs in an output.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Part {
    /// Its place among the parts, from 0. Only S3 needs it.
    pub number: usize,
    pub offset: u64,
}

impl Part {
    /// Of an output that has no other.
    pub const ONLY: Self = Self { number: 0, offset: 0 };
}

/// What writing a part leaves for the machine that commits.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Receipt {
    /// S3's name for the part.
    Tag(String),
    InFile {
        /// The part's two ends, each with its offset, which share a page with other parts.
        ends: [(u64, bytes::Bytes); 2],
        /// The CRC of the pages between them, if those were synced, and so may outlast a coordinator.
        crc: Option<u32>,
    },
}
