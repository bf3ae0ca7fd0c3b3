//! Where the files that a job's spec names are on this machine: its uploads, which are checked, and its results.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use trigon::internal::words;
use trigon::{Answer, Error, Input, Output, Result};
use trigon_proto::blocks::Hash;
use trigon_proto::spec::{FileResolver, Slot};
use trigon_proto::v1::{self, ArtifactKind};

use crate::store::{JobFolder, Submission, hash_of};

/// Of an output's name, which the client chose, only one of these reaches the file system.
const OUTPUT_EXTENSIONS: [&str; 5] = ["npy", "csv", "tsv", "mtx", "parquet"];

pub(crate) struct JobFiles {
    pub submission: Submission,
    pub folder: JobFolder,
}

impl JobFiles {
    /// The job that the spec asks for, reading and writing in this folder.
    pub fn to_job(&self) -> Result<trigon::Job> {
        self.submission.spec.to_job(self)
    }

    /// It has not if its record is damaged, or if it failed in a release that kept no inputs.
    pub fn has_its_inputs(&self) -> bool {
        let spec = &self.submission.spec;
        spec.problem.is_some() && (0..spec.files.len()).all(|index| self.folder.upload_path(index).exists())
    }

    /// Reads every upload, and fails unless it is as it came.
    pub fn check_uploads(&self) -> Result<()> {
        let Submission { spec, upload_hashes, .. } = &self.submission;
        for (index, described) in spec.files.iter().enumerate().filter(|(_, file)| file.url.is_empty()) {
            if !is_intact(&self.folder.upload_path(index), described.size, upload_hashes.get(index)).unwrap_or(false) {
                let name = words::printable(&described.name);
                return Err(Error::Failed(format!(
                    "the coordinator's copy of {name} is missing or damaged; restore it, or submit the job anew"
                )));
            }
        }
        Ok(())
    }

    /// The size of each upload, and when it was last written.
    pub fn upload_versions(&self) -> Vec<Option<(u64, SystemTime)>> {
        let version = |index| {
            let metadata = fs::metadata(self.folder.upload_path(index)).ok()?;
            Some((metadata.len(), metadata.modified().ok()?))
        };
        (0..self.submission.spec.files.len()).map(version).collect()
    }

    pub fn artifact_path(&self, kind: ArtifactKind) -> PathBuf {
        match kind {
            ArtifactKind::AnswerJson | ArtifactKind::Unspecified => self.folder.path().join("answer.json"),
            ArtifactKind::AnswerText => self.folder.path().join("answer.txt"),
            ArtifactKind::Output => self.output_path(Slot::Main),
            ArtifactKind::OutputLabels => self.labels_path(Slot::Main),
            ArtifactKind::SecondOutput => self.output_path(Slot::Second),
            ArtifactKind::SecondOutputLabels => self.labels_path(Slot::Second),
        }
    }

    /// A message with the client's names for the outputs, each after `prefix`, in place of their paths here.
    pub fn with_client_names(&self, message: &str, prefix: &str) -> String {
        let mut message = message.to_owned();
        for slot in Slot::ALL {
            if let Some(name) = self.submission.spec.output_name(slot) {
                message = message.replace(&*self.output_path(slot).to_string_lossy(), &format!("{prefix}{name}"));
            }
        }
        message
    }

    /// Writes the answer, and lists all that the job left, once that is safe on the disk.
    pub fn save(&self, answer: &Answer) -> Result<Vec<v1::Artifact>> {
        self.write_answer(answer)
            .and_then(|()| self.sync_artifacts())
            .map_err(|cause| Error::Failed(format!("could not save the answer in the state folder: {cause}")))
    }

    fn write_answer(&self, answer: &Answer) -> io::Result<()> {
        fs::write(self.artifact_path(ArtifactKind::AnswerJson), serde_json::to_vec(answer)?)?;
        fs::write(self.artifact_path(ArtifactKind::AnswerText), answer.to_string())
    }

    fn sync_artifacts(&self) -> io::Result<Vec<v1::Artifact>> {
        let mut artifacts = Vec::new();
        for (kind, name) in self.possible_artifacts() {
            let path = self.artifact_path(kind);
            if !path.exists() {
                continue;
            }
            let file = File::open(path)?;
            file.sync_all()?;
            let size = file.metadata()?.len();
            artifacts.push(v1::Artifact {
                kind: kind.into(),
                size,
                name: name.to_owned(),
                blake3: hash_of(file)?.into(),
            });
        }

        self.folder.sync()?;
        Ok(artifacts)
    }

    /// Each kind of artifact, with the client's name for it. The answer has none.
    fn possible_artifacts(&self) -> Vec<(ArtifactKind, &str)> {
        let mut artifacts = vec![(ArtifactKind::AnswerJson, ""), (ArtifactKind::AnswerText, "")];
        for slot in Slot::ALL {
            let name = self.submission.spec.output_name(slot).unwrap_or_default();
            artifacts.push((slot.output_artifact(), name));
            artifacts.push((slot.labels_artifact(), name));
        }
        artifacts
    }

    fn output_path(&self, slot: Slot) -> PathBuf {
        let stem = match slot {
            Slot::Main => "output",
            Slot::Second => "second-output",
        };
        let client_name = self.submission.spec.output_name(slot).unwrap_or_default().to_lowercase();
        let client_extension = Path::new(&client_name).extension().unwrap_or_default();
        let extension = OUTPUT_EXTENSIONS.into_iter().find(|&known| client_extension == known);
        self.folder.path().join(stem).with_extension(extension.unwrap_or_default())
    }

    fn labels_path(&self, slot: Slot) -> PathBuf {
        PathBuf::from(format!("{}.labels", self.output_path(slot).display()))
    }
}

fn is_intact(path: &Path, size: u64, hash: Option<&Hash>) -> io::Result<bool> {
    let file = File::open(path)?;
    let has_its_size = file.metadata()?.len() == size;
    Ok(match hash {
        Some(hash) => has_its_size && hash_of(file)? == *hash,
        None => has_its_size,
    })
}

impl FileResolver for JobFiles {
    fn file(&self, index: usize) -> Input {
        Input::file(self.folder.upload_path(index))
    }

    fn output(&self, slot: Slot, _client_name: &str) -> Output {
        Output::File(self.output_path(slot))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn files_with_output(folder: impl Into<PathBuf>, name: &str) -> JobFiles {
        let output = v1::Output { name: name.to_owned(), ..v1::Output::default() };
        let spec = v1::JobSpec { output: Some(output), ..v1::JobSpec::default() };
        JobFiles { submission: Submission { spec, ..Submission::default() }, folder: JobFolder::new(folder.into()) }
    }

    #[test]
    fn only_a_known_extension_of_the_clients_name_reaches_the_path() {
        let path_for = |name| files_with_output("job", name).artifact_path(ArtifactKind::Output);
        assert_eq!(path_for("../../Distances.NPY"), Path::new("job/output.npy"));
        assert_eq!(path_for("run.sh"), Path::new("job/output"));
    }

    #[test]
    fn a_message_names_an_output_as_the_client_did() {
        let files = files_with_output("job", "mine.csv");
        assert_eq!(files.with_client_names("job/output.csv: the disk is full", ""), "mine.csv: the disk is full");
    }

    #[test]
    fn only_the_artifacts_that_exist_are_listed() {
        let folder = tempfile::tempdir().unwrap();
        let files = files_with_output(folder.path(), "mine.csv");
        fs::write(folder.path().join("output.csv"), "1,2").unwrap();

        let blake3 = blake3::hash(b"1,2").as_bytes().to_vec();
        let expected = v1::Artifact { kind: ArtifactKind::Output.into(), size: 3, name: "mine.csv".to_owned(), blake3 };
        assert_eq!(files.sync_artifacts().unwrap(), [expected]);
    }
}
