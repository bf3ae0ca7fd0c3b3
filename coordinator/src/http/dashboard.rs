//! One self-contained page, which reloads itself. All text that came from outside goes through [`escape`].

use trigon::internal::words;
use trigon_proto::VERSION;
use trigon_proto::v1::{self, JobState};

use crate::clock::now_ms;
use crate::dispatcher::LoggedFault;
use crate::jobs::{Cell, Registry, SubmittedJob};

const STYLE: &str = include_str!("dashboard.css");
const MAX_JOBS_SHOWN: usize = 50;
/// A square of 32 by 32. In a larger job, a cell stands for several tasks.
const MAX_MAP_CELLS: u64 = 1024;

pub(super) fn render(registry: &Registry) -> String {
    let now = now_ms();
    let workers = registry.dispatcher.workers();
    let worker_count = words::counted(workers.len(), "worker", "workers");
    let job_count = words::counted(registry.count(JobState::Running), "job", "jobs");

    let jobs = jobs_section(registry, now);
    let workers = workers_section(&workers);
    let faults = faults_section(&registry.dispatcher.faults(), now);
    format!(
        "<!doctype html>\n<html lang=en>\
         <head><meta charset=utf-8><meta name=viewport content='width=device-width'>\
         <meta http-equiv=refresh content=2><link rel=icon href='data:,'>\
         <title>Trigon</title><style>{STYLE}</style></head>\
         <body><h1>Trigon</h1><p>{worker_count} · {job_count} running · release {VERSION}</p>\
         {jobs}{workers}{faults}</body></html>\n"
    )
}

/// Running jobs, then queued ones, then ended ones, and within each the newest first.
fn jobs_section(registry: &Registry, now: u64) -> String {
    let mut jobs = registry.oldest_first();
    jobs.reverse();
    jobs.sort_by_cached_key(|job| (job.state().has_ended(), job.state() == JobState::Queued));

    let rows = jobs.iter().take(MAX_JOBS_SHOWN).map(|job| job_row(job, now)).collect();
    section("Jobs", &["Job", "What", "State", "Tasks", "Time"], rows, "No jobs.")
}

fn workers_section(workers: &[v1::Worker]) -> String {
    let rows = workers.iter().map(worker_row).collect();
    section("Workers", &["Worker", "Address", "Threads", "Tasks", "Rate", "Memory"], rows, "No workers.")
}

fn faults_section(faults: &[LoggedFault], now: u64) -> String {
    let rows = faults.iter().map(|fault| fault_row(fault, now)).collect();
    section("Recent faults", &["When", "What"], rows, "None.")
}

fn section(title: &str, headings: &[&str], rows: String, if_empty: &str) -> String {
    if rows.is_empty() {
        return format!("<h2>{title}</h2><p>{if_empty}</p>");
    }
    let headings = headings.join("</th><th>");
    format!("<h2>{title}</h2><table><tr><th>{headings}</th></tr>{rows}</table>")
}

fn job_row(job: &SubmittedJob, now: u64) -> String {
    let status = job.status();
    let id = escape(&status.job);
    let title = escape(&status.title);
    let remark = match &status.failure {
        Some(failure) => escape(&failure.message),
        None => escape(&status.waiting),
    };
    let map = if status.state() == JobState::Running { task_map(job) } else { String::new() };
    let state = status.state().word();
    let activity = escape(&status.activity());
    let progress = progress_bar(status.tasks_done, status.tasks_total);
    let time = job_time(&status, now);
    format!(
        "<tr><td><code>{id}</code></td>\
         <td class=text>{title}<p>{remark}</p>{map}</td>\
         <td class={state}>{activity}</td>\
         <td>{progress}</td>\
         <td>{time}</td></tr>"
    )
}

fn progress_bar(done: u64, total: u64) -> String {
    let max = total.max(1);
    format!("<progress value={done} max={max}></progress>{} of {}", words::grouped(done), words::grouped(total))
}

/// How long a job has run, and if it is making progress, how long the rest would take at the same rate.
fn job_time(status: &v1::JobStatus, now: u64) -> String {
    let has_started = status.started_ms != 0;
    let until = if status.state().has_ended() { status.ended_ms } else { now };
    let elapsed = if has_started { until.saturating_sub(status.started_ms) } else { 0 };

    let is_working = status.state() == JobState::Running && status.waiting.is_empty();
    let is_part_done = 0 < status.tasks_done && status.tasks_done < status.tasks_total;
    if !(is_working && is_part_done) {
        return duration(elapsed);
    }

    let tasks_left = status.tasks_total - status.tasks_done;
    let left = elapsed as f64 * tasks_left as f64 / status.tasks_done as f64;
    format!("{}, about {} left", duration(elapsed), duration(left as u64))
}

/// A square of the job's tasks in order, which for a square product is the map of its tiles.
fn task_map(job: &SubmittedJob) -> String {
    let cells = job.task_cells(MAX_MAP_CELLS);
    let columns = (cells.len() as f64).sqrt().ceil().max(1.0);
    let draw = |cell| match cell {
        Cell::Finished => "<i class=finished></i>",
        Cell::Started => "<i class=out></i>",
        Cell::NotStarted => "<i></i>",
    };
    let cells: String = cells.into_iter().map(draw).collect();
    format!(
        "<div class=map title='Green tasks have finished, and yellow ones are handed out' \
         style='grid-template-columns:repeat({columns},9px)'>{cells}</div>"
    )
}

fn worker_row(worker: &v1::Worker) -> String {
    let v1::Worker { threads, tasks_per_second, memory, memory_used, .. } = *worker;
    let name = escape(&worker.name);
    let address = escape(&worker.address);
    let isa = escape(&worker.isa);
    let tasks = words::grouped(worker.tasks_done);
    let used = words::size(memory_used.into());
    let limit = words::size(memory.into());
    format!(
        "<tr><td class=text>{name}</td>\
         <td class=text>{address}</td>\
         <td>{threads} ({isa})</td>\
         <td>{tasks}</td>\
         <td>{tasks_per_second:.1} a second</td>\
         <td><meter value={memory_used} max={memory}></meter>{used} of {limit}</td></tr>"
    )
}

fn fault_row(fault: &LoggedFault, now: u64) -> String {
    let age = duration(now.saturating_sub(fault.time_ms));
    let text = escape(&fault.text);
    format!("<tr><td>{age} ago</td><td class=text>{text}</td></tr>")
}

/// In the largest unit of which there are at least two.
fn duration(milliseconds: u64) -> String {
    const MINUTE: u64 = 60;
    const HOUR: u64 = 60 * MINUTE;

    let seconds = milliseconds / 1000;
    if seconds < 10 {
        format!("{:.1} s", milliseconds as f64 / 1000.0)
    } else if seconds < 2 * MINUTE {
        format!("{seconds} s")
    } else if seconds < 2 * HOUR {
        format!("{} min", seconds / MINUTE)
    } else {
        format!("{:.1} h", seconds as f64 / HOUR as f64)
    }
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            other => escaped.push(other),
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_with_a_meaning_in_html_is_escaped_once() {
        assert_eq!(escape(r#"<a b="&lt;" c='é'>"#), "&lt;a b=&quot;&amp;lt;&quot; c=&#39;é&#39;&gt;");
    }

    #[test]
    fn no_text_of_a_worker_reaches_the_page_unescaped() {
        let tag = || "<b>".to_owned();
        let row = worker_row(&v1::Worker { name: tag(), address: tag(), isa: tag(), ..v1::Worker::default() });
        assert_eq!(row.matches("&lt;b&gt;").count(), 3);
        assert!(!row.contains("<b>"));
    }

    #[test]
    fn a_duration_changes_its_unit_as_it_grows() {
        let cases = [(1_300, "1.3 s"), (119_999, "119 s"), (120_000, "2 min"), (9_000_000, "2.5 h")];
        for (milliseconds, expected) in cases {
            assert_eq!(duration(milliseconds), expected);
        }
    }

    #[test]
    fn the_time_left_is_estimated_only_while_a_job_makes_progress() {
        let mut status = v1::JobStatus { started_ms: 1000, tasks_done: 1, tasks_total: 4, ..v1::JobStatus::default() };
        status.set_state(JobState::Running);
        assert_eq!(job_time(&status, 11_000), "10 s, about 30 s left");

        status.waiting = "waiting for a worker".to_owned();
        assert_eq!(job_time(&status, 11_000), "10 s");
    }
}
