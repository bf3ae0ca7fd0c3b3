//! Zip archives: of one file, or the members of a `.npz` or `.xlsx` file.

use std::io::{self, Cursor, Read};

use zip::ZipArchive;

use super::source::{Source, extension_of};
use super::unpack::{Quota, damaged, decompressed, unpack};
use crate::data::Result;
use crate::data::memory::Memory;

const MAGIC: &[u8] = b"PK\x03\x04";

pub(crate) fn is_zip(source: &Source) -> bool {
    source.head().starts_with(MAGIC)
}

/// What a compressed file or an archive of one file holds. Any other source is its own content.
pub(crate) fn unpacked(source: Source, memory: &Memory) -> Result<Source> {
    decompressed(unzipped(source, memory)?, memory)
}

fn unzipped(source: Source, memory: &Memory) -> Result<Source> {
    if !is_zip(&source) {
        return Ok(source);
    }
    let mut archive = Archive::open(&source)?;
    let [name] = &archive.member_names()[..] else { return Ok(source.clone()) };
    let mut member = archive.member(name, memory)?;
    member.extension = extension_of(name);
    Ok(member)
}

pub(crate) struct Archive<'a> {
    source: &'a Source,
    zip: ZipArchive<Cursor<&'a [u8]>>,
}

impl<'a> Archive<'a> {
    pub fn open(source: &'a Source) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(source.bytes())).map_err(|cause| damaged(source, cause))?;
        Ok(Self { source, zip })
    }

    /// Without folders, and the hidden files that macOS adds.
    pub fn member_names(&self) -> Vec<String> {
        let is_content =
            |name: &String| name.rsplit('/').next().is_some_and(|last| !matches!(last.as_bytes(), [] | [b'.', ..]));
        self.zip.file_names().flatten().map(String::from).filter(is_content).collect()
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    /// Unpacks one member to scratch space.
    pub fn member(&mut self, name: &str, memory: &Memory) -> Result<Source> {
        let member = self.zip.by_name(name).map_err(|cause| damaged(self.source, format_args!("{name}: {cause}")))?;
        unpack(self.source, member, memory)
    }

    /// Unpacks every member to nowhere, to check it before another crate reads it. Returns each one's name and size.
    pub fn check(&mut self) -> Result<Vec<(String, u64)>> {
        let mut quota = Quota::new(self.source);
        let mut sizes = Vec::new();
        for index in 0..self.zip.len() {
            let member = self.zip.by_index(index).map_err(|cause| damaged(self.source, cause))?;
            let name = String::from_utf8_lossy(member.name_raw()).into_owned();
            let mut just_past_quota = member.take(quota.left() + 1);
            let size = io::copy(&mut just_past_quota, &mut io::sink()).map_err(|cause| damaged(self.source, cause))?;
            quota.spend(size)?;
            sizes.push((name, size));
        }
        Ok(sizes)
    }
}
