//! `file://` URLs. Every open is checked against the roots, on the machine that opens.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use rustix::fs::{Mode, OFlags};

use super::roots::Roots;
use super::staged::{Receipt, Staged};
use super::stored_file::{StoredFile, changed};
use super::url::Url;
use crate::data::diagnostic::{bad_data, bad_option};
use crate::data::{Error, Result};

/// An NFS client may write back a whole page for one changed byte, and so undo another machine's write to that page.
/// No page in common use is larger than this.
const PAGE_BYTES: u64 = 64 << 10;

/// The outer error is the roots' refusal, and the inner one the system's.
fn open(roots: &Roots, path: &str, flags: OFlags) -> Result<io::Result<File>> {
    let resolved = roots.resolve(Path::new(path))?;
    // A pipe would hold up the open until someone wrote to it.
    let flags = flags | OFlags::NOFOLLOW | OFlags::NONBLOCK | OFlags::CLOEXEC;
    let file = match rustix::fs::open(&resolved, flags, Mode::from_raw_mode(0o666)) {
        Ok(descriptor) => File::from(descriptor),
        Err(cause) => return Ok(Err(cause.into())),
    };
    // A folder on the way may have become a link since the path was resolved.
    match fs::read_link(format!("/proc/self/fd/{}", file.as_raw_fd())) {
        Ok(opened) if opened != resolved && !roots.holds(&opened) => Err(roots.refusal(&Url::File(path.to_owned()))),
        _ => Ok(Ok(file)),
    }
}

/// The failure of a machine that lacks a file which the coordinator found.
fn unseen(url: &Url, cause: &io::Error) -> Error {
    let cure = "check that it is still there, and that every machine has it at that path";
    Error::Failed(format!("can't see {url} ({}); {cure}", cause.kind()))
}

fn version_of(metadata: &Metadata) -> String {
    format!("{}.{:09}", metadata.mtime(), metadata.mtime_nsec())
}

/// A file, or the parts of a folder.
pub(super) fn list(roots: &Roots, path: &str) -> Result<Vec<StoredFile>> {
    if !roots.resolve(Path::new(path))?.is_dir() {
        return Ok(vec![describe(roots, path)?]);
    }
    let describe_part = |part: PathBuf| match part.to_str() {
        Some(part) => describe(roots, part),
        None => Err(bad_data("this name is not UTF-8", "rename the file").in_file(part.display()).into()),
    };
    parts_of(roots, Path::new(path))?.into_iter().map(describe_part).collect()
}

fn describe(roots: &Roots, path: &str) -> Result<StoredFile> {
    let url = Url::File(path.to_owned());
    let problem = match open(roots, path, OFlags::RDONLY)?.and_then(|file| file.metadata()) {
        Ok(metadata) if metadata.is_file() => {
            return Ok(StoredFile { url, len: metadata.len(), version: version_of(&metadata) });
        }
        Ok(_) => "this is no regular file".to_owned(),
        Err(cause) => format!("can't read this file ({})", cause.kind()),
    };
    Err(bad_data(problem, "check the path").in_file(url).into())
}

/// The data files of a folder as Spark writes it, in order: all but the hidden ones and the markers. It may have
/// levels of folders with names like `year=2024`.
pub(crate) fn parts_of(roots: &Roots, folder: &Path) -> Result<Vec<PathBuf>> {
    let mut parts = Vec::new();
    for name in names_in(roots, folder)? {
        let path = folder.join(&name);
        match name.as_encoded_bytes() {
            [b'.' | b'_', ..] => {}
            _ if !path.is_dir() => parts.push(path),
            name if name.contains(&b'=') => parts.extend(parts_of(roots, &path)?),
            _ => return Err(stray_folder(path.display())),
        }
    }
    parts.sort();
    Ok(parts)
}

pub(super) fn stray_folder(name: impl std::fmt::Display) -> Error {
    let problem = "a folder of parts can hold only folders that are named like key=value";
    bad_data(problem, "name this one, or put all parts in one").in_file(name).into()
}

pub(super) fn names_in(roots: &Roots, folder: &Path) -> Result<Vec<std::ffi::OsString>> {
    let entries = fs::read_dir(roots.resolve(folder)?);
    let names = entries.and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    names.map_err(|cause| {
        let problem = format!("can't list this folder ({})", cause.kind());
        bad_data(problem, "check the path").in_file(folder.display()).into()
    })
}

/// Opens an input, and calls `read` on it. It fails if the file is another version, before or after.
pub(super) fn read<T>(roots: &Roots, stored: &StoredFile, read: impl FnOnce(&File) -> io::Result<T>) -> Result<T> {
    let url = &stored.url;
    let file = open(roots, url.path(), OFlags::RDONLY)?.map_err(|cause| unseen(url, &cause))?;
    let check_version = || match file.metadata() {
        Ok(metadata) if metadata.len() == stored.len && version_of(&metadata) == stored.version => Ok(()),
        _ => Err(changed(url)),
    };
    check_version()?;
    let result = read(&file);
    check_version()?;
    result.map_err(|cause| Error::failed(format_args!("read {url}"), cause))
}

#[cfg(target_os = "linux")]
pub(super) fn read_ahead(file: &File, bytes: Range<u64>) -> io::Result<()> {
    let len = std::num::NonZero::new(bytes.end - bytes.start);
    Ok(rustix::fs::fadvise(file, bytes.start, len, rustix::fs::Advice::WillNeed)?)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn read_ahead(_: &File, _: Range<u64>) -> io::Result<()> {
    Err(ErrorKind::Unsupported.into())
}

/// Makes an empty hidden file beside an output, and returns its path.
pub(super) fn stage(roots: &Roots, url: &Url) -> Result<String> {
    let target = roots.resolve(Path::new(url.path()))?;
    if target.is_dir() {
        return Err(bad_option("this is a folder", "name a file to write").in_file(url).into());
    }
    let nonce = rand::TryRngCore::try_next_u64(&mut rand::rngs::OsRng).map_err(|cause| write_failure(url, cause))?;
    let hidden = target.with_file_name(format!(".trigon-{nonce:016x}")).display().to_string();
    match open(roots, &hidden, OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL)? {
        Ok(_) => Ok(hidden),
        Err(cause) => Err(unwritable(url, &cause)),
    }
}

/// Makes a folder unless it is there, and says whether it did.
pub(super) fn make_folder(roots: &Roots, url: &Url) -> Result<bool> {
    let folder = roots.resolve(Path::new(url.path()))?;
    match fs::create_dir(&folder) {
        Ok(()) => Ok(true),
        Err(_) if folder.is_dir() => Ok(false),
        Err(cause) => Err(unwritable(url, &cause)),
    }
}

fn unwritable(url: &Url, cause: &io::Error) -> Error {
    let problem = format!("can't write here ({})", cause.kind());
    bad_option(problem, "check that the folder exists and is yours to write in").in_file(url).into()
}

fn write_failure(url: &Url, cause: impl std::fmt::Display) -> Error {
    Error::failed(format_args!("write {url}"), cause)
}

/// It never creates the file, so a worker that wakes after the job has ended leaves nothing.
pub(super) fn open_staged(roots: &Roots, staged: &Staged) -> Result<File> {
    open(roots, &staged.stand_in, OFlags::WRONLY)?.map_err(|cause| unseen(&staged.url, &cause))
}

/// Writes the pages that lie wholly within `bytes`, and leaves its two ends to one machine.
pub(super) fn write_whole_pages(roots: &Roots, staged: &Staged, offset: u64, bytes: &[u8]) -> Result<Receipt> {
    let head_len = bytes.len().min((offset.next_multiple_of(PAGE_BYTES) - offset) as usize);
    let (head, rest) = bytes.split_at(head_len);
    let (pages, tail) = rest.split_at(rest.len() - rest.len() % PAGE_BYTES as usize);
    let pages_offset = offset + head.len() as u64;
    let tail_offset = pages_offset + pages.len() as u64;

    let file = open_staged(roots, staged)?;
    let written = file.write_all_at(pages, pages_offset).and_then(|()| sync_if_asked(staged, &file));
    written.map_err(|cause| write_failure(&staged.url, cause))?;
    let ends = [(offset, Bytes::copy_from_slice(head)), (tail_offset, Bytes::copy_from_slice(tail))];
    Ok(Receipt::InFile { ends, crc: staged.syncs.then(|| crc32fast::hash(pages)) })
}

/// Reads a part's pages back, and fails unless they are as they were written.
pub(super) fn check_pages(roots: &Roots, staged: &Staged, receipt: &Receipt) -> Result<()> {
    let Receipt::InFile { ends: [(offset, head), (tail_offset, _)], crc: Some(crc) } = receipt else { return Ok(()) };
    let file = open(roots, &staged.stand_in, OFlags::RDONLY)?.map_err(|cause| unseen(&staged.url, &cause))?;

    let mut hasher = crc32fast::Hasher::new();
    let mut page = vec![0; PAGE_BYTES as usize];
    for page_offset in (offset + head.len() as u64..*tail_offset).step_by(page.len()) {
        file.read_exact_at(&mut page, page_offset).map_err(|cause| write_failure(&staged.url, cause))?;
        hasher.update(&page);
    }
    if hasher.finalize() != *crc {
        return Err(write_failure(&staged.url, "the part that was written before the job resumed is damaged"));
    }
    Ok(())
}

pub(super) fn write_ends(roots: &Roots, staged: &Staged, ends: &[(u64, Bytes)]) -> Result<()> {
    let file = open_staged(roots, staged)?;
    let written = ends.iter().try_for_each(|(offset, bytes)| file.write_all_at(bytes, *offset));
    written.map_err(|cause| write_failure(&staged.url, cause))
}

fn sync_if_asked(staged: &Staged, file: &File) -> io::Result<()> {
    if staged.syncs { file.sync_data() } else { Ok(()) }
}

pub(super) fn commit(roots: &Roots, staged: &Staged) -> Result<()> {
    let file = open_staged(roots, staged)?;
    let target = roots.resolve(Path::new(staged.url.path()))?;
    let renamed = sync_if_asked(staged, &file).and_then(|()| fs::rename(&staged.stand_in, &target));
    renamed.map_err(|cause| write_failure(&staged.url, cause))?;
    if staged.syncs
        && let Some(folder) = target.parent()
    {
        let _ = File::open(folder).and_then(|folder| folder.sync_all()); // Not every file system syncs a folder.
    }
    Ok(())
}

/// Removes a file if it is there. A link goes itself, and not what it leads to.
pub(super) fn remove(roots: &Roots, path: &str) -> Result<()> {
    let path = Path::new(path);
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok(()) };
    match fs::remove_file(roots.resolve(folder)?.join(name)) {
        Err(cause) if !matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory) => {
            Err(Error::failed(format_args!("remove {}", path.display()), cause))
        }
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_written_in_whole_pages_and_its_ends_are_handed_back() {
        let folder = tempfile::tempdir().unwrap();
        let url = Url::of_path(&folder.path().join("out")).unwrap();
        let staged = Staged { stand_in: stage(&Roots::Anywhere, &url).unwrap(), url, syncs: false };
        let page = PAGE_BYTES as usize;

        let receipt = write_whole_pages(&Roots::Anywhere, &staged, 100, &vec![1; 2 * page]).unwrap();
        assert_eq!(fs::read(&staged.stand_in).unwrap(), [vec![0; page], vec![1; page]].concat());

        let Receipt::InFile { ends, .. } = receipt else { panic!("a file's receipt has its ends") };
        write_ends(&Roots::Anywhere, &staged, &ends).unwrap();
        assert_eq!(fs::read(&staged.stand_in).unwrap(), [vec![0; 100], vec![1; 2 * page]].concat());
    }

    #[test]
    fn a_write_after_the_commit_fails_and_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let url = Url::of_path(&folder.path().join("out")).unwrap();
        let staged = Staged { stand_in: stage(&Roots::Anywhere, &url).unwrap(), url, syncs: true };
        commit(&Roots::Anywhere, &staged).unwrap();

        assert!(write_whole_pages(&Roots::Anywhere, &staged, 0, &vec![1; PAGE_BYTES as usize]).is_err());
        assert_eq!(names_in(&Roots::Anywhere, folder.path()).unwrap(), ["out"]);
        assert_eq!(fs::read(folder.path().join("out")).unwrap(), b"");
    }
}
