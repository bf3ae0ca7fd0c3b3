//! The columns of a list, and what can stand in them.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

use crate::data::Weight;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Heading {
    pub(super) title: String,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Kind {
    Name,
    Count,
    Weight,
    Score,
}

impl Heading {
    pub fn name(title: &str) -> Self {
        Self { title: title.to_owned(), kind: Kind::Name }
    }

    pub fn count(title: &str) -> Self {
        Self { title: title.to_owned(), kind: Kind::Count }
    }

    pub fn weight(title: &str) -> Self {
        Self { title: title.to_owned(), kind: Kind::Weight }
    }

    pub fn score(title: &str) -> Self {
        Self { title: title.to_owned(), kind: Kind::Score }
    }
}

/// A cell that is no name.
#[derive(Clone, Copy)]
pub(crate) enum Number {
    Count(u64),
    Weight(Weight),
    /// In a column of weights.
    Infinite,
    Score(f64),
}

impl Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(formatter),
            Self::Weight(weight) => weight.fmt(formatter),
            Self::Infinite => formatter.write_str("inf"),
            Self::Score(score) => formatter.write_str(ryu::Buffer::new().format(*score)),
        }
    }
}
