//! An input's bytes, and errors that point into them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::data::diagnostic::{Diagnostic, Text, assumption, bad_data};
use crate::data::memory::{self, Memory, Storage};
use crate::data::{Dtype, Error, Matrix, Result, words};
use crate::io::environment::Environment;

/// How much of a file's start is looked at to tell what it is.
const HEAD_LEN: usize = 4096;
/// A copy that is larger goes to a scratch file, since it may never be read again.
const MAX_HEAP_COPY: usize = 1 << 20;
const COMPRESSION_SUFFIXES: [&str; 6] = [".gz", ".zst", ".zstd", ".bz2", ".xz", ".zip"];

/// One file's content, whole and addressable. A clone shares the bytes.
#[derive(Clone)]
pub(crate) struct Source {
    /// What messages call it.
    pub name: String,
    /// Its extension in lower case, without any for compression.
    pub extension: String,
    pub storage: Arc<dyn Storage>,
    /// Where in the storage the content starts.
    start: usize,
    /// Whether a position in it is the index of a row, as in a binary table, and not of a byte.
    counts_rows: bool,
}

/// Making one.
impl Source {
    pub fn new(name: &str, storage: Arc<dyn Storage>) -> Self {
        Self { name: words::printable(name), extension: extension_of(name), storage, start: 0, counts_rows: false }
    }

    /// A file whose content is one row of bytes.
    pub fn of_matrix(name: &str, bytes: &Matrix) -> Self {
        struct Row(Matrix);

        impl Storage for Row {
            fn bytes(&self) -> &[u8] {
                self.0.slice()
            }
        }

        Self::new(name, Arc::new(Row(bytes.clone())))
    }

    /// A file called `test`.
    #[cfg(test)]
    pub fn for_tests(content: impl AsRef<[u8]>) -> Self {
        Self::new("test", Arc::new(content.as_ref().to_vec()))
    }

    /// Maps a file. What can't be mapped, such as a pipe, is copied to a scratch file first.
    pub fn open(name: &str, path: &Path, memory: &Memory) -> Result<Self> {
        let unreadable = |cause: io::Error| {
            let problem = format!("can't read this file ({})", cause.kind());
            bad_data(problem, "check the path").in_file(words::printable(name))
        };
        let file = File::open(path).map_err(unreadable)?;
        let can_be_mapped = file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() > 0);
        if !can_be_mapped {
            return Self::from_stream(name, file, memory);
        }
        Ok(Self::new(name, memory::map(&file).map_err(unreadable)?))
    }

    /// Copies a stream to a scratch file, and maps that.
    pub fn from_stream(name: &str, mut stream: impl Read, memory: &Memory) -> Result<Self> {
        let failure = |cause: io::Error| Error::failed(format_args!("read {name} into scratch space"), cause);
        let mut file = memory.scratch_file().map_err(failure)?;
        io::copy(&mut stream, &mut file).map_err(failure)?;
        Ok(Self::new(name, memory::map(&file).map_err(failure)?))
    }

    /// The same content in storage of its own.
    pub fn copied(&self, memory: &Memory) -> Result<Self> {
        if self.bytes().len() <= MAX_HEAP_COPY {
            return Ok(self.with_bytes(self.bytes().to_vec()));
        }
        let Self { storage, .. } = Self::from_stream(&self.name, self.bytes(), memory)?;
        Ok(Self { storage, start: 0, ..self.clone() })
    }

    /// The same file without its first `len` bytes.
    pub fn skipping(self, len: usize) -> Self {
        Self { start: self.start + len, ..self }
    }

    /// Other content under the same name.
    pub fn with_bytes(&self, bytes: Vec<u8>) -> Self {
        Self { storage: Arc::new(bytes), start: 0, ..self.clone() }
    }

    /// The same file, whose positions are rows from 0.
    pub fn counting_rows(&self) -> Self {
        Self { counts_rows: true, ..self.clone() }
    }
}

/// Reading it.
impl Source {
    pub fn bytes(&self) -> &[u8] {
        &self.storage.bytes()[self.start..]
    }

    /// The same as one row of bytes.
    pub fn as_matrix(&self) -> Matrix {
        Matrix::over(self.storage.clone(), self.start, Dtype::Bool, (1, self.bytes().len()))
            .expect("the bytes are there")
    }

    /// The first bytes, which are enough to tell the format.
    pub fn head(&self) -> &[u8] {
        let bytes = self.bytes();
        &bytes[..bytes.len().min(HEAD_LEN)]
    }

    /// Lets the system drop a part that has been read, so that a large file does not stay resident.
    pub fn release(&self, range: Range<usize>) {
        self.storage.release(self.start + range.start..self.start + range.end);
    }
}

/// Pointing into it.
impl Source {
    /// An error about the whole file.
    pub fn error(&self, problem: impl Into<Text>, cure: impl Into<Text>) -> Diagnostic {
        bad_data(problem, cure).in_file(&self.name)
    }

    /// An error about the line that holds the byte at `position`.
    pub fn error_at(&self, position: usize, problem: impl Into<Text>, cure: impl Into<Text>) -> Diagnostic {
        self.locate(position, bad_data(problem, cure))
    }

    /// Places an error or a warning on the line that holds the byte at `position`.
    pub fn locate(&self, position: usize, diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.at_line(&self.name, self.line_at(position))
    }

    /// The line that holds a byte, from 1. Lines are counted only for a message, so that parsers need not count them.
    pub fn line_at(&self, position: usize) -> u64 {
        if self.counts_rows {
            return position as u64 + 1;
        }
        let text = self.bytes();
        let above = &text[..position.min(text.len())];
        let lone_returns = memchr::memchr_iter(b'\r', above).filter(|&at| text.get(at + 1) != Some(&b'\n'));
        1 + (memchr::memchr_iter(b'\n', above).count() + lone_returns.count()) as u64
    }

    /// For a file with names in it. A code page can't be told from the text, so [`decode`] only guesses.
    pub fn warn_unless_utf8(&self, env: &dyn Environment) {
        if !self.counts_rows
            && let Err(fault) = str::from_utf8(self.bytes())
        {
            let problem = "this is not UTF-8, so it is read as Windows-1252";
            let warning = assumption(problem, "if that is wrong, save it as UTF-8");
            env.warn(self.locate(fault.valid_up_to(), warning));
        }
    }
}

/// So that other crates can share the bytes, with no copy.
impl AsRef<[u8]> for Source {
    fn as_ref(&self) -> &[u8] {
        self.bytes()
    }
}

impl std::fmt::Debug for Source {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} ({} bytes)", self.name, self.bytes().len())
    }
}

pub(super) fn extension_of(name: &str) -> String {
    let name = name.to_lowercase();
    let uncompressed = COMPRESSION_SUFFIXES.iter().find_map(|suffix| name.strip_suffix(suffix));
    let extension = Path::new(uncompressed.unwrap_or(&name)).extension().unwrap_or_default();
    extension.to_string_lossy().into_owned()
}

/// Text as UTF-8, or else as Windows-1252, which is what a spreadsheet in the West saves.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extension_ignores_case_and_compression() {
        assert_eq!(extension_of("data/Roads.MTX.gz"), "mtx");
        assert_eq!(extension_of("roads.zst"), "");
    }

    #[test]
    fn each_kind_of_line_end_counts_once() {
        let source = Source::for_tests("a\nb\r\nc\rd");
        assert_eq!([0, 2, 4, 5, 7, 99].map(|position| source.line_at(position)), [1, 2, 2, 3, 4, 4]);
    }

    #[test]
    fn text_that_is_not_utf8_is_windows_1252() {
        assert_eq!(decode("café".as_bytes()), "café");
        assert_eq!(decode(b"caf\xe9"), "café");
    }
}
