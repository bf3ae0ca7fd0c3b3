//! Compressed files. They are unpacked to scratch space, so that parsers see plain bytes and the heap stays bounded.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Read, Write};

use super::allowance::past_memory_limit;
use super::source::Source;
use crate::data::diagnostic::too_large;
use crate::data::memory::{self, Memory};
use crate::data::{Error, Result, words};

/// A file may unpack to this much, or to [`MAX_RATIO`] times its size. Real data stays far below one of the two.
const MIN_LIMIT: u64 = 1 << 30;
const MAX_RATIO: u64 = 200;
/// Large enough that system calls cost little, and small enough to stay in the cache.
const BUFFER_LEN: usize = 1 << 18;

/// The content of a file that is compressed with gzip, zstd, bzip2 or xz. Any other file is its own content.
pub(super) fn decompressed(source: Source, memory: &Memory) -> Result<Source> {
    match decoder(&source, memory)? {
        Some(decoder) => unpack(&source, decoder, memory),
        None => Ok(source.clone()),
    }
}

/// Up to `len` bytes of what the start of a compressed file holds. It is absent if the file is not compressed.
pub(crate) fn decompressed_start(start: &Source, len: usize, memory: &Memory) -> Result<Option<Source>> {
    let Some(decoder) = decoder(start, memory)? else { return Ok(None) };
    let mut bytes = Vec::new();
    let _ = decoder.take(len as u64).read_to_end(&mut bytes); // It fails where the start ends, and keeps what came.
    Ok(Some(start.with_bytes(bytes)))
}

fn decoder<'a>(source: &'a Source, memory: &Memory) -> Result<Option<Box<dyn Read + 'a>>> {
    let bytes = source.bytes();
    Ok(Some(match bytes {
        [0x1f, 0x8b, ..] => Box::new(flate2::bufread::MultiGzDecoder::new(bytes)),
        // The second is a skippable frame, with which parallel compressors start.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Box::new(zstd::Decoder::with_buffer(bytes).map_err(|cause| damaged(source, cause))?)
        }
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, ..] => {
            Box::new(bzip2::bufread::MultiBzDecoder::new(bytes))
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            let reads_every_stream = true;
            let limit_kb = (memory.limit() >> 10).try_into().unwrap_or(u32::MAX);
            Box::new(lzma_rust2::XzReader::new_mem_limit(bytes, reads_every_stream, limit_kb))
        }
        _ => return Ok(None),
    }))
}

/// Runs a decoder of the source to its end.
pub(super) fn unpack(source: &Source, mut decoder: impl Read, memory: &Memory) -> Result<Source> {
    let mut unpacked = Unpacked::new(source, memory)?;
    let mut buffer = vec![0; BUFFER_LEN];
    loop {
        match decoder.read(&mut buffer) {
            Ok(0) => return unpacked.finish(),
            Ok(len) => unpacked.push(&buffer[..len])?,
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            Err(cause) if cause.kind() == ErrorKind::OutOfMemory => {
                return Err(past_memory_limit(&source.name, memory));
            }
            Err(cause) => return Err(damaged(source, cause)),
        }
    }
}

/// The refusal of a file that a decoder can't make sense of.
pub(crate) fn damaged(source: &Source, cause: impl Display) -> Error {
    let problem = format!("this file is cut or damaged ({})", words::quoted(cause.to_string()));
    source.error(problem, "copy it again").into()
}

/// How much more a source may unpack to. It keeps a small file from filling the disk.
pub(super) struct Quota<'a> {
    source: &'a Source,
    limit: u64,
    left: u64,
}

impl<'a> Quota<'a> {
    pub fn new(source: &'a Source) -> Self {
        let limit = MIN_LIMIT.max(MAX_RATIO * source.bytes().len() as u64);
        Self { source, limit, left: limit }
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        if bytes > self.left {
            let problem = format!("this unpacks to more than its limit of {}", words::size(self.limit.into()));
            return Err(too_large(problem, "unpack it yourself").in_file(&self.source.name).into());
        }
        self.left -= bytes;
        Ok(())
    }
}

/// A scratch file that takes what a source unpacks to, within the source's quota.
pub(super) struct Unpacked<'a> {
    source: &'a Source,
    file: BufWriter<File>,
    quota: Quota<'a>,
}

impl<'a> Unpacked<'a> {
    pub fn new(source: &'a Source, memory: &Memory) -> Result<Self> {
        let file = memory.scratch_file().map_err(|cause| scratch_failure(source, cause))?;
        Ok(Self { source, file: BufWriter::with_capacity(BUFFER_LEN, file), quota: Quota::new(source) })
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.quota.spend(bytes.len() as u64)?;
        self.file.write_all(bytes).map_err(|cause| scratch_failure(self.source, cause))
    }

    /// What was written, under the source's name.
    pub fn finish(self) -> Result<Source> {
        let failure = |cause| scratch_failure(self.source, cause);
        let file = self.file.into_inner().map_err(|unflushed| failure(unflushed.into_error()))?;
        let mut unpacked = Source::new(&self.source.name, memory::map(&file).map_err(failure)?);
        unpacked.extension.clone_from(&self.source.extension);
        Ok(unpacked)
    }
}

fn scratch_failure(source: &Source, cause: io::Error) -> Error {
    Error::failed(format_args!("unpack {} into scratch space", source.name), cause)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Resources;

    fn content_of(bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(decompressed(Source::for_tests(bytes), Resources::for_tests().memory())?.bytes().to_vec())
    }

    fn gzip(text: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(text).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn gzip_files_that_were_joined_are_read_to_the_end() {
        assert_eq!(content_of(&[gzip(b"1 2\n"), gzip(b"2 3\n")].concat()).unwrap(), b"1 2\n2 3\n");
    }

    #[test]
    fn a_cut_file_is_refused() {
        let whole = zstd::encode_all(&b"1 2\n2 3\n"[..], 1).unwrap();
        assert_eq!(content_of(&whole).unwrap(), b"1 2\n2 3\n");
        assert!(content_of(&whole[..whole.len() - 3]).unwrap_err().to_string().contains("cut or damaged"));
    }

    #[test]
    fn a_quota_can_be_spent_to_the_last_byte_and_no_further() {
        let source = Source::for_tests("small");
        let mut quota = Quota::new(&source);
        assert!(quota.spend(MIN_LIMIT).is_ok());
        assert!(quota.spend(1).is_err());
    }
}
