//! Where a job's blocks are, and which ready tasks read them. It finds the tasks near a worker without looking at all.

use std::collections::BTreeSet;

use super::id_map::IdMap;
use super::ids::{BlockId, TaskId, WorkerId};
use super::messages::TaskSpec;

/// The search for tasks near a worker looks at this many of its blocks, and this many readers of each.
const MAX_BLOCKS_SEARCHED: usize = 128;
const MAX_READERS_SEARCHED: usize = 4;
/// The peers that a worker is told to ask for one block. Each that is down costs it a timeout.
const MAX_SOURCES: usize = 3;

#[derive(Default)]
pub(super) struct Directory {
    blocks: IdMap<BlockId, BlockRecord>,
    /// For each worker, those of its blocks that may have readers. The search drops one that it finds to have none.
    to_search: IdMap<WorkerId, BTreeSet<BlockId>>,
}

#[derive(Default)]
struct BlockRecord {
    /// The workers that have the block or are fetching it, earliest first.
    holders: Vec<WorkerId>,
    /// For a task's output: the holders that are known to have all of it, since they made it or have used it.
    proven: Vec<WorkerId>,
    /// The holders whose search has dropped the block. Its next reader puts it back.
    not_searched_by: Vec<WorkerId>,
    /// The ready tasks that read it.
    readers: BTreeSet<TaskId>,
}

/// How far a task is from a worker. The first field counts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Distance {
    /// The bytes of the task's blocks that the worker lacks.
    pub missing: u64,
    /// Those of them that another worker has. Leaving these to their holders keeps each worker to its own part of the
    /// data.
    pub held_elsewhere: u64,
}

impl BlockRecord {
    fn remove_holder(&mut self, worker: WorkerId) {
        self.holders.retain(|&holder| holder != worker);
        self.not_searched_by.retain(|&holder| holder != worker);
        // With the last proven holder the block is lost. To ask each of the others would take far longer than to make it.
        if self.proven == [worker] {
            self.holders.clear();
            self.not_searched_by.clear();
        }
        self.proven.retain(|&holder| holder != worker);
    }

    fn prove(&mut self, worker: WorkerId) {
        if self.holders.contains(&worker) && !self.proven.contains(&worker) {
            self.proven.push(worker);
        }
    }

    fn is_unused(&self) -> bool {
        self.holders.is_empty() && self.readers.is_empty()
    }
}

impl Directory {
    pub fn holders(&self, block: &BlockId) -> &[WorkerId] {
        self.blocks.get(block).map_or(&[], |record| &record.holders)
    }

    pub fn add_reader(&mut self, task: &TaskSpec) {
        for input in &task.inputs {
            let record = self.blocks.entry(input.block).or_default();
            record.readers.insert(task.id);
            for holder in record.not_searched_by.drain(..) {
                self.to_search.entry(holder).or_default().insert(input.block);
            }
        }
    }

    pub fn remove_reader(&mut self, task: &TaskSpec) {
        for input in &task.inputs {
            self.update(input.block, |record| {
                record.readers.remove(&task.id);
            });
        }
    }

    /// Records that a worker made a block. It has all of it, so it becomes the first holder.
    pub fn add_producer(&mut self, worker: WorkerId, block: BlockId) {
        let record = self.blocks.entry(block).or_default();
        record.holders.retain(|&holder| holder != worker);
        record.holders.insert(0, worker);
        record.prove(worker);
        self.to_search.entry(worker).or_default().insert(block);
    }

    /// Records that a worker has finished a task, and so has all of the earlier outputs that it read.
    pub fn prove_holder(&mut self, worker: WorkerId, task: &TaskSpec) {
        for input in task.inputs.iter().filter(|input| input.is_only_on_workers) {
            self.update(input.block, |record| record.prove(worker));
        }
    }

    /// Records that a worker is to have a block, and returns the workers that it should ask.
    pub fn add_holder(&mut self, worker: WorkerId, block: BlockId) -> Vec<WorkerId> {
        let holders = &mut self.blocks.entry(block).or_default().holders;
        if let Some(position) = holders.iter().position(|&holder| holder == worker) {
            return sources_for(holders, position);
        }

        holders.push(worker);
        self.to_search.entry(worker).or_default().insert(block);
        sources_for(holders, holders.len() - 1)
    }

    pub fn remove_holder(&mut self, worker: WorkerId, block: BlockId) {
        self.update(block, |record| record.remove_holder(worker));
        self.stop_searching(worker, block);
    }

    /// Takes a block from all its holders, and returns them.
    pub fn release(&mut self, block: BlockId) -> Vec<WorkerId> {
        let mut holders = Vec::new();
        self.update(block, |record| {
            holders = std::mem::take(&mut record.holders);
            record.proven.clear();
            record.not_searched_by.clear();
        });
        for &holder in &holders {
            self.stop_searching(holder, block);
        }
        holders
    }

    pub fn remove_worker(&mut self, worker: WorkerId) {
        self.to_search.remove(&worker);
        self.blocks.retain(|_, record| {
            record.remove_holder(worker);
            !record.is_unused()
        });
    }

    /// Some ready tasks that read a block of this worker's.
    pub fn tasks_near(&mut self, worker: WorkerId) -> Vec<TaskId> {
        let Some(to_search) = self.to_search.get_mut(&worker) else { return Vec::new() };
        let mut tasks = Vec::new();
        let mut unread = Vec::new();
        for block in to_search.iter().take(MAX_BLOCKS_SEARCHED) {
            let Some(record) = self.blocks.get_mut(block) else {
                unread.push(*block); // It was lost.
                continue;
            };
            tasks.extend(record.readers.iter().take(MAX_READERS_SEARCHED));
            if record.readers.is_empty() {
                record.not_searched_by.push(worker);
                unread.push(*block);
            }
        }

        for block in &unread {
            to_search.remove(block);
        }
        tasks
    }

    pub fn distance(&self, task: &TaskSpec, worker: WorkerId) -> Distance {
        let mut distance = Distance::default();
        for input in &task.inputs {
            let holders = self.holders(&input.block);
            if holders.contains(&worker) {
                continue;
            }
            distance.missing += input.bytes;
            if !holders.is_empty() {
                distance.held_elsewhere += input.bytes;
            }
        }
        distance
    }

    /// Whether a task reads a block that neither the coordinator nor any worker has.
    pub fn has_lost_input(&self, task: &TaskSpec) -> bool {
        task.inputs.iter().any(|input| input.is_only_on_workers && self.holders(&input.block).is_empty())
    }

    fn stop_searching(&mut self, worker: WorkerId, block: BlockId) {
        if let Some(to_search) = self.to_search.get_mut(&worker) {
            to_search.remove(&block);
        }
    }

    /// Changes a record, and drops it if nothing is left, so that a long job's directory doesn't grow.
    fn update(&mut self, block: BlockId, change: impl FnOnce(&mut BlockRecord)) {
        let Some(record) = self.blocks.get_mut(&block) else { return };
        change(record);
        if record.is_unused() {
            self.blocks.remove(&block);
        }
    }
}

/// Whom the holder at `position` should ask for a block: its nearest ancestors, and then the root.
///
/// The holders form a binary tree, laid out as a heap is. So each sends the block about twice, and the coordinator
/// once. A worker asks only those that were given the block before it, so no two wait for each other.
fn sources_for(holders: &[WorkerId], mut position: usize) -> Vec<WorkerId> {
    let mut sources = Vec::new();
    while position > 0 {
        position = (position - 1) / 2;
        let is_root = position == 0;
        if is_root || sources.len() < MAX_SOURCES - 1 {
            sources.push(holders[position]);
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::super::ids::JobId;
    use super::super::messages::Input;
    use super::*;

    const BLOCK: BlockId = [1; 32];
    const WORKER: WorkerId = WorkerId(1);
    const OTHER_WORKER: WorkerId = WorkerId(2);

    fn input(block: BlockId, bytes: u64) -> Input {
        Input { block, bytes, is_only_on_workers: false }
    }

    fn reader(id: u64, inputs: &[Input]) -> TaskSpec {
        TaskSpec { id: TaskId(id), job: JobId(1), inputs: inputs.to_vec(), memory: 0 }
    }

    #[test]
    fn a_deep_holder_asks_its_parent_its_grandparent_and_the_root() {
        let holders: Vec<_> = (0..32).map(WorkerId).collect();
        assert_eq!(sources_for(&holders, 0), []);
        assert_eq!(sources_for(&holders, 6), [2, 0].map(WorkerId));
        assert_eq!(sources_for(&holders, 31), [15, 7, 0].map(WorkerId));
    }

    #[test]
    fn the_worker_that_made_a_block_is_asked_even_by_earlier_holders() {
        let mut directory = Directory::default();
        assert_eq!(directory.add_holder(OTHER_WORKER, BLOCK), []);
        directory.add_producer(WORKER, BLOCK);
        assert_eq!(directory.add_holder(OTHER_WORKER, BLOCK), [WORKER]);
    }

    #[test]
    fn an_output_is_lost_with_the_last_worker_that_is_known_to_have_it() {
        let task = reader(7, &[Input { is_only_on_workers: true, ..input(BLOCK, 1) }]);
        for has_finished in [false, true] {
            let mut directory = Directory::default();
            directory.add_producer(WORKER, BLOCK);
            directory.add_holder(OTHER_WORKER, BLOCK);
            if has_finished {
                directory.prove_holder(OTHER_WORKER, &task);
            }

            directory.remove_worker(WORKER);

            assert_eq!(directory.has_lost_input(&task), !has_finished);
            assert_eq!(directory.tasks_near(OTHER_WORKER), []);
        }
    }

    #[test]
    fn a_block_that_had_no_readers_is_searched_again_once_it_has_one() {
        let mut directory = Directory::default();
        directory.add_producer(WORKER, BLOCK);
        assert_eq!(directory.tasks_near(WORKER), []);

        directory.add_reader(&reader(7, &[input(BLOCK, 1)]));
        assert_eq!(directory.tasks_near(WORKER), [TaskId(7)]);
        assert_eq!(directory.tasks_near(OTHER_WORKER), []);
    }

    #[test]
    fn an_evicted_block_brings_no_task_near() {
        let mut directory = Directory::default();
        directory.add_holder(WORKER, BLOCK);
        directory.add_reader(&reader(7, &[input(BLOCK, 1)]));
        directory.remove_holder(WORKER, BLOCK);
        assert_eq!(directory.tasks_near(WORKER), []);
    }

    #[test]
    fn distance_counts_what_is_missing_and_what_of_that_another_worker_has() {
        let own = input([1; 32], 1);
        let elsewhere = input([2; 32], 10);
        let nowhere = input([3; 32], 100);
        let mut directory = Directory::default();
        directory.add_holder(WORKER, own.block);
        directory.add_holder(OTHER_WORKER, elsewhere.block);

        let task = reader(1, &[own, elsewhere, nowhere]);
        assert_eq!(directory.distance(&task, WORKER), Distance { missing: 110, held_elsewhere: 10 });
    }

    #[test]
    fn a_block_with_no_holder_and_no_reader_leaves_no_record() {
        let task = reader(1, &[input(BLOCK, 1)]);
        let mut directory = Directory::default();
        directory.add_reader(&task);
        directory.add_holder(WORKER, BLOCK);

        directory.remove_reader(&task);
        assert_eq!(directory.release(BLOCK), [WORKER]);
        assert!(directory.blocks.is_empty());
        assert!(directory.to_search[&WORKER].is_empty());
    }
}
