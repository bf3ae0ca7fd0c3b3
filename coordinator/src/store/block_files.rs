//! The large results of one job's tasks, a file each. They only save time after a restart, so they give way to
//! anything else that needs the disk, such as the job's own output.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::Write;
use std::ops::ControlFlow;
use std::path::PathBuf;

use trigon::internal::PendingFile;
use trigon::{Matrix, Result};
use trigon_proto::blocks::{self, Hash};

use super::job_folder::remove_or_warn;

/// The blocks leave so many times their own size free.
const FREE_BYTES_PER_BYTE: u128 = 2;

pub(super) struct BlockFiles {
    folder: PathBuf,
    /// Each file with its size, oldest first.
    files: VecDeque<(PathBuf, u128)>,
    bytes: u128,
}

impl BlockFiles {
    pub fn open(folder: PathBuf) -> Self {
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        let files: VecDeque<_> =
            entries.filter_map(|file| Some((file.path(), file.metadata().ok()?.len().into()))).collect();
        Self { folder, bytes: files.iter().map(|(_, bytes)| bytes).sum(), files }
    }

    pub fn get(&self, hash: Hash) -> Option<File> {
        File::open(self.path_of(hash)).ok()
    }

    /// Removes the oldest blocks until `wanted` more bytes fit a disk with so many `free`. Says whether they do.
    pub fn make_room(&mut self, wanted: u128, mut free: u128) -> bool {
        while wanted + FREE_BYTES_PER_BYTE * (self.bytes + wanted) > free {
            let Some((path, bytes)) = self.files.pop_front() else { return false };
            remove_or_warn(&path);
            self.bytes -= bytes;
            free += bytes;
        }
        true
    }

    /// A new file takes the name, since an old one with that name may be mapped, or damaged.
    pub fn put(&mut self, hash: Hash, matrix: &Matrix) -> Result<()> {
        let path = self.path_of(hash);
        let is_new = !path.exists();
        let pending = PendingFile::create(&path)?;
        let written = blocks::for_each_chunk(matrix, |chunk| match pending.file().write_all(chunk) {
            Ok(()) => ControlFlow::Continue(()),
            Err(cause) => ControlFlow::Break(cause),
        });
        if let ControlFlow::Break(cause) = written {
            return Err(pending.failure(cause));
        }
        pending.commit()?;

        if is_new {
            self.bytes += matrix.byte_len() as u128;
            self.files.push_back((path, matrix.byte_len() as u128));
        }
        Ok(())
    }

    fn path_of(&self, hash: Hash) -> PathBuf {
        self.folder.join(blake3::Hash::from(hash).to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_oldest_blocks_give_way_as_the_disk_fills() {
        let folder = tempfile::tempdir().unwrap();
        let mut files = BlockFiles::open(folder.path().to_owned());
        let hundred_bytes = Matrix::from(ndarray::Array2::<i32>::ones((5, 5)));
        for name in [1, 2, 3, 3] {
            files.put([name; 32], &hundred_bytes).unwrap();
        }
        let held = |files: &BlockFiles| [1, 2, 3].map(|name| files.get([name; 32]).is_some());

        assert!(files.make_room(100, 900));
        assert_eq!(held(&files), [true, true, true]);
        assert!(files.make_room(100, 899));
        assert_eq!(held(&files), [false, true, true]);
        assert!(!BlockFiles::open(folder.path().to_owned()).make_room(100, 99));
        assert_eq!(held(&files), [false, false, false]);
    }
}
