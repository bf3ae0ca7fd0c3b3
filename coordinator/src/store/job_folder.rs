//! One job's folder: the names of its uploads and blocks, and their removal.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const UPLOAD_PREFIX: &str = "file-";
const PARTIAL_EXTENSION: &str = "partial";

#[derive(Clone)]
pub(crate) struct JobFolder {
    path: PathBuf,
}

impl JobFolder {
    pub fn new(path: PathBuf) -> Self {
        Self { path }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the job's files are until they have all come.
    pub fn partial(&self) -> Self {
        Self::new(self.path.with_extension(PARTIAL_EXTENSION))
    }

    /// Gives the partial folder this one's name, and waits until that is on the disk.
    pub fn complete(&self) -> io::Result<()> {
        let partial = self.partial();
        partial.sync()?;
        fs::rename(partial.path, &self.path)?;
        self.path.parent().map_or(Ok(()), |parent| File::open(parent)?.sync_all())
    }

    /// The uploaded file with this position in the spec's list.
    pub fn upload_path(&self, index: usize) -> PathBuf {
        self.path.join(format!("{UPLOAD_PREFIX}{index}"))
    }

    pub fn blocks_path(&self) -> PathBuf {
        self.path.join("blocks")
    }

    pub fn ledger_path(&self) -> PathBuf {
        self.path.join("ledger.json")
    }

    /// Makes the folder, with the folder of blocks in it.
    pub fn create(&self) -> io::Result<()> {
        fs::create_dir_all(self.blocks_path())
    }

    /// Waits until the names of its files are on the disk.
    pub fn sync(&self) -> io::Result<()> {
        File::open(&self.path)?.sync_all()
    }

    pub fn remove_blocks(&self) {
        remove_or_warn(&self.blocks_path());
    }

    pub fn remove_uploads(&self) {
        let Ok(files) = fs::read_dir(&self.path) else { return };
        for file in files.flatten() {
            if file.file_name().as_encoded_bytes().starts_with(UPLOAD_PREFIX.as_bytes()) {
                remove_or_warn(&file.path());
            }
        }
    }

    pub fn remove(&self) {
        remove_or_warn(&self.path);
    }
}

/// Removes a file or a folder. What can't be removed only wastes room, so it is logged and left.
pub(super) fn remove_or_warn(path: &Path) {
    let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    if let Err(cause) = removed
        && cause.kind() != io::ErrorKind::NotFound
    {
        tracing::warn!("could not remove {}: {cause}", path.display());
    }
}
