//! The SQLite database of jobs and finished tasks. All the SQL is here, but for the `schema`.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use prost::Message;
use rusqlite::{Connection, OptionalExtension, Row, params};
use trigon::internal::Plan;
use trigon::{Error, Result};
use trigon_proto::blocks::Hash;
use trigon_proto::{PROTOCOL, v1};

use super::checksum::{seal, unseal};
use super::schema::{self, FORMAT_VERSION};
use crate::scheduler::JobId;
use crate::sync::lock;

const DATABASE_FILE: &str = "trigon.db";
const LOG_FILE: &str = "trigon.db-wal";

/// Exclusive locking needs no shared memory, so the write-ahead log works on a network file system too.
const PRAGMAS: &str = "
    PRAGMA auto_vacuum = FULL;
    PRAGMA locking_mode = EXCLUSIVE;
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = FULL;
";

/// What a client has sent of a job.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Submission {
    pub spec: v1::JobSpec,
    /// One for each of the spec's files. A job that came in the first format has none.
    pub upload_hashes: Vec<Hash>,
    /// The size of the inputs that its driver may hold, wherever they are.
    pub input_bytes: u64,
}

pub(crate) struct StoredJob {
    pub id: JobId,
    /// What came, and its status as it was queued or as it ended. It is absent if it is damaged.
    pub record: Option<(Submission, v1::JobStatus)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Durability {
    /// Waits for the disk. It is for what clients have been promised.
    SurvivesPowerCut,
    /// Does not wait. It is for plans and tasks: if a power cut takes them, the tasks run again.
    SurvivesCrash,
}

pub(super) struct Database {
    folder: PathBuf,
    connection: Mutex<Connection>,
}

impl Database {
    /// Opens the database in a folder, or creates it if that has no jobs. The error says what is wrong, and the cure.
    pub fn open(folder: &Path, has_jobs: bool) -> Result<Self, String> {
        let path = folder.join(DATABASE_FILE);
        let lost = format!(
            "{DATABASE_FILE} is missing or empty, but jobs/ is not; restore it from a copy, or start with a new folder"
        );
        // SQLite would delete the log of an empty database, which may be needed to restore it.
        if has_jobs && fs::metadata(&path).map_or(true, |file| file.len() == 0) {
            return Err(lost);
        }

        let damaged = |cause| format!("{DATABASE_FILE}: {cause}; restore it from a copy, or start with a new folder");
        let mut connection = Connection::open(path).map_err(damaged)?;
        connection.execute_batch(PRAGMAS).map_err(damaged)?;
        match schema::version(&connection).map_err(damaged)? {
            0 if has_jobs => return Err(lost),
            FORMAT_VERSION => {}
            earlier if earlier < FORMAT_VERSION => schema::migrate(&mut connection)
                .map_err(|cause| format!("could not bring {DATABASE_FILE} to version {FORMAT_VERSION}: {cause}"))?,
            later => {
                return Err(format!(
                    "its format is version {later}, and this release knows {FORMAT_VERSION}; use a later release"
                ));
            }
        }
        Ok(Self { folder: folder.to_owned(), connection: Mutex::new(connection) })
    }

    /// The bytes that it takes on the disk.
    pub fn size(&self) -> u128 {
        let file_size = |name| fs::metadata(self.folder.join(name)).map_or(0, |file| u128::from(file.len()));
        file_size(DATABASE_FILE) + file_size(LOG_FILE)
    }

    /// Every job. It drops the plans and tasks of another release, which this one would cut or compute differently.
    pub fn recover_jobs(&self) -> Result<Vec<StoredJob>> {
        self.transaction(Durability::SurvivesPowerCut, |sql| {
            sql.execute("DELETE FROM tasks WHERE job IN (SELECT id FROM jobs WHERE protocol != ?1)", [PROTOCOL])?;
            sql.execute("UPDATE jobs SET protocol = NULL WHERE protocol != ?1", [PROTOCOL])?;

            let mut select = sql.prepare("SELECT id, spec, status, uploads, input_bytes FROM jobs")?;
            select.query_map([], |row| Ok(StoredJob { id: JobId(row.get("id")?), record: read_job(row) }))?.collect()
        })
    }

    pub fn add_job(&self, job: JobId, submission: &Submission, status: &v1::JobStatus) -> Result<()> {
        let Submission { spec, upload_hashes, input_bytes } = submission;
        let row = params![job.0, encode(spec), encode(status), seal(upload_hashes.concat()), input_bytes];
        self.transaction(Durability::SurvivesPowerCut, |sql| {
            sql.execute("INSERT INTO jobs (id, spec, status, uploads, input_bytes) VALUES (?1, ?2, ?3, ?4, ?5)", row)?;
            Ok(())
        })
    }

    /// Records a job's status, and drops its tasks if it will never run again.
    pub fn set_status(&self, job: JobId, status: &v1::JobStatus) -> Result<()> {
        if status.has_ended_for_good() {
            self.drop_tasks(job);
        }
        let row = params![job.0, encode(status)];
        self.transaction(Durability::SurvivesPowerCut, |sql| {
            sql.execute("UPDATE jobs SET status = ?2 WHERE id = ?1", row).map(drop)
        })
    }

    pub fn delete_job(&self, job: JobId) -> Result<()> {
        self.drop_tasks(job);
        self.transaction(Durability::SurvivesPowerCut, |sql| {
            sql.execute("DELETE FROM jobs WHERE id = ?1", [job.0]).map(drop)
        })
    }

    /// Records that stay only waste room, so damage among them must not keep a job from ending.
    fn drop_tasks(&self, job: JobId) {
        let _ =
            self.transaction(Durability::SurvivesCrash, |sql| sql.execute("DELETE FROM tasks WHERE job = ?1", [job.0]));
    }

    /// Any plan gives the right answer, so it has no checksum. But one that no coordinator could have made is ignored.
    pub fn plan(&self, job: JobId) -> Result<Option<Plan>> {
        let select = "SELECT plan_workers, plan_memory FROM jobs
            WHERE id = ?1 AND protocol = ?2 AND plan_workers BETWEEN 1 AND 65535 AND plan_memory >= 8 << 20";
        self.transaction(Durability::SurvivesCrash, |sql| {
            let plan = |row: &Row| Ok(Plan { workers: row.get("plan_workers")?, task_memory: row.get("plan_memory")? });
            sql.query_row(select, params![job.0, PROTOCOL], plan).optional()
        })
    }

    pub fn set_plan(&self, job: JobId, plan: Option<Plan>) -> Result<()> {
        let update = "UPDATE jobs SET protocol = ?2, plan_workers = ?3, plan_memory = ?4 WHERE id = ?1";
        let row = params![job.0, PROTOCOL, plan.map(|plan| plan.workers), plan.map(|plan| plan.task_memory)];
        self.transaction(Durability::SurvivesCrash, |sql| sql.execute(update, row).map(drop))
    }

    /// Absent if the task has no record, or a damaged one.
    pub fn task(&self, job: JobId, key: &Hash) -> Result<Option<v1::TaskRecord>> {
        self.transaction(Durability::SurvivesCrash, |sql| {
            let mut select = sql.prepare_cached("SELECT outputs FROM tasks WHERE job = ?1 AND key = ?2")?;
            Ok(select.query_row(params![job.0, key], |row| Ok(decode(row, "outputs"))).optional()?.flatten())
        })
    }

    pub fn task_count(&self, job: JobId) -> Result<u64> {
        let select = "SELECT count(*) FROM tasks WHERE job = ?1";
        self.transaction(Durability::SurvivesCrash, |sql| sql.query_row(select, [job.0], |row| row.get(0)))
    }

    pub fn add_task(&self, job: JobId, key: &Hash, record: &v1::TaskRecord) -> Result<()> {
        self.transaction(Durability::SurvivesCrash, |sql| {
            let mut insert = sql.prepare_cached("INSERT OR REPLACE INTO tasks VALUES (?1, ?2, ?3)")?;
            insert.execute(params![job.0, key, encode(record)])?;
            Ok(())
        })
    }

    fn transaction<T>(
        &self,
        durability: Durability,
        statements: impl FnOnce(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T> {
        run_transaction(&mut lock(&self.connection), durability, statements)
            .map_err(|cause| Error::Failed(format!("could not use the coordinator's store: {cause}")))
    }
}

fn run_transaction<T>(
    connection: &mut Connection,
    durability: Durability,
    statements: impl FnOnce(&Connection) -> rusqlite::Result<T>,
) -> rusqlite::Result<T> {
    connection.execute_batch(match durability {
        Durability::SurvivesPowerCut => "PRAGMA synchronous = FULL",
        Durability::SurvivesCrash => "PRAGMA synchronous = NORMAL",
    })?;

    let transaction = connection.transaction()?;
    let result = statements(&transaction)?;
    transaction.commit()?;

    if durability == Durability::SurvivesPowerCut {
        // This hands freed pages back to the disk. If it fails, the log still holds the transaction.
        let _ = connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)");
    }
    Ok(result)
}

fn read_job(row: &Row) -> Option<(Submission, v1::JobStatus)> {
    let uploads: Vec<u8> = row.get("uploads").ok()?;
    let (upload_hashes, _) = unseal(&uploads)?.as_chunks();
    let input_bytes = row.get("input_bytes").ok()?;
    let submission = Submission { spec: decode(row, "spec")?, upload_hashes: upload_hashes.to_vec(), input_bytes };
    Some((submission, decode(row, "status")?))
}

fn encode(message: &impl Message) -> Vec<u8> {
    seal(message.encode_to_vec())
}

/// Reads a column that holds a message, unless it is damaged.
fn decode<M: Message + Default>(row: &Row, column: &str) -> Option<M> {
    let sealed: Vec<u8> = row.get(column).ok()?;
    M::decode(unseal(&sealed)?).ok()
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    const JOB: JobId = JobId(1);
    const KEY: Hash = [7; 32];

    /// With one job that has a plan and a finished task.
    fn with_running_job() -> (TempDir, Database) {
        let folder = tempfile::tempdir().unwrap();
        let database = Database::open(folder.path(), false).unwrap();
        database.add_job(JOB, &Submission::default(), &v1::JobStatus::default()).unwrap();
        database.set_plan(JOB, Some(Plan { workers: 3, task_memory: 1 << 30 })).unwrap();
        database.add_task(JOB, &KEY, &v1::TaskRecord::default()).unwrap();
        (folder, database)
    }

    #[test]
    fn a_plan_and_its_tasks_outlast_a_restart() {
        let (folder, database) = with_running_job();
        drop(database);

        let database = Database::open(folder.path(), false).unwrap();
        assert_eq!(database.recover_jobs().unwrap().len(), 1);
        let plan = database.plan(JOB).unwrap().unwrap();
        assert_eq!((plan.workers, plan.task_memory), (3, 1 << 30));
        assert!(database.task(JOB, &KEY).unwrap().is_some());
    }

    #[test]
    fn a_job_from_another_release_is_kept_without_its_plan_and_tasks() {
        let (_folder, database) = with_running_job();
        lock(&database.connection).execute("UPDATE jobs SET protocol = 'another'", []).unwrap();

        assert_eq!(database.recover_jobs().unwrap().len(), 1);
        assert!(database.plan(JOB).unwrap().is_none());
        assert!(database.task(JOB, &KEY).unwrap().is_none());
    }

    #[test]
    fn an_ended_job_keeps_its_status_and_loses_its_tasks() {
        let (_folder, database) = with_running_job();
        let status = v1::JobStatus { state: v1::JobState::Done.into(), ..v1::JobStatus::default() };
        database.set_status(JOB, &status).unwrap();

        assert_eq!(database.recover_jobs().unwrap().remove(0).record.unwrap().1, status);
        assert!(database.task(JOB, &KEY).unwrap().is_none());
    }

    #[test]
    fn a_damaged_record_is_not_believed() {
        let (_folder, database) = with_running_job();
        // These bytes are well-formed as either message.
        let damage = "UPDATE jobs SET spec = x'3007'; UPDATE tasks SET outputs = x'3007'";
        lock(&database.connection).execute_batch(damage).unwrap();

        assert!(database.recover_jobs().unwrap()[0].record.is_none());
        assert!(database.task(JOB, &KEY).unwrap().is_none());
    }

    #[test]
    fn a_job_can_be_deleted_though_the_table_of_tasks_is_ruined() {
        let (_folder, database) = with_running_job();
        lock(&database.connection).execute_batch("DROP TABLE tasks").unwrap();

        database.delete_job(JOB).unwrap();
        assert!(database.plan(JOB).unwrap().is_none());
    }

    #[test]
    fn a_later_format_is_refused() {
        let (folder, database) = with_running_job();
        lock(&database.connection).pragma_update(None, "user_version", FORMAT_VERSION + 1).unwrap();
        drop(database);

        let reason = Database::open(folder.path(), false).err().unwrap();
        assert!(reason.ends_with("use a later release"), "{reason}");
    }
}
