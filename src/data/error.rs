//! What can go wrong.

use std::fmt::Display;

use super::Solution;
use super::diagnostic::{Diagnostic, spell_flag};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job has no answer. The text is meant for people: it says where the fault is, and the cure.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input or an option is wrong, or too large to hold.
    #[error("{0}")]
    Invalid(Box<Diagnostic>),
    /// The same as text, with options spelled as command-line flags. [`Job::run`](crate::Job::run),
    /// [`Engine::new`](crate::Engine::new), [`Engine::product`](crate::Engine::product) and
    /// [`Generate::write`](crate::Generate::write) return this in place of [`Error::Invalid`].
    #[error("{0}")]
    BadInput(String),
    /// Shortest paths don't exist, because of this cycle.
    #[error("no shortest paths exist, since a negative cycle can be gone round for ever")]
    NegativeCycle(Box<Solution>),
    /// The job was cancelled.
    #[error("the job was cancelled")]
    Cancelled,
    /// Nothing returns this, since a cluster makes a lost block again.
    #[doc(hidden)]
    #[error("a block was lost with its worker")]
    Lost,

    /// The machine or the cluster failed: a full disk, say.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// A fault of the machine, met while `doing` something.
    pub(crate) fn failed(doing: impl Display, cause: impl Display) -> Self {
        Self::Failed(format!("could not {doing}: {cause}"))
    }

    /// Turns [`Error::Invalid`] into [`Error::BadInput`], and leaves any other error as it is.
    #[doc(hidden)]
    #[must_use]
    pub fn spelled_with_flags(self) -> Self {
        match self {
            Self::Invalid(diagnostic) => Self::BadInput(diagnostic.spelled(spell_flag)),
            other => other,
        }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(Box::new(diagnostic))
    }
}
