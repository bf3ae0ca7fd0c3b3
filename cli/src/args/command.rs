//! The commands.

use clap::{Parser, Subcommand};

use super::generate::GenerateArgs;
use super::problems::Problem;
use super::remote::{JobsCommand, Remote};
use super::servers::{CoordinatorArgs, WorkerArgs};

/// Exact answers to weighted-triangle and tropical-matrix questions, on one machine or a cluster.
#[derive(Parser)]
#[command(name = "trigon", version, max_term_width = 110, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

const EXAMPLES: &str = "Examples:
  trigon triangle examples/flights.csv --top 3
  trigon product min-plus a.npy b.npy -o c.npy --cluster head:7400

Exit codes: 0 answered, 2 bad input or usage, 3 no answer exists, 1 anything else.";

#[derive(Subcommand)]
#[allow(clippy::large_enum_variant)] // There is one value, made once.
pub(crate) enum Command {
    #[command(flatten)]
    Problem(Problem),
    /// Write a seeded random graph or matrix of any size
    #[command(after_help = "Examples:
  trigon generate social --vertices 1000000 --edges 10000000 -o social.txt
  trigon generate matrix --rows 4096 --seed 1 -o a.npy")]
    Generate(GenerateArgs),
    /// Take jobs from clients, and send their tasks to workers
    #[command(after_help = "Example:\n  trigon coordinator --listen 0.0.0.0:7400 --state state --token-file token")]
    Coordinator(CoordinatorArgs),
    /// Run a coordinator's tasks
    #[command(after_help = "Example:\n  trigon worker --coordinator head:7400 --token-file token")]
    Worker(WorkerArgs),
    /// Show a cluster's live workers
    #[command(after_help = "Example:\n  trigon status --cluster head:7400")]
    Status(Remote),
    /// List, inspect, fetch, cancel, retry and delete a cluster's jobs
    #[command(subcommand, after_help = "Example:\n  trigon jobs result 4f09c1d27e -o c.npy --cluster head:7400")]
    Jobs(JobsCommand),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  trigon completions bash > ~/.local/share/bash-completion/completions/trigon")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn no_two_flags_clash_and_each_rule_names_a_real_one() {
        Cli::command().debug_assert();
    }
}
