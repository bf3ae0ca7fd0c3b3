//! `--state` for a command with its own workers. Each command has its own folder in there, named by a hash of what it
//! asks. So several can share one `--state`, and none takes up another's work.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use prost::Message;
use trigon::internal::words;
use trigon::{Error, Result};
use trigon_coordinator::SavedState;
use trigon_proto::v1;

use crate::console;

pub(crate) struct CommandState {
    /// What `--state` gave.
    parent: PathBuf,
    saved: Arc<SavedState>,
}

impl CommandState {
    pub fn open(parent: &Path, spec: &v1::JobSpec) -> Result<Self> {
        let holds_something = parent.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        let saved = SavedState::open(&parent.join(folder_name(spec)))?;

        let shown = parent.display();
        match saved.task_count() {
            0 if holds_something => console::say(&format!("{shown} has no tasks of this command, so it starts afresh")),
            0 => {}
            count => console::say(&format!("resuming from {} in {shown}", finished_tasks(count))),
        }
        Ok(Self { parent: parent.to_owned(), saved: Arc::new(saved) })
    }

    pub fn saved(&self) -> Arc<SavedState> {
        self.saved.clone()
    }

    /// Keeps the folder just if running the command again may help.
    pub fn close(self, error: Option<&Error>) {
        if error.is_some_and(|error| self.saved.is_worth_keeping_after(error)) {
            let tasks = finished_tasks(self.saved.task_count());
            console::say(&format!("{} keeps {tasks}; give the same command to resume", self.parent.display()));
        } else if let Some(saved) = Arc::into_inner(self.saved) {
            saved.remove();
            let _ = std::fs::remove_dir(self.parent); // It stays if anything else is in it.
        }
    }
}

/// The spec's paths may be relative, so the current folder counts too.
fn folder_name(spec: &v1::JobSpec) -> String {
    let mut hasher = blake3::Hasher::new();
    hasher.update(&spec.encode_length_delimited_to_vec());
    hasher.update(std::env::current_dir().unwrap_or_default().as_os_str().as_encoded_bytes());
    format!("command-{:.16}", hasher.finalize().to_hex())
}

fn finished_tasks(count: u64) -> String {
    words::counted(count as usize, "finished task", "finished tasks")
}
