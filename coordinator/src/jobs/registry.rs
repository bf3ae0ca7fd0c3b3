//! All the submitted jobs: queues them, runs each driver on a thread, and lets results expire.
//!
//! The methods that change a job touch the disk, so async code calls them from blocking threads.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use trigon::internal::{self, Ledger};
use trigon::{Engine, Error, Result};
use trigon_proto::v1::{self, JobState};

use super::ending;
use super::files::JobFiles;
use super::queue::{Unfinished, jobs_to_start};
use super::submitted::SubmittedJob;
use crate::clock::now_ms;
use crate::dispatcher::Dispatcher;
use crate::executor::{Expected, JobContext, Outcome, run_driver};
use crate::scheduler::JobId;
use crate::store::{Journal, Store, StoredJob, Submission};
use crate::sync::lock;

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
        for StoredJob { id, record } in store.recover()? {
            let (submission, status) = record.unwrap_or_else(|| (Submission::default(), damaged_status(id)));
            let files = JobFiles { submission, folder: store.job_folder(id) };
            if status.state().has_ended() {
                // A job that was cancelled just before a crash may have left staged outputs. Dropping discards them.
                drop(Ledger::open(engine.store().clone(), &files.folder.ledger_path()));
            }
            jobs.insert(id, Arc::new(SubmittedJob::new(id, files, status)));
        }

        let store = Arc::new(store);
        let registry = Arc::new(Self { store, dispatcher, engine, jobs: Mutex::new(jobs), transition: Mutex::new(()) });
        registry.start_queued(&lock(&registry.transition), None);
        Ok(registry)
    }

    /// The way to the URLs under the data roots.
    pub fn data(&self) -> &internal::Store {
        self.engine.store()
    }

    pub fn find(&self, name: &str) -> Option<Arc<SubmittedJob>> {
        let id = JobId::from_name(name)?;
        lock(&self.jobs).get(&id).cloned()
    }

    /// The newest job that has this key.
    pub fn find_by_key(&self, key: &str) -> Option<Arc<SubmittedJob>> {
        lock(&self.jobs).values().filter(|job| job.has_key(key)).max_by_key(|job| job.submitted_ms()).cloned()
    }

    pub fn oldest_first(&self) -> Vec<Arc<SubmittedJob>> {
        let mut jobs: Vec<_> = lock(&self.jobs).values().cloned().collect();
        jobs.sort_by_cached_key(|job| (job.submitted_ms(), job.id));
        jobs
    }

    pub fn count(&self, state: JobState) -> usize {
        lock(&self.jobs).values().filter(|job| job.state() == state).count()
    }

    /// Stores and queues a job whose files are in place. If another has its key, and is not the one that it `replaces`,
    /// it returns that one.
    pub fn admit(self: &Arc<Self>, job: SubmittedJob, replaces: Option<JobId>) -> Result<Arc<SubmittedJob>> {
        let transition = lock(&self.transition);
        if let Some(earlier) = self.find_by_key(&job.files.submission.spec.key)
            && Some(earlier.id) != replaces
        {
            return Ok(earlier);
        }
        let status = job.status();
        self.store.add_job(job.id, &job.files.submission, &status)?;
        tracing::info!(job = job.id.name(), title = status.title, "a job came");

        let job = Arc::new(job);
        lock(&self.jobs).insert(job.id, job.clone());
        self.start_queued(&transition, None);
        Ok(job)
    }

    /// The job is cancelled for good when this returns, although its driver may take a moment to stop.
    pub fn cancel(self: &Arc<Self>, job: &SubmittedJob) {
        self.cancel_within(&lock(&self.transition), job);
    }

    /// Queues a job again if it can be retried, and else leaves it as it is.
    pub fn retry(self: &Arc<Self>, job: &SubmittedJob) -> Result<()> {
        let transition = lock(&self.transition);
        let failed = job.status();
        if !failed.is_retryable() || self.was_deleted(job) {
            return Ok(());
        }
        if !job.files.has_its_inputs() {
            return Err(Error::Failed(format!("the inputs of job {} are gone; submit it anew", failed.job)));
        }

        let v1::JobStatus { job: name, title, submitted_ms, .. } = failed;
        let queued =
            v1::JobStatus { job: name, state: JobState::Queued.into(), title, submitted_ms, ..Default::default() };
        self.store.set_status(job.id, &queued)?;
        tracing::info!(job = queued.job, "a job is retried");
        job.set_status(queued);
        self.start_queued(&transition, None);
        Ok(())
    }

    pub fn delete(self: &Arc<Self>, job: &SubmittedJob) -> Result<()> {
        self.delete_within(&lock(&self.transition), job)
    }

    /// Removes the large task results of failed jobs, which only save time if those are retried.
    pub fn make_room(&self) {
        let _transition = lock(&self.transition);
        for job in self.oldest_first().iter().filter(|job| job.state() == JobState::Failed) {
            job.files.folder.remove_blocks();
        }
    }

    /// Deletes the jobs that ended longer ago than `keep`.
    pub fn expire(self: &Arc<Self>, keep: Duration) {
        for job in self.oldest_first() {
            let transition = lock(&self.transition);
            let age = Duration::from_millis(now_ms().saturating_sub(job.ended_ms()));
            if job.state().has_ended()
                && age > keep
                && let Err(cause) = self.delete_within(&transition, &job)
            {
                tracing::warn!(job = job.id.name(), "could not expire a job: {cause}");
            }
        }
    }

    fn cancel_within(self: &Arc<Self>, transition: &Transition, job: &SubmittedJob) {
        if !job.state().has_ended() {
            job.interrupt();
            self.end(transition, job, ending::conclude(&job.files, job.status(), Err(Error::Cancelled)));
        }
    }

    fn delete_within(self: &Arc<Self>, transition: &Transition, job: &SubmittedJob) -> Result<()> {
        self.cancel_within(transition, job);
        self.store.delete_job(job.id)?;
        lock(&self.jobs).remove(&job.id);
        Ok(())
    }

    fn was_deleted(&self, job: &SubmittedJob) -> bool {
        !lock(&self.jobs).contains_key(&job.id)
    }

    /// Starts the queued jobs that there is room for, once the one that is `ending` has gone.
    fn start_queued(self: &Arc<Self>, transition: &Transition, ending: Option<JobId>) {
        let mut jobs = self.oldest_first();
        jobs.retain(|job| !job.state().has_ended() && Some(job.id) != ending);
        let as_unfinished = |job: &Arc<SubmittedJob>| Unfinished {
            input_bytes: job.files.submission.input_bytes,
            is_running: job.state() == JobState::Running,
        };
        let unfinished: Vec<_> = jobs.iter().map(as_unfinished).collect();

        for position in jobs_to_start(&unfinished, self.engine.memory().for_task() as u64) {
            let job = &jobs[position];
            job.mark_running();
            if let Err(error) = self.spawn_driver(job.clone()) {
                let status = ending::conclude(&job.files, job.status(), Err(error));
                self.store_end(transition, job, &status);
                job.set_status(status);
            }
        }
    }

    fn spawn_driver(self: &Arc<Self>, job: Arc<SubmittedJob>) -> Result<()> {
        let registry = self.clone();
        let builder = thread::Builder::new().name(format!("job-{}", job.id.name()));
        let spawned = builder.spawn(move || {
            let outcome = registry.run(&job);
            let status = ending::conclude(&job.files, job.status(), outcome);

            let transition = lock(&registry.transition);
            // If it was cancelled, clients have been told so. But its driver may have written since.
            if registry.was_deleted(&job) {
                job.files.folder.remove();
            } else if job.state().has_ended() {
                job.files.folder.remove_blocks();
            } else {
                registry.end(&transition, &job, status);
            }
        });
        match spawned {
            Ok(_detached) => Ok(()),
            Err(cause) => Err(Error::Failed(format!("could not start the job's thread: {cause}"))),
        }
    }

    fn run(&self, job: &Arc<SubmittedJob>) -> Result<Outcome> {
        let versions = job.files.upload_versions();
        job.files.check_uploads()?;
        let context = JobContext {
            id: job.id,
            dispatcher: self.dispatcher.clone(),
            watcher: job.clone(),
            journal: Some(Arc::new(Journal::open(self.store.clone(), job.id)?)),
            expected: Expected::default(),
            can_start_over: true,
            keeps_outputs: false,
        };
        let outcome = run_driver(&job.files.to_job()?, &self.engine, &context);
        if job.files.upload_versions() != versions {
            job.files.check_uploads()?;
        }
        outcome
    }

    /// Stores a job's last status, and then shows it to clients. The next job starts in between, so that a client never
    /// finds queued jobs and no running one.
    fn end(self: &Arc<Self>, transition: &Transition, job: &SubmittedJob, status: v1::JobStatus) {
        self.store_end(transition, job, &status);
        self.start_queued(transition, Some(job.id));
        job.set_status(status);
    }

    fn store_end(&self, _: &Transition, job: &SubmittedJob, status: &v1::JobStatus) {
        if let Some(failure) = &status.failure {
            self.dispatcher.record_fault(&format!("job {} failed: {}", status.job, failure.message));
        }
        if let Err(cause) = self.store.set_status(job.id, status) {
            // The store still has the job as unfinished, so a restart would run it again. Nothing is lost.
            self.dispatcher.record_fault(&format!("job {}: {cause}", status.job));
        }
        tracing::info!(job = status.job, state = status.state().word(), "a job ended");
    }
}

/// The status of a job whose record can't be read. Its files stay until it expires.
fn damaged_status(id: JobId) -> v1::JobStatus {
    let error = Error::Failed("its record in trigon.db is damaged; restore that from a copy, or submit it anew".into());
    let failure = Some(v1::Failure::from(&error));
    v1::JobStatus { job: id.name(), state: JobState::Failed.into(), failure, ended_ms: now_ms(), ..Default::default() }
}
