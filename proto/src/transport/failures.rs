//! What a failed call means.

use std::error::Error as StdError;

use tonic::{Code, Status};
use trigon::Error;

/// Whether a call failed because of the connection, so that it may go through later.
pub fn is_connection_failure(status: &Status) -> bool {
    // Only a status that was made on this side has a source. Its code says little: HTTP/2's ENHANCE_YOUR_CALM, for
    // one, becomes RESOURCE_EXHAUSTED.
    status.source().is_some()
        || matches!(status.code(), Code::Unavailable | Code::Cancelled | Code::Unknown | Code::DeadlineExceeded)
}

/// Why a call failed, down to the first cause.
pub fn reason(status: &Status) -> String {
    match status.source() {
        Some(source) => root_cause(source),
        None => status.message().to_owned(),
    }
}

pub(super) fn root_cause(mut error: &dyn StdError) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

/// The error for a call to the coordinator that failed.
pub fn coordinator_error(address: &str, status: &Status) -> Error {
    let message = status.message();
    match status.code() {
        Code::Unauthenticated => Error::Failed(format!(
            "the coordinator at {address} refused us: {message}; pass its token with --token-file"
        )),
        _ if is_connection_failure(status) => Error::Failed(format!(
            "no answer from a coordinator at {address} ({}); \
             check that it runs there, and that --tls-ca is given just if it uses TLS",
            reason(status)
        )),
        Code::Unimplemented => Error::Failed(format!(
            "the server at {address} does not take this call; \
             a coordinator that --slurm or --local-workers started serves only its own job"
        )),
        Code::InvalidArgument | Code::NotFound | Code::AlreadyExists => Error::BadInput(message.to_owned()),
        _ => Error::Failed(message.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_to_calm_down_is_a_fault_of_the_connection_and_no_lack_of_room() {
        let calm_down = Status::from_error(Box::new(h2::Error::from(h2::Reason::ENHANCE_YOUR_CALM)));
        assert_eq!(calm_down.code(), Code::ResourceExhausted);

        assert!(is_connection_failure(&calm_down));
        assert!(!is_connection_failure(&Status::resource_exhausted("the disk is full")));
    }
}
