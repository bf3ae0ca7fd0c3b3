//! What several formats' readers have in common.

pub(super) mod attributed;
pub(super) mod catch_panic;
pub(super) mod cures;
mod edge_batches;
pub(super) mod edge_rows;
pub(super) mod file_bytes;
pub(super) mod interner;
pub(super) mod lines;
mod name_map;
pub(super) mod square_table;
pub(super) mod xml;
