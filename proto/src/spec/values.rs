//! How a field of each type in the schema becomes an option's value in the library.

use trigon::problem::Pattern;
use trigon::{Between, Input, Output, Result, VertexWeights};

use super::files::{Files, Slot};
use crate::diagnostic::bad_option;
use crate::v1;

/// A field of a message. If the client left it out, its option keeps the library's default.
pub(super) trait Field {
    type Value;

    fn given(&self) -> Option<&Self::Value>;
}

impl<T> Field for Option<T> {
    type Value = T;

    fn given(&self) -> Option<&T> {
        self.as_ref()
    }
}

impl<T> Field for Vec<T> {
    type Value = Self;

    fn given(&self) -> Option<&Self> {
        if self.is_empty() { None } else { Some(self) }
    }
}

/// The field of an enum, whose zero is always `UNSPECIFIED`.
impl Field for i32 {
    type Value = Self;

    fn given(&self) -> Option<&Self> {
        if *self == 0 { None } else { Some(self) }
    }
}

impl Field for bool {
    type Value = Self;

    fn given(&self) -> Option<&Self> {
        Some(self)
    }
}

impl Field for u64 {
    type Value = Self;

    fn given(&self) -> Option<&Self> {
        Some(self)
    }
}

/// The type of an option that a field of type `T` can set.
pub(super) trait FromField<T>: Sized {
    fn from_field(value: &T, files: &Files<'_>) -> Result<Self>;
}

impl<T, Inner: FromField<T>> FromField<T> for Option<Inner> {
    fn from_field(value: &T, files: &Files<'_>) -> Result<Self> {
        Inner::from_field(value, files).map(Some)
    }
}

/// The types that are the same in the schema and in the library.
macro_rules! unchanged {
    ($($kind:ty),*) => {$(
        impl FromField<$kind> for $kind {
            fn from_field(value: &Self, _: &Files<'_>) -> Result<Self> {
                Ok(value.clone())
            }
        }
    )*};
}
unchanged!(bool, u32, f64, String, Vec<String>);

impl FromField<u64> for usize {
    fn from_field(&count: &u64, _: &Files<'_>) -> Result<Self> {
        // A count that is too large for this machine is out of any option's range anyway.
        Ok(count.try_into().unwrap_or(Self::MAX))
    }
}

impl FromField<v1::Between> for Between {
    fn from_field(range: &v1::Between, _: &Files<'_>) -> Result<Self> {
        Ok(Self::new(&range.low, &range.high))
    }
}

impl FromField<v1::Input> for Input {
    fn from_field(input: &v1::Input, files: &Files<'_>) -> Result<Self> {
        files.input(input)
    }
}

/// An output among a problem's options is the job's second.
impl FromField<v1::Output> for Output {
    fn from_field(output: &v1::Output, files: &Files<'_>) -> Result<Self> {
        Ok(files.output(Slot::Second, output))
    }
}

/// The columns of an edge's ends.
impl FromField<Vec<String>> for [String; 2] {
    fn from_field(columns: &Vec<String>, _: &Files<'_>) -> Result<Self> {
        Self::try_from(columns.clone())
            .map_err(|_| bad_option("columns", " takes the two ends of an edge", "give them as U,V"))
    }
}

impl FromField<v1::Pattern> for Option<Pattern> {
    fn from_field(pattern: &v1::Pattern, files: &Files<'_>) -> Result<Self> {
        Ok(match &pattern.pattern {
            Some(v1::pattern::Pattern::Name(name)) => Some(Pattern::Named(name.clone())),
            Some(v1::pattern::Pattern::Edges(edges)) => Some(Pattern::Edges(files.input(edges)?)),
            None => None,
        })
    }
}

impl FromField<v1::read_options::VertexWeights> for Option<VertexWeights> {
    fn from_field(weights: &v1::read_options::VertexWeights, files: &Files<'_>) -> Result<Self> {
        use v1::read_options::VertexWeights::{ByDegree, VertexTable};
        Ok(match weights {
            ByDegree(true) => Some(VertexWeights::Degree),
            ByDegree(false) => None,
            VertexTable(table) => Some(VertexWeights::Table(files.input(table)?)),
        })
    }
}
