//! Runs Slurm's commands.

use std::process::Stdio;

use tokio::process::Command;
use trigon::internal::words;
use trigon::{Error, Result};

use crate::cluster::worker_group::{remove_foreign_settings, remove_variables};

/// One of Slurm's commands, in a process group of its own so that Ctrl-C can't cut it short.
pub(super) fn slurm(program: &str) -> Command {
    let mut command = Command::new(program);
    command.process_group(0);
    remove_foreign_settings(&mut command);
    // A user's defaults would filter our own job out, ask questions, or make `sbatch` wait for the workers' end.
    remove_variables(&mut command, |name| {
        name.starts_with("SQUEUE_") || name.starts_with("SCANCEL_") || name == "SBATCH_WAIT"
    });
    command
}

pub(super) async fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stdin(Stdio::null()).output().await.map_err(|cause| not_started(command, &cause))?;
    if !output.status.success() {
        let lines: Vec<_> = String::from_utf8_lossy(&output.stderr).trim().lines().map(words::printable).collect();
        return Err(Error::Failed(format!("{} failed: {}", name_of(command), lines.join("; "))));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub(super) fn not_started(command: &Command, cause: &std::io::Error) -> Error {
    Error::Failed(format!("could not run {}: {cause}; put Slurm's commands on the PATH", name_of(command)))
}

fn name_of(command: &Command) -> String {
    command.as_std().get_program().display().to_string()
}
