//! What a reader had to say, kept to be said later or on another machine.

use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::environment::Environment;
use crate::data::diagnostic::Diagnostic;
use crate::data::{Resources, Result};

/// A diagnostic in a task's output.
#[derive(Clone)]
pub(crate) struct Remark(pub Diagnostic);

impl Remark {
    /// The same, so many lines further down.
    pub fn below(self, lines: u64) -> Diagnostic {
        let Self(mut diagnostic) = self;
        if let Some(line) = diagnostic.location.as_mut().and_then(|location| location.line.as_mut()) {
            *line += lines;
        }
        diagnostic
    }
}

/// It goes as JSON, since its public form can be read back only from a format that describes itself.
impl Serialize for Remark {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::to_string(&self.0).map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Remark {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        serde_json::from_str(&String::deserialize(deserializer)?).map(Self).map_err(serde::de::Error::custom)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
enum Kind {
    Warning,
    Omission,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Remarks(Vec<(Kind, Remark)>);

impl Remarks {
    /// Takes in what was said so many `lines` further down the same file, but for what has been said of it already.
    pub fn merge(&mut self, later: Self, lines: u64) {
        let known = self.0.len();
        for (kind, remark) in later.0 {
            let is_known = |(own_kind, own): &(Kind, Remark)| *own_kind == kind && own.0.problem == remark.0.problem;
            if !self.0[..known].iter().any(is_known) {
                self.0.push((kind, Remark(remark.below(lines))));
            }
        }
    }

    pub fn repeat_to(self, env: &dyn Environment) {
        for (kind, Remark(diagnostic)) in self.0 {
            match kind {
                Kind::Warning => env.warn(diagnostic),
                Kind::Omission => env.note_omission(diagnostic),
            }
        }
    }
}

/// An environment that keeps what it is told.
pub(crate) struct Recorder<'a> {
    resources: &'a Resources,
    remarks: Mutex<Remarks>,
}

impl<'a> Recorder<'a> {
    pub fn new(resources: &'a Resources) -> Self {
        Self { resources, remarks: Mutex::default() }
    }

    /// All that it has been told since the last call.
    pub fn take(&self) -> Remarks {
        std::mem::take(&mut self.remarks.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn record(&self, kind: Kind, diagnostic: Diagnostic) {
        self.remarks.lock().unwrap_or_else(PoisonError::into_inner).0.push((kind, Remark(diagnostic)));
    }
}

impl Environment for Recorder<'_> {
    fn resources(&self) -> &Resources {
        self.resources
    }

    fn warn(&self, warning: Diagnostic) {
        self.record(Kind::Warning, warning);
    }

    fn note_omission(&self, omission: Diagnostic) {
        self.record(Kind::Omission, omission);
    }

    fn check_cancelled(&self) -> Result<()> {
        Ok(())
    }
}
