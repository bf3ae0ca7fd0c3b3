//! Jobs on a cluster: one that runs already (`client`), or one that is started for the job (`one_off`).

pub(crate) mod client;
mod command_state;
mod connection;
mod destinations;
pub(crate) mod jobs;
mod local_workers;
pub(crate) mod one_off;
mod results;
mod slurm;
pub(crate) mod status;
mod upload;
mod worker_group;

pub(crate) use command_state::CommandState;
