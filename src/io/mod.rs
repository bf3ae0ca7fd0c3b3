//! Reading and writing files. This layer knows no task.
//!
//! An [`Input`] is opened as bytes by [`storage`], and a reader in [`formats`] turns those into [`Content`]. The formats
//! that are rows of cells become a [`table`], and [`meaning`] decides what that holds. Results leave through [`write`].

mod checks;
mod decimals;
mod environment;
mod formats;
pub(crate) mod meaning;
pub(crate) mod numbers;
mod options;
mod parsed;
mod remarks;
mod request;
mod storage;
pub(crate) mod table;
pub(crate) mod write;

pub(crate) use checks::{MAX_VERTICES, check_distinct, check_vertex_room, rate_not_positive, warn_of_zeros};
pub(crate) use decimals::decimals;
pub(crate) use environment::Environment;
pub use formats::is_expecting_panic;
pub(crate) use formats::{
    Dictionary, RowOrder, WholeList, edge_pieces, graph_of_array, is_binary_table, matrix_market, npy, open_file,
    open_table, parse_graph, prepared,
};
pub use options::{Format, ReadOptions, VertexWeights, Weights};
pub use parsed::ColumnRole;
pub(crate) use parsed::{Content, Direction, Naming, Parsed, mirrored};
pub(crate) use remarks::{Recorder, Remark};
pub(crate) use request::{Needs, Request, Subject, Sums, Values, no_edge};
pub use storage::Input;
pub(crate) use storage::{InputPart, Opened, Source};
