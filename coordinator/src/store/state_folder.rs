//! The state folder as a whole. It changes the database and the jobs' files in such an order that a crash between two
//! steps loses nothing.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use trigon::internal::free_space;
use trigon::{Error, Result};
use trigon_proto::v1;

use super::database::{Database, StoredJob, Submission};
use super::job_folder::{JobFolder, remove_or_warn};
use crate::scheduler::JobId;

/// Users' data is for the folder's owner alone.
const FOLDER_MODE: u32 = 0o700;
/// Room that tasks leave for recording how jobs end.
const SPARE_BYTES: u128 = 1 << 20;
/// Room that nobody else can take either: many pages of the database's log.
const RESERVE_BYTES: usize = 256 << 10;

pub(crate) struct Store {
    jobs_path: PathBuf,
    reserve_path: PathBuf,
    pub(super) database: Database,
    /// Locked for as long as this is open.
    lock_file: File,
}

impl Store {
    /// Opens or creates a state folder. It fails if another coordinator has it.
    pub fn open(folder: &Path) -> Result<Self> {
        Self::try_open(folder)
            .map_err(|reason| Error::Failed(format!("could not open the state folder {}: {reason}", folder.display())))
    }

    fn try_open(folder: &Path) -> Result<Self, String> {
        let jobs_path = folder.join("jobs");
        fs::DirBuilder::new()
            .recursive(true)
            .mode(FOLDER_MODE)
            .create(&jobs_path)
            .map_err(|cause| cause.to_string())?;
        let lock_file = lock_exclusively(&folder.join("lock"))?;
        let has_jobs = job_names(&jobs_path).any(|(_, name)| !name.contains('.'));
        let reserve_path = folder.join("reserve");
        let database = with_reserve(&reserve_path, || Database::open(folder, has_jobs))?;
        Ok(Self { jobs_path, reserve_path, database, lock_file })
    }

    pub fn job_folder(&self, job: JobId) -> JobFolder {
        JobFolder::new(self.jobs_path.join(job.name()))
    }

    /// The bytes that are free for jobs' files, if the system says.
    pub fn free_space(&self) -> Option<u128> {
        free_space(&File::open(&self.jobs_path).ok()?)
    }

    /// The free bytes, less those that it takes to end a job, which may log every page of the database anew.
    pub(super) fn room_for_tasks(&self) -> Option<u128> {
        Some(free_space(&self.lock_file)?.saturating_sub(self.database.size() + SPARE_BYTES))
    }

    /// Every job. It removes the uploads that never finished, and no other files.
    pub fn recover(&self) -> Result<Vec<StoredJob>> {
        let jobs = with_reserve(&self.reserve_path, || self.database.recover_jobs())?;
        let known: HashSet<JobId> = jobs.iter().map(|job| job.id).collect();
        for (id, name) in job_names(&self.jobs_path) {
            self.job_folder(id).partial().remove();
            if name == id.name() && !known.contains(&id) {
                tracing::warn!(
                    "jobs/{name} in the state folder is of no job that the database knows, and is left alone"
                );
            }
        }
        Ok(jobs)
    }

    /// Records a job whose files are on the disk.
    pub fn add_job(&self, job: JobId, submission: &Submission, status: &v1::JobStatus) -> Result<()> {
        self.database.add_job(job, submission, status)
    }

    /// Records that a job has ended or is queued again. If it will never run again, only its results stay.
    pub fn set_status(&self, job: JobId, status: &v1::JobStatus) -> Result<()> {
        let folder = self.job_folder(job);
        if status.has_ended_for_good() {
            folder.remove_blocks(); // First, since that makes room if the disk is full.
        }
        with_reserve(&self.reserve_path, || self.database.set_status(job, status))?;
        if status.has_ended_for_good() {
            folder.remove_uploads(); // Last, since until its end is recorded a restart would run the job again.
        }
        Ok(())
    }

    /// Deletes a job that has ended. The files go first, to make room. After a crash, it can be deleted again.
    pub fn delete_job(&self, job: JobId) -> Result<()> {
        self.job_folder(job).remove();
        with_reserve(&self.reserve_path, || self.database.delete_job(job))
    }
}

/// The entries of `jobs/` that are named for a job. The user may keep other things there too.
fn job_names(jobs_path: &Path) -> impl Iterator<Item = (JobId, String)> {
    fs::read_dir(jobs_path).into_iter().flatten().flatten().filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let id = JobId::from_name(name.split('.').next()?)?;
        name.starts_with(&id.name()).then_some((id, name))
    })
}

/// Does a change that must go through even on a full disk. If it fails, it is tried again in the reserve's room.
fn with_reserve<T, E>(reserve: &Path, change: impl Fn() -> Result<T, E>) -> Result<T, E> {
    let result = change().or_else(|_| {
        remove_or_warn(reserve);
        change()
    });
    if !fs::metadata(reserve).is_ok_and(|file| file.len() == RESERVE_BYTES as u64) {
        let _ = fs::write(reserve, vec![0; RESERVE_BYTES]); // What does not fit now is added by a later change.
    }
    result
}

fn lock_exclusively(path: &Path) -> Result<File, String> {
    let file = File::create(path).map_err(|cause| cause.to_string())?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => {
            Err("another coordinator is using it; stop that one, or give this one its own --state".to_owned())
        }
        Err(TryLockError::Error(cause)) => Err(cause.to_string()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const JOB: JobId = JobId(1);

    fn add_job_with_upload(store: &Store) -> JobFolder {
        let folder = store.job_folder(JOB);
        folder.create().unwrap();
        fs::write(folder.upload_path(0), "a b 1").unwrap();
        store.add_job(JOB, &Submission::default(), &v1::JobStatus::default()).unwrap();
        folder
    }

    #[test]
    fn a_second_coordinator_is_refused_until_the_first_has_gone() {
        let state = tempfile::tempdir().unwrap();
        let first = Store::open(state.path()).unwrap();
        let refusal = Store::open(state.path()).err().unwrap().to_string();
        assert!(refusal.contains("another coordinator is using it"), "{refusal}");

        drop(first);
        assert!(Store::open(state.path()).is_ok());
    }

    #[test]
    fn recovery_removes_an_unfinished_upload_but_no_job_and_nothing_of_the_user() {
        let state = tempfile::tempdir().unwrap();
        let store = Store::open(state.path()).unwrap();
        let admitted = add_job_with_upload(&store);
        let unfinished = store.job_folder(JobId(2)).partial();
        unfinished.create().unwrap();
        let newer_than_the_database = store.job_folder(JobId(3));
        newer_than_the_database.create().unwrap();
        let notes = state.path().join("jobs/notes");
        fs::create_dir(&notes).unwrap();

        assert_eq!(store.recover().unwrap().len(), 1);
        assert!(admitted.upload_path(0).exists());
        assert!(notes.exists() && newer_than_the_database.path().exists());
        assert!(!unfinished.path().exists());
    }

    #[test]
    fn an_ended_job_keeps_only_its_results() {
        let state = tempfile::tempdir().unwrap();
        let store = Store::open(state.path()).unwrap();
        let folder = add_job_with_upload(&store);
        fs::write(folder.path().join("answer.txt"), "1").unwrap();

        store.set_status(JOB, &v1::JobStatus { state: v1::JobState::Done.into(), ..Default::default() }).unwrap();
        let left: Vec<_> = fs::read_dir(folder.path()).unwrap().map(|file| file.unwrap().file_name()).collect();
        assert_eq!(left, ["answer.txt"]);
    }

    #[test]
    fn a_change_that_fails_is_tried_again_without_the_reserve_which_then_comes_back() {
        let state = tempfile::tempdir().unwrap();
        let store = Store::open(state.path()).unwrap();
        let reserve = &store.reserve_path;
        assert!(reserve.exists());

        assert_eq!(with_reserve(reserve, || if reserve.exists() { Err("no room") } else { Ok(()) }), Ok(()));
        assert_eq!(fs::read(reserve).unwrap().len(), RESERVE_BYTES);
    }

    #[test]
    fn a_deleted_job_leaves_nothing() {
        let state = tempfile::tempdir().unwrap();
        let store = Store::open(state.path()).unwrap();
        let folder = add_job_with_upload(&store);

        store.delete_job(JOB).unwrap();
        assert!(!folder.path().exists());
        assert!(store.recover().unwrap().is_empty());
    }
}
