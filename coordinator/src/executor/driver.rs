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
pub(crate) fn run_driver(job: &Job, engine: &Engine, context: &JobContext) -> Result<Outcome> {
    loop {
        let executor = Arc::new(ClusterExecutor::new(context.clone(), engine.memory().clone()));
        match run_once(job, engine, context, executor.clone()) {
            Ok(report) => return Ok(Outcome { stats_json: stats_json(&report, executor.stats()), report }),
            Err(_) if executor.must_start_over() && context.can_start_over => {}
            Err(error) => return Err(error),
        }

        context.watcher.waiting(None);
        context.watcher.note("the workers that are left are too small for its tasks, so the job starts over");
        if let Some(journal) = &context.journal {
            journal.forget_plan();
        }
    }
}

fn run_once(job: &Job, engine: &Engine, context: &JobContext, executor: Arc<ClusterExecutor>) -> Result<Report> {
    let mut engine = engine.observed_by(context.watcher.clone()).delegating_to(executor.clone())?;
    let open_ledger = |journal: &Arc<Journal>| Ledger::open(engine.store().clone(), &journal.ledger_path());
    let ledger = context.journal.as_ref().map(open_ledger).transpose()?.map(Arc::new);
    if let Some(ledger) = &ledger {
        engine = engine.keeping(ledger.clone());
    }

    // A panic in one driver must not take the other jobs with it.
    let Ok(result) = catch_unwind(AssertUnwindSafe(|| job.run_with_diagnostics(&engine))) else {
        return Err(Error::Failed("the job hit a fault in Trigon itself; the coordinator's log says where".to_owned()));
    };
    if let (Err(error), Some(ledger), Some(journal)) = (&result, &ledger, &context.journal)
        && context.keeps_outputs
        && journal.is_worth_keeping_after(error)
        && !executor.must_start_over()
    {
        ledger.preserve();
    }
    result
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
