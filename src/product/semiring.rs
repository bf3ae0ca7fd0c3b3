//! The two tropical semirings, and the two of bottlenecks.

use serde::{Deserialize, Serialize};

use crate::data::matrix::{Infinity, Number};

/// How a product chooses among its terms, and how it makes each from two entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Semiring {
    MinPlus,
    MaxPlus,
    MinMax,
    MaxMin,
}

impl Semiring {
    /// Whether it adds nothing up.
    pub fn is_bottleneck(self) -> bool {
        matches!(self, Self::MinMax | Self::MaxMin)
    }

    /// The value that means "no path": it never wins, and it absorbs what is added to it.
    #[inline(always)]
    pub fn no_path<T: Number>(self) -> T {
        match self {
            Self::MinPlus | Self::MinMax => T::TOP,
            Self::MaxPlus | Self::MaxMin => T::BOTTOM,
        }
    }

    /// Which extreme of an integer type is [`Self::no_path`].
    pub fn infinity(self) -> Infinity {
        match self {
            Self::MinPlus | Self::MinMax => Infinity::Top,
            Self::MaxPlus | Self::MaxMin => Infinity::Bottom,
        }
    }
}
