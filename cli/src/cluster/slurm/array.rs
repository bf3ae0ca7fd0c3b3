//! Workers as Slurm job arrays. Each is a job of its own, so the work starts with the first that Slurm can place, and a
//! lost node takes only its own.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use tempfile::TempDir;
use tokio::process::Command;
use trigon::internal::{limits, words};
use trigon::{Error, Result};
use trigon_proto::access::Token;

use super::commands::{output_of, slurm};
use crate::args::{JobArgs, Resources};
use crate::cluster::worker_group::WorkerGroup;
use crate::console::{self, Console};

/// The queue is looked at less and less often, to spare the controller.
const MIN_POLL_INTERVAL: Duration = Duration::from_secs(2);
const MAX_POLL_INTERVAL: Duration = Duration::from_secs(30);
/// Slurm's own default. An array's indices must be below it.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

const MEBIBYTE: u64 = 1 << 20;
const OWNER_ONLY: u32 = 0o600;
const TOKEN_FILE: &str = "token";
const SCRIPT_FILE: &str = "worker.sh";

/// The arguments are the program, the coordinator's address, the token's file and the number of workers in earlier
/// arrays, so no secret is among them. A worker gives up when the coordinator is gone, which empties the queue even
/// after `kill -9`.
const SCRIPT: &str = r#"#!/bin/sh
name=slurm-$(($4 + SLURM_ARRAY_TASK_ID))-$SLURMD_NODENAME
exec "$1" worker --coordinator "$2" --token-file "$3" --give-up 30s --name "$name"
"#;

pub(crate) struct ArrayWorkers {
    /// One for each array.
    job_ids: Vec<String>,
    /// Where they went, if the user chose one of several clusters.
    cluster: Option<String>,
    /// Holds the token, the script and the logs.
    folder: TempDir,
}

impl ArrayWorkers {
    pub async fn submit(count: usize, address: &str, token: &Token, args: &JobArgs, console: &Console) -> Result<Self> {
        let unwritable = |cause| {
            Error::Failed(format!(
                "could not write the workers' files here: {cause}; run from a folder that the nodes share"
            ))
        };
        let folder = write_worker_files(token).map_err(unwritable)?;
        let program = std::env::current_exe().map_err(unwritable)?;
        let mut workers = Self { job_ids: Vec::new(), cluster: None, folder };

        let per_array = max_array_size().await - 1;
        for submitted in (0..count).step_by(per_array) {
            let size = per_array.min(count - submitted);
            let folder = workers.folder.path();
            let mut sbatch = sbatch_command(size, folder, &args.resources);
            sbatch.args(&args.place.sbatch_arg).args(workers.cluster_option()).arg(folder.join(SCRIPT_FILE));
            sbatch.arg(&program).arg(address).arg(folder.join(TOKEN_FILE)).arg(submitted.to_string());

            let reply = match output_of(&mut sbatch).await {
                Ok(reply) => reply,
                Err(error) if submitted == 0 => return Err(error),
                Err(error) => {
                    console.say(&format!("warning: {error}; going on with {submitted} workers"));
                    break;
                }
            };
            // The reply is `ID` or `ID;CLUSTER`.
            let mut fields = reply.trim().split(';').map(str::to_owned);
            let job_id = fields.next().unwrap_or_default();
            console
                .say(&format!("Slurm job {job_id}: {}, to call {address}", words::counted(size, "worker", "workers")));
            workers.job_ids.push(job_id);
            workers.cluster = fields.next();
        }
        Ok(workers)
    }

    /// On another cluster, the same id is another job's.
    fn cluster_option(&self) -> Option<String> {
        self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}"))
    }

    /// Whether Slurm says that no worker is queued or running. If it can't be asked, they may well be.
    async fn has_left_the_queue(&self) -> bool {
        let mut squeue = slurm("squeue");
        squeue.args(["--noheader", "--all", "--format=%i", "--jobs", &self.job_ids.join(",")]);
        match output_of(squeue.args(self.cluster_option())).await {
            Ok(jobs) => !jobs.lines().any(|line| line.starts_with(|first: char| first.is_ascii_digit())),
            Err(error) => error.to_string().contains("Invalid job id"),
        }
    }

    fn last_log_line(&self) -> Option<String> {
        let log = fs::read_to_string(self.folder.path().join(format!("worker-{}-1.log", self.job_ids[0]))).ok()?;
        log.lines().last().map(words::printable)
    }
}

impl WorkerGroup for ArrayWorkers {
    async fn all_ended(&mut self) -> Error {
        let mut interval = MIN_POLL_INTERVAL;
        loop {
            tokio::time::sleep(interval).await;
            if self.has_left_the_queue().await {
                break;
            }
            interval = MAX_POLL_INTERVAL.min(interval * 3 / 2);
        }

        let last_line = self.last_log_line();
        let reason = last_line.as_deref().unwrap_or("none left a log, so check that the nodes share this folder");
        Error::Failed(format!("every worker of Slurm job {} has ended: {reason}", self.job_ids.join(", ")))
    }

    async fn stop(self) {
        if let Err(error) = output_of(slurm("scancel").args(self.cluster_option()).args(&self.job_ids)).await {
            console::say(&format!("warning: {error}; cancel Slurm job {} yourself", self.job_ids.join(", ")));
        }
    }
}

async fn max_array_size() -> usize {
    let config = output_of(slurm("scontrol").args(["show", "config"])).await.unwrap_or_default();
    let value =
        config.lines().find_map(|line| line.strip_prefix("MaxArraySize")?.split_once('=')?.1.trim().parse().ok());
    // Where arrays are off, `sbatch` will say so.
    value.filter(|&size| size > 1).unwrap_or(DEFAULT_MAX_ARRAY_SIZE)
}

/// The files go under the current folder, which the nodes are most likely to share.
fn write_worker_files(token: &Token) -> io::Result<TempDir> {
    let folder = tempfile::Builder::new().prefix(".trigon-slurm-").tempdir_in(std::env::current_dir()?)?;
    let mut token_file =
        File::options().write(true).create_new(true).mode(OWNER_ONLY).open(folder.path().join(TOKEN_FILE))?;
    token_file.write_all(token.reveal().as_bytes())?;
    fs::write(folder.path().join(SCRIPT_FILE), SCRIPT)?;
    Ok(folder)
}

/// `sbatch` with the options for an array of workers that log to `folder`.
fn sbatch_command(size: usize, folder: &Path, resources: &Resources) -> Command {
    let escaped_folder = folder.display().to_string().replace('%', "%%");
    let mut sbatch = slurm("sbatch");
    sbatch.args(["--parsable", "--job-name=trigon", "--ntasks=1", "--no-kill"]);
    sbatch.arg(format!("--array=1-{size}"));
    sbatch.arg(format!("--output={escaped_folder}/worker-%A-%a.log"));

    if let Some(threads) = resources.threads {
        sbatch.arg(format!("--cpus-per-task={threads}"));
    }
    if let Some(heap) = resources.memory {
        sbatch.arg(format!("--mem={}M", limits::limit_for_heap(heap as u64).div_ceil(MEBIBYTE)));
    }
    sbatch.envs(resources.as_variables());
    sbatch
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sbatch_gets_memory_with_headroom_and_a_log_path_with_no_stray_pattern() {
        let resources = Resources { threads: None, memory: Some(150 << 20), scratch: None };
        let sbatch = sbatch_command(3, Path::new("/home/100%"), &resources);
        let arguments: Vec<_> = sbatch.as_std().get_args().collect();

        assert_eq!(arguments[4..], ["--array=1-3", "--output=/home/100%%/worker-%A-%a.log", "--mem=192M"]);
    }
}
