//! `trigon jobs`.

use std::time::{Duration, SystemTime};

use serde_json::{Value, json};
use trigon::Result;
use trigon::internal::{table, words};
use trigon_proto::v1;

use super::connection::Connection;
use super::destinations::Destinations;
use super::results;
use crate::args::{JobsCommand, OneJob, Printing, Remote, ResultArgs};
use crate::console::Console;
use crate::failure::Failure;
use crate::printing::{print, print_json};

pub(crate) async fn run(command: &JobsCommand) -> Result<(), Failure> {
    match command {
        JobsCommand::List(remote) => list(remote).await?,
        JobsCommand::Status(job) => show(&connect(&job.remote)?.get_job(&job.id).await?, &job.remote)?,
        JobsCommand::Cancel(job) => show(&connect(&job.remote)?.cancel_job(&job.id).await?, &job.remote)?,
        JobsCommand::Retry(job) => show(&connect(&job.remote)?.retry_job(&job.id).await?, &job.remote)?,
        JobsCommand::Delete(job) => delete(job).await?,
        JobsCommand::Result(args) => fetch_result(args).await?,
    }
    Ok(())
}

fn connect(remote: &Remote) -> Result<Connection> {
    Connection::new(&remote.cluster, &remote.access)
}

async fn list(remote: &Remote) -> Result<()> {
    let jobs = connect(remote)?.list_jobs().await?;
    if remote.json {
        print_json(&json!({ "jobs": jobs.iter().map(job_json).collect::<Value>() }))
    } else if jobs.is_empty() {
        print("no jobs\n")
    } else {
        print(&jobs_table(&jobs))
    }
}

fn show(status: &v1::JobStatus, remote: &Remote) -> Result<()> {
    if remote.json {
        return print_json(&job_json(status));
    }
    let mut text = jobs_table(std::slice::from_ref(status));
    if let Some(failure) = &status.failure {
        text += &format!("{}\n", words::printable(&failure.message));
    }
    print(&text)
}

async fn delete(job: &OneJob) -> Result<()> {
    connect(&job.remote)?.delete_job(&job.id).await?;
    if job.remote.json {
        print_json(&json!({ "job": job.id, "deleted": true }))
    } else {
        print(&format!("deleted {}\n", job.id))
    }
}

async fn fetch_result(args: &ResultArgs) -> Result<(), Failure> {
    let OneJob { id, remote } = &args.job;
    let connection = connect(remote)?;
    // Waiting retries a broken connection, so a wrong address has to be found first.
    connection.get_job(id).await?;

    let console = Console::new();
    let status = results::wait(&connection, id, &console).await?;
    if status.state() == v1::JobState::Done {
        let given = Destinations { main: args.output.clone(), second: args.second_output.clone() };
        results::download_outputs(&connection, &status, &given.or_as_submitted(&status)?, &console).await?;
    }
    results::report(&connection, status, Printing { json: remote.json, stats: args.stats }, &console).await
}

fn job_json(status: &v1::JobStatus) -> Value {
    json!({
        "job": status.job,
        "state": status.state().word(),
        "stage": if status.stage.is_empty() { None } else { Some(&status.stage) },
        "title": status.title,
        "tasks_done": status.tasks_done,
        "tasks_total": status.tasks_total,
        "waiting": if status.waiting.is_empty() { None } else { Some(&status.waiting) },
        "error": status.failure.as_ref().map(|failure| &failure.message),
        "submitted": timestamp(status.submitted_ms),
        "started": timestamp(status.started_ms),
        "ended": timestamp(status.ended_ms),
    })
}

fn jobs_table(jobs: &[v1::JobStatus]) -> String {
    let header = ["job", "state", "tasks", "submitted", "what"];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows.extend(jobs.iter().map(job_row));
    table("<<><<", rows)
}

fn job_row(status: &v1::JobStatus) -> Vec<String> {
    vec![
        status.job.clone(),
        if status.waiting.is_empty() { status.activity() } else { status.waiting.clone() },
        format!("{} of {}", words::grouped(status.tasks_done), words::grouped(status.tasks_total)),
        timestamp(status.submitted_ms).unwrap_or_default(),
        words::printable(&status.title),
    ]
}

/// A time in RFC 3339. Zero stands for one that has not come.
fn timestamp(milliseconds: u64) -> Option<String> {
    if milliseconds == 0 {
        return None;
    }
    let time = SystemTime::UNIX_EPOCH + Duration::from_millis(milliseconds);
    Some(humantime::format_rfc3339_seconds(time).to_string())
}
