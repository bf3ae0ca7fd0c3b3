//! All the submitted jobs: queues them, runs each driver on a thread, and lets results expire.
//!
//! The methods that change a job touch the disk, so async code calls them from blocking threads.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use trigon::internal::{Ledger, Roots};
use trigon::{Engine, Error, Result};
use trigon_proto::v1::{self, JobState};

use super::ending;
use super::files::JobFiles;
use super::submitted::SubmittedJob;
use crate::clock::now_ms;
use crate::dispatcher::Dispatcher;
use crate::executor::{Expected, JobContext, Outcome, run_driver};
use crate::scheduler::JobId;
use crate::store::{Journal, Store, StoredJob};
use crate::sync::lock;

/// More jobs than this wait their turn, since each running one holds its inputs and its threads.
const MAX_RUNNING: usize = 16;

pub(crate) struct Registry {
    pub store: Arc<Store>,
    pub dispatcher: Arc<Dispatcher>,
    engine: Engine,
    jobs: Mutex<HashMap<JobId, Arc<SubmittedJob>>>,
    /// Held while a job changes state, which may wait for the disk. Looking at jobs needs only `jobs`, and never waits.
    transition: Mutex<()>,
}

/// Proof that the caller holds `Registry::transition`.
type Transition<'a> = MutexGuard<'a, ()>;

impl Registry {
    /// Opens the stored jobs, and resumes those that had not ended.
    pub fn recover(store: Store, dispatcher: Arc<Dispatcher>, engine: Engine) -> Result<Arc<Self>> {
        let mut jobs = HashMap::new();
        for StoredJob { id, spec, status } in store.recover()? {
            let files = JobFiles { spec, folder: store.job_folder(id) };
            if status.state().has_ended() {
                // A job that was cancelled just before a crash may have left staged outputs. Dropping discards them.
                drop(Ledger::open(engine.store().clone(), &files.folder.ledger_path()));
            }
            jobs.insert(id, Arc::new(SubmittedJob::new(id, files, status)));
        }

        let store = Arc::new(store);
        let registry = Arc::new(Self { store, dispatcher, engine, jobs: Mutex::new(jobs), transition: Mutex::new(()) });
        registry.start_queued();
        Ok(registry)
    }

    pub fn data_roots(&self) -> &Roots {
        self.engine.store().roots()
    }

    pub fn find(&self, name: &str) -> Option<Arc<SubmittedJob>> {
        let id = JobId::from_name(name)?;
        lock(&self.jobs).get(&id).cloned()
    }

    pub fn oldest_first(&self) -> Vec<Arc<SubmittedJob>> {
        let mut jobs: Vec<_> = lock(&self.jobs).values().cloned().collect();
        jobs.sort_by_cached_key(|job| (job.submitted_ms(), job.id));
        jobs
    }

    pub fn count(&self, state: JobState) -> usize {
        lock(&self.jobs).values().filter(|job| job.state() == state).count()
    }

    /// Stores and queues a job whose files are in place.
    pub fn admit(self: &Arc<Self>, job: Arc<SubmittedJob>) -> Result<()> {
        let status = job.status();
        self.store.add_job(job.id, &job.files.spec, &status)?;
        tracing::info!(job = job.id.name(), title = status.title, "a job came");

        lock(&self.jobs).insert(job.id, job);
        self.start_queued();
        Ok(())
    }

    /// The job is cancelled for good when this returns, although its driver may take a moment to stop.
    pub fn cancel(self: &Arc<Self>, job: &SubmittedJob) {
        let transition = lock(&self.transition);
        if !job.state().has_ended() {
            job.interrupt();
            let status = self.conclude(job, Err(Error::Cancelled));
            self.end(&transition, job, status);
        }
        drop(transition);
        self.start_queued();
    }

    pub fn delete(self: &Arc<Self>, job: &SubmittedJob) -> Result<()> {
        self.cancel(job);

        let _transition = lock(&self.transition);
        self.store.delete_job(job.id)?;
        lock(&self.jobs).remove(&job.id);
        Ok(())
    }

    /// Deletes the jobs that ended longer ago than `keep`.
    pub fn expire(self: &Arc<Self>, keep: Duration) {
        for job in self.oldest_first() {
            if !job.state().has_ended() {
                continue;
            }
            let age = Duration::from_millis(now_ms().saturating_sub(job.ended_ms()));
            if age <= keep {
                continue;
            }
            if let Err(cause) = self.delete(&job) {
                tracing::warn!(job = job.id.name(), "could not expire a job: {cause}");
            }
        }
    }

    /// Starts the oldest queued jobs, as far as there is room.
    fn start_queued(self: &Arc<Self>) {
        let transition = lock(&self.transition);
        let room = MAX_RUNNING.saturating_sub(self.count(JobState::Running));
        let queued = self.oldest_first().into_iter().filter(|job| job.state() == JobState::Queued);
        for job in queued.take(room) {
            job.mark_running();
            if let Err(error) = self.spawn_driver(job.clone()) {
                let status = self.conclude(&job, Err(error));
                self.end(&transition, &job, status);
            }
        }
    }

    fn spawn_driver(self: &Arc<Self>, job: Arc<SubmittedJob>) -> Result<()> {
        let registry = self.clone();
        let builder = thread::Builder::new().name(format!("job-{}", job.id.name()));
        let spawned = builder.spawn(move || {
            let outcome = registry.run(&job);
            let status = registry.conclude(&job, outcome);
            registry.end(&lock(&registry.transition), &job, status);
            registry.start_queued();
        });
        match spawned {
            Ok(_detached) => Ok(()),
            Err(cause) => Err(Error::Failed(format!("could not start the job's thread: {cause}"))),
        }
    }

    fn run(&self, job: &Arc<SubmittedJob>) -> Result<Outcome> {
        let context = JobContext {
            id: job.id,
            dispatcher: self.dispatcher.clone(),
            watcher: job.clone(),
            journal: Some(Journal::open(self.store.clone(), job.id)?),
            expected: Expected::default(),
        };
        run_driver(&job.files.to_job()?, &self.engine, context)
    }

    /// Saves what a job left, and returns its last status, which no client sees until `end`.
    fn conclude(&self, job: &SubmittedJob, outcome: Result<Outcome>) -> v1::JobStatus {
        let status = ending::conclude(&job.files, job.status(), outcome);
        if let Some(failure) = &status.failure {
            self.dispatcher.record_fault(&format!("job {} failed: {}", status.job, failure.message));
        }
        status
    }

    /// Stores a job's last status, and then shows it to clients.
    fn end(&self, _: &Transition, job: &SubmittedJob, status: v1::JobStatus) {
        let was_deleted = !lock(&self.jobs).contains_key(&job.id);
        if was_deleted {
            job.files.folder.remove(); // Its driver may have written since.
        } else if job.state().has_ended() {
            // It was cancelled, and clients have been told so. Its driver may have written since.
            job.files.folder.remove_blocks();
            return;
        } else if let Err(cause) = self.store.end_job(job.id, &status) {
            // The store still has the job as unfinished, so a restart would run it again. Nothing is lost.
            self.dispatcher.record_fault(&format!("job {}: {cause}", status.job));
        }

        tracing::info!(job = status.job, state = status.state().word(), "a job ended");
        job.mark_ended(status);
    }
}
