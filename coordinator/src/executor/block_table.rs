//! Translates between the driver's matrices and blocks on the wire.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use trigon::internal::{Identity, Whereabouts};
use trigon::{Error, Matrix, Result};
use trigon_proto::blocks::{self, Hash};
use trigon_proto::v1;

use super::lineage::{Handle, KeptBlock, Lineage, Pin, Source};
use crate::block::DescribedBlock;
use crate::dispatcher::Dispatcher;
use crate::scheduler::{BlockId, JobId};

/// Nothing says when a matrix is dropped, so all hashes are forgotten once there are this many.
const MAX_CACHED_HASHES: usize = 1 << 18;

pub(super) struct BlockTable {
    dispatcher: Arc<Dispatcher>,
    job: JobId,
    /// So that a matrix which many tasks read is hashed once.
    hashes: HashMap<Identity, Hash>,
    pins: HashMap<BlockId, Weak<Pin>>,
}

impl BlockTable {
    pub fn new(dispatcher: Arc<Dispatcher>, job: JobId) -> Self {
        Self { dispatcher, job, hashes: HashMap::new(), pins: HashMap::new() }
    }

    /// Where a worker gets a task's input from.
    pub fn source_of(&mut self, matrix: &Matrix) -> Result<Source> {
        Ok(match matrix.whereabouts() {
            Whereabouts::Here => {
                Source::Safe(DescribedBlock::here(v1::Block::of(matrix, |matrix| self.hash(matrix)), matrix.clone()))
            }
            Whereabouts::Stored(window) => Source::Safe(DescribedBlock::elsewhere(v1::Block::stored(matrix, &window))),
            Whereabouts::Kept(handle) => match handle.downcast_ref::<Handle>() {
                Some(handle) => Source::Worker(handle.block.clone()),
                None => return Err(Error::Failed("a task reads a block of another executor".to_owned())),
            },
        })
    }

    /// A task's outputs, as the driver takes them.
    pub fn for_driver(&mut self, maker: &Arc<Lineage>, outputs: Vec<DescribedBlock>) -> Result<Vec<Matrix>> {
        self.prune();
        let to_matrix = |DescribedBlock { description, matrix }| match matrix {
            Some(matrix) => Ok(matrix),
            None => {
                let id = description.name().unwrap_or_default();
                let block = KeptBlock { id, description: description.clone(), maker: maker.clone() };
                description.kept_matrix(Arc::new(Handle { _pin: self.pin(&block), block }))
            }
        };
        outputs.into_iter().map(to_matrix).collect()
    }

    pub fn pin(&mut self, block: &KeptBlock) -> Arc<Pin> {
        self.pin_of(&block.id).unwrap_or_else(|| {
            let pin = Arc::new(Pin::new(block.clone(), self.dispatcher.clone(), self.job));
            self.pins.insert(block.id, Arc::downgrade(&pin));
            pin
        })
    }

    /// Absent if nobody wants the block.
    pub fn pin_of(&self, block: &BlockId) -> Option<Arc<Pin>> {
        self.pins.get(block)?.upgrade()
    }

    /// The blocks on workers that are still wanted, in the order in which they were made.
    pub fn all_pins(&self) -> Vec<Arc<Pin>> {
        let mut pins: Vec<Arc<Pin>> = self.pins.values().filter_map(Weak::upgrade).collect();
        pins.sort_by_key(|pin| pin.block.maker.number);
        pins
    }

    fn hash(&mut self, matrix: &Matrix) -> Hash {
        *self.hashes.entry(matrix.identity()).or_insert_with(|| blocks::hash(matrix))
    }

    /// Keeps both maps from growing with the length of the job.
    fn prune(&mut self) {
        if self.hashes.len() > MAX_CACHED_HASHES {
            self.hashes.clear();
        }
        let is_about_to_grow = self.pins.len() >= self.pins.capacity();
        if is_about_to_grow {
            self.pins.retain(|_, pin| pin.strong_count() > 0);
            self.pins.reserve(self.pins.len());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use trigon_proto::v1::to_worker;

    use super::*;

    const JOB: JobId = JobId(1);

    fn maker() -> Arc<Lineage> {
        Arc::new(Lineage {
            number: 0,
            name: "test",
            recipe: Vec::new(),
            memory: 0,
            returns_all: false,
            inputs: Vec::new(),
        })
    }

    #[test]
    fn a_kept_output_is_described_as_it_came_when_it_is_an_input() {
        let mut table = BlockTable::new(Dispatcher::for_test(), JOB);
        let outputs = table.for_driver(&maker(), vec![DescribedBlock::kept()]).unwrap();

        let Source::Worker(input) = table.source_of(&outputs[0]).unwrap() else { panic!("it is not on a worker") };
        assert_eq!(input.description, DescribedBlock::kept().description);
    }

    #[test]
    fn equal_kept_blocks_are_freed_only_when_the_last_is_dropped() {
        let dispatcher = Dispatcher::for_test();
        let (worker, mut inbox) = dispatcher.add_test_worker("a");
        dispatcher.open_job(JOB, mpsc::channel().0, Arc::default());
        let task = dispatcher.submit(v1::Assignment { job: JOB.0, ..v1::Assignment::default() }, Vec::new(), 0);
        dispatcher.task_finished(worker, task, vec![DescribedBlock::kept()]);
        while inbox.try_recv().is_ok() {}

        let mut table = BlockTable::new(dispatcher, JOB);
        let first = table.for_driver(&maker(), vec![DescribedBlock::kept()]);
        let second = table.for_driver(&maker(), vec![DescribedBlock::kept()]);
        drop(first);
        assert!(inbox.is_empty());

        drop(second);
        let sent = inbox.try_recv().unwrap().unwrap();
        assert!(matches!(sent.message, Some(to_worker::Message::Forget(_))));
    }
}
