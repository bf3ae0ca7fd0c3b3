//! How each block on a worker was made, so that it can be made again.
//!
//! Lineage holds no block on any worker: only a [`Pin`] does. So a task's inputs go once it has run, though the way
//! to make them is remembered for as long as its outputs are wanted.

use std::sync::{Arc, Mutex, OnceLock};

use trigon::Matrix;
use trigon_proto::v1;

use crate::block::DescribedBlock;
use crate::dispatcher::Dispatcher;
use crate::scheduler::{BlockId, JobId};

/// All that it takes to run a task.
pub(super) struct Lineage {
    /// Its place among the job's tasks, from 0.
    pub number: u64,
    /// What kind of task it is, for messages.
    pub name: &'static str,
    pub recipe: Vec<u8>,
    pub memory: u64,
    pub returns_all: bool,
    pub inputs: Vec<Source>,
}

/// Where a task's input comes from.
pub(super) enum Source {
    /// The coordinator or a stored file, which can't lose it.
    Safe(DescribedBlock),
    Worker(KeptBlock),
}

/// An output that stayed on its worker.
#[derive(Clone)]
pub(super) struct KeptBlock {
    pub id: BlockId,
    pub description: v1::Block,
    pub maker: Arc<Lineage>,
}

/// Keeps a block on the workers until this is dropped. Equal blocks share one.
pub(super) struct Pin {
    pub block: KeptBlock,
    /// The coordinator's copy, if workers could not pass the block among themselves.
    pub copy: OnceLock<Matrix>,
    pub history: Mutex<History>,
    dispatcher: Arc<Dispatcher>,
    job: JobId,
}

/// How often a pinned block has been made again.
#[derive(Clone, Copy, Default)]
pub(super) struct History {
    pub times: u32,
    /// How many workers had gone by the last time.
    departures: u64,
    /// The times since one went.
    times_in_a_row: u32,
}

impl History {
    pub fn record(&mut self, departures: u64) {
        *self =
            Self { times: self.times + 1, departures, times_in_a_row: self.times_since_a_departure(departures) + 1 };
    }

    /// `departures` is how many workers have gone by now.
    pub fn times_since_a_departure(self, departures: u64) -> u32 {
        if departures == self.departures { self.times_in_a_row } else { 0 }
    }
}

impl Pin {
    pub fn new(block: KeptBlock, dispatcher: Arc<Dispatcher>, job: JobId) -> Self {
        Self { block, copy: OnceLock::new(), history: Mutex::default(), dispatcher, job }
    }
}

impl Drop for Pin {
    fn drop(&mut self) {
        self.dispatcher.release_block(self.job, self.block.id);
    }
}

/// What the driver's matrix holds of a block on a worker.
pub(super) struct Handle {
    pub block: KeptBlock,
    pub _pin: Arc<Pin>,
}
