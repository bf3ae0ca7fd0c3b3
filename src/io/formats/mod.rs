//! A reader for each file format. `docs/formats.md` gives the same rules to users.
//!
//! [`detect`] tells which format a graph's file has, and [`open`] makes a table of text, a sheet or columns.

mod detect;
mod foreign;
mod open;
mod shared;
#[cfg(test)]
mod testing;

mod arrow;
mod dimacs;
mod edge_array;
mod edge_list;
pub(crate) mod edge_pieces;
mod gexf;
mod gml;
mod graphml;
pub(crate) mod matrix_market;
mod metis;
mod node_link;
pub(crate) mod npy;
mod npz;
mod pajek;
mod parquet;
mod phylip;
mod text_matrix;
mod tsplib;
mod xlsx;

pub(crate) use detect::parse_graph;
pub(crate) use edge_array::graph_of_array;
pub(crate) use edge_list::WholeList;
pub(crate) use open::{is_binary_table, open_file, open_table, prepared};
pub use shared::catch_panic::is_expecting_panic;
pub(crate) use shared::interner::{Dictionary, RowOrder};
