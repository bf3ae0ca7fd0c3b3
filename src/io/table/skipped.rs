//! Keeps count of the rows that are passed over, so that one warning tells of each kind.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::data::diagnostic::{Text, assumption, option, text};
use crate::data::words;
use crate::io::environment::Environment;
use crate::io::storage::Source;

/// Why a row, or its weight, is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Reason {
    /// A comment that could be a row whose first name starts with the comment's mark.
    Comment,
    RepeatedHeader,
    Total,
    Note,
    MissingEnd,
    InfiniteWeight,
    /// The row is kept, since the question needs no weight.
    UnreadableWeight,
}

/// The rows that were skipped for one reason.
#[derive(Serialize, Deserialize)]
struct Tally {
    count: u64,
    first_position: usize,
    first_quoted: String,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Skipped(BTreeMap<Reason, Tally>);

impl Skipped {
    pub fn add<T: AsRef<[u8]>>(&mut self, reason: Reason, position: usize, text: impl FnOnce() -> T) {
        let first = || Tally { count: 0, first_position: position, first_quoted: words::quoted(text()) };
        self.0.entry(reason).or_insert_with(first).count += 1;
    }

    /// Takes in what was skipped further down.
    pub fn merge(&mut self, later: Self) {
        for (reason, tally) in later.0 {
            let count = tally.count;
            self.0.entry(reason).or_insert(Tally { count: 0, ..tally }).count += count;
        }
    }

    /// The same with the lines of `source`, counted from 1, in place of its positions.
    pub fn by_lines(mut self, source: &Source) -> Self {
        self.0.values_mut().for_each(|tally| tally.first_position = source.line_at(tally.first_position) as usize);
        self
    }

    /// The same, so many lines further down.
    pub fn below(mut self, lines: u64) -> Self {
        self.0.values_mut().for_each(|tally| tally.first_position += lines as usize);
        self
    }

    pub fn report(self, env: &dyn Environment, source: &Source) {
        self.by_lines(source).report_lines(env, &source.name);
    }

    /// For what is counted [`Self::by_lines`].
    pub fn report_lines(self, env: &dyn Environment, file: &str) {
        for (reason, tally) in self.0 {
            let (what, cure) = reason.explanation();
            let more =
                if tally.count > 1 { format!(" and {} more", words::grouped(tally.count - 1)) } else { String::new() };
            let warning = assumption(format!("{what}: {}{more}", tally.first_quoted), cure);
            env.warn_of_omission(warning.at_line(file, tally.first_position as u64));
        }
    }
}

impl Reason {
    fn explanation(self) -> (&'static str, Text) {
        match self {
            Self::Comment => {
                ("lines that start with # or % are skipped", "if that starts a name, put it in quotes".into())
            }
            Self::RepeatedHeader => ("rows that repeat the header are skipped", Text::default()),
            Self::Total => ("rows of totals are skipped", Text::default()),
            Self::Note => ("notes and footers are skipped", Text::default()),
            Self::MissingEnd => ("rows with a missing end are no edges", Text::default()),
            Self::InfiniteWeight => {
                ("edges of infinite weight are left out", text!["to keep them, add ", option("weights").set("none")])
            }
            Self::UnreadableWeight => ("rows with no number for a weight are edges all the same", Text::default()),
        }
    }
}
