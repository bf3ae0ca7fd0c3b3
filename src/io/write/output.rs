//! Where an output goes, and what became of it.

use std::path::PathBuf;

use super::destination::Destination;
use super::file::OutputFile;
use super::folder::OutputFolder;
use crate::data::diagnostic::bad_option;
use crate::data::store::Url;
use crate::data::{Matrix, Result};

/// Where a matrix or a long list goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// To a file, whose extension picks the format: `.csv` or `.tsv`, for a matrix also `.npy` or `.mtx`, and for a list
    /// also `.parquet`. It appears whole or not at all. A list can go to a folder too, as Parquet parts.
    File(PathBuf),
    /// Into the [`Report`](crate::Report): a matrix as it is, and a list as CSV text.
    Memory,
    /// As [`Output::File`], at a `file://` or `s3://` URL.
    Url(String),
}

impl Output {
    /// Refuses a job's two outputs if they would be one file, however each is spelled.
    pub(crate) fn check_distinct(outputs: [Option<&Self>; 2]) -> Result<()> {
        let [first, second] = outputs.map(|output| Some(output?.destination().ok()??.url()?.resolved()));
        if first.is_some() && first == second {
            return Err(bad_option("both outputs are the same file", "give each its own name").into());
        }
        Ok(())
    }

    /// Absent for memory.
    pub(super) fn destination(&self) -> Result<Option<Destination>> {
        Ok(match self {
            Self::File(path) => Some(Destination::Path(path.clone())),
            Self::Url(url) => Some(Destination::Url(Url::parse(url)?)),
            Self::Memory => None,
        })
    }
}

/// What became of an [`Output`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Saved {
    /// The file that was written, and then any list of labels beside it.
    Files(Vec<PathBuf>),
    /// A matrix in memory.
    Matrix(Matrix),
    /// A list in memory, as CSV text.
    List(String),
    /// As [`Saved::Files`], for an [`Output::Url`].
    Urls(Vec<String>),
}

/// An output that is complete, but not yet visible.
pub(crate) enum Finished {
    File { file: OutputFile, labels: LabelsFile },
    Folder(OutputFolder),
    InMemory(Saved),
}

/// The file beside an output that lists its names.
pub(crate) enum LabelsFile {
    /// The format has room for names.
    NotNeeded,
    /// There are no names, so any file of an earlier run would now mislead.
    Outdated(Destination),
    New(Box<OutputFile>),
}

impl Finished {
    pub(super) fn file(mut file: OutputFile, mut labels: LabelsFile) -> Result<Self> {
        file.complete()?;
        if let LabelsFile::New(labels) = &mut labels {
            labels.complete()?;
        }
        Ok(Self::File { file, labels })
    }

    pub fn commit(self) -> Result<Saved> {
        match self {
            Self::InMemory(saved) => Ok(saved),
            Self::Folder(folder) => {
                let saved = saved(vec![folder.destination.clone()]);
                folder.commit().map(|()| saved)
            }
            Self::File { file, labels } => commit_with_labels(file, labels),
        }
    }
}

/// The main file comes after its labels, so that whoever waits for it finds them.
fn commit_with_labels(file: OutputFile, labels: LabelsFile) -> Result<Saved> {
    let mut written = vec![file.destination.clone()];
    let store = file.resources.store().clone();
    match labels {
        LabelsFile::NotNeeded => file.commit()?,
        LabelsFile::Outdated(old) => file.commit().and_then(|()| old.remove(&store))?,
        LabelsFile::New(labels) => {
            written.push(labels.destination.clone());
            labels.commit().and_then(|()| file.commit())?;
        }
    }
    Ok(saved(written))
}

/// They are all paths, or all URLs.
fn saved(written: Vec<Destination>) -> Saved {
    let as_path = |destination: &Destination| match destination {
        Destination::Path(path) => Some(path.clone()),
        Destination::Url(_) => None,
    };
    match written.iter().map(as_path).collect() {
        Some(paths) => Saved::Files(paths),
        None => Saved::Urls(written.iter().map(Destination::to_string).collect()),
    }
}
