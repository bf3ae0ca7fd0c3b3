//! Workers as one step of the current allocation. They watch `srun`'s standard input, so they end with this process.

use std::process::Stdio;
use std::time::Duration;

use tokio::process::{Child, ChildStdin};
use trigon::{Error, Result};
use trigon_proto::access::Token;

use super::allocation::Allocation;
use super::commands::{not_started, slurm};
use crate::args::{Resources, TOKEN_VARIABLE};
use crate::cluster::worker_group::WorkerGroup;

/// After this, `srun` is killed. It reports the workers that end so as errors.
const MAX_WAIT_FOR_CLEAN_EXIT: Duration = Duration::from_secs(3);

pub(crate) struct StepWorkers {
    srun: Child,
    /// Kept apart from the child, since waiting for that would close it.
    stdin: Option<ChildStdin>,
}

impl StepWorkers {
    pub fn start(allocation: &Allocation, coordinator: &str, token: &Token, resources: &Resources) -> Result<Self> {
        let mut srun = slurm("srun");
        // The first three keep the other workers running if one is lost.
        srun.args(["--no-kill", "--kill-on-bad-exit=0", "--wait=0", "--overlap", "--input=all", "--export=ALL"]);
        if let Some(cpus) = allocation.cpus_per_task {
            srun.arg(format!("--cpus-per-task={cpus}"));
        }

        let program = std::env::current_exe().map_err(|cause| not_started(&srun, &cause))?;
        srun.arg(program);
        srun.args([
            "worker",
            "--coordinator",
            coordinator,
            "--give-up",
            "1m",
            "--tied-to-stdin",
            "--log-level",
            "warn",
        ]);
        let memory = resources.memory.or(allocation.worker_memory());
        srun.envs(Resources { memory, ..resources.clone() }.as_variables());
        // Every user of a node can read arguments, but not variables.
        srun.env(TOKEN_VARIABLE, token.reveal());

        srun.stdin(Stdio::piped()).stdout(Stdio::null()).kill_on_drop(true);
        let mut child = srun.spawn().map_err(|cause| not_started(&srun, &cause))?;
        Ok(Self { stdin: child.stdin.take(), srun: child })
    }
}

impl WorkerGroup for StepWorkers {
    async fn all_ended(&mut self) -> Error {
        let ending = self.srun.wait().await.map_or_else(|cause| cause.to_string(), |status| status.to_string());
        Error::Failed(format!("every worker has ended, and srun with {ending}"))
    }

    async fn stop(mut self) {
        drop(self.stdin);
        let _ = tokio::time::timeout(MAX_WAIT_FOR_CLEAN_EXIT, self.srun.wait()).await;
    }
}
