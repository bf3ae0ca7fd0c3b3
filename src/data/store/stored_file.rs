//! An input as it was when its job began, and a part of it.

use serde::{Deserialize, Serialize};

use super::url::Url;
use crate::data::Error;
use crate::data::diagnostic::bad_data;
use crate::data::matrix::element::Dtype;

/// One version of a file. Reading it fails once the file is another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct StoredFile {
    pub url: Url,
    pub len: u64,
    /// The time of its last change, or its ETag.
    pub version: String,
}

/// The entries of a matrix within a stored file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Window {
    pub(crate) file: StoredFile,
    pub(crate) first_byte: u64,
    pub(crate) dtype: Dtype,
    /// The runs of adjacent entries, and the entries in each.
    pub(crate) shape: (usize, usize),
    /// The entries from the start of one run to that of the next.
    pub(crate) stride: usize,
    /// Whether the runs are the matrix's columns, and not its rows.
    pub(crate) is_transposed: bool,
}

impl Window {
    /// The file that it is in.
    pub fn url(&self) -> &Url {
        &self.file.url
    }

    /// The form in which it goes to a worker.
    pub fn to_bytes(&self) -> Vec<u8> {
        postcard::to_stdvec(self).expect("a window can be encoded")
    }

    /// The inverse of [`Self::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        postcard::from_bytes(bytes).map_err(|cause| Error::failed("read where a block is stored", cause))
    }
}

/// The failure of a job whose input is no longer what it was.
pub(super) fn changed(url: &Url) -> Error {
    bad_data("this changed while the job ran", "run the job again once it is written").in_file(url).into()
}
