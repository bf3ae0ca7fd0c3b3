//! Where the outputs of a job on a cluster go on this machine.

use std::path::{Path, PathBuf};

use trigon::internal::PendingFile;
use trigon::{Error, Result};
use trigon_proto::spec::Slot;
use trigon_proto::v1;

pub(super) struct Destinations {
    pub main: Option<PathBuf>,
    pub second: Option<PathBuf>,
}

impl Destinations {
    /// The paths in a spec that was made on this machine.
    pub fn of(spec: &v1::JobSpec) -> Self {
        Self {
            main: spec.output_name(Slot::Main).map(PathBuf::from),
            second: spec.output_name(Slot::Second).map(PathBuf::from),
        }
    }

    pub fn path(&self, slot: Slot) -> Option<&Path> {
        match slot {
            Slot::Main => self.main.as_deref(),
            Slot::Second => self.second.as_deref(),
        }
    }

    /// Finds a place that can't be written now, and not after hours of work.
    pub fn check_writable(&self) -> Result<()> {
        for slot in Slot::ALL {
            if let Some(path) = self.path(slot) {
                refuse_folder(path)?;
                PendingFile::create(path)?;
            }
        }
        Ok(())
    }

    /// Checks the paths against what a job wrote, and names each output that has no path as it was submitted.
    pub fn or_as_submitted(&self, status: &v1::JobStatus) -> Result<Self> {
        Ok(Self { main: self.resolve(Slot::Main, status)?, second: self.resolve(Slot::Second, status)? })
    }

    fn resolve(&self, slot: Slot, status: &v1::JobStatus) -> Result<Option<PathBuf>> {
        let job = &status.job;
        let submitted = status.artifact(slot.output_artifact()).map(|artifact| Path::new(&artifact.name));
        match (self.path(slot), submitted) {
            (None, None) => Ok(None),
            // The rest of the name is another machine's path, which must not steer where this one writes.
            (None, Some(submitted)) => Ok(submitted.file_name().map(|name| self.folder().join(name))),
            (Some(given), None) if status.written.iter().any(|url| Path::new(url) == given) => Ok(None),
            (Some(given), None) if !status.written.is_empty() => {
                Err(Error::BadInput(format!("job {job} wrote its output where it lies; leave out {}", given.display())))
            }
            (Some(given), None) => {
                Err(Error::BadInput(format!("job {job} wrote no such output; leave out {}", given.display())))
            }
            (Some(given), Some(submitted)) if extension(given) != extension(submitted) => Err(Error::BadInput(
                format!("{}: job {job} wrote a .{} file; end the name in that", given.display(), extension(submitted)),
            )),
            (Some(given), Some(_)) => Ok(Some(given.to_owned())),
        }
    }

    /// The main output's folder, or else the current one.
    fn folder(&self) -> &Path {
        self.main.as_deref().and_then(Path::parent).unwrap_or(Path::new(""))
    }
}

fn refuse_folder(path: &Path) -> Result<()> {
    if path.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        let cure = "name a file, or give the folder as a file:// or s3:// URL";
        return Err(Error::BadInput(format!(
            "{}: a folder can't be downloaded from a cluster; {cure}",
            path.display()
        )));
    }
    Ok(())
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The destinations for a job that was submitted with two outputs, given this `-o`.
    fn resolve(main: Option<&str>) -> Result<Destinations> {
        let artifact = |slot: Slot, name: &str| v1::Artifact {
            kind: slot.output_artifact().into(),
            name: name.into(),
            ..Default::default()
        };
        let artifacts = vec![artifact(Slot::Main, "/elsewhere/c.npy"), artifact(Slot::Second, "../via.npy")];
        let status = v1::JobStatus { job: "7".into(), artifacts, ..Default::default() };
        Destinations { main: main.map(PathBuf::from), second: None }.or_as_submitted(&status)
    }

    #[test]
    fn a_submitted_name_loses_its_folders() {
        let destinations = resolve(None).unwrap();

        assert_eq!(destinations.main, Some("c.npy".into()));
        assert_eq!(destinations.second, Some("via.npy".into()));
    }

    #[test]
    fn the_second_output_goes_beside_the_first() {
        assert_eq!(resolve(Some("out/d.NPY")).unwrap().second, Some("out/via.npy".into()));
    }

    #[test]
    fn an_output_can_not_be_fetched_in_another_format() {
        let Err(error) = resolve(Some("c.csv")) else { panic!("it was taken") };

        assert_eq!(error.to_string(), "c.csv: job 7 wrote a .npy file; end the name in that");
    }
}
