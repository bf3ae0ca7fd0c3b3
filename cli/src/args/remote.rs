//! The options of the commands that talk to a running coordinator: `trigon status` and `trigon jobs`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::access::Access;

/// How to reach a coordinator.
#[derive(Args)]
pub(crate) struct Remote {
    /// The coordinator
    #[arg(long, value_name = "ADDR", env = "TRIGON_CLUSTER")]
    pub cluster: String,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub access: Access,
}

#[derive(Args)]
pub(crate) struct OneJob {
    /// The job's id, as its command printed it
    #[arg(id = "job", value_name = "JOB")]
    pub id: String,
    #[command(flatten)]
    pub remote: Remote,
}

#[derive(Args)]
pub(crate) struct ResultArgs {
    #[command(flatten)]
    pub job: OneJob,
    /// Where its output goes [default: the name that it was given, in this folder]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Where its second output goes [default: the name that it was given, beside the first]
    #[arg(long, value_name = "FILE", aliases = ["argmin", "argmax", "predecessors", "pairs", "deals"])]
    pub second_output: Option<PathBuf>,
    /// Also say how the job was done
    #[arg(long)]
    pub stats: bool,
}

#[derive(Subcommand)]
pub(crate) enum JobsCommand {
    /// List the jobs, oldest first
    #[command(after_help = "Example:\n  trigon jobs list --cluster head:7400")]
    List(Remote),
    /// Show how a job stands
    #[command(after_help = "Example:\n  trigon jobs status 4f09c1d27e --cluster head:7400")]
    Status(OneJob),
    /// Wait for a job, then print and write what its command would have
    #[command(after_help = "Example:\n  trigon jobs result 4f09c1d27e -o c.npy --cluster head:7400")]
    Result(ResultArgs),
    /// Stop a job
    #[command(after_help = "Example:\n  trigon jobs cancel 4f09c1d27e --cluster head:7400")]
    Cancel(OneJob),
    /// Run a job that failed for want of machines or room again, from its finished tasks
    #[command(after_help = "Example:\n  trigon jobs retry 4f09c1d27e --cluster head:7400")]
    Retry(OneJob),
    /// Stop a job, and remove its results
    #[command(after_help = "Example:\n  trigon jobs delete 4f09c1d27e --cluster head:7400")]
    Delete(OneJob),
}
