//! The state folder: an SQLite database of jobs and finished tasks, and a folder of files for each job.
//!
//! It must be whole at every moment, since a coordinator stops without ceremony.
//!
//! ```text
//! lock                  held by the one coordinator that uses the folder
//! trigon.db             the database, whose user_version is the format's version
//! jobs/ID/file-N        the uploaded files, until the job ends
//! jobs/ID/blocks/HASH   large results of tasks, until the job ends
//! jobs/ID/ledger.json   the versions of its inputs in place, and its staged outputs, until the job ends
//! jobs/ID/…             the answer and the outputs, until the job expires
//! ```

mod database;
mod job_folder;
mod journal;
mod state_folder;

pub(crate) use database::StoredJob;
pub(crate) use job_folder::JobFolder;
pub(crate) use journal::{Journal, TaskKey};
pub(crate) use state_folder::Store;
