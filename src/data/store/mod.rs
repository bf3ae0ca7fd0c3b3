//! Data in place: files that are named by URL, on a file system that the machines share or in S3.
//!
//! A [`Store`] is one process's way to them, within its `roots`. It goes through `file_system` or `s3`. An input is a
//! [`StoredFile`], of which any [`Window`] can be read. An output is [`Staged`], written in parts, and then committed.
//! A job's [`Ledger`] remembers both.

mod access;
mod file_system;
mod ledger;
mod reading;
mod roots;
mod s3;
mod staged;
pub(crate) mod stored_file;
mod url;

pub use access::Store;
pub(crate) use file_system::parts_of;
pub use ledger::Ledger;
pub use roots::Roots;
pub(crate) use staged::{MAX_PARTS, MIN_PART_BYTES, Part, Receipt, Staged};
pub(crate) use stored_file::StoredFile;
pub use stored_file::Window;
pub use url::Url;
