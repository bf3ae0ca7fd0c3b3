//! How the process ends when it has no answer.

use prost::Message;
use trigon::Error;
use trigon_proto::v1::{self, FailureKind};

use crate::console;

/// The Python package sets this for the servers that it starts, so that it can word their errors its own way.
const DIAGNOSTIC_VARIABLE: &str = "TRIGON_PRINT_DIAGNOSTIC";

/// Why there is no answer. It has the schema's form, so that a job fails alike here and on a cluster.
pub(crate) struct Failure(Box<v1::Failure>);

impl Failure {
    pub fn exit_status(&self) -> u8 {
        match self.0.kind() {
            FailureKind::Unspecified => 1,
            FailureKind::BadInput => 2,
            FailureKind::NoAnswer => 3,
        }
    }

    pub fn report(&self) {
        if let Some(diagnostic) = &self.0.diagnostic
            && std::env::var_os(DIAGNOSTIC_VARIABLE).is_some()
        {
            let hex: String = diagnostic.encode_to_vec().iter().map(|byte| format!("{byte:02x}")).collect();
            console::say(&format!("diagnostic: {hex}"));
        }
        console::say(&format!("error: {}", self.0.message));
    }
}

impl From<v1::Failure> for Failure {
    fn from(failure: v1::Failure) -> Self {
        Self(Box::new(failure))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        v1::Failure::from(&error).into()
    }
}

#[cfg(test)]
mod tests {
    use trigon_proto::diagnostic::bad_option;

    use super::*;

    #[test]
    fn bad_input_exits_with_2_whether_it_is_data_or_text() {
        let as_data = bad_option("lightest", " is out of place", "leave it out");
        let as_text = as_data.clone().spelled_with_flags();

        for failure in [as_data, as_text].map(Failure::from) {
            assert_eq!(failure.exit_status(), 2);
            assert_eq!(failure.0.message, "--min is out of place; leave it out");
        }
        assert_eq!(Failure::from(Error::Cancelled).exit_status(), 1);
    }
}
