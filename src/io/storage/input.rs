//! Where a job's data comes from.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::archive::unpacked;
use super::source::Source;
use crate::data::diagnostic::{Diagnostic, bad_data};
use crate::data::store::{self, Roots, StoredFile, Url};
use crate::data::{Dtype, Matrix, Resources, Result, words};

/// A file, a URL, a file's bytes, or an array.
#[derive(Clone, Debug)]
pub struct Input {
    name: String,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    Path(PathBuf),
    Url(String),
    StandardInput,
    Bytes(Arc<Vec<u8>>),
    Array(Matrix),
    Parts(Vec<Input>),
    /// Copies of files, which nothing else can change.
    Snapshot(Vec<Source>),
}

/// An input that is ready to parse.
pub(crate) enum Opened {
    /// At least one file, and none of them empty.
    Files(Vec<Source>),
    Array(Matrix),
}

/// One file of an input, which has not been read.
#[derive(Clone)]
pub(crate) struct InputPart {
    pub name: String,
    /// One row, which is either in a stored file or mapped here.
    pub bytes: Matrix,
}

impl Input {
    /// A file, or a folder of part files. `-` is standard input. It must not change while a job reads it.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Self { name: "stdin".to_owned(), origin: Origin::StandardInput };
        }
        Self { name: path.display().to_string(), origin: Origin::Path(path.to_owned()) }
    }

    /// A file or a folder of part files at a `file://` or `s3://` URL. If it changes while a job reads it, the job
    /// fails. S3's keys, region and endpoint come from the `AWS_*` variables.
    pub fn url(url: impl Into<String>) -> Self {
        let url = url.into();
        // A malformed one is refused when it is opened, and is not repeated, since it may hold a key.
        let name = Url::parse(&url).map_or_else(|_| "the URL".to_owned(), |url| url.to_string());
        Self { name, origin: Origin::Url(url) }
    }

    /// What a file called `name` would hold. The name's extension is a hint at the format.
    pub fn bytes(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), origin: Origin::Bytes(Arc::new(content.into())) }
    }

    /// An array, read just as a `.npy` file of it would be.
    pub fn array(array: impl Into<Matrix>) -> Self {
        Self { name: "array".to_owned(), origin: Origin::Array(array.into()) }
    }

    /// Files with the same columns, read as one edge list.
    pub fn parts(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().collect();
        let name = match &parts[..] {
            [] => "the input".to_owned(),
            [_] => return parts.remove(0),
            [first, rest @ ..] => format!("{} and {} more", first.name, rest.len()),
        };
        Self { name, origin: Origin::Parts(parts) }
    }

    /// The same data, under the name that messages use and that hints at the format.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        words::printable(&self.name)
    }

    /// The data files of a folder, in order.
    #[doc(hidden)]
    pub fn parts_of(folder: &Path) -> Result<Vec<PathBuf>> {
        store::parts_of(&Roots::Anywhere, folder)
    }

    /// Whether the user has asked for it to be read where it lies.
    pub(crate) fn has_a_url(&self) -> bool {
        match &self.origin {
            Origin::Parts(parts) => parts.iter().any(Self::has_a_url),
            origin => matches!(origin, Origin::Url(_)),
        }
    }

    /// Its files that are not empty, unless it is anything but regular files. Those with a URL stay where they are,
    /// and so do those with a path if `paths_are_shared`.
    pub(crate) fn unread(&self, resources: &Resources, paths_are_shared: bool) -> Result<Option<Vec<InputPart>>> {
        let url = match &self.origin {
            Origin::Url(url) => Some(Url::parse(url)?),
            Origin::Path(path) if path.is_file() || path.is_dir() => Url::of_path(path).filter(|_| paths_are_shared),
            Origin::Parts(parts) => {
                let unread = parts.iter().map(|part| part.unread(resources, paths_are_shared));
                return Ok(unread.collect::<Result<Option<Vec<_>>>>()?.map(|parts| parts.concat()));
            }
            _ => return Ok(None),
        };
        let stored = |(name, file): (String, StoredFile)| {
            let shape = (1, file.len as usize);
            InputPart { name, bytes: Matrix::stored(Arc::new(file), 0, Dtype::Bool, shape) }
        };
        let mapped = |source: Source| InputPart { bytes: source.as_matrix(), name: source.name };
        let mut parts: Vec<InputPart> = match url {
            Some(url) => self.list(&url, resources)?.into_iter().map(stored).collect(),
            None => self.sources(resources)?.into_iter().map(mapped).collect(),
        };
        parts.retain(|part| part.bytes.columns() > 0);
        Ok(Some(parts))
    }

    /// The files at `url`, each with what messages call it.
    fn list(&self, url: &Url, resources: &Resources) -> Result<Vec<(String, StoredFile)>> {
        let named = |file: StoredFile| match file.url.path().strip_prefix(url.path()).unwrap_or_default() {
            "" => (self.name.clone(), file),
            part => (format!("{}/{}", self.name.trim_end_matches('/'), part.trim_start_matches('/')), file),
        };
        Ok(resources.ledger().list(url)?.into_iter().map(named).collect())
    }

    /// Maps and decompresses the files. Empty parts are left out.
    pub(crate) fn open(&self, resources: &Resources) -> Result<Opened> {
        if let Origin::Array(matrix) = &self.origin {
            return Ok(Opened::Array(matrix.clone()));
        }

        // Every result is collected first, so that the error is the first part's whichever thread fails soonest.
        let unpack = |part| unpacked(part, resources.memory());
        let results: Vec<_> = self.sources(resources)?.into_par_iter().map(unpack).collect();
        let mut parts = results.into_iter().collect::<Result<Vec<Source>>>()?;

        parts.retain(|part| !part.bytes().is_empty());
        if parts.is_empty() {
            return Err(bad_data("this is empty", "check that it was written in full").in_file(self.name()).into());
        }
        Ok(Opened::Files(parts))
    }

    /// The one file among the `parts` that this input was opened as.
    pub(crate) fn only(&self, mut parts: Vec<Source>) -> Result<Source> {
        if parts.len() > 1 {
            return Err(several_parts().in_file(self.name()).into());
        }
        Ok(parts.remove(0))
    }

    /// The same input as it is now, which can be read again whatever becomes of its files.
    pub(crate) fn snapshot(&self, resources: &Resources) -> Result<Self> {
        if matches!(self.origin, Origin::Array(_) | Origin::Bytes(_)) {
            return Ok(self.clone());
        }
        let copies =
            self.sources(resources)?.iter().map(|source| source.copied(resources.memory())).collect::<Result<_>>()?;
        Ok(Self { name: self.name.clone(), origin: Origin::Snapshot(copies) })
    }

    /// The files as they are stored.
    fn sources(&self, resources: &Resources) -> Result<Vec<Source>> {
        let memory = resources.memory();
        match &self.origin {
            Origin::Path(folder) if folder.is_dir() => {
                let files = Self::parts_of(folder)?.into_iter().map(Self::file);
                Self::parts(files).sources(resources)
            }
            Origin::Path(path) => Ok(vec![Source::open(&self.name, path, memory)?]),
            Origin::Url(url) => {
                let read =
                    |(name, file): (String, _)| Ok(Source::new(&name, resources.store().read_whole(&file, memory)?));
                self.list(&Url::parse(url)?, resources)?.into_iter().map(read).collect()
            }
            Origin::StandardInput => Ok(vec![Source::from_stream(&self.name, io::stdin().lock(), memory)?]),
            Origin::Bytes(bytes) => Ok(vec![Source::new(&self.name, bytes.clone())]),
            Origin::Snapshot(sources) => Ok(sources.clone()),
            Origin::Array(_) => Err(bad_data("an array can't be one of several parts", "join the arrays first").into()),
            Origin::Parts(parts) => {
                let mut sources = Vec::new();
                for part in parts {
                    sources.extend(part.sources(resources)?);
                }
                Ok(sources)
            }
        }
    }
}

/// The refusal of several parts that are not an edge list's. The caller adds its place.
pub(crate) fn several_parts() -> Diagnostic {
    bad_data("only an edge list can be a folder of parts", "name one file")
}
