//! Graphs in memory, and how they are built.
//!
//! - `weighted` defines [`WeightedGraph`], which stays sparse or dense as it came. `forms` and `adjacency` give it in
//!   the form that a method needs, and `cycles` weighs and orders its cycles.
//! - `csr` is the compressed sparse row layout, and `oriented` is the CSR that triangles are found in.
//! - A reader puts edges into a `collector`, which makes a `segment` of each million or so. `build` turns segments into
//!   an [`OrientedCsr`], through the `buckets` and a `radix_sort`. It merges `repeats`, and counts them in its `stats`.
//! - On a cluster, a `shuffle` does the same in steps, and gives a `banded` CSR whose edges stay `away` from the driver.

mod adjacency;
mod away;
mod banded;
mod buckets;
pub(crate) mod build;
mod collector;
mod csr;
mod cycles;
mod forms;
pub(crate) mod names;
mod oriented;
mod packed_names;
mod permutation;
mod radix_sort;
mod repeats;
mod segment;
pub(crate) mod shuffle;
mod stats;
#[cfg(test)]
mod testing;
mod weighted;

pub(crate) use away::{Away, AwayEdges, CellRule, StoredCells};
pub(crate) use banded::{Band, BandedCsr};
pub(crate) use collector::{Collector, DecimalColumn, EdgeBuffer};
pub(crate) use csr::{Csr, CsrView};
pub(crate) use cycles::{find_cycle, normalise};
pub(crate) use names::Names;
pub(crate) use oriented::{Halves, Orientation, OrientedCsr};
pub(crate) use packed_names::PackedNames;
pub(crate) use permutation::inverse;
pub(crate) use radix_sort::radix_sort;
pub use repeats::Repeats;
pub(crate) use segment::{Segment, SegmentArrays};
pub(crate) use stats::BuildStats;
pub(crate) use weighted::{EdgeStore, Edges, WeightedGraph};
