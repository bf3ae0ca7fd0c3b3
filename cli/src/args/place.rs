//! The options that run a problem on a cluster.

use std::path::PathBuf;

use clap::{ArgGroup, Args, value_parser};

use super::access::Access;

#[derive(Args)]
#[command(next_help_heading = "Cluster")]
#[command(group(ArgGroup::new("place").args(["cluster", "local_workers", "slurm", "srun"])))]
#[command(group(ArgGroup::new("own_workers").args(["local_workers", "slurm", "srun"])))]
#[command(group(ArgGroup::new("under_slurm").args(["slurm", "srun"])))]
pub(crate) struct Place {
    /// Send the job to this coordinator; Ctrl-C cancels it, and after any other end of this command it goes on
    #[arg(long, value_name = "ADDR")]
    pub cluster: Option<String>,
    /// With --cluster: print the job's id and return
    #[arg(long, requires = "cluster", conflicts_with = "own_workers")]
    pub detach: bool,
    /// With --cluster: if this command was given with this key before, take up that job, and make no other
    #[arg(long, value_name = "KEY", requires = "cluster", conflicts_with = "own_workers")]
    pub key: Option<String>,
    /// Start a coordinator and N worker processes on this machine, for this one job
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub local_workers: Option<u16>,
    /// Submit N workers to Slurm, for this one job; --threads and --memory are then each worker's
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub slurm: Option<u16>,
    /// Start a worker for each task of the Slurm allocation that this command runs in
    #[arg(long)]
    pub srun: bool,
    /// With --local-workers, --slurm or --srun: keep finished tasks here, so that the same command resumes
    #[arg(long, value_name = "DIR", requires = "own_workers")]
    pub state: Option<PathBuf>,
    /// With --slurm: pass this to sbatch; may be repeated
    #[arg(long, value_name = "ARG", requires = "slurm", allow_hyphen_values = true)]
    pub sbatch_arg: Vec<String>,
    /// With --slurm or --srun: where to listen for the workers [default: 0.0.0.0:0, which is any port]
    #[arg(long, value_name = "ADDR", requires = "under_slurm")]
    pub listen: Option<String>,
    /// With --slurm or --srun: this machine's address, as the nodes reach it [default: its host name]
    #[arg(long, value_name = "HOST", requires = "under_slurm")]
    pub advertise: Option<String>,
    #[command(flatten)]
    pub access: Access,
}
