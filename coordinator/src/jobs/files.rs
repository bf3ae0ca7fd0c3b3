//! Where the files that a job's spec names are on this machine, and the saving of its results.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use trigon::{Answer, Error, Input, Output, Result};
use trigon_proto::spec::{FileResolver, Slot};
use trigon_proto::v1::{self, ArtifactKind};

use crate::store::JobFolder;

/// Of an output's name, which the client chose, only one of these reaches the file system.
const OUTPUT_EXTENSIONS: [&str; 5] = ["npy", "csv", "tsv", "mtx", "parquet"];

pub(crate) struct JobFiles {
    pub spec: v1::JobSpec,
    pub folder: JobFolder,
}

impl JobFiles {
    /// The job that the spec asks for, reading and writing in this folder.
    pub fn to_job(&self) -> Result<trigon::Job> {
        self.spec.to_job(self)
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

    /// A message with the client's names for the outputs, in place of their paths here.
    pub fn with_client_names(&self, message: &str) -> String {
        let mut message = message.to_owned();
        for slot in Slot::ALL {
            if let Some(name) = self.spec.output_name(slot) {
                message = message.replace(&*self.output_path(slot).to_string_lossy(), name);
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
            artifacts.push(v1::Artifact { kind: kind.into(), size: file.metadata()?.len(), name: name.to_owned() });
        }

        self.folder.sync()?;
        Ok(artifacts)
    }

    /// Each kind of artifact, with the client's name for it. The answer has none.
    fn possible_artifacts(&self) -> Vec<(ArtifactKind, &str)> {
        let mut artifacts = vec![(ArtifactKind::AnswerJson, ""), (ArtifactKind::AnswerText, "")];
        for slot in Slot::ALL {
            let name = self.spec.output_name(slot).unwrap_or_default();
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
        let client_name = self.spec.output_name(slot).unwrap_or_default().to_lowercase();
        let client_extension = Path::new(&client_name).extension().unwrap_or_default();
        let extension = OUTPUT_EXTENSIONS.into_iter().find(|&known| client_extension == known);
        self.folder.path().join(stem).with_extension(extension.unwrap_or_default())
    }

    fn labels_path(&self, slot: Slot) -> PathBuf {
        PathBuf::from(format!("{}.labels", self.output_path(slot).display()))
    }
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
        JobFiles { spec, folder: JobFolder::new(folder.into()) }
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
        assert_eq!(files.with_client_names("job/output.csv: the disk is full"), "mine.csv: the disk is full");
    }

    #[test]
    fn only_the_artifacts_that_exist_are_listed() {
        let folder = tempfile::tempdir().unwrap();
        let files = files_with_output(folder.path(), "mine.csv");
        fs::write(folder.path().join("output.csv"), "1,2").unwrap();

        let expected = v1::Artifact { kind: ArtifactKind::Output.into(), size: 3, name: "mine.csv".to_owned() };
        assert_eq!(files.sync_artifacts().unwrap(), [expected]);
    }
}
