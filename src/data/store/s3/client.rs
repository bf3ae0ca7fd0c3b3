//! This process's S3 clients, which its own `AWS_*` variables set up. No key leaves this file.

use std::collections::BTreeMap;
use std::sync::{Mutex, OnceLock, PoisonError, mpsc};
use std::time::Duration;

use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::path::Path;
use object_store::{ClientConfigKey, RetryConfig};
use tokio::runtime::Runtime;

use crate::data::diagnostic::{bad_data, bad_option};
use crate::data::store::stored_file::changed;
use crate::data::store::url::{Object, Url};
use crate::data::{Error, Result, words};

/// Enough for the largest part on a slow link.
const REQUEST_TIMEOUT: &str = "300s";
const RETRY_FOR: Duration = Duration::from_secs(120);
const MAX_RETRIES: usize = 10;
const NETWORK_THREADS: usize = 2;

const SECRET_VARIABLES: [&str; 3] = ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"];
/// Unless one of these groups is set, `object_store` asks the machine's metadata service for keys.
const SOURCES_OF_KEYS: [&[&str]; 4] = [
    &["AWS_ACCESS_KEY_ID"],
    &["AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_ROLE_ARN"],
    &["AWS_CONTAINER_CREDENTIALS_RELATIVE_URI"],
    &["AWS_CONTAINER_CREDENTIALS_FULL_URI", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"],
];

/// Makes a request about an object, and waits for it. `verb` says what it does, for a message.
pub(super) fn request<T, F>(object: &Object, verb: &str, make: impl FnOnce(AmazonS3, Path) -> F) -> Result<T>
where
    T: Send + 'static,
    F: Future<Output = object_store::Result<T>> + Send + 'static,
{
    let path = Path::parse(&object.key).map_err(|cause| Error::failed(format_args!("{verb} {object}"), cause))?;
    let call = make(client(object)?, path);
    // The caller may be on a thread of another runtime, which must not enter this one.
    let (sender, receiver) = mpsc::channel();
    runtime()?.spawn(async move { sender.send(call.await).is_ok() });
    match receiver.recv() {
        Ok(result) => result.map_err(|cause| explain(object, verb, &cause)),
        Err(_) => Err(Error::failed(format_args!("{verb} {object}"), "the S3 client stopped")),
    }
}

fn runtime() -> Result<&'static Runtime> {
    static RUNTIME: OnceLock<std::io::Result<Runtime>> = OnceLock::new();
    let start = || tokio::runtime::Builder::new_multi_thread().worker_threads(NETWORK_THREADS).enable_all().build();
    RUNTIME.get_or_init(start).as_ref().map_err(|cause| Error::failed("start the S3 client", cause))
}

fn client(object: &Object) -> Result<AmazonS3> {
    static BY_BUCKET: Mutex<BTreeMap<String, AmazonS3>> = Mutex::new(BTreeMap::new());
    let mut clients = BY_BUCKET.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(client) = clients.get(&object.bucket) {
        return Ok(client.clone());
    }
    let client = connect(object)?;
    clients.insert(object.bucket.clone(), client.clone());
    Ok(client)
}

fn connect(object: &Object) -> Result<AmazonS3> {
    if !can_get_keys(|name| std::env::var(name).ok()) {
        let problem = "there are no keys for S3, and AWS_EC2_METADATA_DISABLED forbids asking for any";
        let cure = "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_SKIP_SIGNATURE=true for a public bucket";
        return Err(bad_option(problem, cure).in_file(object).into());
    }
    #[allow(deprecated, reason = "the gRPC side uses ring too, and the alternative needs CMake to build")]
    let _ = rustls::crypto::ring::default_provider().install_default(); // Our caller may have installed one.

    let retries = RetryConfig { max_retries: MAX_RETRIES, retry_timeout: RETRY_FOR, ..RetryConfig::default() };
    let mut builder = AmazonS3Builder::from_env().with_bucket_name(&object.bucket).with_retry(retries);
    let client_option = object_store::aws::AmazonS3ConfigKey::Client;
    if std::env::var_os("AWS_TIMEOUT").is_none() {
        builder = builder.with_config(client_option(ClientConfigKey::Timeout), REQUEST_TIMEOUT);
    }
    let endpoint = ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok());
    if endpoint.is_some_and(|endpoint| endpoint.starts_with("http://")) {
        // A machine with no certificates at all can still speak plain HTTP.
        builder =
            builder.with_allow_http(true).with_config(client_option(ClientConfigKey::NoSystemCertificates), "true");
    }
    builder.build().map_err(|cause| {
        let problem = format!("can't set up S3 ({})", without_keys(&cause.to_string()));
        bad_option(problem, "check the AWS_* variables").in_file(object).into()
    })
}

/// Whether the variables give keys, need none, or allow asking the metadata service.
fn can_get_keys(variable: impl Fn(&str) -> Option<String>) -> bool {
    let is_true = |name| variable(name).is_some_and(|value| value.eq_ignore_ascii_case("true"));
    let has_keys = SOURCES_OF_KEYS.iter().any(|names| names.iter().all(|name| variable(name).is_some()));
    has_keys || is_true("AWS_SKIP_SIGNATURE") || !is_true("AWS_EC2_METADATA_DISABLED")
}

fn explain(object: &Object, verb: &str, error: &object_store::Error) -> Error {
    use object_store::Error::{NotFound, PermissionDenied, Precondition, Unauthenticated};

    let reason = reason(error);
    let (problem, cure) = match error {
        Precondition { .. } => return changed(&Url::S3(object.clone())),
        NotFound { .. } => (format!("can't {verb} this (not found)"), "check the bucket and the key"),
        PermissionDenied { .. } | Unauthenticated { .. } => {
            let cure = "check the keys in the AWS_* variables of every process, and what they may do";
            return Error::Failed(format!("S3 refused to {verb} {object} ({reason}); {cure}"));
        }
        _ => return Error::failed(format_args!("{verb} {object}"), reason),
    };
    bad_data(problem, cure).in_file(object).into()
}

/// S3's code for an error, or else its root cause. The rest of S3's reply may quote a key.
fn reason(error: &object_store::Error) -> String {
    let whole = error.to_string();
    if let Some((code, _)) = whole.split_once("<Code>").and_then(|(_, rest)| rest.split_once('<')) {
        return words::printable(code);
    }
    let causes = std::iter::successors(Some(error as &dyn std::error::Error), |cause| cause.source());
    without_keys(causes.last().map_or(whole, ToString::to_string).trim_end_matches([':', ' ']))
}

fn without_keys(message: &str) -> String {
    let secrets =
        SECRET_VARIABLES.iter().filter_map(|name| std::env::var(name).ok()).filter(|secret| !secret.is_empty());
    words::printable(&secrets.fold(message.to_owned(), |message, secret| message.replace(&secret, "…")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn can_get_keys_with(set: &[&str]) -> bool {
        can_get_keys(|name| set.contains(&name).then(|| "true".to_owned()))
    }

    #[test]
    fn with_the_metadata_service_disabled_keys_must_come_from_elsewhere() {
        const DISABLED: &str = "AWS_EC2_METADATA_DISABLED";
        assert!(can_get_keys_with(&[]));
        assert!(!can_get_keys_with(&[DISABLED]));
        assert!(!can_get_keys_with(&[DISABLED, "AWS_ROLE_ARN"]));
        assert!(can_get_keys_with(&[DISABLED, "AWS_ACCESS_KEY_ID"]));
        assert!(can_get_keys_with(&[DISABLED, "AWS_SKIP_SIGNATURE"]));
    }
}
