//! Takes a job's upload into the state folder: first its spec, and then the bytes of its files, laid end to end and cut
//! anywhere. Everything here blocks.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use prost::bytes::Bytes;
use tokio::runtime::Handle;
use tonic::{Status, Streaming};
use trigon::internal::words;
use trigon_proto::v1::{self, submit_request::Part};

use super::admission;
use super::rpc::to_status;
use crate::jobs::{JobFiles, Registry};

/// An upload that is silent for this long is dropped, so that it can't hold a thread for ever.
const MAX_SILENCE: Duration = Duration::from_secs(120);

/// Stores and queues the job that `stream` brings. If that fails, nothing of it is left.
pub(super) fn receive(
    registry: &Arc<Registry>,
    mut stream: Streaming<v1::SubmitRequest>,
) -> Result<v1::JobStatus, Status> {
    let Some(Part::Spec(spec)) = next_part(&mut stream)? else {
        return Err(Status::invalid_argument("the first message must be the job's spec"));
    };
    let job = Arc::new(admission::new_job(registry, spec)?);

    let stored = store_files(&job.files, || next_chunk(&mut stream));
    let admitted = stored.and_then(|()| registry.admit(job.clone()).map_err(to_status));
    if let Err(status) = admitted {
        job.files.folder.remove();
        return Err(status);
    }
    Ok(job.status())
}

fn next_part(stream: &mut Streaming<v1::SubmitRequest>) -> Result<Option<Part>, Status> {
    let in_time = Handle::current().block_on(async { tokio::time::timeout(MAX_SILENCE, stream.message()).await });
    let Ok(request) = in_time else { return Err(Status::deadline_exceeded("the upload went silent")) };
    Ok(request?.and_then(|request| request.part))
}

fn next_chunk(stream: &mut Streaming<v1::SubmitRequest>) -> Result<Option<Bytes>, Status> {
    match next_part(stream)? {
        Some(Part::Chunk(chunk)) => Ok(Some(chunk.data)),
        Some(Part::Spec(_)) => Err(Status::invalid_argument("only the first message may be a spec")),
        None => Ok(None),
    }
}

/// Writes each of the spec's files, and returns once they are all safe on the disk.
fn store_files(files: &JobFiles, next_chunk: impl FnMut() -> Result<Option<Bytes>, Status>) -> Result<(), Status> {
    let folder = &files.folder;
    folder.create().map_err(disk_error)?;

    let mut reader = ChunkReader { next_chunk, unread: Bytes::new() };
    for (index, described) in files.spec.files.iter().enumerate() {
        reader.copy_file(described, &folder.upload_path(index))?;
    }
    if reader.read(1)?.is_some() {
        return Err(Status::invalid_argument("more bytes came than the spec's files hold"));
    }

    folder.sync().map_err(disk_error)?;
    folder.sync_parent().map_err(disk_error)
}

/// Reads chunks as one run of bytes.
struct ChunkReader<F> {
    next_chunk: F,
    /// What is left of the latest chunk.
    unread: Bytes,
}

impl<F: FnMut() -> Result<Option<Bytes>, Status>> ChunkReader<F> {
    /// At least one byte and at most `limit`, unless the upload has ended.
    fn read(&mut self, limit: u64) -> Result<Option<Bytes>, Status> {
        while self.unread.is_empty() {
            let Some(chunk) = (self.next_chunk)()? else { return Ok(None) };
            self.unread = chunk;
        }
        let len = limit.min(self.unread.len() as u64);
        Ok(Some(self.unread.split_to(len as usize)))
    }

    fn copy_file(&mut self, described: &v1::File, path: &Path) -> Result<(), Status> {
        let mut file = File::create(path).map_err(disk_error)?;
        let mut left = described.size;
        while left > 0 {
            let Some(bytes) = self.read(left)? else {
                let name = words::quoted(&described.name);
                return Err(Status::invalid_argument(format!("{name} ended {left} bytes short of its size")));
            };
            file.write_all(&bytes).map_err(disk_error)?;
            left -= bytes.len() as u64;
        }
        file.sync_all().map_err(disk_error)
    }
}

fn disk_error(cause: io::Error) -> Status {
    let message = format!("could not store the job's inputs: {cause}");
    match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Status::resource_exhausted(message),
        _ => Status::internal(message),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::JobFolder;

    /// Uploads chunks for files of these sizes, and returns what each file then holds.
    fn upload(sizes: &[u64], chunks: &[&'static str]) -> Result<Vec<String>, Status> {
        let state = tempfile::tempdir().unwrap();
        let described =
            sizes.iter().map(|&size| v1::File { name: "edges".to_owned(), size, url: String::new() }).collect();
        let spec = v1::JobSpec { files: described, ..v1::JobSpec::default() };
        let files = JobFiles { spec, folder: JobFolder::new(state.path().join("job")) };

        let mut chunks = chunks.iter().map(|&chunk| Bytes::from(chunk));
        store_files(&files, || Ok(chunks.next()))?;
        let read_back = |index| std::fs::read_to_string(files.folder.upload_path(index)).unwrap();
        Ok((0..sizes.len()).map(read_back).collect())
    }

    #[test]
    fn chunks_may_be_cut_anywhere_and_may_be_empty() {
        assert_eq!(upload(&[3, 0, 2], &["a", "", "bcd", "e", ""]).unwrap(), ["abc", "", "de"]);
    }

    #[test]
    fn a_short_upload_says_how_much_is_missing() {
        let refusal = upload(&[5], &["abc"]).unwrap_err();
        assert!(refusal.message().ends_with("ended 2 bytes short of its size"), "{refusal}");
    }

    #[test]
    fn bytes_after_the_last_file_are_refused() {
        for chunks in [&["abc"][..], &["ab", "", "c"]] {
            assert_eq!(upload(&[2], chunks).unwrap_err().message(), "more bytes came than the spec's files hold");
        }
    }
}
