//! What a job has opened by URL: the version of each input, and the outputs that it has yet to commit.
//!
//! A coordinator keeps it in a file. A job that it resumes then goes on with the same outputs, and notices an input
//! that changed meanwhile. Whatever is not committed when the ledger is dropped is discarded, unless it is preserved.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use super::access::Store;
use super::file_system;
use super::staged::{Receipt, Staged};
use super::stored_file::{StoredFile, changed};
use super::url::Url;
use crate::data::disk::PendingFile;
use crate::data::{Error, Result};

/// The version of the file's layout.
const FORMAT: u32 = 1;

/// One job's inputs and outputs in place.
#[derive(Default)]
pub struct Ledger {
    store: Store,
    /// Absent if the job ends with this process.
    path: Option<PathBuf>,
    entries: Mutex<Entries>,
    /// The outputs that an earlier process staged.
    inherited: Vec<Staged>,
    is_preserved: AtomicBool,
    /// Whether an input has changed or an output is damaged, so that no later run could go on from here.
    is_spoilt: AtomicBool,
}

#[derive(Default, Serialize, Deserialize)]
struct Entries {
    format: u32,
    /// Of the file as it would be with a zero here.
    #[serde(default)]
    crc: u32,
    inputs: Vec<(Url, Vec<StoredFile>)>,
    outputs: Vec<Staged>,
    /// Once a commit has begun, nobody can tell from here which outputs are still staged.
    is_committing: bool,
    /// The folders that were made for outputs.
    folders: Vec<Url>,
}

impl Entries {
    fn encode(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("a ledger can be encoded")
    }
}

impl Ledger {
    pub(crate) fn in_memory(store: Store) -> Self {
        Self::new(store, None, Entries::default())
    }

    fn new(store: Store, path: Option<PathBuf>, entries: Entries) -> Self {
        let inherited = entries.outputs.clone();
        Self {
            store,
            path,
            entries: Mutex::new(entries),
            inherited,
            is_preserved: false.into(),
            is_spoilt: false.into(),
        }
    }

    /// The ledger that is kept at `path`, which is empty if there is no such file. So is a damaged one: the job then
    /// looks at its inputs again, and writes its outputs anew.
    pub fn open(store: Store, path: &Path) -> Result<Self> {
        let unreadable = |cause: &dyn std::fmt::Display| Error::failed(format_args!("read {}", path.display()), cause);
        let mut entries = match std::fs::read(path) {
            Ok(bytes) => serde_json::from_slice::<Entries>(&bytes).unwrap_or_default(),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Entries::default(),
            Err(cause) => return Err(unreadable(&cause)),
        };
        if entries.format != FORMAT || std::mem::take(&mut entries.crc) != crc32fast::hash(&entries.encode()) {
            entries = Entries::default();
        }
        if std::mem::take(&mut entries.is_committing) {
            discard_outputs(&store, &mut entries);
        }
        Ok(Self::new(store, Some(path.to_owned()), entries))
    }

    /// Leaves its file and the staged outputs when it is dropped, if a later process can resume from them.
    pub fn preserve(&self) {
        self.is_preserved.store(true, Ordering::Relaxed);
    }

    pub(crate) fn store(&self) -> &Store {
        &self.store
    }

    /// Whether the job can go on after this process has ended.
    pub(crate) fn is_stored(&self) -> bool {
        self.path.is_some()
    }

    /// An input's files. It fails if they differ from what this job saw before.
    pub(crate) fn list(&self, url: &Url) -> Result<Vec<StoredFile>> {
        let mut entries = self.entries();
        if let Some((_, known)) = entries.inputs.iter().find(|(known, _)| known == url) {
            self.check_unchanged(url, known)?;
            return Ok(known.clone());
        }
        let files = self.store.list(url)?;
        entries.inputs.push((url.clone(), files.clone()));
        self.save(&mut entries)?;
        Ok(files)
    }

    /// Fails if any input has changed since it was listed.
    pub(crate) fn check_inputs(&self) -> Result<()> {
        self.entries().inputs.iter().try_for_each(|(url, known)| self.check_unchanged(url, known))
    }

    fn check_unchanged(&self, url: &Url, known: &[StoredFile]) -> Result<()> {
        let now = match self.store.list(url) {
            Err(Error::Invalid(_)) => return Err(changed(url)),
            listed => listed?,
        };
        if now == known {
            return Ok(());
        }
        self.is_spoilt.store(true, Ordering::Relaxed);
        let first_to_differ = known.iter().zip(&now).find(|(known, now)| known.url == now.url && known != now);
        Err(changed(first_to_differ.map_or(url, |(known, _)| &known.url)))
    }

    /// Starts some outputs, or takes up those that an earlier coordinator started.
    pub(crate) fn stage(&self, urls: &[Url], syncs: bool) -> Result<Vec<Staged>> {
        let mut entries = self.entries();
        let mut all = Vec::new();
        for url in urls {
            let earlier =
                entries.outputs.iter().find(|staged| staged.url == *url && self.store.open_staged(staged).is_ok());
            if let Some(earlier) = earlier {
                all.push(earlier.clone());
                continue;
            }
            let staged = self.store.stage(url, syncs)?;
            entries.outputs.push(staged.clone());
            all.push(staged);
        }
        self.save(&mut entries)?;
        Ok(all)
    }

    /// Makes a folder for outputs, which goes again if it stays empty.
    pub(crate) fn make_folder(&self, url: &Url) -> Result<()> {
        let mut entries = self.entries();
        if !url.is_in_s3() && file_system::make_folder(self.store.roots(), url)? {
            entries.folders.push(url.clone());
            self.save(&mut entries)?;
        }
        Ok(())
    }

    /// Finishes a part, and returns its tag if it has one. A file that has lain between two runs is checked.
    pub(crate) fn redeem(&self, staged: &Staged, receipt: Receipt) -> Result<Option<String>> {
        if self.inherited.contains(staged) {
            let checked = file_system::check_pages(self.store.roots(), staged, &receipt);
            checked.inspect_err(|_| self.is_spoilt.store(true, Ordering::Relaxed))?;
        }
        self.store.redeem(staged, receipt)
    }

    /// Makes an output appear. `tags` are those of its parts, in order.
    pub(crate) fn commit(&self, staged: &Staged, tags: Vec<String>) -> Result<()> {
        let mut entries = self.entries();
        if !std::mem::replace(&mut entries.is_committing, true) {
            self.save(&mut entries)?;
        }
        self.store.commit(staged, tags)?;
        entries.outputs.retain(|other| other != staged);
        Ok(())
    }

    fn save(&self, entries: &mut Entries) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        entries.format = FORMAT;
        entries.crc = 0;
        entries.crc = crc32fast::hash(&entries.encode());
        let bytes = entries.encode();
        let pending = PendingFile::create(path)?;
        let written = pending.file().write_all(&bytes).and_then(|()| pending.file().sync_data());
        written.map_err(|cause| pending.failure(cause))?;
        pending.commit()
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Ledger {
    fn drop(&mut self) {
        if *self.is_preserved.get_mut() && !*self.is_spoilt.get_mut() {
            return;
        }
        let entries = self.entries.get_mut().unwrap_or_else(PoisonError::into_inner);
        discard_outputs(&self.store, entries);
        if let Some(path) = &self.path {
            let _ = std::fs::remove_file(path);
        }
    }
}

/// What can't be discarded only wastes room, and the job has its own failure to report.
fn discard_outputs(store: &Store, entries: &mut Entries) {
    for staged in entries.outputs.drain(..) {
        let _ = store.discard(&staged);
    }
    for folder in entries.folders.drain(..) {
        let _ = std::fs::remove_dir(folder.path());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resumed_job_has_the_same_outputs_and_notices_a_changed_input() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ledger.json");
        let [input, output] = ["in.txt", "out.npy"].map(|name| Url::of_path(&folder.path().join(name)).unwrap());
        std::fs::write(input.path(), "1 2\n").unwrap();

        let before_the_crash = Ledger::open(Store::default(), &path).unwrap();
        before_the_crash.list(&input).unwrap();
        let staged = before_the_crash.stage(std::slice::from_ref(&output), false).unwrap();
        before_the_crash.preserve();
        drop(before_the_crash);
        std::fs::write(input.path(), "1 2\n2 3\n").unwrap();

        let resumed = Ledger::open(Store::default(), &path).unwrap();
        assert_eq!(resumed.stage(&[output], false).unwrap(), staged);
        assert!(resumed.list(&input).unwrap_err().to_string().contains("in.txt: this changed"));
        resumed.preserve();
        drop(resumed);
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_damaged_ledger_blames_no_input() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ledger.json");
        let input = Url::of_path(&folder.path().join("in.txt")).unwrap();
        std::fs::write(input.path(), "1 2\n").unwrap();
        let first_run = Ledger::open(Store::default(), &path).unwrap();
        first_run.list(&input).unwrap();
        let saved = std::fs::read_to_string(&path).unwrap();
        assert!(saved.contains(r#""len":4"#));

        for damaged in [&saved[..20], &saved.replace(r#""len":4"#, r#""len":5"#)] {
            std::fs::write(&path, damaged).unwrap();
            assert!(Ledger::open(Store::default(), &path).unwrap().list(&input).is_ok());
        }
    }

    #[test]
    fn a_part_that_was_damaged_between_two_runs_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("ledger.json");
        let output = Url::of_path(&folder.path().join("out.npy")).unwrap();
        let first_run = Ledger::open(Store::default(), &path).unwrap();
        let staged = first_run.stage(&[output], true).unwrap().remove(0);
        let part = super::super::Part { number: 0, offset: 100 };
        let receipt = first_run.store().write_part(&staged, part, vec![7; 1 << 18].into()).unwrap();
        first_run.preserve();

        let resumed = Ledger::open(Store::default(), &path).unwrap();
        assert!(resumed.redeem(&staged, receipt.clone()).is_ok());
        std::fs::write(&staged.stand_in, vec![8; 1 << 19]).unwrap();
        assert!(resumed.redeem(&staged, receipt).unwrap_err().to_string().contains("is damaged"));
    }
}
