//! Worker processes on this machine. Each watches its standard input, so none outlives us even if we are killed.

use std::io;
use std::net::SocketAddr;
use std::process::Stdio;

use tokio::process::{Child, ChildStdin, Command};
use trigon::internal::limits;
use trigon::{Error, Result};
use trigon_proto::access::Token;

use super::worker_group::{WorkerGroup, remove_foreign_settings};
use crate::args::{Resources, TOKEN_VARIABLE};
use crate::host::limit_of_open_files;

/// A worker gets this much however many share the machine, so that it can run a task at all.
const MIN_WORKER_MEMORY: usize = 64 << 20;
/// This process holds a pipe to each worker, a handle on it and two connections, and has files of its own.
const FILES_PER_WORKER: u64 = 4;
const OWN_FILES: u64 = 32;

pub(super) struct LocalWorkers(Vec<Process>);

struct Process {
    child: Child,
    /// Kept apart from the child, since waiting for that would close it.
    _stdin: Option<ChildStdin>,
}

impl LocalWorkers {
    /// The workers share the threads. `--memory` is the limit of each, and without it they share the memory too.
    pub fn start(count: usize, coordinator: SocketAddr, token: &Token, resources: &Resources) -> Result<Self> {
        check_limit_of_open_files(count)?;
        let threads = (resources.threads.unwrap_or_else(limits::threads) / count).max(1);
        let memory = resources.memory.unwrap_or_else(|| (limits::memory() / count).max(MIN_WORKER_MEMORY));
        let share = Resources { threads: Some(threads), memory: Some(memory), ..resources.clone() };
        let failed = |cause| Error::Failed(format!("could not start a worker: {cause}"));

        let mut processes = Vec::new();
        for number in 1..=count {
            let mut command = worker_command().map_err(failed)?;
            command
                .args(["--coordinator", &coordinator.to_string()])
                .args(["--name", &format!("local-{number}")])
                .envs(share.as_variables())
                .env(TOKEN_VARIABLE, token.reveal());

            let mut child = command.spawn().map_err(failed)?;
            processes.push(Process { _stdin: child.stdin.take(), child });
        }
        Ok(Self(processes))
    }
}

fn check_limit_of_open_files(count: usize) -> Result<()> {
    let needed = FILES_PER_WORKER * count as u64 + OWN_FILES;
    match limit_of_open_files() {
        Some(limit) if limit < needed => Err(Error::BadInput(format!(
            "--local-workers {count} needs {needed} open files, and the limit is {limit}; \
             start fewer, or raise it with `ulimit -n`"
        ))),
        _ => Ok(()),
    }
}

/// This program as a quiet worker that ends with this process.
fn worker_command() -> io::Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["worker", "--tied-to-stdin", "--log-level", "error"]);
    command.stdin(Stdio::piped()).stdout(Stdio::null()).kill_on_drop(true);
    remove_foreign_settings(&mut command);
    Ok(command)
}

impl WorkerGroup for LocalWorkers {
    async fn all_ended(&mut self) -> Error {
        let mut last_ending = String::new();
        for process in &mut self.0 {
            last_ending = match process.child.wait().await {
                Ok(status) => status.to_string(),
                Err(cause) => cause.to_string(),
            };
        }
        Error::Failed(format!(
            "every worker has ended, the last with {last_ending}; if the system killed them, lower --memory"
        ))
    }

    async fn stop(mut self) {
        // They hold nothing of worth, and one that has ended already needs no killing.
        for process in &mut self.0 {
            let _ = process.child.start_kill();
        }
        for process in &mut self.0 {
            let _ = process.child.wait().await;
        }
    }
}
