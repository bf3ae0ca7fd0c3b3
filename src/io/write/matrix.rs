//! A matrix that arrives in tiles. `.npy` takes each tile as it comes, and text waits for them all.

use std::io::{self, Write};
use std::os::unix::fs::FileExt;

use super::file::OutputFile;
use super::labels::Labels;
use super::matrix_text::{write_matrix_market, write_table};
use super::output::{Finished, LabelsFile, Saved};
use super::target::{MatrixFormat, MatrixTarget};
use crate::data::diagnostic::too_large;
use crate::data::disk;
use crate::data::matrix::{Assembly, with_element};
use crate::data::{Dtype, Matrix, Resources, Result, words};
use crate::io::formats::npy;

/// In text, an entry takes at least a digit and a separator.
const MIN_BYTES_PER_ENTRY: u128 = 2;

pub(crate) struct MatrixWriter {
    dtype: Dtype,
    sink: TileSink,
}

enum TileSink {
    Npy(NpyFile),
    Assembly { whole: Assembly, target: MatrixTarget },
}

impl MatrixWriter {
    /// Refuses at once a matrix that has no room.
    pub fn new(resources: &Resources, target: MatrixTarget, dtype: Dtype, shape: (usize, usize)) -> Result<Self> {
        let entries = shape.0 as u128 * shape.1 as u128;
        let bytes = entries * dtype.size() as u128;
        match target {
            MatrixTarget::File(file, MatrixFormat::Npy) => {
                return Ok(Self { dtype, sink: TileSink::Npy(NpyFile::new(file, dtype, shape)?) });
            }
            MatrixTarget::File(ref file, _) => file.room().check(MIN_BYTES_PER_ENTRY * entries)?,
            MatrixTarget::Memory if bytes > resources.memory().limit() as u128 => {
                let problem = format!("the result needs {}, which passes the memory limit", words::size(bytes));
                return Err(too_large(problem, "write it to a file").into());
            }
            MatrixTarget::Memory => {}
        }
        let whole = Assembly::new(resources.memory(), dtype, shape)?;
        Ok(Self { dtype, sink: TileSink::Assembly { whole, target } })
    }

    /// The file, if it is one in which each entry has a known place.
    pub fn as_npy(&mut self) -> Option<&mut NpyFile> {
        match &mut self.sink {
            TileSink::Npy(npy) => Some(npy),
            TileSink::Assembly { .. } => None,
        }
    }

    /// Takes a tile whose first entry belongs at `corner`.
    pub fn put(&mut self, corner: (usize, usize), tile: &Matrix) -> Result<()> {
        assert_eq!(tile.dtype(), self.dtype);
        match &mut self.sink {
            TileSink::Npy(npy) => {
                npy.allocate()?;
                npy.put(corner, tile).map_err(|cause| npy.file.failure(cause))?;
            }
            TileSink::Assembly { whole, .. } => whole.put(corner, tile),
        }
        Ok(())
    }

    pub fn finish(self, labels: Labels<'_>) -> Result<Finished> {
        let (matrix, target) = match self.sink {
            TileSink::Npy(mut npy) => {
                npy.allocate()?;
                return with_labels_beside(npy.file, labels);
            }
            TileSink::Assembly { whole, target } => (whole.finish(), target),
        };
        let MatrixTarget::File(file, format) = target else { return Ok(Finished::InMemory(Saved::Matrix(matrix))) };

        if let MatrixFormat::Text { separator } = format {
            write_table(file.file(), &matrix, separator, labels).map_err(|cause| file.failure(cause))?;
            file.end_here()?;
            return Finished::file(file, LabelsFile::NotNeeded);
        }
        write_matrix_market(file.file(), &matrix).map_err(|cause| file.failure(cause))?;
        file.end_here()?;
        with_labels_beside(file, labels)
    }
}

/// A `.npy` file of its full size, into which tiles are written in any order.
pub(crate) struct NpyFile {
    pub file: OutputFile,
    pub dtype: Dtype,
    pub shape: (usize, usize),
    header: Vec<u8>,
    len: u64,
    is_allocated: bool,
}

impl NpyFile {
    fn new(file: OutputFile, dtype: Dtype, (rows, columns): (usize, usize)) -> Result<Self> {
        let header = npy::header(dtype, (rows, columns));
        let len = header.len() as u128 + rows as u128 * columns as u128 * dtype.size() as u128;
        // A resumed job has its room already.
        let held = file.file().metadata().map_or(0, |metadata| metadata.len());
        file.room().check(len.saturating_sub(held.into()))?;
        Ok(Self { file, dtype, shape: (rows, columns), header, len: len as u64, is_allocated: false })
    }

    /// Readies the file for workers to write all of, the header included.
    pub fn leave_to_workers(&mut self) -> Result<()> {
        self.is_allocated = true;
        if self.file.is_in_s3() { Ok(()) } else { self.reserve().map_err(|cause| self.file.failure(cause)) }
    }

    /// Takes its room on the disk, for this process to write it.
    pub fn allocate(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_allocated, true) {
            return Ok(());
        }
        let allocated = self.reserve().and_then(|()| self.file.file().write_all_at(&self.header, 0));
        allocated.map_err(|cause| self.file.failure(cause))
    }

    fn reserve(&self) -> io::Result<()> {
        disk::reserve(self.file.file(), self.len)
    }

    fn put(&self, (top, left): (usize, usize), tile: &Matrix) -> io::Result<()> {
        let (_, columns) = self.shape;
        let write_from_row = |row: usize, bytes: &[u8]| {
            let offset = self.header.len() + (row * columns + left) * self.dtype.size();
            self.file.file().write_all_at(bytes, offset as u64)
        };
        // A tile of whole rows is one stretch of the file.
        if tile.columns() == columns
            && let Some(bytes) = tile.contiguous_bytes()
        {
            return write_from_row(top, bytes);
        }
        with_element!(tile.dtype(), T => for (row, entries) in (top..).zip(tile.row_slices::<T>()) {
            write_from_row(row, bytemuck::cast_slice(entries))?;
        });
        Ok(())
    }
}

/// A format with no room for names gets `FILE.labels`, with one side's names, one a line.
fn with_labels_beside(file: OutputFile, labels: Labels<'_>) -> Result<Finished> {
    let destination = file.destination.extended(".labels");
    let names = match labels.of_one_side() {
        Some(names) if !names.are_positions() => names,
        _ => return Finished::file(file, LabelsFile::Outdated(destination)),
    };

    let labels_file = OutputFile::create(&file.resources, destination)?;
    let lines: String = names.iter().map(|name| words::printable(&name) + "\n").collect();
    labels_file.file().write_all(lines.as_bytes()).map_err(|cause| labels_file.failure(cause))?;
    labels_file.end_here()?;
    Finished::file(file, LabelsFile::New(Box::new(labels_file)))
}
