//! A job's spec whose files are on this machine.

use std::path::{Path, PathBuf};

use trigon::internal::{Roots, Url, words};
use trigon::{Error, Input, Job, Output, Result};
use trigon_proto::spec::{FileResolver, Slot};
use trigon_proto::v1;

#[derive(Default)]
pub(crate) struct LocalSpec {
    pub message: v1::JobSpec,
    /// Where each of the message's files is, unless it has a URL.
    pub paths: Vec<PathBuf>,
}

impl LocalSpec {
    /// Lists a file or a folder's parts, and returns the reference to them.
    pub(super) fn add_input(&mut self, path: &Path) -> Result<v1::Input> {
        if is_stdin(path) && self.paths.iter().any(|listed| is_stdin(listed)) {
            let message = "standard input can be read only once; give the other input as a file";
            return Err(Error::BadInput(message.to_owned()));
        }

        if let Some(url) = as_url(path) {
            return Ok(v1::Input { files: vec![self.add(v1::File { url, ..v1::File::default() }, PathBuf::new())] });
        }
        let parts = if path.is_dir() { Input::parts_of(path)? } else { vec![path.to_owned()] };
        if parts.is_empty() {
            let folder = words::printable(&path.to_string_lossy());
            return Err(Error::BadInput(format!("{folder}: this folder holds no data files; name a file")));
        }
        Ok(v1::Input { files: parts.into_iter().map(|part| self.add_file(part)).collect() })
    }

    /// Adds the problem's next main input: its graph, say, or one side of a product.
    pub(super) fn add_operand(&mut self, path: &Path) -> Result<()> {
        let input = self.add_input(path)?;
        self.message.inputs.push(input);
        Ok(())
    }

    /// Its size is filled in only if it is uploaded.
    fn add_file(&mut self, path: PathBuf) -> u32 {
        let name = if is_stdin(&path) { "stdin".to_owned() } else { path.display().to_string() };
        self.add(v1::File { name, ..v1::File::default() }, path)
    }

    /// Returns the file's position in the list.
    fn add(&mut self, file: v1::File, path: PathBuf) -> u32 {
        self.message.files.push(file);
        self.paths.push(path);
        self.paths.len() as u32 - 1
    }

    /// Whether every input would give the same bytes again, as a pipe would not.
    pub fn can_be_read_again(&self) -> bool {
        self.message.files.iter().zip(&self.paths).all(|(file, path)| !file.url.is_empty() || path.is_file())
    }

    /// The job that reads and writes the files where they are.
    pub fn to_local_job(&self) -> Result<Job> {
        self.message.check_urls(&Roots::Anywhere)?;
        self.message.to_job(self)
    }
}

impl FileResolver for LocalSpec {
    fn file(&self, index: usize) -> Input {
        Input::file(&self.paths[index])
    }

    fn output(&self, _: Slot, name: &str) -> Output {
        Output::File(name.into())
    }
}

pub(super) fn output(path: &Path) -> v1::Output {
    match as_url(path) {
        Some(url) => v1::Output { name: String::new(), url },
        None => v1::Output { name: path.display().to_string(), url: String::new() },
    }
}

fn as_url(argument: &Path) -> Option<String> {
    argument.to_str().filter(|text| Url::is_meant_by(text)).map(str::to_owned)
}

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_is_one_input_of_several_files() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["part-0.csv", "part-1.csv"] {
            std::fs::write(folder.path().join(name), "a,b\n").unwrap();
        }
        let mut spec = LocalSpec::default();

        assert_eq!(spec.add_input(Path::new("weights.csv")).unwrap().files, [0]);
        assert_eq!(spec.add_input(folder.path()).unwrap().files, [1, 2]);
    }

    #[test]
    fn standard_input_is_read_only_once() {
        let mut spec = LocalSpec::default();
        spec.add_operand(Path::new("-")).unwrap();

        assert_eq!(spec.message.files[0].name, "stdin");
        assert!(spec.add_operand(Path::new("-")).is_err());
    }
}
