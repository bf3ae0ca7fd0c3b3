//! A list with a header, streamed to a file or to a folder of parts.

use std::io::Write;

use super::columns::{Heading, Number};
use super::output::{Finished, LabelsFile, Saved};
use super::rows::{ListLayout, RowEncoder};
use super::target::{ListFormat, ListTarget};
use crate::data::Result;
use crate::data::disk::Room;

/// The rows in each part of a folder but the last.
pub(crate) const ROWS_PER_PART: u64 = 1 << 20;
/// Bytes that are gathered for one write.
const FLUSH_AT: usize = 1 << 20;

pub(crate) struct ListWriter {
    pub target: ListTarget,
    pub layout: ListLayout,
    encoder: RowEncoder,
    rows: u64,
}

impl ListWriter {
    pub fn new(target: ListTarget, headings: impl Into<Vec<Heading>>) -> Result<Self> {
        let layout = ListLayout { format: target.format(), headings: headings.into() };
        Ok(Self { encoder: layout.encoder(0)?, target, layout, rows: 0 })
    }

    /// What the disk has free for text. Parquet is too small to foresee.
    pub fn room_for_text(&self) -> Room {
        match &self.target {
            ListTarget::File(file, ListFormat::Text { .. }) => file.room(),
            _ => Room::default(),
        }
    }

    /// Adds some names and then some numbers to the row.
    pub fn cells(
        &mut self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        numbers: impl IntoIterator<Item = Number>,
    ) {
        self.encoder.cells(names, numbers);
    }

    /// As [`Self::cells`], and ends the row.
    pub fn row(
        &mut self,
        names: impl IntoIterator<Item = impl AsRef<str>>,
        numbers: impl IntoIterator<Item = Number>,
    ) -> Result<()> {
        self.encoder.row(names, numbers)?;
        self.rows += 1;
        match (&mut self.target, self.encoder.ready_bytes()) {
            (ListTarget::File(file, _), Some(bytes)) if bytes.len() >= FLUSH_AT => {
                file.file().write_all(bytes).map_err(|cause| file.failure(cause))?;
                bytes.clear();
            }
            (ListTarget::Folder(folder), _) if self.rows.is_multiple_of(ROWS_PER_PART) => {
                let full = std::mem::replace(&mut self.encoder, self.layout.encoder(self.rows)?);
                folder.add_part(full.finish()?.into())?;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Finished> {
        let rest = self.encoder.finish()?;
        match &mut self.target {
            ListTarget::Memory => {
                return Ok(Finished::InMemory(Saved::List(
                    String::from_utf8(rest).expect("names and numbers are UTF-8"),
                )));
            }
            ListTarget::File(file, _) => {
                file.file().write_all(&rest).map_err(|cause| file.failure(cause))?;
                file.end_here()?;
            }
            // An empty list gets one part, which gives its columns.
            ListTarget::Folder(folder) if folder.is_empty() || !self.rows.is_multiple_of(ROWS_PER_PART) => {
                folder.add_part(rest.into())?;
            }
            ListTarget::Folder(_) => {}
        }
        written(self.target)
    }

    /// For a list of which workers have written every row.
    pub fn finish_shared(self) -> Result<Finished> {
        written(self.target)
    }
}

fn written(target: ListTarget) -> Result<Finished> {
    match target {
        ListTarget::Memory => unreachable!("a list in memory is not written"),
        ListTarget::File(file, _) => Finished::file(file, LabelsFile::NotNeeded),
        ListTarget::Folder(folder) => Ok(Finished::Folder(folder)),
    }
}
