//! This machine.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

pub(crate) fn host_name() -> String {
    rustix::system::uname().nodename().to_string_lossy().into_owned()
}

/// The usual soft limit is 1,024, for the sake of `select`, which nothing here uses. A worker takes two connections.
pub(crate) fn raise_limit_of_open_files() {
    /// What macOS allows where the hard limit is infinite.
    const OPEN_MAX: u64 = 10_240;

    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let raised = current.map(|current| current.max(maximum.unwrap_or(OPEN_MAX)));
    let _ = setrlimit(Resource::Nofile, Rlimit { current: raised, maximum }); // The old limit may well be enough.
}

/// Absent if there is none.
pub(crate) fn limit_of_open_files() -> Option<u64> {
    getrlimit(Resource::Nofile).current
}
