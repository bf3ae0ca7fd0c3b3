//! Sends what a job left, and checks it on the way.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use tokio::sync::mpsc::Sender;
use tonic::Status;
use trigon_proto::{blocks, v1};

/// The artifact that is asked for, if it can be had.
pub(super) fn find(status: &v1::JobStatus, request: &v1::DownloadRequest) -> Result<v1::Artifact, Status> {
    if !status.state().has_ended() {
        return Err(Status::failed_precondition("the job has not ended; wait for it with WatchJob"));
    }
    let Some(artifact) = status.artifacts.iter().find(|artifact| artifact.kind == request.kind) else {
        return Err(Status::not_found("the job left no such artifact; its status lists those that it did"));
    };
    if request.offset > artifact.size {
        return Err(Status::out_of_range(format!("the artifact is only {} bytes long", artifact.size)));
    }
    Ok(artifact.clone())
}

/// Sends an artifact from `offset` on, until it ends or the client leaves. It blocks.
pub(super) fn send(artifact: &v1::Artifact, path: &Path, offset: u64, sender: &Sender<Result<v1::Chunk, Status>>) {
    let send_chunk = |data: Vec<u8>| sender.blocking_send(Ok(v1::Chunk { data: data.into() })).is_ok();
    if let Err(cause) = read_checked(artifact, path, offset, send_chunk) {
        let cure = "delete the job, and submit it anew";
        let message = format!("the coordinator's copy of the result is damaged ({cause}); {cure}");
        let _ = sender.blocking_send(Err(Status::data_loss(message)));
    }
}

/// Hands `take` the bytes from `offset` on, for as long as it wants more. It fails at the end unless the whole file
/// is as it was saved.
fn read_checked(
    artifact: &v1::Artifact,
    path: &Path,
    offset: u64,
    mut take: impl FnMut(Vec<u8>) -> bool,
) -> io::Result<()> {
    let file = File::open(path)?;
    if file.metadata()?.len() != artifact.size {
        return Err(io::Error::other("its size has changed"));
    }

    let mut hasher = blake3::Hasher::new();
    hasher.update_reader((&file).take(offset))?;
    loop {
        let mut data = Vec::with_capacity(blocks::CHUNK_BYTES);
        (&file).take(blocks::CHUNK_BYTES as u64).read_to_end(&mut data)?;
        if data.is_empty() {
            break;
        }
        hasher.update(&data);
        if !take(data) {
            return Ok(());
        }
    }

    if !artifact.blake3.is_empty() && hasher.finalize() != artifact.blake3[..] {
        return Err(io::Error::other("its bytes have changed"));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use tonic::Code;
    use trigon_proto::v1::{ArtifactKind, JobState};

    use super::*;

    /// Asks to download from a job whose only artifact is an output of 10 bytes.
    fn ask(state: JobState, kind: ArtifactKind, offset: u64) -> Result<(), Code> {
        let artifact = v1::Artifact { kind: ArtifactKind::Output.into(), size: 10, ..Default::default() };
        let status = v1::JobStatus { state: state.into(), artifacts: vec![artifact], ..v1::JobStatus::default() };
        let request = v1::DownloadRequest { job: String::new(), kind: kind.into(), offset };
        find(&status, &request).map(drop).map_err(|refusal| refusal.code())
    }

    #[test]
    fn a_download_needs_an_ended_job_a_listed_artifact_and_an_offset_within_it() {
        assert_eq!(ask(JobState::Done, ArtifactKind::Output, 10), Ok(()));
        assert_eq!(ask(JobState::Running, ArtifactKind::Output, 0), Err(Code::FailedPrecondition));
        assert_eq!(ask(JobState::Done, ArtifactKind::SecondOutput, 0), Err(Code::NotFound));
        assert_eq!(ask(JobState::Done, ArtifactKind::Output, 11), Err(Code::OutOfRange));
    }

    #[test]
    fn a_resumed_download_finds_damage_in_what_was_sent_before() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let artifact =
            v1::Artifact { size: 4, blake3: blake3::hash(b"1234").as_bytes().to_vec(), ..Default::default() };
        let last_two = |stored: &str| {
            std::fs::write(&file, stored).unwrap();
            let mut sent = Vec::new();
            let take = |data| {
                sent.extend(data);
                true
            };
            read_checked(&artifact, file.path(), 2, take).ok().map(|()| sent)
        };

        assert_eq!(["1234", "0234", "1235", "123"].map(last_two), [Some(b"34".to_vec()), None, None, None]);
    }
}
