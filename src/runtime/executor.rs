//! What a thread pool and a cluster have in common.

use std::ops::ControlFlow;

use super::flat_task::FlatTask;
use crate::data::{Matrix, Result};

/// What a job's work is cut for. It is fixed for the job, so that a second run makes the same tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// How many tasks can run at once.
    pub workers: usize,
    /// The heap that one task may use.
    pub task_memory: usize,
}

/// Where tasks run, which decides what files they can reach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Site {
    /// On the driver's own threads.
    ThisProcess,
    /// In other processes, which see every path that the driver does.
    ThisMachine,
    /// On machines that the user started for this job, and that may see some of the driver's paths.
    NearMachines,
    /// On machines that open only URLs.
    #[default]
    Anywhere,
}

/// Takes one task's outputs, and says whether to go on.
pub type Merge<'a> = dyn FnMut(Vec<Matrix>) -> Result<ControlFlow<()>> + Send + 'a;

/// Runs tasks somewhere.
pub trait Executor: Send + Sync {
    /// Where it runs them.
    fn site(&self) -> Site;

    /// What to cut the work for.
    fn plan(&self) -> Plan;

    /// Takes tasks as it has room for them, and calls `merge` exactly once for each, in the order of the tasks.
    /// `tasks` may give more after a merge, so the run ends when it has none and all are merged.
    fn run(&self, tasks: &mut (dyn Iterator<Item = FlatTask> + Send), merge: &mut Merge<'_>) -> Result<()>;
}
