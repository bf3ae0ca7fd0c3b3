//! The folders to which a job is confined.

use std::path::{Component, Path, PathBuf};

use super::url::{Object, Url};
use crate::data::diagnostic::{bad_option, option, text};
use crate::data::{Error, Result};

/// What a job may open.
#[derive(Clone, Debug, Default)]
pub enum Roots {
    /// All that the process can, since the job is its own user's.
    #[default]
    Anywhere,
    /// What lies under one of these.
    Under(Vec<Url>),
}

impl Roots {
    /// Refuses a URL that leads outside.
    pub fn check(&self, url: &Url) -> Result<()> {
        match url {
            Url::File(path) => self.resolve(Path::new(path)).map(drop),
            Url::S3(object) => self.check_object(object),
        }
    }

    /// Where a path leads on this machine, with every link followed, unless that is outside.
    pub(super) fn resolve(&self, path: &Path) -> Result<PathBuf> {
        let resolved = with_links_followed(path);
        if self.holds(&resolved) { Ok(resolved) } else { Err(self.refusal(&Url::File(path.display().to_string()))) }
    }

    /// For a path with no link in it.
    pub(super) fn holds(&self, resolved: &Path) -> bool {
        let Self::Under(roots) = self else { return true };
        let is_above =
            |root: &Url| matches!(root, Url::File(root) if resolved.starts_with(with_links_followed(Path::new(root))));
        roots.iter().any(is_above)
    }

    pub(super) fn check_object(&self, object: &Object) -> Result<()> {
        let Self::Under(roots) = self else { return Ok(()) };
        // Paths are compared by whole segments, so that `out` does not admit `output`.
        let is_above = |root: &Url| match root {
            Url::S3(root) => root.bucket == object.bucket && Path::new(&object.key).starts_with(&root.key),
            Url::File(_) => false,
        };
        if roots.iter().any(is_above) { Ok(()) } else { Err(self.refusal(&Url::S3(object.clone()))) }
    }

    pub(super) fn refusal(&self, url: &Url) -> Error {
        let (problem, cure) = match self {
            Self::Under(roots) if !roots.is_empty() => {
                let roots = roots.iter().map(Url::to_string).collect::<Vec<_>>().join(", ");
                let problem =
                    text!["this is outside the coordinator's ", option("data_root"), ", or a link leads it out"];
                (problem, text!["keep to {roots}"])
            }
            _ => (
                text!["the coordinator opens no URL, since it has no ", option("data_root")],
                text!["start it with one, or give a plain path, which is uploaded"],
            ),
        };
        bad_option(problem, cure).in_file(url).into()
    }
}

impl Url {
    /// The same for any two that lead to one place from this machine.
    pub(crate) fn resolved(self) -> Self {
        match self {
            Self::File(path) => Self::File(with_links_followed(Path::new(&path)).display().to_string()),
            object @ Self::S3(_) => object,
        }
    }
}

/// As `canonicalize`, for a path whose end need not exist.
fn with_links_followed(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_prefix_admits_only_whole_segments_of_its_own_bucket() {
        let roots = Roots::Under(vec![Url::parse("s3://data/out").unwrap()]);
        let admits = |text| roots.check(&Url::parse(text).unwrap()).is_ok();
        assert!(admits("s3://data/out/c.npy"));
        assert!(!admits("s3://data/output/c.npy"));
        assert!(!admits("s3://other/out/c.npy"));
        assert!(!admits("file:///out/c.npy"));
    }

    #[test]
    fn neither_a_link_nor_a_missing_folder_leads_out() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().join("root");
        std::fs::create_dir(&root).unwrap();
        std::os::unix::fs::symlink("..", root.join("up")).unwrap();
        let roots = Roots::Under(vec![Url::of_path(&root).unwrap()]);

        assert!(roots.resolve(&root.join("up/root/new.npy")).is_ok());
        for outside in ["up/new.npy", "../new.npy", "missing/../../new.npy", "missing/../up/new.npy"] {
            assert!(roots.resolve(&root.join(outside)).is_err(), "{outside}");
        }
    }
}
