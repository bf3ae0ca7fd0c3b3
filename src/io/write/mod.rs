//! Writes a job's matrices and lists. Files get their names only once the whole job has succeeded.

mod cell;
mod columns;
mod destination;
mod file;
mod folder;
mod labels;
mod list;
mod matrix;
mod matrix_text;
mod output;
mod parquet;
mod rows;
mod target;

pub(crate) use columns::{Heading, Number};
pub(crate) use file::OutputFile;
pub(crate) use labels::Labels;
pub(crate) use list::{ListWriter, ROWS_PER_PART};
pub(crate) use matrix::{MatrixWriter, NpyFile};
pub(crate) use output::Finished;
pub use output::{Output, Saved};
pub(crate) use rows::ListLayout;
pub(crate) use target::{ListFormat, ListTarget, MatrixTarget};
