//! One job's folder: the names of its uploads and blocks, and their removal.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use trigon_proto::blocks::Hash;

const UPLOAD_PREFIX: &str = "file-";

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

    /// The uploaded file with this position in the spec's list.
    pub fn upload_path(&self, index: usize) -> PathBuf {
        self.path.join(format!("{UPLOAD_PREFIX}{index}"))
    }

    /// The folder of blocks. It also marks the job's folder as the coordinator's own, and so safe to remove.
    pub fn blocks_path(&self) -> PathBuf {
        self.path.join("blocks")
    }

    pub fn ledger_path(&self) -> PathBuf {
        self.path.join("ledger.json")
    }

    pub fn block_path(&self, hash: Hash) -> PathBuf {
        self.blocks_path().join(blake3::Hash::from(hash).to_string())
    }

    /// Makes the folder, with the folder of blocks in it.
    pub fn create(&self) -> io::Result<()> {
        fs::create_dir_all(self.blocks_path())
    }

    /// Waits until the names of its files are on the disk.
    pub fn sync(&self) -> io::Result<()> {
        File::open(&self.path)?.sync_all()
    }

    /// Waits until its own name is on the disk.
    pub fn sync_parent(&self) -> io::Result<()> {
        match self.path.parent() {
            Some(parent) => File::open(parent)?.sync_all(),
            None => Ok(()),
        }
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
fn remove_or_warn(path: &Path) {
    let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    if let Err(cause) = removed
        && cause.kind() != io::ErrorKind::NotFound
    {
        tracing::warn!("could not remove {}: {cause}", path.display());
    }
}
