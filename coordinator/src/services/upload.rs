//! Takes a job's upload into the state folder: first its spec, and then the bytes of its files, laid end to end and cut
//! anywhere. Everything here blocks.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::sync::Arc;
use std::time::Duration;

use prost::bytes::Bytes;
use tokio::runtime::Handle;
use tonic::{Status, Streaming};
use trigon::internal::words;
use trigon_proto::blocks::Hash;
use trigon_proto::v1::{self, submit_request::Part};

use super::admission::{self, NewJob};
use super::rpc::to_status;
use crate::jobs::{Registry, SubmittedJob};
use crate::store::JobFolder;

/// An upload that is silent for this long is dropped, so that it can't hold a thread for ever.
const MAX_SILENCE: Duration = Duration::from_secs(120);

/// Stores and queues the job that `stream` brings, unless one has its key. If that fails, nothing of it is left.
pub(super) fn receive(
    registry: &Arc<Registry>,
    mut stream: Streaming<v1::SubmitRequest>,
) -> Result<v1::JobStatus, Status> {
    let Some(Part::Spec(spec)) = next_part(&mut stream)? else {
        return Err(Status::invalid_argument("the first message must be the job's spec"));
    };
    let reader = ChunkReader { next_chunk: || next_chunk(&mut stream), unread: Bytes::new() };
    let earlier = registry.find_by_key(&spec.key);
    if let Some(earlier) = earlier.as_ref().filter(|job| job.state() != v1::JobState::Failed) {
        let upload_hashes = reader.read_files(&spec, None)?;
        return rejoin(registry, earlier, &spec, &upload_hashes);
    }

    let NewJob { id, mut files, status } = admission::new_job(registry, spec)?;
    let folder = files.folder.clone();
    let stored = store_files(reader, &files.submission.spec, &folder);
    files.submission.upload_hashes = stored.inspect_err(|_| folder.partial().remove())?;

    let submission = files.submission.clone();
    // A failed job gives way to a mended command, or to a sound copy of its files.
    let replaced = earlier.filter(|failed| {
        !is_same(failed, &submission.spec, &submission.upload_hashes) || failed.files.check_uploads().is_err()
    });
    let admitted = registry.admit(SubmittedJob::new(id, files, status), replaced.map(|job| job.id));
    let job = admitted.inspect_err(|_| folder.remove()).map_err(to_status)?;
    if job.id != id {
        folder.remove();
        return rejoin(registry, &job, &submission.spec, &submission.upload_hashes);
    }
    Ok(job.status())
}

/// Answers a submission that has the key of an earlier job, which must be the same job. One that failed is retried.
fn rejoin(
    registry: &Arc<Registry>,
    earlier: &SubmittedJob,
    spec: &v1::JobSpec,
    upload_hashes: &[Hash],
) -> Result<v1::JobStatus, Status> {
    if !is_same(earlier, spec, upload_hashes) {
        let (key, job) = (words::quoted(&spec.key), earlier.id.name());
        return Err(Status::already_exists(format!(
            "the key {key} is that of job {job}, which has other options or inputs; use another key, or delete that job"
        )));
    }
    registry.retry(earlier).map_err(to_status)?;
    Ok(earlier.status())
}

fn is_same(job: &SubmittedJob, spec: &v1::JobSpec, upload_hashes: &[Hash]) -> bool {
    job.files.submission.spec == *spec && job.files.submission.upload_hashes == upload_hashes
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

/// Writes each of the spec's files, and returns their hashes once they are all safe on the disk.
fn store_files(
    reader: ChunkReader<impl FnMut() -> Result<Option<Bytes>, Status>>,
    spec: &v1::JobSpec,
    folder: &JobFolder,
) -> Result<Vec<Hash>, Status> {
    let partial = folder.partial();
    partial.create().map_err(disk_error)?;
    let hashes = reader.read_files(spec, Some(&partial))?;
    folder.complete().map_err(disk_error)?;
    Ok(hashes)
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

    /// Reads to the end, and returns each file's hash. The files are written if there is a folder for them.
    fn read_files(mut self, spec: &v1::JobSpec, folder: Option<&JobFolder>) -> Result<Vec<Hash>, Status> {
        let mut hashes = Vec::new();
        for (index, described) in spec.files.iter().enumerate() {
            let Some(folder) = folder else {
                hashes.push(self.copy_file(described, io::sink())?);
                continue;
            };
            let file = File::create(folder.upload_path(index)).map_err(disk_error)?;
            hashes.push(self.copy_file(described, &file)?);
            file.sync_all().map_err(disk_error)?;
        }
        if self.read(1)?.is_some() {
            return Err(Status::invalid_argument("more bytes came than the spec's files hold"));
        }
        Ok(hashes)
    }

    fn copy_file(&mut self, described: &v1::File, mut copy: impl Write) -> Result<Hash, Status> {
        let mut hasher = blake3::Hasher::new();
        let mut left = described.size;
        while left > 0 {
            let Some(bytes) = self.read(left)? else {
                let name = words::quoted(&described.name);
                return Err(Status::invalid_argument(format!("{name} ended {left} bytes short of its size")));
            };
            hasher.update(&bytes);
            copy.write_all(&bytes).map_err(disk_error)?;
            left -= bytes.len() as u64;
        }
        Ok(hasher.finalize().into())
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

    /// Uploads chunks for files of these sizes, and returns what each file then holds.
    fn upload(sizes: &[u64], chunks: &[&'static str]) -> Result<Vec<String>, Status> {
        let state = tempfile::tempdir().unwrap();
        let described =
            sizes.iter().map(|&size| v1::File { name: "edges".to_owned(), size, url: String::new() }).collect();
        let spec = v1::JobSpec { files: described, ..v1::JobSpec::default() };
        let folder = JobFolder::new(state.path().join("job"));

        let mut chunks = chunks.iter().map(|&chunk| Bytes::from(chunk));
        store_files(ChunkReader { next_chunk: || Ok(chunks.next()), unread: Bytes::new() }, &spec, &folder)?;
        let read_back = |index| std::fs::read_to_string(folder.upload_path(index)).unwrap();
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
