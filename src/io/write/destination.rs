//! Where a file is to appear, as the user named it.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crate::data::store::{Store, Url};
use crate::data::{Error, Result};

#[derive(Clone)]
pub(crate) enum Destination {
    Path(PathBuf),
    Url(Url),
}

impl Destination {
    /// In lower case.
    pub(super) fn extension(&self) -> Option<String> {
        let path = match self {
            Self::Path(path) => path,
            Self::Url(url) => Path::new(url.path()),
        };
        Some(path.extension()?.to_str()?.to_lowercase())
    }

    pub(super) fn ends_in_a_slash(&self) -> bool {
        match self {
            Self::Path(path) => path.as_os_str().as_encoded_bytes().ends_with(b"/"),
            Self::Url(url) => url.is_folder(),
        }
    }

    pub(super) fn is_a_folder_here(&self) -> bool {
        matches!(self.url(), Some(Url::File(path)) if Path::new(&path).is_dir())
    }

    /// Absent for a path that is not UTF-8.
    pub(super) fn url(&self) -> Option<Url> {
        match self {
            Self::Path(path) => Url::of_path(path),
            Self::Url(url) => Some(url.clone()),
        }
    }

    /// The same name with more at its end.
    pub(super) fn extended(&self, suffix: &str) -> Self {
        match self.clone() {
            Self::Path(mut path) => {
                path.as_mut_os_string().push(suffix);
                Self::Path(path)
            }
            Self::Url(url) => Self::Url(url.extended(suffix)),
        }
    }

    /// Removes the file, if there is one.
    pub(super) fn remove(&self, store: &Store) -> Result<()> {
        match self {
            Self::Url(url) => store.remove(url),
            Self::Path(path) if !path.is_file() => Ok(()),
            Self::Path(path) => {
                std::fs::remove_file(path).map_err(|cause| Error::failed(format_args!("remove {self}"), cause))
            }
        }
    }
}

impl Display for Destination {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(formatter),
            Self::Url(url) => url.fmt(formatter),
        }
    }
}
