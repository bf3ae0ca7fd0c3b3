//! An output that has been checked and opened, before any work is done.

use serde::{Deserialize, Serialize};

use super::destination::Destination;
use super::file::OutputFile;
use super::folder::OutputFolder;
use super::output::Output;
use crate::data::diagnostic::bad_option;
use crate::data::{Resources, Result};

#[expect(clippy::large_enum_variant, reason = "a job has two at most")]
pub(crate) enum MatrixTarget {
    Memory,
    File(OutputFile, MatrixFormat),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MatrixFormat {
    Npy,
    MatrixMarket,
    Text { separator: u8 },
}

pub(crate) enum ListTarget {
    Memory,
    File(OutputFile, ListFormat),
    Folder(OutputFolder),
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ListFormat {
    Text { separator: u8 },
    Parquet,
}

impl MatrixTarget {
    pub fn open(resources: &Resources, output: &Output) -> Result<Self> {
        let Some(destination) = output.destination()? else { return Ok(Self::Memory) };
        let format = match destination.extension().as_deref() {
            Some("npy") => MatrixFormat::Npy,
            Some("mtx") => MatrixFormat::MatrixMarket,
            Some("csv") => MatrixFormat::Text { separator: b',' },
            Some("tsv") => MatrixFormat::Text { separator: b'\t' },
            _ => {
                let cure = "end the file's name in .npy, .csv, .tsv or .mtx";
                return Err(bad_option("the extension picks the format", cure).in_file(destination).into());
            }
        };
        Ok(Self::File(OutputFile::create(resources, destination)?, format))
    }
}

impl ListTarget {
    pub fn open(resources: &Resources, output: &Output) -> Result<Self> {
        let Some(destination) = output.destination()? else { return Ok(Self::Memory) };
        let format = match destination.extension().as_deref() {
            _ if destination.ends_in_a_slash() => return Self::folder(resources, destination),
            Some("csv") => ListFormat::Text { separator: b',' },
            Some("tsv") => ListFormat::Text { separator: b'\t' },
            Some("parquet") => ListFormat::Parquet,
            _ if destination.is_a_folder_here() => return Self::folder(resources, destination),
            _ => {
                let cure = "end the file's name in .csv or .tsv, or for Parquet in .parquet or /";
                return Err(bad_option("this output is a list with names", cure).in_file(destination).into());
            }
        };
        Ok(Self::File(OutputFile::create(resources, destination)?, format))
    }

    fn folder(resources: &Resources, destination: Destination) -> Result<Self> {
        OutputFolder::create(resources, destination).map(Self::Folder)
    }

    pub(super) fn format(&self) -> ListFormat {
        match self {
            Self::Memory => ListFormat::Text { separator: b',' },
            Self::File(_, format) => *format,
            Self::Folder(_) => ListFormat::Parquet,
        }
    }
}
