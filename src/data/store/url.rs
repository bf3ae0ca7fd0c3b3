//! The address of a file or a folder.

use std::fmt::{self, Display};
use std::path::Path;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Serialize};

use crate::data::diagnostic::bad_option;
use crate::data::{Error, Result, words};

const FILE_SCHEME: &str = "file://";
const S3_SCHEME: &str = "s3://";

/// A `file://` or `s3://` URL. One that ends in `/` is a folder's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Url {
    /// An absolute path.
    File(String),
    /// An object, or a prefix of objects.
    S3(Object),
}

/// A place in S3.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Object {
    pub(super) bucket: String,
    pub(super) key: String,
}

impl Url {
    /// Whether some text is meant as a URL, and not as a path.
    pub fn is_meant_by(text: &str) -> bool {
        text.starts_with(FILE_SCHEME) || text.starts_with(S3_SCHEME)
    }

    /// A path is percent-decoded, and a key is taken as it is, as S3's own tools do.
    pub fn parse(text: &str) -> Result<Self> {
        if let Some(rest) = text.strip_prefix(S3_SCHEME) {
            return parse_object(text, rest).map(Self::S3);
        }
        let Some(rest) = text.strip_prefix(FILE_SCHEME) else {
            return Err(bad_option("a URL is of no kind that Trigon knows", "start it with file:// or s3://").into());
        };
        let path = rest.strip_prefix("localhost").unwrap_or(rest);
        match percent_decode_str(path).decode_utf8() {
            Ok(path) if path.starts_with('/') => Ok(Self::File(path.into_owned())),
            Ok(_) => Err(malformed(text, "this URL has no absolute path", "write three slashes, as in file:///data/a")),
            Err(_) => Err(malformed(text, "this path is not UTF-8", "rename the file")),
        }
    }

    /// Absent if the path is not UTF-8.
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Some(Self::File(std::path::absolute(path).ok()?.to_str()?.to_owned()))
    }

    /// The path, or the key.
    pub(crate) fn path(&self) -> &str {
        match self {
            Self::File(path) => path,
            Self::S3(object) => &object.key,
        }
    }

    pub(crate) fn is_folder(&self) -> bool {
        self.path().is_empty() || self.path().ends_with('/')
    }

    /// Whether it is in S3, where each read is a request and an output takes only large parts.
    pub fn is_in_s3(&self) -> bool {
        matches!(self, Self::S3(_))
    }

    /// The same URL with more at its end.
    pub(crate) fn extended(&self, suffix: &str) -> Self {
        match self {
            Self::File(path) => Self::File(format!("{path}{suffix}")),
            Self::S3(Object { bucket, key }) => {
                Self::S3(Object { bucket: bucket.clone(), key: format!("{key}{suffix}") })
            }
        }
    }

    /// A file within this folder.
    pub(crate) fn joined(&self, name: &str) -> Self {
        if self.is_folder() { self.extended(name) } else { self.extended(&format!("/{name}")) }
    }
}

fn parse_object(text: &str, rest: &str) -> Result<Object> {
    let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
    let is_in_a_name = |byte: u8| byte.is_ascii_alphanumeric() || b".-_".contains(&byte);
    if !bucket.starts_with(|first: char| first.is_ascii_alphanumeric()) || !bucket.bytes().all(is_in_a_name) {
        // The URL is not quoted, since it may hold a key.
        let cure = "write s3://BUCKET/KEY, and give any keys in the AWS_* variables";
        return Err(bad_option("an s3:// URL names no bucket", cure).into());
    }
    let is_unusable = |segment: &str| matches!(segment, "" | "." | "..") || segment.contains(char::is_control);
    if key.split_terminator('/').any(is_unusable) {
        return Err(malformed(text, "this key has //, . or .. in it", "spell it out"));
    }
    Ok(Object { bucket: bucket.to_owned(), key: key.to_owned() })
}

fn malformed(text: &str, problem: &str, cure: &str) -> Error {
    bad_option(problem, cure).in_file(words::printable(text)).into()
}

/// For messages, so nothing is percent-encoded.
impl Display for Url {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => write!(formatter, "{FILE_SCHEME}{}", words::printable(path)),
            Self::S3(object) => object.fmt(formatter),
        }
    }
}

impl Display for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{S3_SCHEME}{}/{}", self.bucket, words::printable(&self.key))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_decoded_and_a_key_is_not() {
        assert_eq!(Url::parse("file:///a%20b/c").unwrap().path(), "/a b/c");
        assert_eq!(Url::parse("file://localhost/c").unwrap().path(), "/c");
        assert_eq!(Url::parse("s3://graphs/a%20b").unwrap().path(), "a%20b");
        assert!(Url::parse("s3://graphs").unwrap().is_folder());
    }

    #[test]
    fn a_url_that_could_lead_elsewhere_is_refused() {
        for text in ["file://data/g.csv", "s3://graphs/in/../out", "s3://graphs//a", "s3:///a", "s3://../a"] {
            assert!(Url::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_key_within_a_url_is_not_repeated_in_the_error() {
        assert!(!Url::parse("s3://id:hunter2@graphs/a").unwrap_err().to_string().contains("hunter2"));
    }
}
