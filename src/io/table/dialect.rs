//! How a text table is spelled.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::data::words;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Dialect {
    /// Absent if any run of spaces and tabs separates.
    pub separator: Option<u8>,
    /// Whether names start with `#` or `%`, so that only a mark with a blank after it starts a comment.
    pub has_marked_names: bool,
    /// The number of cells that makes a comment look like a row, or 0 if none does.
    pub width: usize,
}

impl Dialect {
    pub const BLANKS: Self = Self::separated_by(None);

    pub const fn separated_by(separator: Option<u8>) -> Self {
        Self { separator, has_marked_names: false, width: 0 }
    }

    #[inline(always)]
    pub(super) fn separates(self, byte: u8) -> bool {
        match self.separator {
            Some(separator) => byte == separator,
            None => (byte == b' ') | (byte == b'\t'),
        }
    }
}

impl Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.separator {
            None => write!(formatter, "spaces"),
            Some(b'\t') => write!(formatter, "tabs"),
            Some(b',') => write!(formatter, "commas"),
            Some(b';') => write!(formatter, "semicolons"),
            Some(other) => write!(formatter, "{}", words::quoted([other])),
        }
    }
}
