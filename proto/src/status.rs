//! How a job stands: its state, its messages, and how it failed.

use trigon::internal::spell_flag;
use trigon::{Diagnostic, Error};

use crate::v1::{self, ArtifactKind, FailureKind, JobState};

impl JobState {
    /// The word that the command line uses.
    pub fn word(self) -> String {
        self.as_str_name().trim_start_matches("JOB_STATE_").to_lowercase()
    }

    /// Whether nothing more will happen.
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Done | Self::Failed | Self::Cancelled)
    }
}

impl v1::JobStatus {
    /// Its state, with its stage if it is in one.
    pub fn activity(&self) -> String {
        let state = self.state().word();
        if self.stage.is_empty() { state } else { format!("{state} ({})", self.stage) }
    }

    /// Whether it has failed in such a way that it can be retried.
    pub fn is_retryable(&self) -> bool {
        self.failure.as_ref().is_some_and(v1::Failure::is_retryable)
    }

    /// Whether it will never run again.
    pub fn has_ended_for_good(&self) -> bool {
        self.state().has_ended() && !self.is_retryable()
    }

    /// The artifact of this kind, if the job left one.
    pub fn artifact(&self, kind: ArtifactKind) -> Option<&v1::Artifact> {
        self.artifacts.iter().find(|artifact| artifact.kind() == kind)
    }
}

impl v1::Message {
    /// How an input was understood.
    pub fn note(text: &str) -> Self {
        Self { text: text.to_owned(), is_warning: false, diagnostic: None }
    }

    /// A warning, both as the command line prints it and as data.
    pub fn warning(warning: &Diagnostic) -> Self {
        Self { text: warning.spelled(spell_flag), is_warning: true, diagnostic: Some(warning.into()) }
    }
}

/// The kind decides the command line's exit status too, so that is the same wherever a job runs.
impl From<&Error> for v1::Failure {
    fn from(error: &Error) -> Self {
        let kind = match error {
            Error::Invalid(_) | Error::BadInput(_) => FailureKind::BadInput,
            Error::NegativeCycle(_) => FailureKind::NoAnswer,
            _ => FailureKind::Unspecified,
        };
        let diagnostic = match error {
            Error::Invalid(diagnostic) => Some(diagnostic.as_ref().into()),
            _ => None,
        };
        Self { kind: kind.into(), message: message_of(error), diagnostic }
    }
}

impl v1::Failure {
    /// Whether the same job might succeed on other machines, or with more room.
    pub fn is_retryable(&self) -> bool {
        let is_too_large = self.diagnostic.as_ref().is_some_and(|found| found.kind() == v1::DiagnosticKind::TooLarge);
        self.kind() == FailureKind::Unspecified || is_too_large
    }

    /// Rewrites the words of the message, in both its forms.
    pub fn rewrite(&mut self, rewrite: impl Fn(&str) -> String) {
        self.message = rewrite(&self.message);
        if let Some(diagnostic) = &mut self.diagnostic {
            diagnostic.rewrite(rewrite);
        }
    }
}

/// An error as the schema's text fields hold it, with options spelled as flags. Its `Display` spells them as in Rust.
pub fn message_of(error: &Error) -> String {
    error.clone().spelled_with_flags().to_string()
}

#[cfg(test)]
mod tests {
    use trigon::{DiagnosticKind, Mention, MentionedValue};

    use super::*;
    use crate::v1::mention::Value;
    use crate::v1::text_part::Part;

    fn diagnostic() -> Diagnostic {
        let cure = Mention::new("directed", Some(MentionedValue::Switch(false)));
        Diagnostic::new(DiagnosticKind::BadData, "job/g.csv has arcs", cure).at_line("job/g.csv", 3)
    }

    fn one_part(part: Part) -> Vec<v1::TextPart> {
        vec![v1::TextPart { part: Some(part) }]
    }

    #[test]
    fn a_failure_holds_its_message_as_flags_and_as_data_and_both_are_rewritten() {
        let mut failure = v1::Failure::from(&Error::from(diagnostic()));
        failure.rewrite(|text| text.replace("job/", ""));

        let expected = v1::Diagnostic {
            kind: v1::DiagnosticKind::BadData.into(),
            file: Some("g.csv".into()),
            line: Some(3),
            problem: one_part(Part::Words("g.csv has arcs".into())),
            cure: one_part(Part::Mention(v1::Mention { name: "directed".into(), value: Some(Value::IsOn(false)) })),
        };
        assert_eq!(failure.kind(), FailureKind::BadInput);
        assert_eq!(failure.message, "g.csv:3: g.csv has arcs; --undirected");
        assert_eq!(failure.diagnostic, Some(expected));
    }

    #[test]
    fn a_warning_holds_its_message_as_flags_and_as_data() {
        let warning = v1::Message::warning(&diagnostic());

        assert!(warning.is_warning);
        assert_eq!(warning.text, "job/g.csv:3: job/g.csv has arcs; --undirected");
        assert_eq!(warning.diagnostic.unwrap().line, Some(3));
    }
}
