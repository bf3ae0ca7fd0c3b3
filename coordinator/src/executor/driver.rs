//! Runs a job to its end, and adds the cluster's figures to its report.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use serde_json::json;
use trigon::internal::Ledger;
use trigon::{Engine, Error, Job, Report, Result};

use super::cluster::{ClusterExecutor, ClusterStats};
use super::context::JobContext;
use crate::store::Journal;

/// All that came of a job on a cluster.
pub struct Outcome {
    /// What the library reports.
    pub report: Report,
    /// Its stats with the cluster's, as a JSON object.
    pub stats_json: String,
}

/// Runs a job's driver on `engine`, and its tasks on the workers. It blocks.
pub(crate) fn run_driver(job: &Job, engine: &Engine, context: JobContext) -> Result<Outcome> {
    let watcher = context.watcher.clone();
    let ledger_path = context.journal.as_ref().map(Journal::ledger_path);
    let executor = Arc::new(ClusterExecutor::new(context, engine.memory().clone()));
    let mut engine = engine.observed_by(watcher).delegating_to(executor.clone())?;
    if let Some(path) = ledger_path {
        let ledger = Ledger::open(engine.store().clone(), &path)?;
        engine = engine.keeping(ledger);
    }

    // A panic in one driver must not take the other jobs with it.
    let Ok(result) = catch_unwind(AssertUnwindSafe(|| job.run_with_diagnostics(&engine))) else {
        return Err(Error::Failed("the job hit a fault in Trigon itself; the coordinator's log says where".to_owned()));
    };
    let report = result?;

    let stats_json = stats_json(&report, executor.stats());
    Ok(Outcome { report, stats_json })
}

fn stats_json(report: &Report, cluster: ClusterStats) -> String {
    let mut stats = serde_json::to_value(&report.stats).unwrap_or_default();
    if let Some(fields) = stats.as_object_mut() {
        let workers = cluster.tasks_by_worker.iter().map(|(name, tasks)| json!({"name": name, "tasks": tasks}));
        fields.insert("workers".to_owned(), workers.collect());
        fields.insert("coordinator_bytes_sent".to_owned(), cluster.bytes_sent.into());
        fields.insert("coordinator_bytes_received".to_owned(), cluster.bytes_received.into());
        fields.insert("tasks_redone".to_owned(), cluster.tasks_redone.into());
        fields.insert("tasks_resumed".to_owned(), cluster.tasks_resumed.into());
    }
    stats.to_string()
}
