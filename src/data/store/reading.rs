//! Reads a window of a stored file into memory.
//!
//! A process that serves others copies the bytes and does not map them, since a mapped file that someone cuts short
//! kills whoever reads it.

use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use super::access::Store;
use super::stored_file::{StoredFile, Window};
use super::url::{Object, Url};
use super::{file_system, s3};
use crate::data::matrix::Whereabouts;
use crate::data::memory::{self, Memory, Storage};
use crate::data::{Dtype, Error, Matrix, Result};

/// The most bytes in one request to S3.
const CHUNK_BYTES: u64 = 8 << 20;
/// A gap between two runs that is shorter than this comes sooner than the reply to another request would.
const MAX_GAP_BYTES: u64 = 512 << 10;

/// Where a window's bytes are in its file.
#[derive(Clone, Copy)]
struct Runs {
    start: u64,
    count: u64,
    len: u64,
    stride: u64,
}

impl Runs {
    fn of(window: &Window) -> Self {
        let size = window.dtype.size() as u64;
        let (count, len, stride) = (window.shape.0 as u64, window.shape.1 as u64 * size, window.stride as u64 * size);
        if count == 1 || len == stride {
            Self { start: window.first_byte, count: 1, len: count * len, stride: count * len }
        } else {
            Self { start: window.first_byte, count, len, stride }
        }
    }

    fn run(self, index: u64) -> Range<u64> {
        let start = self.start + index * self.stride;
        start..start + self.len
    }

    /// Ranges that cover the runs, and the short gaps between them.
    fn requests(self) -> Vec<Range<u64>> {
        let chunks = |range: Range<u64>| {
            range.clone().step_by(CHUNK_BYTES as usize).map(move |start| start..range.end.min(start + CHUNK_BYTES))
        };
        if self.stride - self.len < MAX_GAP_BYTES {
            return chunks(self.start..self.run(self.count - 1).end).collect();
        }
        (0..self.count).flat_map(|index| chunks(self.run(index))).collect()
    }

    /// Copies what the runs have of `bytes`, which are those of `range`, to its place in `out`.
    fn pick(self, range: &Range<u64>, bytes: &[u8], out: &mut [u8]) {
        for index in (range.start - self.start) / self.stride..(range.end - self.start).div_ceil(self.stride) {
            let run = self.run(index);
            let shared = run.start.max(range.start)..run.end.min(range.end);
            if !shared.is_empty() {
                let from = &bytes[(shared.start - range.start) as usize..(shared.end - range.start) as usize];
                out[(index * self.len + shared.start - run.start) as usize..][..from.len()].copy_from_slice(from);
            }
        }
    }
}

impl Store {
    /// It fails if the file has changed.
    pub fn read(&self, window: &Window, memory: &Memory) -> Result<Matrix> {
        let runs = Runs::of(window);
        let mut bytes = memory.allocate::<u8>((runs.count * runs.len) as usize)?;
        match &window.file.url {
            _ if bytes.is_empty() => {}
            Url::File(_) => self.read_file(&window.file, runs, &mut bytes)?,
            Url::S3(object) => self.read_object(object, &window.file.version, runs, &mut bytes)?,
        }
        let matrix = Matrix::over(Arc::new(bytes), 0, window.dtype, window.shape)
            .ok_or_else(|| Error::failed(format_args!("read {}", window.file.url), "the window has no such shape"))?;
        Ok(if window.is_transposed { matrix.transposed() } else { matrix })
    }

    /// The same entries, which are read if they are in a stored file.
    pub(crate) fn load(&self, matrix: Matrix, memory: &Memory) -> Result<Matrix> {
        match matrix.whereabouts() {
            Whereabouts::Stored(window) => self.read(&window, memory),
            Whereabouts::Here | Whereabouts::Kept(_) => Ok(matrix),
        }
    }

    /// Asks the system to fetch a window of a file into its page cache. Any failure shows when that is read.
    pub fn read_ahead(&self, window: &Window) {
        let runs = Runs::of(window);
        let _ = file_system::read(&self.roots, &window.file, |file| {
            (0..runs.count).try_for_each(|index| file_system::read_ahead(file, runs.run(index)))
        });
    }

    /// All of a file's bytes.
    pub(crate) fn read_whole(&self, file: &StoredFile, memory: &Memory) -> Result<Arc<dyn Storage>> {
        if !self.is_confined() && !file.url.is_in_s3() && file.len > 0 {
            return file_system::read(&self.roots, file, memory::map);
        }
        let shape = (1, file.len as usize);
        let window =
            Window { file: file.clone(), first_byte: 0, dtype: Dtype::Bool, shape, stride: 0, is_transposed: false };
        Ok(self.read(&window, memory)?.storage().clone())
    }

    fn read_file(&self, stored: &StoredFile, runs: Runs, out: &mut [u8]) -> Result<()> {
        file_system::read(&self.roots, stored, |file| {
            for (index, run) in (0..).zip(out.chunks_mut(runs.len as usize)) {
                file.read_exact_at(run, runs.run(index).start)?;
            }
            Ok(())
        })
    }

    fn read_object(&self, object: &Object, version: &str, runs: Runs, out: &mut [u8]) -> Result<()> {
        self.roots.check_object(object)?;
        s3::read(object, version, &runs.requests(), |range, bytes| runs.pick(range, bytes, out))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_requests_for_a_window_give_just_its_bytes() {
        let file: Vec<u8> = (0..3 * CHUNK_BYTES).map(|position| (position % 251) as u8).collect();
        for (count, len, stride) in
            [(1, 2 * CHUNK_BYTES + 5, 2 * CHUNK_BYTES + 5), (2000, 77, 10_007), (9, 1000, 1 << 20)]
        {
            let runs = Runs { start: 128, count, len, stride };
            let bytes_of = |range: Range<u64>| &file[range.start as usize..range.end as usize];
            let mut picked = vec![0; (count * len) as usize];
            for range in runs.requests() {
                runs.pick(&range, bytes_of(range.clone()), &mut picked);
            }
            assert!(picked == (0..count).map(|index| bytes_of(runs.run(index))).collect::<Vec<_>>().concat());
        }
    }
}
