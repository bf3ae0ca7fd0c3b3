//! From an input to a graph: settles the direction, the weights and their grid, and says how it was all understood.

pub(super) mod account;
mod builder;
mod cache;
mod gather;
mod in_place;
mod loaded;
mod report;
mod weighing;

pub use account::ListedEdge;
pub(crate) use cache::{GraphCache, GraphSource};
pub(crate) use gather::gather;
