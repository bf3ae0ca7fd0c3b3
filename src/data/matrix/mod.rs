//! Matrices: the one kind of array that inputs, tasks and results are made of.
//!
//! `array` defines [`Matrix`] and its views, which copy nothing. `bytes`, `convert` and `copy` give it more methods.

mod array;
mod assembly;
mod bits;
mod bytes;
mod convert;
mod copy;
pub(super) mod element;
mod number;
mod operand;
mod value_stats;

pub use array::{Identity, Matrix, Whereabouts};
pub(crate) use assembly::Assembly;
pub(crate) use bits::Bits;
pub(crate) use convert::integer_reader;
pub use element::{Dtype, Element};
pub(crate) use element::{with_element, with_integer, with_number, with_type};
pub(crate) use number::{Integer, Number, nearest_integer};
pub(crate) use operand::{Infinity, Operand};
pub(crate) use value_stats::ValueStats;
