//! Waits for a job on a cluster, and brings back what it left.

use std::io::Write;
use std::path::{Path, PathBuf};

use tonic::Status;
use trigon::internal::{PendingFile, words};
use trigon::{Error, Observer, Result};
use trigon_coordinator::Watcher;
use trigon_proto::spec::Slot;
use trigon_proto::v1::{self, ArtifactKind, JobState};

use super::connection::{Connection, job_request};
use super::destinations::Destinations;
use crate::args::Printing;
use crate::console::Console;
use crate::failure::Failure;
use crate::printing::print_rendered_answer;

/// Follows a job to its end, through any restart of the coordinator.
pub(super) async fn wait(connection: &Connection, id: &str, console: &Console) -> Result<v1::JobStatus> {
    let mut messages_shown = 0;
    let watch = connection.retry(console, async |mut client| {
        let mut statuses = client.watch_job(job_request(id)).await?.into_inner();
        while let Some(status) = statuses.message().await? {
            for message in status.messages.iter().skip(messages_shown) {
                show_message(message, console);
                messages_shown += 1;
            }
            show_progress(&status, console);
            if status.state().has_ended() {
                return Ok(status);
            }
        }
        Err(Status::unavailable("it hung up"))
    });

    let last_status = watch.await;
    console.hide_progress();
    last_status
}

fn show_message(message: &v1::Message, console: &Console) {
    let text = words::printable(&message.text);
    if message.is_warning { console.warn(&text) } else { console.note(&text) }
}

fn show_progress(status: &v1::JobStatus, console: &Console) {
    let reason = if status.state() == JobState::Queued { "waiting for other jobs to end" } else { &status.waiting };
    console.waiting(Some(reason));
    if let Ok(stage) = status.stage.parse() {
        console.stage(stage);
    }
    console.progress(status.tasks_done, status.tasks_total);
}

/// Writes the files of a job that is done. None appears until all have arrived.
pub(super) async fn download_outputs(
    connection: &Connection,
    status: &v1::JobStatus,
    destinations: &Destinations,
    console: &Console,
) -> Result<()> {
    let downloader = Downloader { connection, id: &status.job, console };
    let mut downloaded = Vec::new();
    let mut stale_labels = Vec::new();
    for slot in Slot::ALL {
        let Some(path) = destinations.path(slot) else { continue };
        let labels_path = PathBuf::from(format!("{}.labels", path.display()));
        match status.artifact(slot.labels_artifact()) {
            Some(labels) => downloaded.push((downloader.save(labels, &labels_path).await?, labels_path)),
            None => stale_labels.push(labels_path),
        }
        if let Some(output) = status.artifact(slot.output_artifact()) {
            downloaded.push((downloader.save(output, path).await?, path.to_owned()));
        }
    }

    for (file, path) in downloaded {
        file.commit()?;
        console.say(&format!("wrote {}", path.display()));
    }
    for url in &status.written {
        console.say(&format!("wrote {}", words::printable(url)));
    }
    for path in stale_labels {
        // An earlier output's labels would be taken for this one's. Most often there are none.
        let _ = std::fs::remove_file(path);
    }
    Ok(())
}

/// Prints an ended job's answer, and fails as the job did.
pub(super) async fn report(
    connection: &Connection,
    status: v1::JobStatus,
    printing: Printing,
    console: &Console,
) -> Result<(), Failure> {
    let kind = if printing.json { ArtifactKind::AnswerJson } else { ArtifactKind::AnswerText };
    if let Some(artifact) = status.artifact(kind) {
        let answer = Downloader { connection, id: &status.job, console }.read_text(artifact).await?;
        print_rendered_answer(&answer, &status.stats_json, printing)?;
    }

    match (status.state(), status.failure) {
        (JobState::Done, _) => Ok(()),
        (_, Some(failure)) => {
            if failure.kind() == v1::FailureKind::Unspecified {
                let retry = format!("trigon jobs retry {} --cluster {}", status.job, connection.address);
                console.say(&format!("once the fault below is mended, the job can go on with: {retry}"));
            }
            Err(v1::Failure { message: words::printable(&failure.message), ..failure }.into())
        }
        (_, None) => Err(Error::Cancelled.into()),
    }
}

/// Fetches one job's artifacts.
struct Downloader<'a> {
    connection: &'a Connection,
    id: &'a str,
    console: &'a Console,
}

impl Downloader<'_> {
    async fn save(&self, artifact: &v1::Artifact, path: &Path) -> Result<PendingFile> {
        let file = PendingFile::create(path)?;
        self.download(artifact, |chunk| file.file().write_all(chunk).map_err(|cause| file.failure(cause))).await?;
        Ok(file)
    }

    async fn read_text(&self, artifact: &v1::Artifact) -> Result<String> {
        let mut bytes = Vec::new();
        let append = |chunk: &[u8]| {
            bytes.extend_from_slice(chunk);
            Ok(())
        };
        self.download(artifact, append).await?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Hands an artifact's bytes to `write`. After a broken connection, it goes on from where it was.
    async fn download(&self, artifact: &v1::Artifact, mut write: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut offset = 0;
        // The outer result is the call's, which may be retried. The inner one is `write`'s, which never is.
        let attempts = self.connection.retry(self.console, async |mut client| {
            let request = v1::DownloadRequest { job: self.id.to_owned(), kind: artifact.kind, offset };
            let mut chunks = client.download(request).await?.into_inner();
            while let Some(chunk) = chunks.message().await? {
                if let Err(error) = write(&chunk.data) {
                    return Ok(Err(error));
                }
                offset += chunk.data.len() as u64;
            }
            Ok(Ok(()))
        });
        attempts.await??;

        if offset != artifact.size {
            return Err(Error::Failed("the coordinator's copy of the result is damaged; run the job again".to_owned()));
        }
        Ok(())
    }
}
