//! The state folder: an SQLite database of jobs and finished tasks, and a folder of files for each job.
//!
//! It must be whole at every moment, since a coordinator stops without ceremony. Nothing in it is trusted: each record
//! and each file is checked against a hash when it is used.
//!
//! ```text
//! lock                  held by the one coordinator that uses the folder
//! reserve               room for ending and deleting jobs when the disk is full
//! trigon.db             the database, whose user_version is the format's version
//! jobs/ID.partial/      an upload that is under way
//! jobs/ID/file-N        the uploaded files, until the job ends for good
//! jobs/ID/blocks/HASH   large results of tasks, for as long, while there is room
//! jobs/ID/ledger.json   the versions of its inputs in place, and its staged outputs, while the job runs
//! jobs/ID/…             the answer and the outputs, until the job expires
//! ```

mod block_files;
mod checksum;
mod database;
mod job_folder;
mod journal;
mod schema;
mod state_folder;

pub(crate) use checksum::hash_of;
pub(crate) use database::{StoredJob, Submission};
pub(crate) use job_folder::JobFolder;
pub(crate) use journal::{Journal, TaskKey};
pub(crate) use state_folder::Store;
