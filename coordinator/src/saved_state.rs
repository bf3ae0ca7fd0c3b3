//! The state folder of a job that its own process runs, from which a later process can resume it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use trigon::{Error, Result};
use trigon_proto::v1;

use crate::scheduler::JobId;
use crate::store::{JobFolder, Journal, Store, Submission};

/// A task's record depends on its job's id, so that is the same in every run.
pub(crate) const OWN_JOB: JobId = JobId(1);

/// One job's finished tasks. No record can stand for other work, so the wrong folder would only cost time.
pub struct SavedState {
    folder: PathBuf,
    pub(crate) journal: Arc<Journal>,
}

impl SavedState {
    /// Opens or creates it. It fails if another process has it.
    pub fn open(folder: &Path) -> Result<Self> {
        let store = Store::open(folder)?;
        if store.recover()?.is_empty() {
            store.add_job(OWN_JOB, &Submission::default(), &v1::JobStatus::default())?;
        }
        Ok(Self { folder: folder.to_owned(), journal: Arc::new(Journal::open(Arc::new(store), OWN_JOB)?) })
    }

    /// How many tasks have finished, in this run and in earlier ones.
    pub fn task_count(&self) -> u64 {
        self.journal.task_count()
    }

    /// Whether the job may yet be resumed.
    pub fn is_worth_keeping_after(&self, error: &Error) -> bool {
        self.journal.is_worth_keeping_after(error)
    }

    /// Removes the whole folder.
    pub fn remove(self) {
        drop(self.journal); // On NFS, an open file can't be removed.
        JobFolder::new(self.folder.join("jobs")).remove(); // First, since jobs with no database would not open.
        JobFolder::new(self.folder).remove();
    }
}
