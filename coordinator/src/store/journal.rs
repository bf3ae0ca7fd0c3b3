//! One job's finished tasks, kept so that a restarted coordinator can run the driver again and find them done.

use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

use prost::Message;
use trigon::internal::{Memory, PendingFile, Plan};
use trigon::{Error, Matrix, Result};
use trigon_proto::blocks::{self, Hash};
use trigon_proto::message_of;
use trigon_proto::v1;

use super::job_folder::JobFolder;
use super::state_folder::Store;
use crate::block::DescribedBlock;
use crate::scheduler::JobId;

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
    /// Whether an earlier coordinator worked on the job. If none did, there is nothing to look up.
    is_resumed: bool,
}

impl Journal {
    pub fn open(store: Arc<Store>, job: JobId) -> Result<Self> {
        let folder = store.job_folder(job);
        folder
            .create()
            .map_err(|cause| Error::Failed(format!("could not make {}: {cause}", folder.blocks_path().display())))?;
        let is_resumed = store.database.plan(job)?.is_some();
        Ok(Self { store, job, folder, is_resumed })
    }

    /// Where the job's inputs and outputs in place are recorded.
    pub fn ledger_path(&self) -> std::path::PathBuf {
        self.folder.ledger_path()
    }

    /// The plan that the work was cut for. A driver makes the same tasks again only under the same plan.
    pub fn plan(&self) -> Result<Option<Plan>> {
        self.store.database.plan(self.job)
    }

    pub fn record_plan(&self, plan: Plan) -> Result<()> {
        self.store.database.set_plan(self.job, plan)
    }

    /// A task's outputs, if it finished and they are all intact.
    pub fn result(&self, key: &TaskKey, memory: &Memory) -> Result<Option<Vec<DescribedBlock>>> {
        if !self.is_resumed {
            return Ok(None);
        }
        let Some(record) = self.store.database.task(self.job, &key.0)? else { return Ok(None) };
        Ok(record.outputs.into_iter().map(|description| self.read_output(description, memory)).collect())
    }

    /// The files are not synced: one that a power cut damages fails its hash, and its task runs again.
    pub fn record_result(&self, key: &TaskKey, outputs: &[DescribedBlock]) -> Result<()> {
        let here = outputs.iter().filter(|output| !output.is_only_on_workers());
        self.store.require_room(here.map(|output| u128::from(output.description.byte_len())).sum())?;

        for output in outputs {
            if let Some(hash) = output.description.name()
                && let Some(matrix) = &output.matrix
            {
                self.write_block(hash, matrix)?;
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
            Some(hash) => {
                let file = File::open(self.folder.block_path(hash)).ok()?;
                description.in_file(&file)?
            }
        };
        Some(DescribedBlock::here(description, matrix))
    }

    /// A new file takes the name, since an old one with that name may be mapped.
    fn write_block(&self, hash: Hash, matrix: &Matrix) -> Result<()> {
        let path = self.folder.block_path(hash);
        let pending = PendingFile::create(&path).map_err(|cause| Error::Failed(message_of(&cause)))?;
        let written = blocks::for_each_chunk(matrix, |chunk| match pending.file().write_all(chunk) {
            Ok(()) => ControlFlow::Continue(()),
            Err(cause) => ControlFlow::Break(cause),
        });
        match written {
            ControlFlow::Continue(()) => pending.commit(),
            ControlFlow::Break(cause) => Err(pending.failure(cause)),
        }
    }
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;

    const JOB: JobId = JobId(1);

    fn key(recipe: &str) -> TaskKey {
        TaskKey::of(&v1::Assignment { recipe: recipe.into(), ..v1::Assignment::default() })
    }

    /// Records one task's result, and opens the journal anew, as a restarted coordinator does.
    fn resumed_after(key: &TaskKey, outputs: &[DescribedBlock]) -> (TempDir, Journal) {
        let state = tempfile::tempdir().unwrap();
        let store = Arc::new(Store::open(state.path()).unwrap());
        store.add_job(JOB, &v1::JobSpec::default(), &v1::JobStatus::default()).unwrap();

        let journal = Journal::open(store.clone(), JOB).unwrap();
        journal.record_plan(Plan { workers: 2, task_memory: 100 }).unwrap();
        journal.record_result(key, outputs).unwrap();
        (state, Journal::open(store, JOB).unwrap())
    }

    fn look_up(journal: &Journal, key: &TaskKey) -> Option<Vec<DescribedBlock>> {
        journal.result(key, &Memory::new(1 << 20, std::env::temp_dir())).unwrap()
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
        std::fs::write(journal.folder.block_path(large.name().unwrap()), zeros).unwrap();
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
