//! The Slurm job that this process runs in.

use trigon::internal::limits;
use trigon::{Error, Result};

/// The coordinator shares the first node with its workers, and takes one part in so many of the memory.
const COORDINATOR_SHARE: u64 = 4;

pub(crate) struct Allocation {
    pub job_id: String,
    pub tasks: usize,
    pub cpus_per_task: Option<usize>,
    /// How often it has been requeued.
    pub restarts: usize,
    tasks_per_node: usize,
    /// The heap for all of our processes on one node. It is absent if Slurm does not count memory.
    node_heap: Option<u64>,
}

impl Allocation {
    pub fn current() -> Result<Self> {
        let Ok(job_id) = std::env::var("SLURM_JOB_ID") else {
            let cure = "give the command within sbatch or salloc, or use --slurm N";
            return Err(Error::BadInput(format!("--srun needs a Slurm allocation; {cure}")));
        };
        let number = |name| std::env::var(name).ok()?.parse::<usize>().ok().filter(|&number| number > 0);
        let nodes = number("SLURM_JOB_NUM_NODES").unwrap_or(1);
        let tasks = number("SLURM_NTASKS").unwrap_or(nodes);
        let tasks_per_node = tasks.div_ceil(nodes);
        Ok(Self {
            job_id,
            tasks,
            cpus_per_task: number("SLURM_CPUS_PER_TASK"),
            restarts: number("SLURM_RESTART_COUNT").unwrap_or(0),
            tasks_per_node,
            node_heap: limits::slurm_memory(tasks_per_node).map(limits::heap_within),
        })
    }

    pub fn coordinator_memory(&self) -> Option<usize> {
        self.node_heap.map(|heap| (heap / COORDINATOR_SHARE) as usize)
    }

    pub fn worker_memory(&self) -> Option<usize> {
        self.node_heap.map(|heap| (heap - heap / COORDINATOR_SHARE) as usize / self.tasks_per_node)
    }
}
