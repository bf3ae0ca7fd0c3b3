//! A file that appears whole or not at all.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::data::diagnostic::bad_option;
use crate::data::{Error, Result};

/// A file being written. Unless it is committed, nothing is left, and an older file of that name stays.
pub struct PendingFile {
    file: File,
    /// Absent where the system can hold a file with no name, which not even `kill -9` leaves behind.
    temporary: Option<TempPath>,
    path: PathBuf,
}

impl PendingFile {
    /// Starts the file that will be `path`.
    pub fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(bad_option("this is a folder", "name a file to write").in_file(path.display()).into());
        }

        // Renaming over a link would replace the link, and leave the file that the user meant.
        let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        match unnamed::create(folder_of(&path)) {
            Some(file) => Ok(Self { file, temporary: None, path }),
            None => Self::create_hidden(path),
        }
    }

    fn create_hidden(path: PathBuf) -> Result<Self> {
        let open = |name: &Path| File::options().read(true).write(true).create_new(true).open(name);
        let hidden = hidden_name().make_in(folder_of(&path), open).map_err(|cause| {
            let problem = format!("can't write here ({})", cause.kind());
            bad_option(problem, "check that the folder exists and is yours to write in").in_file(path.display())
        })?;
        let (file, temporary) = hidden.into_parts();
        Ok(Self { file, temporary: Some(temporary), path })
    }

    /// The open file.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// The error for a write that failed.
    pub fn failure(&self, cause: io::Error) -> Error {
        Error::failed(format_args!("write {}", self.path.display()), cause)
    }

    /// Gives the file its name.
    pub fn commit(mut self) -> Result<()> {
        self.rename_into_place().map_err(|cause| self.failure(cause))
    }

    /// Only a rename replaces an older file atomically, so a file with no name first gets a hidden one.
    fn rename_into_place(&mut self) -> io::Result<()> {
        let temporary = match self.temporary.take() {
            Some(temporary) => temporary,
            None => {
                let link = |name: &Path| unnamed::link(&self.file, name);
                hidden_name().make_in(folder_of(&self.path), link)?.into_temp_path()
            }
        };
        Ok(temporary.persist(&self.path)?)
    }
}

fn hidden_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".trigon-");
    builder
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// Files that have no name until they are linked, through Linux's `O_TMPFILE`.
#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// The only path to an open file with no name is through this folder.
    const OPEN_FILES: &str = "/proc/self/fd";

    pub fn create(folder: &Path) -> Option<File> {
        if !Path::new(OPEN_FILES).exists() {
            return None;
        }
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let descriptor = rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?;
        Some(descriptor.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let open_file = format!("{OPEN_FILES}/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn create(_folder: &Path) -> Option<File> {
        None
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn only_a_commit_replaces_the_older_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.csv");
        let start = |contents: &str| {
            let pending = PendingFile::create(&path).unwrap();
            pending.file().write_all(contents.as_bytes()).unwrap();
            pending
        };
        std::fs::write(&path, "old").unwrap();

        drop(start("abandoned"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");

        start("new").commit().unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "new");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
