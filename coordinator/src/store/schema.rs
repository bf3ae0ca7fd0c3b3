//! The database's tables, in each version of the state folder's format.

use rusqlite::{Connection, Result, params};

use super::checksum::seal;

/// Each leads from the version that is its position to the next. An empty database is version 0.
const MIGRATIONS: [fn(&Connection) -> Result<()>; 2] = [make_tables, add_checksums];

/// The version of everything in the state folder. A release migrates an earlier version, and refuses a later one.
pub(super) const FORMAT_VERSION: usize = MIGRATIONS.len();

pub(super) fn version(sql: &Connection) -> Result<usize> {
    sql.pragma_query_value(None, "user_version", |row| row.get(0))
}

/// Brings a database up to date, wholly or not at all.
pub(super) fn migrate(connection: &mut Connection) -> Result<()> {
    let sql = connection.transaction()?;
    for migration in &MIGRATIONS[version(&sql)?..] {
        migration(&sql)?;
    }
    sql.pragma_update(None, "user_version", FORMAT_VERSION)?;
    sql.commit()
}

/// `spec`, `status` and `outputs` are messages of the gRPC schema. A plan and its tasks hold only under its `protocol`.
fn make_tables(sql: &Connection) -> Result<()> {
    sql.execute_batch(
        "CREATE TABLE jobs (
            id INTEGER PRIMARY KEY, spec BLOB NOT NULL, status BLOB NOT NULL,
            protocol TEXT, plan_workers INTEGER, plan_memory INTEGER
        );
        CREATE TABLE tasks (job INTEGER NOT NULL, key BLOB NOT NULL, outputs BLOB NOT NULL, PRIMARY KEY (job, key));",
    )
}

/// Every message is sealed, and so is `uploads`, which has the hashes of a job's files end to end.
fn add_checksums(sql: &Connection) -> Result<()> {
    sql.execute_batch(
        "ALTER TABLE jobs ADD COLUMN uploads BLOB;
        ALTER TABLE jobs ADD COLUMN input_bytes INTEGER NOT NULL DEFAULT 0;
        DELETE FROM tasks;",
    )?;
    let mut select = sql.prepare("SELECT id, spec, status FROM jobs")?;
    let jobs = select.query_map([], |row| <(u64, Vec<u8>, Vec<u8>)>::try_from(row))?.collect::<Result<Vec<_>>>()?;
    for (id, spec, status) in jobs {
        let row = params![id, seal(spec), seal(status), seal(Vec::new())];
        sql.execute("UPDATE jobs SET spec = ?2, status = ?3, uploads = ?4 WHERE id = ?1", row)?;
    }
    Ok(())
}
