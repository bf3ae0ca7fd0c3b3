//! Workers under Slurm: as a job `array` for `--slurm`, or as a `step` of the current `allocation` for `--srun`, which
//! can `requeue` itself.

mod allocation;
mod array;
mod commands;
pub(super) mod requeue;
mod step;

pub(super) use allocation::Allocation;
pub(super) use array::ArrayWorkers;
pub(super) use step::StepWorkers;
