//! Rows of typed cells, from text, from a sheet or from columnar batches. It does not know what a table means.
//!
//! A [`Table`] keeps a sample of its first rows, and hands out the rest as [`Rows`], on many threads through
//! [`Table::in_pieces`]. A column's [`Notation`] says how its numbers are written.

mod amount;
mod arrow_cells;
mod cell;
mod columnar;
mod dialect;
mod names;
mod notation;
mod pieces;
mod plain_rows;
mod row;
mod rows;
mod sample;
mod sampled;
mod separator;
mod sheet;
mod skipped;
mod sniff;
mod text_rows;

pub(crate) use cell::Cell;
pub(crate) use columnar::{Batch, BatchSource, Batches, Columnar};
pub(crate) use dialect::Dialect;
pub(crate) use names::name_in;
pub(super) use names::{needs_guard, unguarded};
pub(crate) use notation::Notation;
pub(crate) use pieces::{Pieces, next_line_start};
pub(crate) use row::Row;
pub(crate) use rows::Rows;
pub(crate) use sampled::Table;
pub(crate) use sheet::{Sheet, SheetValue};
pub(crate) use skipped::{Reason, Skipped};
pub(crate) use text_rows::TextRows;
