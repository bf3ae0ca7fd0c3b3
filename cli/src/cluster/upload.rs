//! Sends a job's spec and files to a coordinator.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

use tokio::sync::mpsc::Sender;
use trigon::{Error, Result};
use trigon_proto::blocks::{self, CHUNK_BYTES};
use trigon_proto::v1;
use trigon_proto::v1::submit_request::Part;

use super::connection::Connection;
use crate::args::{LocalSpec, is_stdin};

/// Returns the job's id, once the coordinator has stored it.
pub(super) async fn submit(connection: &Connection, spec: LocalSpec) -> Result<String> {
    let LocalSpec { mut message, paths } = spec;
    let mut uploads = Vec::new();
    for (file, path) in message.files.iter_mut().zip(&paths).filter(|(file, _)| file.url.is_empty()) {
        let upload = Upload::prepare(path).map_err(|cause| {
            Error::BadInput(format!("{}: can't read this file ({}); check the path", file.name, cause.kind()))
        })?;
        file.size = upload.size;
        uploads.push(upload);
    }

    // A quick call first, so that a wrong address or token is clear before any upload.
    connection.get_cluster().await?;

    let requests = blocks::stream(move |sender| {
        // If this stops early, the coordinator finds a file short, and says which.
        let _ = send_all(message, uploads, sender);
    });
    match connection.client().submit(requests).await {
        Ok(response) => Ok(response.into_inner().job),
        Err(status) => Err(connection.error(&status)),
    }
}

fn send_all(spec: v1::JobSpec, uploads: Vec<Upload>, sender: &Sender<v1::SubmitRequest>) -> io::Result<()> {
    send(Part::Spec(spec), sender)?;
    for upload in uploads {
        send_file(&upload.open()?, sender)?;
    }
    Ok(())
}

fn send_file(file: &File, sender: &Sender<v1::SubmitRequest>) -> io::Result<()> {
    loop {
        let mut data = Vec::with_capacity(CHUNK_BYTES);
        file.take(CHUNK_BYTES as u64).read_to_end(&mut data)?;
        if data.is_empty() {
            return Ok(());
        }
        send(Part::Chunk(v1::Chunk { data: data.into() }), sender)?;
    }
}

fn send(part: Part, sender: &Sender<v1::SubmitRequest>) -> io::Result<()> {
    sender.blocking_send(v1::SubmitRequest { part: Some(part) }).map_err(|_| io::ErrorKind::BrokenPipe.into())
}

/// An input whose size is known, as the spec must give it before any bytes are sent.
struct Upload {
    content: Content,
    size: u64,
}

enum Content {
    /// Opened only when its turn comes, since a folder may have more parts than a process can hold open.
    Path(PathBuf),
    /// A temporary copy of a pipe or of standard input.
    Copy(File),
}

impl Upload {
    fn prepare(path: &Path) -> io::Result<Self> {
        if is_stdin(path) {
            return Self::copy_of(io::stdin());
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Self::copy_of(file);
        }
        Ok(Self { content: Content::Path(path.to_owned()), size: metadata.len() })
    }

    fn copy_of(mut stream: impl Read) -> io::Result<Self> {
        let mut copy = tempfile::tempfile()?;
        let size = io::copy(&mut stream, &mut copy)?;
        copy.rewind()?;
        Ok(Self { content: Content::Copy(copy), size })
    }

    fn open(self) -> io::Result<File> {
        match self.content {
            Content::Path(path) => File::open(path),
            Content::Copy(file) => Ok(file),
        }
    }
}
