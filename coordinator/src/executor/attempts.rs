//! Has a job's tasks run. Where one lacks a block that was only on workers, the task that made the block runs again
//! first, and so on back to blocks that can't be lost.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use trigon::{Error, Result};
use trigon_proto::{blocks, v1};

use super::block_table::BlockTable;
use super::lineage::{KeptBlock, Lineage, Pin, Source};
use crate::block::DescribedBlock;
use crate::dispatcher::Dispatcher;
use crate::scheduler::{JobId, TaskId};
use crate::store::TaskKey;
use crate::sync::lock;

/// A block that has been lost this often is next sent to the coordinator, so the job ends even if losses go on.
const MAX_LOSSES: u32 = 3;
/// A block that is lost again after this many, though no worker has gone, shows that workers can't reach each other.
/// One alone may come of a late report on the loss before it.
const MAX_UNEXPLAINED_LOSSES: u32 = 2;

/// One run of a task, which is with the dispatcher or waits for a lost block.
pub(super) struct Attempt {
    pub task: Arc<Lineage>,
    pub purpose: Purpose,
    /// One for each input that is only on workers.
    pins: Vec<Arc<Pin>>,
}

pub(super) enum Purpose {
    /// The driver waits for the result. It is journalled under this key, if the job has a journal.
    Merge(Option<TaskKey>),
    /// The task has run before, and this output of it was lost.
    Replace(Arc<Pin>),
}

pub(super) struct Attempts {
    dispatcher: Arc<Dispatcher>,
    job: JobId,
    pub blocks: BlockTable,
    submitted: HashMap<TaskId, Attempt>,
    /// For each task that is running again, by its number, the attempts that wait for it.
    waiting: HashMap<u64, Vec<Attempt>>,
    /// How many workers had gone when all blocks were last looked over.
    departures_seen: Option<u64>,
    /// Whether all blocks go through the coordinator, since workers can't reach each other.
    is_relaying: bool,
    pub tasks_redone: u64,
}

impl Attempts {
    pub fn new(dispatcher: Arc<Dispatcher>, job: JobId) -> Self {
        Self {
            blocks: BlockTable::new(dispatcher.clone(), job),
            dispatcher,
            job,
            submitted: HashMap::new(),
            waiting: HashMap::new(),
            departures_seen: None,
            is_relaying: false,
            tasks_redone: 0,
        }
    }

    /// A task as a worker is sent it, but for its number. It does not depend on what has been lost.
    pub fn assignment(&self, task: &Lineage) -> v1::Assignment {
        let describe = |source: &Source| match source {
            Source::Safe(block) => block.description.clone(),
            Source::Worker(block) => block.description.clone(),
        };
        let inputs = task.inputs.iter().map(describe).collect();
        v1::Assignment { task: 0, job: self.job.0, recipe: task.recipe.clone(), inputs, returns_all: task.returns_all }
    }

    /// Hands a new task to the dispatcher, which says so if one of its blocks is gone.
    pub fn start(&mut self, task: Arc<Lineage>, journal_key: Option<TaskKey>) {
        let attempt = self.new_attempt(task, Purpose::Merge(journal_key));
        if self.is_relaying { self.submit_when_ready(attempt) } else { self.submit(attempt) }
    }

    /// The attempt that a reply is about. There is none if it was withdrawn a moment too late.
    pub fn take(&mut self, id: TaskId) -> Option<Attempt> {
        self.submitted.remove(&id)
    }

    /// Takes back all that is under way.
    pub fn withdraw_all(&mut self) {
        let mut ids: Vec<TaskId> = self.submitted.keys().copied().collect();
        ids.sort_unstable();
        self.dispatcher.withdraw(&ids);
        self.submitted.clear();
        self.waiting.clear();
    }

    /// Tries again a task that could not get one of its blocks.
    pub fn recover(&mut self, attempt: Attempt) {
        let departures = self.dispatcher.departures();
        let is_lost_again = |pin: &Arc<Pin>| {
            let times = lock(&pin.history).times_since_a_departure(departures);
            times >= MAX_UNEXPLAINED_LOSSES && self.is_lost(pin)
        };
        if !self.is_relaying && attempt.pins.iter().any(is_lost_again) {
            self.dispatcher.record_fault("workers can't reach each other, so blocks go through the coordinator");
            self.is_relaying = true;
            self.departures_seen = None;
        }
        // Lost blocks often share a lineage, which runs only once if they are all asked for together.
        if self.departures_seen.replace(departures) != Some(departures) {
            let lost: Vec<_> = self.blocks.all_pins().into_iter().filter(|pin| self.is_lost(pin)).collect();
            for pin in lost {
                self.redo(&pin.block.maker.clone(), pin);
            }
        }
        self.submit_when_ready(attempt);
    }

    /// Takes the outputs of a task that ran again for the sake of `lost`, and goes on with what waited for them.
    pub fn replaced(&mut self, task: &Lineage, lost: &Pin, outputs: Vec<DescribedBlock>) -> Result<()> {
        self.tasks_redone += 1;
        let departures = self.dispatcher.departures();
        let mut is_replaced = false;
        for DescribedBlock { description, matrix } in outputs {
            let Some(id) = description.name().or_else(|| matrix.as_ref().map(blocks::hash)) else { continue };
            is_replaced |= id == lost.block.id;
            match (self.blocks.pin_of(&id), matrix) {
                (Some(pin), Some(matrix)) => drop(pin.copy.set(matrix)),
                (Some(pin), None) => lock(&pin.history).record(departures),
                (None, Some(_)) => {}
                (None, None) => self.dispatcher.release_block(self.job, id),
            }
        }
        if !is_replaced {
            return Err(Error::Failed(format!(
                "task {} ({}) gave other bytes when it ran again",
                task.number + 1,
                task.name
            )));
        }
        for attempt in self.waiting.remove(&task.number).unwrap_or_default() {
            self.submit_when_ready(attempt);
        }
        Ok(())
    }

    fn new_attempt(&mut self, task: Arc<Lineage>, purpose: Purpose) -> Attempt {
        let pins = kept_inputs(&task).map(|block| self.blocks.pin(block)).collect();
        Attempt { task, purpose, pins }
    }

    fn is_lost(&self, pin: &Pin) -> bool {
        pin.copy.get().is_none() && (self.is_relaying || !self.dispatcher.is_held(self.job, &pin.block.id))
    }

    /// Runs the maker of a lost block again, unless it is running.
    fn redo(&mut self, maker: &Arc<Lineage>, lost: Arc<Pin>) {
        if let Entry::Vacant(waiting) = self.waiting.entry(maker.number) {
            waiting.insert(Vec::new());
            let attempt = self.new_attempt(maker.clone(), Purpose::Replace(lost));
            self.submit_when_ready(attempt);
        }
    }

    fn submit_when_ready(&mut self, attempt: Attempt) {
        let mut awaited = None;
        // The task's own record of each maker counts. A pin's may be this very task, if it gave back an input.
        for (block, pin) in kept_inputs(&attempt.task).zip(&attempt.pins) {
            if self.is_lost(pin) {
                self.redo(&block.maker, pin.clone());
                awaited = Some(block.maker.number);
            }
        }
        match awaited {
            Some(maker) => self.waiting.entry(maker).or_default().push(attempt),
            None => self.submit(attempt),
        }
    }

    fn submit(&mut self, attempt: Attempt) {
        let mut assignment = self.assignment(&attempt.task);
        let mut pins = attempt.pins.iter();
        let mut matrices = Vec::new();
        for (source, description) in attempt.task.inputs.iter().zip(&mut assignment.inputs) {
            let matrix = match source {
                Source::Safe(block) => block.matrix.clone(),
                Source::Worker(_) => pins.next().and_then(|pin| pin.copy.get().cloned()),
            };
            description.is_kept &= matrix.is_none();
            matrices.push(matrix);
        }
        let is_often_lost = matches!(&attempt.purpose, Purpose::Replace(pin) if lock(&pin.history).times >= MAX_LOSSES);
        assignment.returns_all |= self.is_relaying || is_often_lost;

        let id = self.dispatcher.submit(assignment, matrices, attempt.task.memory);
        self.submitted.insert(id, attempt);
    }
}

fn kept_inputs(task: &Lineage) -> impl Iterator<Item = &KeptBlock> {
    task.inputs.iter().filter_map(|source| match source {
        Source::Worker(block) => Some(block),
        Source::Safe(_) => None,
    })
}
