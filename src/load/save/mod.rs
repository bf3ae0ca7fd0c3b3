//! The tasks and drivers by which workers write an output where it lies.
//!
//! An output is cut into *parts*: runs of its bytes, each of which one task writes. A task that is repeated writes the
//! same bytes again, and nothing is seen until the driver commits.

mod conversion;
pub(super) mod npy;
pub(super) mod pages;

pub(crate) use conversion::{Conversion, cannot_hold};
pub(crate) use npy::{FinishTile, FinishedTile, SharedMatrices, TileValues};
pub(crate) use pages::SharedList;
