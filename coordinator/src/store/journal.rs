//! One job's finished tasks, kept so that a restarted coordinator can run the driver again and find them done.
//!
//! It only saves time. So a record that can't be written or read back fails no job: its task runs again.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, Once};

use prost::Message;
use trigon::internal::{Memory, Plan};
use trigon::{Error, Result};
use trigon_proto::blocks::Hash;
use trigon_proto::{message_of, v1};

use super::block_files::BlockFiles;
use super::job_folder::JobFolder;
use super::state_folder::Store;
use crate::block::DescribedBlock;
use crate::scheduler::JobId;
use crate::sync::lock;

/// How the journal knows a task: by a hash of its recipe and its inputs' hashes, so that a record can never stand for
/// other work.
pub(crate) struct TaskKey(Hash);

impl TaskKey {
    /// The assignment must not have its task's number yet, since that differs from run to run.
    pub fn of(assignment: &v1::Assignment) -> Self {
        Self(blake3::hash(&assignment.encode_to_vec()).into())
    }
}

pub(crate) struct Journal {
    store: Arc<Store>,
    job: JobId,
    folder: JobFolder,
    blocks: Mutex<BlockFiles>,
    /// Whether an earlier run finished any task. If none did, there is nothing to look up.
    is_resumed: bool,
    first_failure: Once,
}

impl Journal {
    pub fn open(store: Arc<Store>, job: JobId) -> Result<Self> {
        let folder = store.job_folder(job);
        folder
            .create()
            .map_err(|cause| Error::Failed(format!("could not make {}: {cause}", folder.blocks_path().display())))?;
        let blocks = Mutex::new(BlockFiles::open(folder.blocks_path()));
        let is_resumed = store.database.task_count(job).is_ok_and(|count| count > 0);
        Ok(Self { store, job, folder, blocks, is_resumed, first_failure: Once::new() })
    }

    /// Where the job's inputs and outputs in place are recorded.
    pub fn ledger_path(&self) -> PathBuf {
        self.folder.ledger_path()
    }

    /// Whether the job may yet be resumed. If an earlier run got somewhere, even a wrong option or input may be a slip.
    pub fn is_worth_keeping_after(&self, error: &Error) -> bool {
        match error {
            Error::Invalid(_) | Error::BadInput(_) => self.is_resumed,
            Error::NegativeCycle(_) => false,
            _ => true,
        }
    }

    pub fn task_count(&self) -> u64 {
        self.or_warn(self.store.database.task_count(self.job))
    }

    /// The plan that the work was cut for. A driver makes the same tasks again only under the same plan.
    pub fn plan(&self) -> Option<Plan> {
        self.or_warn(self.store.database.plan(self.job))
    }

    pub fn record_plan(&self, plan: Plan) {
        self.or_warn(self.store.database.set_plan(self.job, Some(plan)));
    }

    pub fn forget_plan(&self) {
        self.or_warn(self.store.database.set_plan(self.job, None));
    }

    /// A task's outputs, if it finished and they are all intact.
    pub fn result(&self, key: &TaskKey, memory: &Memory) -> Option<Vec<DescribedBlock>> {
        if !self.is_resumed {
            return None;
        }
        let record = self.or_warn(self.store.database.task(self.job, &key.0))?;
        record.outputs.into_iter().map(|description| self.read_output(description, memory)).collect()
    }

    pub fn record_result(&self, key: &TaskKey, outputs: &[DescribedBlock]) {
        self.or_warn(self.try_to_record(key, outputs));
    }

    /// The files are not synced: one that a power cut damages fails its hash.
    fn try_to_record(&self, key: &TaskKey, outputs: &[DescribedBlock]) -> Result<()> {
        let here = outputs.iter().filter(|output| !output.is_only_on_workers());
        let bytes = here.map(|output| u128::from(output.description.byte_len())).sum();
        let mut blocks = lock(&self.blocks);
        if self.store.room_for_tasks().is_some_and(|free| !blocks.make_room(bytes, free)) {
            return Err(Error::Failed("the disk is nearly full".to_owned()));
        }

        for output in outputs {
            if let Some(hash) = output.description.name()
                && let Some(matrix) = &output.matrix
            {
                blocks.put(hash, matrix)?;
            }
        }
        let record = v1::TaskRecord { outputs: outputs.iter().map(|output| output.description.clone()).collect() };
        self.store.database.add_task(self.job, &key.0, &record)
    }

    /// Absent if the output is missing or damaged.
    fn read_output(&self, description: v1::Block, memory: &Memory) -> Option<DescribedBlock> {
        let matrix = match description.name() {
            None => description.inline_matrix(memory).ok()?,
            Some(_) if description.is_kept => return Some(DescribedBlock::elsewhere(description)),
            Some(hash) => description.in_file(&lock(&self.blocks).get(hash)?)?,
        };
        Some(DescribedBlock::here(description, matrix))
    }

    fn or_warn<T: Default>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|cause| {
            self.first_failure.call_once(|| {
                tracing::warn!(job = self.job.name(), "a restart would repeat some tasks: {}", message_of(&cause));
            });
            T::default()
        })
    }
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;
    use trigon_proto::blocks;

    use super::*;
    use crate::store::Submission;

    const JOB: JobId = JobId(1);

    fn key(recipe: &str) -> TaskKey {
        TaskKey::of(&v1::Assignment { recipe: recipe.into(), ..v1::Assignment::default() })
    }

    /// Records one task's result, and opens the journal anew, as a restarted coordinator does.
    fn resumed_after(key: &TaskKey, outputs: &[DescribedBlock]) -> (TempDir, Journal) {
        let state = tempfile::tempdir().unwrap();
        let store = Arc::new(Store::open(state.path()).unwrap());
        store.add_job(JOB, &Submission::default(), &v1::JobStatus::default()).unwrap();

        let journal = Journal::open(store.clone(), JOB).unwrap();
        journal.record_plan(Plan { workers: 2, task_memory: 100 });
        journal.record_result(key, outputs);
        (state, Journal::open(store, JOB).unwrap())
    }

    fn look_up(journal: &Journal, key: &TaskKey) -> Option<Vec<DescribedBlock>> {
        journal.result(key, &Memory::new(1 << 20, std::env::temp_dir()))
    }

    fn content_hashes(outputs: &[DescribedBlock]) -> Vec<Option<Hash>> {
        outputs.iter().map(|output| output.matrix.as_ref().map(blocks::hash)).collect()
    }

    #[test]
    fn small_and_large_outputs_come_back_for_the_same_task_and_no_other() {
        let outputs = [DescribedBlock::small(), DescribedBlock::large()];
        let (_state, journal) = resumed_after(&key("sum"), &outputs);

        assert_eq!(content_hashes(&look_up(&journal, &key("sum")).unwrap()), content_hashes(&outputs));
        assert!(look_up(&journal, &key("product")).is_none());
    }

    #[test]
    fn a_task_with_a_damaged_output_counts_as_not_done() {
        let large = DescribedBlock::large().description;
        let (_state, journal) = resumed_after(&key("sum"), &[DescribedBlock::small(), DescribedBlock::large()]);

        let zeros = vec![0; large.byte_len() as usize];
        let file = std::fs::read_dir(journal.folder.blocks_path()).unwrap().next().unwrap().unwrap();
        std::fs::write(file.path(), zeros).unwrap();
        assert!(look_up(&journal, &key("sum")).is_none());
    }

    #[test]
    fn a_kept_output_comes_back_as_a_name_alone() {
        let key = key("sum");
        let description = DescribedBlock::kept().description;
        let (_state, journal) = resumed_after(&key, &[DescribedBlock::kept()]);

        let outputs = look_up(&journal, &key).unwrap();
        assert_eq!(outputs[0].description, description);
        assert!(outputs[0].is_only_on_workers());
    }
}
