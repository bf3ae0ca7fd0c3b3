//! What can be done with a URL, whichever kind it is.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use bytes::Bytes;

use super::roots::Roots;
use super::staged::{Part, Receipt, Staged};
use super::stored_file::StoredFile;
use super::url::Url;
use super::{file_system, s3};
use crate::data::Result;

/// One process's way to the URLs within some roots.
#[derive(Clone, Default)]
pub struct Store {
    pub(super) roots: Arc<Roots>,
}

impl Store {
    /// It refuses all that is outside `roots`.
    pub fn within(roots: Roots) -> Self {
        Self { roots: Arc::new(roots) }
    }

    /// What it may open.
    pub fn roots(&self) -> &Roots {
        &self.roots
    }

    /// Whether it opens files for other users than the one who started the process.
    pub(crate) fn is_confined(&self) -> bool {
        matches!(*self.roots, Roots::Under(_))
    }

    /// A file, or the parts of a folder in order.
    pub(crate) fn list(&self, url: &Url) -> Result<Vec<StoredFile>> {
        self.roots.check(url)?;
        match url {
            Url::File(path) => file_system::list(&self.roots, path),
            Url::S3(object) => s3::list(object),
        }
    }

    /// All that a folder holds, by name.
    pub(crate) fn names_in(&self, folder: &Url) -> Result<Vec<String>> {
        self.roots.check(folder)?;
        match folder {
            Url::File(path) => {
                let names = file_system::names_in(&self.roots, Path::new(path))?;
                Ok(names.iter().map(|name| name.to_string_lossy().into_owned()).collect())
            }
            Url::S3(object) => s3::names_in(object),
        }
    }

    /// Removes a file, if it is there.
    pub(crate) fn remove(&self, url: &Url) -> Result<()> {
        match url {
            Url::File(path) => file_system::remove(&self.roots, path),
            Url::S3(object) => self.roots.check_object(object).and_then(|()| s3::remove(object)),
        }
    }

    /// The bytes of a file, or of all a folder's parts.
    pub fn size_of(&self, url: &Url) -> Result<u64> {
        Ok(self.list(url)?.iter().map(|file| file.len).sum())
    }
}

/// Outputs. A [`Ledger`](super::Ledger) starts and ends them.
impl Store {
    pub(super) fn stage(&self, url: &Url, syncs: bool) -> Result<Staged> {
        self.roots.check(url)?;
        let stand_in = match url {
            Url::File(_) => file_system::stage(&self.roots, url)?,
            Url::S3(object) => s3::stage(object)?,
        };
        Ok(Staged { url: url.clone(), stand_in, syncs })
    }

    /// The file that stands in for an output, unless that is in S3.
    pub(crate) fn open_staged(&self, staged: &Staged) -> Result<Option<File>> {
        if staged.url.is_in_s3() { Ok(None) } else { file_system::open_staged(&self.roots, staged).map(Some) }
    }

    /// Any machine may write any part, any number of times.
    pub(crate) fn write_part(&self, staged: &Staged, part: Part, bytes: Bytes) -> Result<Receipt> {
        match &staged.url {
            Url::File(_) => file_system::write_whole_pages(&self.roots, staged, part.offset, &bytes),
            Url::S3(object) => {
                self.roots.check_object(object)?;
                s3::write_part(object, &staged.stand_in, part.number, bytes)
            }
        }
    }

    /// Finishes a part, on the machine that will commit. Returns its tag, if it has one.
    pub(super) fn redeem(&self, staged: &Staged, receipt: Receipt) -> Result<Option<String>> {
        match receipt {
            Receipt::Tag(tag) => Ok(Some(tag)),
            Receipt::InFile { ends, .. } => file_system::write_ends(&self.roots, staged, &ends).map(|()| None),
        }
    }

    pub(super) fn commit(&self, staged: &Staged, tags: Vec<String>) -> Result<()> {
        match &staged.url {
            Url::File(_) => file_system::commit(&self.roots, staged),
            Url::S3(object) => s3::commit(object, &staged.stand_in, tags),
        }
    }

    pub(super) fn discard(&self, staged: &Staged) -> Result<()> {
        match &staged.url {
            Url::File(_) => file_system::remove(&self.roots, &staged.stand_in),
            Url::S3(object) => s3::abort(object, &staged.stand_in),
        }
    }
}
