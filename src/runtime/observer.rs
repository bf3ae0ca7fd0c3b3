//! How a caller follows a job, and stops it.

use crate::data::diagnostic::{Diagnostic, spell_flag};

/// What a job is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Stage {
    /// Reading the inputs, and building the graph.
    Loading,
    /// Answering.
    Computing,
    /// Finishing the outputs.
    Writing,
}

/// Hears how a job goes, and can stop it.
pub trait Observer: Send + Sync {
    /// How an input was understood.
    fn note(&self, _text: &str) {}

    /// Something that may make the answer other than what was meant. By default it goes on to [`Observer::warn`].
    fn warning(&self, warning: &Diagnostic) {
        self.warn(&warning.spelled(spell_flag));
    }

    /// A warning as text, with options spelled as command-line flags.
    fn warn(&self, _text: &str) {}

    /// The job has turned to this. It may come back to an earlier stage.
    fn stage(&self, _stage: Stage) {}

    /// How many tasks are done, out of those known so far.
    fn progress(&self, _done: u64, _total: u64) {}

    /// Asked between tasks, and many times a second while they run. Once it says so, they stop within a moment.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// The observer of an engine that was given none.
pub(super) struct NoObserver;

impl Observer for NoObserver {}
