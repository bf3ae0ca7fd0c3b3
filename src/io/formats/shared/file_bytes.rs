//! A Parquet file's bytes, of which only some may be at hand.

use std::io::{self, BufReader, Read};
use std::sync::Arc;

use bytes::{Buf, Bytes};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

use crate::data::matrix::Whereabouts;
use crate::data::{Matrix, Resources};

#[derive(Clone)]
pub(crate) enum FileBytes {
    Whole(Bytes),
    /// Each run with its offset. The last ends the file.
    Runs(Arc<[(usize, Bytes)]>),
    /// One row, which may be in a stored file. Only what is asked for is read.
    Unread(Matrix, Resources),
}

/// Some of the bytes of a row that is here or in a stored file.
pub(crate) fn read_bytes(
    resources: &Resources,
    file: &Matrix,
    range: std::ops::Range<usize>,
) -> crate::data::Result<Matrix> {
    let part = file.part(range);
    match part.whereabouts() {
        Whereabouts::Stored(window) => resources.store().read(&window, resources.memory()),
        _ => Ok(part),
    }
}

fn missing() -> ParquetError {
    ParquetError::EOF("the footer points outside the data".to_owned())
}

impl FileBytes {
    /// From `start` to the end of what is at hand.
    fn rest(&self, start: usize) -> Option<Bytes> {
        match self {
            Self::Whole(bytes) => (start <= bytes.len()).then(|| bytes.slice(start..)),
            Self::Runs(runs) => {
                let (offset, bytes) =
                    runs.iter().rfind(|(offset, bytes)| (*offset..=offset + bytes.len()).contains(&start))?;
                Some(bytes.slice(start - offset..))
            }
            Self::Unread(..) => None,
        }
    }
}

impl Length for FileBytes {
    fn len(&self) -> u64 {
        let len = match self {
            Self::Whole(bytes) => bytes.len(),
            Self::Runs(runs) => runs.last().map_or(0, |(offset, bytes)| offset + bytes.len()),
            Self::Unread(file, _) => file.columns(),
        };
        len as u64
    }
}

impl ChunkReader for FileBytes {
    type T = Box<dyn Read + Send>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(match self {
            Self::Unread(..) => Box::new(BufReader::new(Cursor { file: self.clone(), position: start })),
            _ => Box::new(self.rest(start as usize).ok_or_else(missing)?.reader()),
        })
    }

    fn get_bytes(&self, start: u64, len: usize) -> Result<Bytes> {
        let start = start as usize;
        let Self::Unread(file, resources) = self else {
            return self.rest(start).filter(|rest| rest.len() >= len).map(|rest| rest.slice(..len)).ok_or_else(missing);
        };
        let end = start.checked_add(len).filter(|&end| end <= file.columns()).ok_or_else(missing)?;
        let read = read_bytes(resources, file, start..end).map_err(|cause| ParquetError::External(cause.into()))?;
        read.shared_bytes().ok_or_else(missing)
    }
}

struct Cursor {
    file: FileBytes,
    position: u64,
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.file.len().saturating_sub(self.position) as usize);
        buffer[..len].copy_from_slice(&self.file.get_bytes(self.position, len)?);
        self.position += len as u64;
        Ok(len)
    }
}
