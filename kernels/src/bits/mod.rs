//! Rows and matrices of bits, 64 to a word.
//!
//! Column `j` of a row is bit `j % 64` of word `j / 64`, and bits past the last column are zero.

mod convert;
mod row;
mod transposition;

pub use convert::{of_bytes, pack, pack_row, unpack};
pub(crate) use row::WORD_BITS;
pub use row::{clear, clear_from, common, copy_range, count_common, first_from, get, ones, set, words};
pub use transposition::{transpose, transpose_rows};
