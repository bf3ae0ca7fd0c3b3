//! What the simulated machines can do.

use std::time::Duration;

use crate::task::Task;

#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// Min-plus steps a second, on one core.
    pub steps_per_core: f64,
    /// Of one worker.
    pub cores: f64,
    /// The gigabytes that one core scans, converts or copies in a second.
    pub gb_per_core: f64,
    /// The gigabytes that the store reads in a second, for all workers together. It writes as many.
    pub store_gb: f64,
    /// The speed of every link, in each direction.
    pub gigabits: f64,
    /// The coordinator's time for one task.
    pub overhead_ms: f64,
    /// Its time for each block that a task reads or makes.
    pub block_ms: f64,
    /// The size of a worker's cache.
    pub cache_gb: f64,
}

impl Costs {
    /// Of one worker.
    pub fn steps_per_second(&self) -> f64 {
        self.steps_per_core * self.cores
    }

    pub fn time_to_compute(&self, task: &Task) -> Duration {
        let handling = task.bytes_handled as f64 / (self.gb_per_core * 1e9 * self.cores);
        Duration::from_secs_f64(task.steps / self.steps_per_second() + handling)
    }

    /// Half of a task's overhead is in making it, with its inputs, and half in taking its result, with its outputs.
    pub fn half_overhead(&self, blocks: usize) -> Duration {
        Duration::from_secs_f64((self.overhead_ms / 2.0 + self.block_ms * blocks as f64) / 1e3)
    }

    pub fn link_bytes_per_second(&self) -> f64 {
        self.gigabits * 1e9 / 8.0
    }

    pub fn cache_bytes(&self) -> u64 {
        (self.cache_gb * 1e9) as u64
    }
}
