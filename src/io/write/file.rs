//! One output file, which appears whole or not at all. Either this process writes it, or workers write its parts.

use std::fs::File;
use std::io::{self, Seek};
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::destination::Destination;
use crate::data::disk::{PendingFile, Room};
use crate::data::store::{MAX_PARTS, MIN_PART_BYTES, Part, Receipt, Staged, Url};
use crate::data::{Error, Resources, Result};

pub(crate) struct OutputFile {
    pub(super) destination: Destination,
    pub(super) resources: Resources,
    body: Body,
}

enum Body {
    /// No other process can reach it.
    Private(PendingFile),
    Staged {
        staged: Staged,
        /// For S3, a scratch file that is uploaded unless workers send the parts.
        file: File,
        /// Of the parts that have gone to S3, in order.
        tags: Vec<String>,
    },
}

impl OutputFile {
    pub(super) fn create(resources: &Resources, destination: Destination) -> Result<Self> {
        let serves_others = resources.store().is_confined();
        let body = match &destination {
            Destination::Path(path) => Body::Private(PendingFile::create(path)?),
            Destination::Url(Url::File(path)) if !serves_others => Body::Private(PendingFile::create(Path::new(path))?),
            Destination::Url(url) => Body::staged(resources, url, serves_others)?,
        };
        Ok(Self { destination, resources: resources.clone(), body })
    }

    /// For this process to write to.
    pub(super) fn file(&self) -> &File {
        match &self.body {
            Body::Private(pending) => pending.file(),
            Body::Staged { file, .. } => file,
        }
    }

    pub(super) fn is_in_s3(&self) -> bool {
        matches!(&self.destination, Destination::Url(url) if url.is_in_s3())
    }

    pub(super) fn room(&self) -> Room {
        if self.is_in_s3() { Room::default() } else { Room::measure(self.file(), &self.destination) }
    }

    pub(super) fn failure(&self, cause: io::Error) -> Error {
        Error::failed(format_args!("write {}", self.destination), cause)
    }

    /// Ends a file that was written from its start. A resumed job may have found a longer one there.
    pub(super) fn end_here(&self) -> Result<()> {
        let mut file = self.file();
        file.stream_position().and_then(|len| file.set_len(len)).map_err(|cause| self.failure(cause))
    }

    /// Whether the user has asked for it to be written where it lies.
    pub fn has_a_url(&self) -> bool {
        matches!(self.destination, Destination::Url(_))
    }

    /// Lets other processes write it, unless it has no URL. Nothing may have been written yet.
    pub fn share(&mut self, syncs: bool) -> Result<Option<Staged>> {
        if let (Body::Private(_), Some(url)) = (&self.body, self.destination.url()) {
            self.body = Body::staged(&self.resources, &url, syncs)?;
        }
        Ok(match &self.body {
            Body::Private(_) => None,
            Body::Staged { staged, .. } => Some(staged.clone()),
        })
    }

    /// Takes the receipts for a shared file's parts, in their order.
    pub fn accept(&mut self, receipt: Receipt) -> Result<()> {
        let Body::Staged { staged, tags, .. } = &mut self.body else { unreachable!("only a shared file has parts") };
        tags.extend(self.resources.ledger().redeem(staged, receipt)?);
        Ok(())
    }

    /// Does all that may take long or fail, short of making the file appear.
    pub(super) fn complete(&mut self) -> Result<()> {
        let Body::Staged { staged, file, tags } = &self.body else { return Ok(()) };
        if !self.is_in_s3() || !tags.is_empty() {
            return Ok(());
        }
        let len = file.metadata().map_err(|cause| self.failure(cause))?.len();
        let part_len = MIN_PART_BYTES.max(len.div_ceil(MAX_PARTS));
        let mut receipts = Vec::new();
        for (number, offset) in (0..len.max(1)).step_by(part_len as usize).enumerate() {
            let mut bytes = vec![0; part_len.min(len - offset) as usize];
            file.read_exact_at(&mut bytes, offset).map_err(|cause| self.failure(cause))?;
            receipts.push(self.resources.store().write_part(staged, Part { number, offset }, bytes.into())?);
        }
        receipts.into_iter().try_for_each(|receipt| self.accept(receipt))
    }

    pub(super) fn commit(self) -> Result<()> {
        match self.body {
            Body::Private(pending) => pending.commit(),
            Body::Staged { staged, file, tags } => {
                drop(file); // Closing is what sends it to an NFS server.
                self.resources.ledger().commit(&staged, tags)
            }
        }
    }
}

impl Body {
    fn staged(resources: &Resources, url: &Url, syncs: bool) -> Result<Self> {
        let staged = resources.ledger().stage(std::slice::from_ref(url), syncs)?.remove(0);
        let file = match resources.store().open_staged(&staged)? {
            Some(file) => file,
            None => resources.memory().scratch_file().map_err(|cause| Error::failed("make a scratch file", cause))?,
        };
        Ok(Self::Staged { staged, file, tags: Vec::new() })
    }
}
